"""A thread that runs tasks in order and hands their results back on the interface thread."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from stcore.runtime.job import CancelledError, Job


@dataclass(eq=False)
class Task:
    work: Callable[[Job], Any]
    on_done: Callable[[Any], None] | None = None
    # Gets whatever `work` raised, a `CancelledError` included. Without it, `Worker.failed` is emitted.
    on_error: Callable[[Exception], None] | None = None
    on_progress: Callable[[str, float], None] | None = None
    job: Job = field(default_factory=Job)


class Worker(QObject):
    failed = Signal(Exception)
    idle = Signal()
    _posted = Signal(object, object, bool)

    def __init__(self, name: str, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(1, thread_name_prefix=f"isoline-{name}")
        self._wanted: set[Task] = set()
        self._waiting: Task | None = None
        self._is_stopped = False
        self._posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def is_busy(self) -> bool:
        return bool(self._wanted)

    def submit(self, task: Task) -> Task:
        """Run a task after those before it."""
        if not self._is_stopped:
            self._wanted.add(task)
            self._pool.submit(self._run, task)
        return task

    def submit_latest(self, task: Task) -> None:
        """Run a task once the thread is free, unless a newer one has come by then."""
        if self.is_busy:
            self._waiting = task
        else:
            self.submit(task)

    def drop(self, task: Task) -> None:
        """Cancel a task, and say nothing of what becomes of it."""
        task.job.cancel()
        self._wanted.discard(task)

    def drop_all(self) -> None:
        self._waiting = None
        for task in tuple(self._wanted):
            self.drop(task)

    def stop(self, *, finish: bool = False) -> None:
        """Take no more tasks, and say nothing more. With `finish`, those already taken are carried out."""
        self._is_stopped = True
        if finish:
            self._wanted.clear()
        self.drop_all()

    def join(self) -> None:
        """Wait for every task and end the thread. Safe from any other thread."""
        self._pool.shutdown()

    def _run(self, task: Task) -> None:
        if on_progress := task.on_progress:
            task.job.on_progress = lambda *step: self._posted.emit(task, partial(on_progress, *step), False)
        try:
            task.job.check()
            result = task.work(task.job)
            reply = task.on_done and partial(task.on_done, result)
        except Exception as error:
            reply = partial(task.on_error or self._report, error)
        task.job.on_progress = None
        self._posted.emit(task, reply, True)

    def _report(self, error: Exception) -> None:
        if not isinstance(error, CancelledError):
            self.failed.emit(error)

    def _deliver(self, task: Task, reply: Callable[[], None] | None, is_last: bool) -> None:
        if task not in self._wanted:
            return
        if is_last:
            self._wanted.remove(task)
            if waiting := self._waiting:
                self._waiting = None
                self.submit(waiting)
        if reply:
            reply()
        if not self.is_busy:
            self.idle.emit()
