"""An open study as the window shows it, and the one way in which the window changes it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from stcore.edits.checks import Check
from stcore.recording.base import RecordingInfo
from stcore.results import Analysis
from stcore.results.edit_values import Edit
from stcore.results.reviewed import LogEntry, Reviewed
from stcore.runtime.job import CancelledError, Job
from stcore.study.errors import EditError, SignedOffError
from stcore.study.history import Action
from stcore.study.open_study import OpenStudy

from ..presentation.marks import Marks
from ..presentation.wording import Wording
from .findings import Findings
from .preferences import Options, Preferences
from .scheduler import OnDone, Scheduler, Work

# The log holds every edit at once. The results follow when the reader pauses for this long.
_STORE_AFTER_MS = 5000


class StudyModel(QObject):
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
        self, study: OpenStudy, findings: Findings, preferences: Preferences, parent: QObject | None = None
    ) -> None:
        super().__init__(parent)
        self.study = study
        self.preferences = preferences
        self.findings = findings
        self.reviewed = study.snapshot()
        # The leads whose curves are made ready with each new result.
        self.leads_on_show = findings.leads
        self.scheduler = Scheduler(self)
        self.scheduler.settled.connect(self.settled)
        self.scheduler.failed.connect(self.failed)
        self._store_timer = QTimer(self, singleShot=True, interval=_STORE_AFTER_MS)
        self._store_timer.timeout.connect(self._store_results)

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
        return tuple(dict.fromkeys((*self.study.warnings, *self.analysis.summary.warnings)))

    @property
    def options(self) -> Options:
        return self.preferences.options

    @property
    def words(self) -> Wording:
        return Wording(self.info, self.options.in_mm)

    @property
    def shown(self) -> Reviewed:
        """The study as the window may show it: without identifiers if the user has hidden them."""
        return self.reviewed.anonymous() if self.options.anonymous else self.reviewed

    @property
    def can_edit(self) -> bool:
        return not self.study.is_read_only and self.reviewed.sign_off is None

    def say(self, text: str) -> None:
        self.said.emit(self.words.in_unit(text))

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
            self.write(partial(self.study.record, *edits))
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

    def _move_in_history(self, move: Callable[[], str], steps: tuple[LogEntry, ...]) -> None:
        action = steps[-1].action if steps else None
        # The effect of a correction names it. That of any other step does not.
        write = partial(self.write, move, "" if action == Action.EDIT else None)
        if action in (Action.EDIT, Action.SETTINGS) and self.study.needs_update:
            self.update_required.emit(write)
        else:
            write()

    def write(self, change: Callable[[], Any], said: str | None = "") -> None:
        """Change the study on disk, and only then bring the results and the panes up to date.

        Then `said` is said, or else the effect on the results; with None, after what `change` returned.
        """

        def written(result: Any) -> None:
            self.reviewed = self.study.snapshot()
            work = self._with_findings(self.study.refresh)
            self.scheduler.refresh(work, partial(refreshed, result), self._refused)

        def refreshed(result: Any, outcome: tuple[str, Findings]) -> None:
            effect, findings = outcome
            self._adopt(
                findings, ". ".join(filter(None, (result, effect))) if said is None else said or effect
            )

        if self.options.reader:
            self.study.reader = self.options.reader
        self.scheduler.write(change, written, self._refused)

    def run(self, work: Work, then: OnDone | None = None, on_stop: Callable[[], None] | None = None) -> None:
        """Do something long that the user may cancel. Its result goes to `then`, or else is said."""

        def done(outcome: tuple[Any, Findings]) -> None:
            result, findings = outcome
            self._adopt(findings, "" if then else result)
            if then:
                then(result)

        def stopped(error: Exception) -> None:
            if on_stop:
                on_stop()
            if isinstance(error, CancelledError):
                self.say("Cancelled. Nothing has changed.")
            self._refused(error)

        self.scheduler.run(self._with_findings(work), done, stopped)

    def _with_findings(self, work: Work) -> Work:
        study = self.study
        known = self.findings
        leads = self.leads_on_show

        def with_findings(job: Job) -> tuple[Any, Findings]:
            result = work(job)
            analysis = study.analysis
            return result, known if analysis is known.analysis else Findings.of(analysis, leads, known.marks)

        return with_findings

    def _adopt(self, findings: Findings, said: str) -> None:
        self.reviewed = self.study.snapshot()
        if findings is not self.findings:
            self.findings = findings
            self.analysis_changed.emit()
            self._store_timer.start()
        if said:
            self.say(said)
        self.state_changed.emit()

    def _refused(self, error: Exception) -> None:
        # A step that cannot be computed is withdrawn.
        self.reviewed = self.study.snapshot()
        self.state_changed.emit()
        if isinstance(error, SignedOffError):
            self.explain_lock()
        elif isinstance(error, EditError):
            self.say(f"Not changed: {error}.")
        elif not isinstance(error, CancelledError):
            self.failed.emit(error)

    def _store_results(self) -> None:
        self.scheduler.in_background(lambda job: self.study.store_results())
