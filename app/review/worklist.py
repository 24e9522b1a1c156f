"""The recordings of a folder. Their studies are looked at, and new ones analysed, in the background."""

import os
import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from stcore.recording.base import NeedsAnswerError
from stcore.recording.folder_scan import find_recordings
from stcore.results import Settings
from stcore.results.rhythm import FlagKind, danger_rank
from stcore.runtime.job import Job
from stcore.study.locations import peek
from stcore.study.open_study import OpenStudy
from stcore.study.overview import Overview, Progress

from ..presentation.failures import cause_of
from .preferences import Preferences
from .worker import Task, Worker

_POLL_S = 0.05
# About a screen of them.
_LOOKED_AT_TOGETHER = 20
_SURE_SUFFIXES = ".hea", ".edf", ".bdf", ".ishne", ".ecg"


@dataclass(frozen=True)
class Entry:
    path: Path
    # Its place in the folder, from 1, and its name there.
    number: int
    name: str
    is_looked_at: bool = False
    study: Overview = field(default_factory=Overview)
    # Why it could not be opened.
    failure: str = ""
    needs_answer: bool = False

    def failed(self, error: Exception) -> "Entry":
        needs_answer = isinstance(error, NeedsAnswerError)
        return replace(self, is_looked_at=True, failure=cause_of(error, self.path), needs_answer=needs_answer)

    def anonymous(self) -> "Entry":
        failure = self.failure and "The cause may name the patient, and identifiers are hidden."
        return replace(self, name=f"Recording {self.number}", study=self.study.anonymous(), failure=failure)

    @property
    def words(self) -> str:
        """All that a search looks through."""
        study = self.study
        date = study.info.start_date if study.info else None
        concerns = study.summary.fitness.concerns if study.summary and study.summary.fitness else ()
        state = "needs input" if self.needs_answer else "failed" if self.failure else study.progress
        found = (self.name, study.patient.name, study.patient.identifier, str(date or ""), state, *concerns)
        return " ".join([*found, *(flag.kind for flag in study.flags or ()), "urgent" * study.is_urgent])


def _by_date(study: Overview) -> float:
    return -study.info.start_date.toordinal() if study.info and study.info.start_date else 0


def _by_rhythm(study: Overview) -> tuple[float, ...]:
    return danger_rank(study.flags[0]) if study.flags else (len(FlagKind), 0)


# What calls most for the reader comes first. Equals keep the folder's order.
ORDERS: dict[str, Callable[[Overview], Any]] = {
    "name": lambda study: 0,
    "patient": lambda study: (not study.patient.name, study.patient.name.casefold()),
    "state": lambda study: list(Progress).index(study.progress),
    "date": _by_date,
    "burden": lambda study: -study.summary.burden_s if study.summary else 1,
    "rhythm": _by_rhythm,
}


def first_listing(folder: Path) -> tuple[list[Path], bool]:
    """Return a folder's recordings, and whether that is all. Those of a large one go by their names alone."""
    likely = [
        Path(parent, name)
        for parent, _, names in os.walk(folder)
        for name in names
        if name.lower().endswith(_SURE_SUFFIXES) and not name.startswith(".")
    ]
    if len(likely) <= _LOOKED_AT_TOGETHER:
        return find_recordings(folder), True
    return sorted(likely), False


