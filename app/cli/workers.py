"""Sharing the cores: threads for one task, a process each for several."""

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from multiprocessing.connection import Connection, wait
from typing import TypeVar

from stcore.runtime.job import MAX_THREADS, Job, usable_cores

from .interrupts import interrupts_held, on_interrupt
from .messages import hide_library_warnings

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
_Work = Callable[[_Task, Job], _Result]

# Windows cannot wait for more.
_MAX_PROCESSES = 61
# glibc's name for the setting that limits its pools of memory.
_M_ARENA_MAX = -8

# In a worker process, the job that every one of its tasks runs under.
_job = Job()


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
            yield index, work(task, Job(_sparing_memory(on_progress), min(cores, MAX_THREADS)))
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


def _sparing_memory(on_progress: Callable[[str, float], None]) -> Callable[[str, float], None]:
    """Make the threads share one pool of memory, and return what is free to the system at each stage's edge.

    glibc would keep what a thread has freed for that thread alone: over 100 MiB on ten days of ECG.
    """
    library = ctypes.CDLL(None) if sys.platform == "linux" else None
    if not library or not hasattr(library, "malloc_trim"):
        return on_progress
    library.mallopt(_M_ARENA_MAX, 1)

    def report(stage: str, fraction: float) -> None:
        if fraction in (0, 1):
            library.malloc_trim(0)
        on_progress(stage, fraction)

    return report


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
    _job.threads, _job.on_progress = threads, _sparing_memory(lambda *_: None)
    threading.Thread(target=watch, daemon=True).start()


def _run_task(work: _Work[_Task, _Result], task: _Task) -> _Result:
    _job.check()
    return work(task, _job)
