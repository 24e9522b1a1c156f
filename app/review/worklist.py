"""The recordings of a folder. The new ones are analysed one by one while the user reviews another."""

import threading
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from stcore.recording.base import NeedsAnswerError, Patient, RecordingInfo
from stcore.recording.folder_scan import find_recordings
from stcore.results import Settings, Summary
from stcore.runtime.job import Job
from stcore.study.locations import State, peek
from stcore.study.open_study import OpenStudy

from .preferences import Preferences
from .worker import Task, Worker

_POLL_S = 0.05


@dataclass(frozen=True)
class Entry:
    path: Path
    state: State = State.NEW
    summary: Summary | None = None
    info: RecordingInfo | None = None
    patient: Patient | None = None
    error: Exception | None = None

    @property
    def needs_answer(self) -> bool:
        return isinstance(self.error, NeedsAnswerError)


def list_folder(folder: Path, job: Job) -> list[Entry]:
    return job.map("Reading the folder", _looked_at, find_recordings(folder))


def _looked_at(path: Path) -> Entry:
    try:
        found = peek(path)
    except Exception as error:
        return Entry(path, error=error.with_traceback(None))
    return Entry(path, found.state, found.summary, found.info, found.patient)


class Worklist(QObject):
    changed = Signal()

    def __init__(self, preferences: Preferences, parent: QObject) -> None:
        super().__init__(parent)
        self._preferences = preferences
        self.folder: Path | None = None
        self.entries: list[Entry] = []
        # The recording that is being analysed, and the one that the user has open or is opening.
        self.analysing: Path | None = None
        self._reserved: Path | None = None
        self._worker = Worker("worklist", self)
        self._holding: Path | None = None
        self._released = threading.Condition()

    def show(self, folder: Path | None, entries: list[Entry]) -> None:
        self._worker.drop_all()
        self.folder = folder
        self.entries = entries
        self.analysing = None
        self._go_on()

    def close(self) -> None:
        self.show(None, [])

    def reserve(self, path: Path | None) -> None:
        """Leave a recording to the user."""
        self._reserved = path
        if self.analysing is None:
            self._go_on()

    def wait_for(self, path: Path, job: Job) -> None:
        """On a worker: wait until the analysis of this recording, if it is under way, has let go of it."""
        with self._released:
            while self._holding == path:
                job.report("Finishing its analysis", 0)
                self._released.wait(_POLL_S)

    def update(self, entry: Entry) -> None:
        entries = [entry if old.path == entry.path else old for old in self.entries]
        if entries != self.entries:
            self.entries = entries
            self.changed.emit()

    def _go_on(self) -> None:
        waiting = (each for each in self.entries if each.state == State.NEW and each.error is None)
        entry = next((each for each in waiting if each.path != self._reserved), None)
        self.analysing = entry.path if entry else None
        if entry:
            work = partial(self._analyse, entry.path, self._preferences.clinic.settings)
            # One thread, so that the other core stays with the reader.
            self._worker.submit(Task(work, self._finish, partial(self._fail, entry), job=Job(threads=1)))
        self.changed.emit()

    def _analyse(self, path: Path, settings: Settings, job: Job) -> Entry:
        with self._released:
            if path == self._reserved:
                return _looked_at(path)
            self._holding = path
        try:
            with OpenStudy.open(path, settings=settings, job=job) as study:
                return entry_of(path, study)
        finally:
            with self._released:
                self._holding = None
                self._released.notify_all()

    def _finish(self, entry: Entry) -> None:
        self.update(entry)
        self._go_on()

    def _fail(self, entry: Entry, error: Exception) -> None:
        self._finish(replace(entry, error=error.with_traceback(None)))

    def join(self) -> None:
        self._worker.join()


def entry_of(path: Path, study: OpenStudy) -> Entry:
    reviewed = study.reviewed()
    state = State.SIGNED_OFF if reviewed.sign_off else State.ANALYSED
    return Entry(path, state, reviewed.analysis.summary, reviewed.analysis.info, reviewed.patient)
