"""Another opinion to lay over the panes: the experts' episodes, or a second method's result."""

from dataclasses import dataclass, replace

from stcore.arrays import Floats
from stcore.edits.wording import counted
from stcore.job import Job
from stcore.results import Episode
from stcore.study.open_study import OpenStudy

EXPERTS = "Experts"


@dataclass(frozen=True, eq=False)
class Overlay:
    name: str
    episodes: tuple[Episode, ...]
    # What it holds, in a sentence.
    text: str
    deviation_uv: Floats | None = None


def overlay_of(study: OpenStudy, name: str, job: Job) -> Overlay | None:
    """Return the experts' episodes, if any, or what a method finds with its defaults and no edits."""
    if name == EXPERTS:
        return _experts(study)
    settings = replace(study.analysis.settings, method=name, parameters=())
    analysis = study.pipeline.run(settings, (), study.analysis, job)
    found = counted(len(analysis.episodes), "episode") + ", drawn under the lanes"
    if not analysis.summary.is_assessable:
        found = "too little measured for episodes"
    return Overlay(name, analysis.episodes, f"{name}, without your edits: {found}.", analysis.deviation_uv)


def _experts(study: OpenStudy) -> Overlay | None:
    from stcore.evaluate.expert_episodes import expert_marks

    path, info = study.pipeline.recording.path, study.pipeline.recording.info
    marks = expert_marks(path, info, study.analysis.settings.protocol) or expert_marks(path, info)
    if marks is None:
        return None
    protocol = f" by protocol {marks.protocol}" if marks.protocol else ""
    text = f"The experts marked {counted(len(marks.episodes), 'episode')}{protocol}, drawn under the lanes."
    return Overlay(EXPERTS, marks.episodes, text)
