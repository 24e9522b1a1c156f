"""An open study as the window shows it, and the one way in which the window changes it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from stcore.edits.checks import Check
from stcore.recording.base import DiaryEvent, RecordingInfo
from stcore.results import Analysis
from stcore.results.edit_values import Edit
from stcore.results.reviewed import LogEntry, Reviewed
from stcore.runtime.job import CancelledError, Job
from stcore.study.errors import EditError, SignedOffError
from stcore.study.history import Action
from stcore.study.ledger import login_name
from stcore.study.open_study import OpenStudy

from ..presentation.marks import Marks
from ..presentation.wording import Wording
from .findings import Findings
from .preferences import Options, Preferences
from .scheduler import OnDone, Scheduler, Work
from .shown import Shown

# The log holds every edit at once. The results follow when the reader pauses for this long.
_STORE_AFTER_MS = 5000


class StudyModel(QObject):
    """While identifiers are hidden, only `study` and the members named `identified` hold any."""

    analysis_changed = Signal()
    # The log, the patient, the sign-off or the results.
    state_changed = Signal()
    # Every change asked for is on disk and in the results, or has been refused.
    settled = Signal()
    # A change would renew the results of an older engine, and was not made. See `UpdateFlow.ask`.
    update_required = Signal(object)
    said = Signal(str)
    failed = Signal(Exception)

    def __init__(
        self, study: OpenStudy, shown: Shown, preferences: Preferences, parent: QObject | None = None
    ) -> None:
        super().__init__(parent)
        self.study = study
        self.preferences = preferences
        self._shown = shown
        # The leads whose curves are made ready with each new result.
        self.leads_on_show = shown.leads
        self.scheduler = Scheduler(self)
        self.scheduler.settled.connect(self.settled)
        self.scheduler.failed.connect(self.failed)
        self._store_timer = QTimer(self, singleShot=True, interval=_STORE_AFTER_MS)
        self._store_timer.timeout.connect(self._store_results)
        self.follow_preferences()

    @property
    def reviewed(self) -> Reviewed:
        return self._shown.reviewed

    @property
    def findings(self) -> Findings:
        return self._shown.findings

    @property
    def analysis(self) -> Analysis:
        return self.findings.analysis

    @property
    def info(self) -> RecordingInfo:
        return self.analysis.info

    @property
    def checks(self) -> tuple[Check, ...]:
        return self.findings.checks

    @property
    def marks(self) -> Marks:
        return self.findings.marks

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(
            dict.fromkeys((*map(self._shown.masked, self.study.warnings), *self.analysis.summary.warnings))
        )

    @property
    def options(self) -> Options:
        return self.preferences.options

    @property
    def words(self) -> Wording:
        return Wording(self.info, self.options.in_mm, self.analysis.faults)

    @property
    def reviewer(self) -> str:
        """Who is credited with what is done."""
        return self.options.reader or login_name()

    @property
    def identified(self) -> Reviewed:
        """The study with its identifiers, for an editor that has asked before it shows them."""
        return self._shown.identified

    def identified_event(self, event: DiaryEvent) -> DiaryEvent:
        pairs = zip(self.info.events, self.identified.analysis.info.events, strict=True)
        return next((true for shown, true in pairs if shown == event), event)

    @property
    def can_edit(self) -> bool:
        return not self.study.is_read_only and self.reviewed.sign_off is None

    def say(self, text: str) -> None:
        if text:
            self.said.emit(self.words.in_unit(self._shown.masked(text)))

    def explain_lock(self) -> None:
        if self.study.is_read_only:
            self.say("Not changed: the study is open for reading only.")
        else:
            self.say("Not changed: the study is signed off. Reopen it to change it.")

    def apply(self, *edits: Edit) -> bool:
        """Make edits as one undo step. Return whether they are on their way; if so, `settled` follows."""
        if not self.can_edit:
            self.explain_lock()
        elif self.study.needs_update:
            self.update_required.emit(None)
        else:
            edits = tuple(map(self._shown.unmasked, edits))
            self._submit(lambda job: self.study.apply(*edits, job=job), self.say)
            return True
        return False

    def undo(self) -> None:
        """A change that is still being computed is the last thing done, and so is cancelled."""
        if self.scheduler.can_cancel:
            self.scheduler.cancel()
        else:
            self._move_in_history(self.study.undo, self.study.history.done)

    def redo(self) -> None:
        self._move_in_history(self.study.redo, self.study.history.undone)

    def _move_in_history(self, move: Callable[[Job], str], steps: tuple[LogEntry, ...]) -> None:
        submit = partial(self._submit, move, self.say)
        if steps and steps[-1].action in (Action.EDIT, Action.SETTINGS) and self.study.needs_update:
            self.update_required.emit(submit)
        else:
            submit()

    def write(self, change: Callable[[], str | None], said: str = "") -> None:
        """Make a `change` of the study. Once it is on disk, `said` is said, or else what it returned."""
        self._submit(lambda job: change(), lambda result: self.say(said or result))

    def run(self, work: Work, then: OnDone | None = None, on_stop: Callable[[], None] | None = None) -> None:
        """Do something long that the user may cancel. Its result goes to `then`, or else is said."""
        self._submit(work, then or self.say, on_stop, is_long=True)

    def follow_preferences(self) -> None:
        """Hide or show the identifiers at once."""
        if self.reviewed.is_anonymous != self.options.anonymous:
            self._adopt(self._shown)

    def _submit(
        self, work: Work, then: OnDone, on_stop: Callable[[], None] | None = None, *, is_long: bool = False
    ) -> None:
        reviewer = self.reviewer

        def work_and_prepare(job: Job) -> tuple[Any, Shown]:
            self.study.reader = reviewer
            return work(job), self._prepared(self.study.reviewed(), self._shown)

        def done(outcome: tuple[Any, Shown]) -> None:
            result, shown = outcome
            self._adopt(shown)
            then(result)

        def stopped(error: Exception) -> None:
            if on_stop:
                on_stop()
            self._refused(error)

        self.scheduler.run(work_and_prepare, done, stopped, is_long=is_long)

    def _prepared(self, identified: Reviewed, earlier: Shown) -> Shown:
        return Shown.of(identified, self.options.anonymous, self.leads_on_show, earlier)

    def _adopt(self, shown: Shown) -> None:
        old = self.findings
        is_as_wanted = shown.reviewed.is_anonymous == self.options.anonymous
        self._shown = shown if is_as_wanted else self._prepared(shown.identified, shown)
        if self.findings is not old:
            self.analysis_changed.emit()
            self._store_timer.start()
        self.state_changed.emit()

    def _refused(self, error: Exception) -> None:
        # Work of several steps may have made the first. If more is waiting, that will show it.
        if not self.scheduler.is_busy:
            self._adopt(self._prepared(self.study.reviewed(), self._shown))
        if isinstance(error, SignedOffError):
            self.explain_lock()
        elif isinstance(error, EditError):
            self.say(f"Not changed: {error}.")
        elif isinstance(error, CancelledError):
            self.say("Cancelled. Nothing has changed.")
        else:
            self.failed.emit(error)

    def _store_results(self) -> None:
        self.scheduler.in_background(lambda job: self.study.store_results())
