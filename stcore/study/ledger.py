"""The log and the details of an open study, kept the same in memory as on disk."""

import getpass
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from stcore.errors import StudyError
from stcore.results.edit_values import Edit
from stcore.results.reviewed import Change, LogEntry
from stcore.study.contents import Details, Inputs
from stcore.study.documents import DETAILS
from stcore.study.errors import SignedOffError
from stcore.study.history import Action, History
from stcore.study.study_file import StudyFile
from stcore.study.validation import plain_text

_NO_CHANGE = Change()


class Ledger:
    """Any thread may read it; a change needs its `lock`."""

    def __init__(
        self, path: Path, details: Details, history: History, file: StudyFile | None, *, is_writable: bool
    ) -> None:
        self.path = path
        self.lock = threading.RLock()
        # None for a recording that was analysed in memory.
        self.file = file
        self.is_writable = is_writable
        # Why it is not writable, where the user did not ask for that.
        self.read_only_cause = ""
        self.is_closed = False
        # The history stops at a revision after which the study was reopened.
        self.is_superseded = False
        # The name that the log gives to what is done from now on.
        self.reader = login_name()
        # One value, so that an interrupt cannot come between its parts.
        self._state = details, history
        # What a write that was interrupted may have left on disk.
        self._attempted: tuple[Details, History] | None = None

    @property
    def details(self) -> Details:
        return self._state[0]

    @property
    def history(self) -> History:
        return self._state[1]

    @property
    def inputs(self) -> Inputs:
        return Inputs.of(*self._state)

    @property
    def who(self) -> str:
        return plain_text(self.reader)

    def then(
        self, action: Action, what: str, edits: tuple[Edit, ...] = (), change: Change = _NO_CHANGE
    ) -> History:
        """Return the history with one more entry. Nothing is written until `commit`."""
        return self.history.then(self.who, action, plain_text(what), edits, change)

    def undone(self, *, corrections_only: bool) -> History:
        """Return the history with its last step undone, or as it is if there is none."""
        self.check_unsigned()
        return self._moved(self.history.done, corrections_only, "Undone", Action.UNDO, Action.UNDO_OTHER)

    def redone(self, *, corrections_only: bool) -> History:
        self.check_unsigned()
        return self._moved(self.history.undone, corrections_only, "Redone", Action.REDO, Action.REDO_OTHER)

    def commit(
        self, history: History, values: Mapping[str, object] | None = None, details: Details | None = None
    ) -> None:
        """Write a longer history, documents by name, and new details: all of it, or nothing."""
        file = self.check_writable()
        values = {**(values or {}), **({DETAILS: details} if details else {})}
        try:
            self._attempted = state = details or self.details, history
            file.write(self.history, history, values)
            self._state = state
        finally:
            with suppress(StudyError):
                self.settle()

    def settle(self) -> None:
        """Find out whether a write that failed or was interrupted has reached the disk."""
        attempted = self._attempted
        if attempted and attempted is not self._state and self.file:
            details, history = attempted
            if self.file.holds(history, details):
                self._state = attempted
        self._attempted = None

    def check_open(self) -> None:
        if self.is_closed:
            raise StudyError(f"{self.path}: this study has been closed")

    def check_writable(self) -> StudyFile:
        self.check_open()
        if not (self.file and self.is_writable):
            raise StudyError(
                f"{self.path}: this study is open for reading only. {self.read_only_cause}".strip(" .")
            )
        self.settle()
        return self.file

    def check_unsigned(self) -> StudyFile:
        file = self.check_writable()
        if self.history.sign_off:
            raise SignedOffError(f"{self.path}: this study is signed off; reopen its review to change it")
        return file

    def _moved(
        self, steps: Sequence[LogEntry], corrections_only: bool, verb: str, of_edit: Action, of_other: Action
    ) -> History:
        for step in reversed(steps):
            if step.action == Action.EDIT or not corrections_only:
                return self.then(of_edit if step.action == Action.EDIT else of_other, f"{verb}: {step.what}")
        return self.history


def login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"
