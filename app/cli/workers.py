"""Sharing the cores: threads for one task, a process each for several."""

import ctypes
import math
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from stcore.runtime.job import MAX_THREADS, Job, usable_cores

from .interrupts import interrupts_held, on_interrupt
from .messages import hide_library_warnings

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
_Work = Callable[[_Task, Job], _Result]

# Windows cannot wait for more.
_MAX_PROCESSES = 61
_LIBC: Any = ctypes.CDLL(None) if sys.platform == "linux" else None
# glibc's name for the setting that limits its pools of memory.
_M_ARENA_MAX = -8
_TRIM_EVERY_S = 0.05


class _FrugalJob(Job):
    """Gives freed memory back between steps. glibc would keep over 100 MiB of it on ten days of ECG."""

    _next_trim_s = 0.0

    def check(self) -> None:
        super().check()
        if time.monotonic() > self._next_trim_s and hasattr(_LIBC, "malloc_trim"):
            # Otherwise each thread gets a pool of its own, which no other can use.
            _LIBC.mallopt(_M_ARENA_MAX, 1)
            _LIBC.malloc_trim(0)
            self._next_trim_s = time.monotonic() + _TRIM_EVERY_S

    def map(self, *arguments: Any, **options: Any) -> list[Any]:
        """Chunks reuse each other's memory, so none is given back among them."""
        self.check()
        self._next_trim_s = math.inf
        try:
            return super().map(*arguments, **options)
        finally:
            self._next_trim_s = 0


# In a worker process, the job that every one of its tasks runs under.
_job = _FrugalJob()


def run_all(
    work: _Work[_Task, _Result],
    tasks: Sequence[_Task],
    jobs: int | None,
    on_progress: Callable[[str, float], None],
) -> Generator[tuple[int, _Result | None], None, None]:
    """Give each task's number and result as it ends. The result is None if the task killed its process."""
    cores = min(jobs or usable_cores(), usable_cores())
    processes = min(cores, len(tasks), _MAX_PROCESSES)
    if processes <= 1:
        for index, task in enumerate(tasks):
            yield index, work(task, _FrugalJob(on_progress, min(cores, MAX_THREADS)))
        return
    left = dict(enumerate(tasks))
    while left:
        yield from _in_processes(work, left, processes, cores // processes)
        # A process that dies takes the pool with it. The tasks that were under way are tried alone.
        for index in list(left)[:processes]:
            alone = {index: left.pop(index)}
            yield from _in_processes(work, alone, 1, cores)
            if alone:
                yield index, None


def _in_processes(
    work: _Work[_Task, _Result], left: dict[int, _Task], processes: int, threads: int
) -> Iterator[tuple[int, _Result]]:
    """Take each task that ends out of `left`."""
    context = multiprocessing.get_context("spawn")
    # The workers stop when this pipe closes, which it also does if we are killed.
    listening, speaking = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(processes, context, _start_worker, (listening, min(threads, MAX_THREADS)))
    # Ctrl+C only closes the pipe: an exception raised inside the pool's own code can leave it locked.
    with on_interrupt(speaking.close), listening:
        try:
            with interrupts_held():
                futures = {pool.submit(_run_task, work, task): index for index, task in left.items()}
            for future in as_completed(futures):
                if speaking.closed:
                    break
                if not isinstance(future.exception(), BrokenExecutor):
                    del left[futures[future]]
                    yield futures[future], future.result()
            if speaking.closed:
                raise KeyboardInterrupt
        finally:
            speaking.close()
            pool.shutdown(cancel_futures=True)


def _start_worker(listening: Connection, threads: int) -> None:
    def watch() -> None:
        wait([listening])
        _job.cancel()
        if parent := multiprocessing.parent_process():
            parent.join()
        os._exit(1)

    # Ctrl+C reaches the whole group; the parent alone answers it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    hide_library_warnings()
    _job.threads = threads
    threading.Thread(target=watch, daemon=True).start()


def _run_task(work: _Work[_Task, _Result], task: _Task) -> _Result:
    _job.check()
    return work(task, _job)
