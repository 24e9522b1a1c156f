"""The state of an open study, which changes in memory only after it has changed on disk."""

import getpass
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path

from stcore.errors import StudyError
from stcore.study.contents import State
from stcore.study.documents import DETAILS
from stcore.study.errors import SignedOffError
from stcore.study.study_file import StudyFile


@dataclass
class Ledger:
    path: Path
    state: State
    # None for a recording that was analysed in memory.
    file: StudyFile | None
    # All that must be released with the study.
    resources: ExitStack
    is_writable: bool = False
    # Why it is not writable, where the user did not ask for that.
    read_only_cause: str = ""
    is_closed: bool = False
    # The history stops at a revision after which the study was reopened.
    is_superseded: bool = False
    # What the user should be told on opening, and of that what puts the stored results in doubt.
    warnings: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)

    def commit(self, state: State, documents: Mapping[str, object] | None = None) -> None:
        """Write a state's new log entries and details, and `documents` by name: all of it, or nothing."""
        file, old = self.check_writable(), self.state
        details = {} if state.details is old.details else {DETAILS: state.details}
        try:
            file.write(old.history, state.history, {**(documents or {}), **details})
            self.state = state
        except BaseException:
            # An interrupt may have come just after the write.
            with suppress(StudyError):
                if len(state.history.log) > len(old.history.log) and file.holds(state.history):
                    self.state = state
            raise

    def check_open(self) -> None:
        if self.is_closed:
            raise StudyError(f"{self.path}: this study has been closed")

    def check_writable(self) -> StudyFile:
        self.check_open()
        if not (self.file and self.is_writable):
            raise StudyError(
                f"{self.path}: this study is open for reading only. {self.read_only_cause}".strip(" .")
            )
        return self.file

    def check_unsigned(self) -> None:
        self.check_writable()
        if self.state.history.sign_off:
            raise SignedOffError(f"{self.path}: this study is signed off; reopen its review to change it")


def login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"
