"""The parts of one review, put together. Each part is given the few others that it works with."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from stcore.recording.base import RecordingInfo
from stcore.results import Analysis
from stcore.study.open_study import OpenStudy

from ..presentation.marks import Marks
from ..presentation.wording import Wording
from .close_up import CloseUp
from .comparison import Comparison
from .corrections import Corrections
from .cursor import Cursor
from .diary import Diary
from .model import StudyModel
from .navigation import Navigation
from .preferences import Options, Preferences
from .queue import Queue
from .scope import Scope
from .settings import SettingsChoice
from .shown import Shown
from .signing import Signing
from .verdicts import Verdicts
from .view import View
from .worker import Worker


class Review(QObject):
    # The user pressed Escape.
    dismissed = Signal()

    def __init__(
        self, study: OpenStudy, shown: Shown, preferences: Preferences, parent: QObject | None = None
    ) -> None:
        super().__init__(parent)
        self.preferences = preferences
        self.model = model = StudyModel(study, shown, preferences, self)
        self.view = view = View(model.info.duration_s, model.findings.leads, self)
        self.cursor = cursor = Cursor(model, view, self)
        self.navigation = Navigation(model, view, cursor, self)
        self.queue = Queue(model, view, cursor, self.navigation, self)
        self.scope = Scope(model, view, cursor, self)
        self.corrections = Corrections(model, view, cursor, self.scope)
        self.verdicts = Verdicts(model, view, cursor)
        self.diary = Diary(model, view, cursor)
        self.settings = SettingsChoice(model, self)
        self.signing = Signing(model)
        self.comparison = Comparison(model, self)
        self.navigation.go_to_beginning()
        self.close_up = CloseUp(model, view, self)
        self.close_up.started.connect(self._warm_engine)
        self.navigation.visited.connect(self.scope.release)
        view.leads_changed.connect(self._note_leads)

    # What nearly every pane reads from the model.

    @property
    def analysis(self) -> Analysis:
        return self.model.analysis

    @property
    def info(self) -> RecordingInfo:
        return self.model.info

    @property
    def marks(self) -> Marks:
        return self.model.marks

    @property
    def options(self) -> Options:
        return self.model.options

    @property
    def words(self) -> Wording:
        return self.model.words

    def dismiss(self) -> None:
        self.view.select(None)
        self.navigation.pause()
        self.scope.release()
        self.dismissed.emit()

    def _note_leads(self) -> None:
        self.model.leads_on_show = self.view.leads

    def _warm_engine(self) -> None:
        study = self.model.study
        if study.recording:
            self.model.scheduler.in_background(lambda job: study.pipeline.warm(job))

    def stop(self) -> Callable[[], None]:
        """Fall silent, and return what a thread must call to finish the writes and close the study."""
        self.navigation.pause()
        self.model.scheduler.finish_writes()
        workers = self.findChildren(Worker)
        study = self.model.study
        for worker in workers:
            worker.stop()
        joins = [worker.join for worker in workers]

        def close() -> None:
            for join in joins:
                join()
            study.close()

        return close
