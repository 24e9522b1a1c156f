"""Another opinion to lay over the panes: the experts' episodes, or a second method's result."""

from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from stcore.edits.wording import counted
from stcore.results import Episode
from stcore.runtime.job import Job
from stcore.series import Floats
from stcore.study.open_study import OpenStudy

from .model import StudyModel

EXPERTS = "Experts"


@dataclass(frozen=True, eq=False)
class Overlay:
    name: str
    episodes: tuple[Episode, ...]
    # What it holds, in a sentence.
    text: str
    deviation_uv: Floats | None = None


class Comparison(QObject):
    changed = Signal()

    def __init__(self, model: StudyModel, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._model = model
        self.overlay: Overlay | None = None
        self._protocol = model.analysis.settings.protocol
        model.analysis_changed.connect(self._follow_protocol)

    def is_with(self, name: str) -> bool:
        return self.overlay is not None and self.overlay.name == name

    def toggle(self, name: str) -> None:
        """Lay the experts' episodes or a method's result over the panes, or take it off again."""

        def show(overlay: Overlay | None) -> None:
            self._show(overlay)
            self._model.say(overlay.text if overlay else "There are no ST annotations beside this recording.")

        if self.is_with(name):
            self._show(None)
        else:
            self._model.run(partial(_overlay_of, self._model.study, name), show)

    def _follow_protocol(self) -> None:
        """Episodes by another protocol are no comparison."""
        if (protocol := self._model.analysis.settings.protocol) != self._protocol:
            self._protocol = protocol
            self._show(None)

    def _show(self, overlay: Overlay | None) -> None:
        self.overlay = overlay
        self.changed.emit()


def _overlay_of(study: OpenStudy, name: str, job: Job) -> Overlay | None:
    """Return the experts' episodes, if any, or what a method finds with its defaults and no edits."""
    if name == EXPERTS:
        return _experts(study)
    settings = replace(study.analysis.settings, method=name, parameters=())
    analysis = study.pipeline.run(settings, (), None if study.needs_update else study.analysis, job)
    found = counted(len(analysis.episodes), "episode") + ", drawn under the lanes"
    if not analysis.summary.is_assessable:
        found = "too little measured for episodes"
    return Overlay(name, analysis.episodes, f"{name}, without your edits: {found}.", analysis.deviation_uv)


def _experts(study: OpenStudy) -> Overlay | None:
    from stcore.evaluate.expert_episodes import expert_marks

    path = study.pipeline.recording.path
    info = study.pipeline.recording.info
    marks = expert_marks(path, info, study.analysis.settings.protocol) or expert_marks(path, info)
    if marks is None:
        return None
    protocol = f" by protocol {marks.protocol}" if marks.protocol else ""
    text = f"The experts marked {counted(len(marks.episodes), 'episode')}{protocol}, drawn under the lanes."
    return Overlay(EXPERTS, marks.episodes, text)
