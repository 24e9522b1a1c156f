"""The order in which a review's slow work is done, and the threads that do it."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Signal

from stcore.runtime.job import Job

from .worker import Task, Worker

Work = Callable[[Job], Any]
OnDone = Callable[[Any], None]
OnError = Callable[[Exception], None]


class Scheduler(QObject):
    """Writes are never cancelled, and never wait for a computation. Computations run in order."""

    busy_changed = Signal()
    # Nothing that was asked for is left to write or to compute.
    settled = Signal()
    progressed = Signal(str, float)
    failed = Signal(Exception)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._writer = Worker("write", self)
        self._engine = Worker("engine", self)
        self._background = Worker("background", self)
        self._refresh: Task | None = None
        self._long_tasks: list[Task] = []
        for worker in (self._writer, self._engine, self._background):
            worker.failed.connect(self.failed)
        for worker in (self._writer, self._engine):
            worker.idle.connect(self._note_idle)

    @property
    def is_writing(self) -> bool:
        return self._writer.is_busy

    @property
    def is_busy(self) -> bool:
        return self._writer.is_busy or self._engine.is_busy

    @property
    def can_cancel(self) -> bool:
        return bool(self._long_tasks)

    def write(self, change: Callable[[], Any], on_done: OnDone, on_error: OnError) -> None:
        was_busy = self.is_busy
        self._writer.submit(Task(lambda job: change(), on_done, on_error))
        if not was_busy:
            self.busy_changed.emit()

    def refresh(self, work: Work, on_done: OnDone, on_error: OnError) -> None:
        """Bring the results up to date. An earlier refresh is of no use any more, and is cancelled."""
        if self._refresh:
            self._refresh.job.cancel()
        self._refresh = self._engine.submit(Task(work, on_done, on_error, self.progressed.emit))

    def run(self, work: Work, on_done: OnDone, on_error: OnError) -> None:
        """Do something long that the user may cancel, after the writes asked for so far."""

        def done(result: object) -> None:
            self._long_tasks.remove(task)
            on_done(result)

        def stopped(error: Exception) -> None:
            self._long_tasks.remove(task)
            on_error(error)

        task = Task(work, done, stopped, self.progressed.emit)
        self._long_tasks.append(task)
        self._writer.submit(Task(lambda job: None, lambda _: self._start(task)))
        self.busy_changed.emit()

    def _start(self, task: Task) -> None:
        self._engine.submit(task)

    def cancel(self) -> None:
        for task in self._long_tasks:
            task.job.cancel()

    def in_background(self, work: Work) -> None:
        """Do something that no one waits for, on one core."""
        self._background.submit(Task(work, job=Job(threads=1)))

    def _note_idle(self) -> None:
        if not self.is_busy:
            self.busy_changed.emit()
            self.settled.emit()

    def finish_writes(self) -> None:
        """Carry out the writes already asked for, without a word of what becomes of them."""
        self._writer.stop(finish=True)
