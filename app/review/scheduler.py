"""The order in which a review's slow work is done, and the threads that do it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from stcore.runtime.job import Job

from .worker import Task, Worker

Work = Callable[[Job], Any]
OnDone = Callable[[Any], None]
OnError = Callable[[Exception], None]


class Scheduler(QObject):
    """Changes and long tasks share one thread, and run in the order in which they were asked for."""

    busy_changed = Signal()
    # Nothing that was asked for is left to do.
    settled = Signal()
    progressed = Signal(str, float)
    failed = Signal(Exception)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._engine = Worker("engine", self)
        self._background = Worker("background", self)
        self._long_tasks: set[Task] = set()
        self._engine.idle.connect(self.busy_changed)
        self._engine.idle.connect(self.settled)
        self._background.failed.connect(self.failed)

    @property
    def is_busy(self) -> bool:
        return self._engine.is_busy

    @property
    def can_cancel(self) -> bool:
        return bool(self._long_tasks)

    def run(self, work: Work, on_done: OnDone, on_error: OnError, *, is_long: bool) -> None:
        """Only what `is_long` can be cancelled. The rest is carried out even if the window closes."""

        def end(reply: Callable[[Any], None], outcome: Any) -> None:
            self._long_tasks.discard(task)
            reply(outcome)

        task = Task(work, partial(end, on_done), partial(end, on_error), self.progressed.emit)
        was_busy = self.is_busy
        if is_long:
            self._long_tasks.add(task)
        self._engine.submit(task)
        if is_long or not was_busy:
            self.busy_changed.emit()

    def cancel(self) -> None:
        for task in self._long_tasks:
            task.job.cancel()

    def in_background(self, work: Work) -> None:
        """Do something that no one waits for, on one core."""
        self._background.submit(Task(work, job=Job(threads=1)))

    def finish_writes(self) -> None:
        """Carry out the changes already asked for, without a word of what becomes of them."""
        self.cancel()
        self._engine.stop(finish=True)