class Worklist(QObject):
    changed = Signal()
    search_wanted = Signal()

    def __init__(self, preferences: Preferences, parent: QObject) -> None:
        super().__init__(parent)
        self._preferences = preferences
        self._entries: dict[Path, Entry] = {}
        self._unsearched: Path | None = None
        self.order = "name"
        self.search = ""
        # The recording that is being analysed, and the one that the user has open or is opening.
        self.analysing: Path | None = None
        self._reserved: Path | None = None
        self._worker = Worker("worklist", self)
        self._holding: Path | None = None
        self._released = threading.Condition()
        self._was_anonymous = preferences.options.anonymous
        preferences.changed.connect(self._follow_preferences)

    def _follow_preferences(self) -> None:
        """What is searched for may be a name."""
        if self._was_anonymous != self._preferences.options.anonymous:
            self._was_anonymous = not self._was_anonymous
            self.arrange(search="")

    @property
    def entries(self) -> list[Entry]:
        return list(self._entries.values())

    @property
    def is_busy(self) -> bool:
        return self._worker.is_busy

    @property
    def has_first_screen(self) -> bool:
        return all(entry.is_looked_at for entry in self.entries[:_LOOKED_AT_TOGETHER])

    def listed(self) -> list[Entry]:
        """Return the entries that have every word searched for, in the chosen order but the urgent first."""
        entries, key = self.entries, ORDERS[self.order]
        if words := self.search.casefold().split():
            entries = [
                each for each in entries if all(map(self.shown(each).words.casefold().__contains__, words))
            ]
        return sorted(entries, key=lambda entry: (not entry.study.is_urgent, key(entry.study)))

    def shown(self, entry: Entry) -> Entry:
        """Return an entry as it may be shown. Nothing else may be put into words."""
        return entry.anonymous() if self._preferences.options.anonymous else entry

    def arrange(self, *, order: str | None = None, search: str | None = None) -> None:
        self.order = order or self.order
        self.search = self.search if search is None else search
        self.changed.emit()

    def show(self, folder: Path, paths: list[Path], *, is_complete: bool = True) -> None:
        """List recordings. Unless the list `is_complete`, the folder is searched in the background."""
        self._worker.drop_all()
        self._entries = {}
        self.search = ""
        self._unsearched = None if is_complete else folder
        self._list(folder, paths)

    def close(self) -> None:
        self.show(Path(), [])

    def reserve(self, path: Path | None) -> None:
        """Leave a recording to the user."""
        self._reserved = path
        if not self.is_busy:
            self._go_on()

    def wait_for(self, path: Path, job: Job) -> None:
        """On a worker: wait until the analysis of this recording, if it is under way, has let go of it."""
        with self._released:
            while self._holding == path:
                job.report("Finishing its analysis", 0)
                self._released.wait(_POLL_S)

    def update(self, path: Path, study: OpenStudy) -> None:
        """Show the `study` that the user has open, which is newer than its file."""
        if old := self._entries.get(path):
            new = self._entries[path] = Entry(path, old.number, old.name, True, study.overview())
            if new != old:
                self.changed.emit()

    def _list(self, folder: Path, paths: list[Path]) -> None:
        known, self._entries = self._entries, {}
        for number, path in enumerate(paths, 1):
            name = "/".join(path.parts[len(folder.parts) :]).removesuffix(".hea")
            self._entries[path] = (
                replace(known[path], number=number) if path in known else Entry(path, number, name)
            )
        self._go_on()

    def _go_on(self) -> None:
        """The first screen is looked at first, then the folder, then the rest; and last come new analyses."""
        entries = self.entries
        unseen = [each for each in entries if not each.is_looked_at][:_LOOKED_AT_TOGETHER]
        new = (each for each in entries if each.study.progress == Progress.NEW and not each.failure)
        entry = None if unseen else next((each for each in new if each.path != self._reserved), None)
        self.analysing = entry.path if entry else None
        if (folder := self._unsearched) and self.has_first_screen:
            self._unsearched = None
            listed = partial(self._list, folder)
            self._worker.submit(Task(lambda job: find_recordings(folder), listed, lambda _: listed([])))
        elif unseen:
            self._start(unseen, lambda job: [_looked_at(each) for each in unseen])
        elif entry:
            self._start([entry], partial(self._analyse, entry, self._preferences.clinic.settings))
        self.changed.emit()

    def _start(self, entries: list[Entry], work: Callable[[Job], list[Entry]]) -> None:
        def finish(found: list[Entry]) -> None:
            for old, new in zip(entries, found, strict=True):
                # The user may have opened it meanwhile.
                if self._entries[old.path] is old:
                    self._entries[old.path] = new
            self._go_on()

        def fail(error: Exception) -> None:
            finish([each.failed(error) for each in entries])

        # One thread, so that the other core stays with the reader.
        self._worker.submit(Task(work, finish, fail, job=Job(threads=1)))

    def _analyse(self, entry: Entry, settings: Settings, job: Job) -> list[Entry]:
        with self._released:
            if entry.path == self._reserved:
                return [_looked_at(entry)]
            self._holding = entry.path
        try:
            with OpenStudy.open(entry.path, settings=settings, job=job) as study:
                return [replace(entry, study=study.overview())]
        finally:
            with self._released:
                self._holding = None
                self._released.notify_all()

    def join(self) -> None:
        self._worker.join()


def _looked_at(entry: Entry) -> Entry:
    try:
        return replace(entry, is_looked_at=True, study=peek(entry.path))
    except Exception as error:
        return entry.failed(error)
