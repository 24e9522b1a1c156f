"""What the window has open: a review, a worklist, and perhaps something on its way."""

import gc
from collections.abc import Callable, Iterator
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from stcore.errors import RecordingError
from stcore.recording.base import ImportOptions
from stcore.runtime.job import Job
from stcore.study.open_study import OpenStudy

from .preferences import Preferences
from .review import Review
from .shown import Shown
from .worker import Task, Worker
from .worklist import Worklist, first_listing

Opener = Callable[[Job], OpenStudy]
_NO_ANSWERS = ImportOptions()
_COLLECT_AFTER_MS = 300


@cache
def _exempt_from_collection() -> None:
    """All before the first review is the program itself, and searching it for garbage stalls the window."""
    gc.freeze()


class Workspace(QObject):
    review_changed = Signal()
    opening_changed = Signal()
    progressed = Signal(str, float)
    # What could not be opened, and why.
    refused = Signal(Path, Exception)
    failed = Signal(Exception)

    def __init__(self, preferences: Preferences, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.preferences = preferences
        self.review: Review | None = None
        self.worklist = Worklist(preferences, self)
        # What is on its way. The review before it stays until it has arrived.
        self.opening: Path | None = None
        # Opening and closing share a thread, so that a study is let go before it is asked for again.
        self._loader = Worker("load", self)
        self._loader.failed.connect(self.failed)
        self._loader.idle.connect(self._reserve)
        self._abandon: Callable[[], None] | None = None
        # What the window must do before it shows a new review. The event loop gets a turn after each step.
        self.arrival_steps: Iterator[None] = iter(())
        self._arrival = QTimer(self, singleShot=True, interval=0)
        self._arrival.timeout.connect(self._arrive)
        # Connected before any pane is, so that none is drawn from what should be hidden.
        preferences.changed.connect(self._follow_preferences)

    def _follow_preferences(self) -> None:
        if self.review:
            self.review.model.follow_preferences()

    def open_review(self) -> Review:
        """Return the review, for an action that is enabled only while there is one."""
        assert self.review
        return self.review

    @property
    def recording_path(self) -> Path | None:
        recording = self.review.model.study.recording if self.review else None
        return recording.path if recording else None

    @property
    def is_settled(self) -> bool:
        """Whether all that the user has asked for has arrived."""
        review = self.review
        is_reviewing = review and (review.model.scheduler.is_busy or review.close_up.is_busy)
        return self.worklist.has_first_screen and not (self.opening or self._loader.is_busy or is_reviewing)

    def warm_up(self) -> None:
        """Import the engine while the user is still choosing what to open."""
        self._loader.submit(Task(lambda job: import_module("stcore.pipeline")))

    def open(self, path: Path, options: ImportOptions = _NO_ANSWERS) -> None:
        """Open a recording, a study or a folder."""
        path = path.absolute()
        study = self.review.model.study if self.review else None
        if path.is_dir():
            self._start(path, lambda job: first_listing(path), lambda found: self._show_folder(path, *found))
        elif study and not study.is_read_only and path in study.sources:
            self._cancel_opening()
        else:
            self.open_by(path, partial(OpenStudy.open, path, options, self.preferences.clinic.settings))

    def open_demo(self) -> None:
        settings = self.preferences.clinic.settings

        def opener(job: Job) -> OpenStudy:
            from ..demo import demo_recording

            job.report("Making the synthetic recording", 0)
            return OpenStudy.open(demo_recording(), settings=settings, job=job)

        if self.review and self.review.info.is_synthetic:
            self.close()
        self.open_by(Path("demo"), opener)

    def open_by(self, path: Path, opener: Opener) -> None:
        """Open a study in some other way, such as the remedy for a refusal."""
        opened: list[OpenStudy] = []

        def work(job: Job) -> Shown:
            self.worklist.wait_for(path, job)
            opened.append(opener(job))
            try:
                return Shown.of(opened[0].reviewed(), self.preferences.options.anonymous)
            except BaseException:
                opened.pop().close()
                raise

        def close_unwanted(job: Job) -> None:
            while opened:
                opened.pop().close()

        self._start(path, work, lambda shown: self._show(opened.pop(), shown), close_unwanted)

    def _start(
        self,
        path: Path,
        work: Callable[[Job], Any],
        on_done: Callable[[Any], None],
        tidy: Callable[[Job], None] | None = None,
    ) -> None:
        def abandon() -> None:
            self._loader.drop(task)
            if tidy:
                self._loader.submit(Task(tidy))

        def refuse(error: Exception) -> None:
            self._set_opening(None)
            self.refused.emit(path, error)

        if self._abandon:
            self._abandon()
        self._set_opening(path)
        self._abandon = abandon
        task = self._loader.submit(Task(work, on_done, refuse, self.progressed.emit))

    def cancel(self) -> None:
        if self.review and not self._abandon:
            self.review.model.scheduler.cancel()
        self._cancel_opening()

    def _cancel_opening(self) -> None:
        if self._abandon:
            self._abandon()
            self._set_opening(None)

    def _reserve(self) -> None:
        """A recording goes back to the worklist only once the loader has let go of it."""
        self.worklist.reserve(self.opening or self.recording_path)

    def _set_opening(self, path: Path | None) -> None:
        self.opening = path
        self._abandon = None
        if path:
            self.worklist.reserve(path)
        self.opening_changed.emit()

    def _show(self, study: OpenStudy, shown: Shown) -> None:
        _exempt_from_collection()
        review = Review(study, shown, self.preferences, self)
        review.model.failed.connect(self.failed)
        review.model.state_changed.connect(self._update_worklist)
        self._replace_review(review)
        self._update_worklist()
        if self.recording_path:
            self.preferences.add_recent(self.recording_path)
        self._abandon = None
        self._arrival.start()

    def _arrive(self) -> None:
        for _ in self.arrival_steps:
            self._arrival.start()
            return
        if self._abandon is None:
            self._set_opening(None)

    def _show_folder(self, folder: Path, paths: list[Path], is_complete: bool) -> None:
        self._set_opening(None)
        if paths:
            self.worklist.show(folder, paths, is_complete=is_complete)
            self._update_worklist()
            self.preferences.add_recent(folder)
        else:
            self.refused.emit(folder, RecordingError(f"{folder}: this folder holds no recordings"))

    def _update_worklist(self) -> None:
        if self.review and self.recording_path:
            self.worklist.update(self.recording_path, self.review.model.study)

    def step_recording(self, step: int) -> None:
        """Open the next or the previous recording of the worklist, going round at its ends."""
        paths = [entry.path for entry in self.worklist.listed()]
        here = self.opening or self.recording_path
        index = paths.index(here) + step if here in paths else min(step, 0)
        if paths:
            self.open(paths[index % len(paths)])

    def close(self) -> None:
        self._replace_review(None)

    def _replace_review(self, review: Review | None) -> None:
        old = self.review
        self.arrival_steps = iter(())
        self.review = review
        if old is not review:
            self.review_changed.emit()
        if old:
            close = old.stop()
            self._loader.submit(Task(lambda job: close(), lambda result: self._let_go(old)))

    def _let_go(self, review: Review) -> None:
        review.deleteLater()
        # A review is a web of references around large arrays, and the collector counts objects, not bytes.
        QTimer.singleShot(_COLLECT_AFTER_MS, self, gc.collect)

    def stop(self) -> None:
        """Cancel what can be cancelled and close the rest, without waiting."""
        self.worklist.close()
        self._cancel_opening()
        self.close()

    def join(self) -> None:
        """After `stop`, wait until every edit is on disk and every thread has ended."""
        self._loader.join()
        self.worklist.join()
