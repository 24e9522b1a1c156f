"""Progress, cancellation and the sharing of a stage's chunks among threads."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# Each thread holds a chunk of signal, and more than this many gain little.
MAX_THREADS = 4


class CancelledError(Exception):
    """The job was cancelled before it finished."""


def usable_cores() -> int:
    """Return the number of cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class Job:
    """How one run is carried out. No result depends on any of it."""

    # Called from the running thread with a stage's name and the share of that stage that is done.
    on_progress: Callable[[str, float], None] | None = None
    threads: int = field(default_factory=lambda: min(usable_cores(), MAX_THREADS))
    chunk_s: float = 2700
    _cancelled: threading.Event = field(default_factory=threading.Event, init=False, repr=False)

    def cancel(self) -> None:
        """Make the run raise `CancelledError` at its next chunk. Safe from any thread."""
        self._cancelled.set()

    def check(self) -> None:
        if self._cancelled.is_set():
            raise CancelledError

    def report(self, stage: str, fraction: float) -> None:
        self.check()
        if self.on_progress:
            self.on_progress(stage, fraction)

    def map(
        self, stage: str, work: Callable[[_Item], _Result], items: Sequence[_Item], in_order: bool = False
    ) -> list[_Result]:
        """Return `work(item)` for each item, computed on the job's threads, or one by one if `in_order`."""

        def checked(item: _Item) -> _Result:
            self.check()
            return work(item)

        self.report(stage, 0)
        results: list[_Result] = []
        is_shared = self.threads > 1 and len(items) > 1 and not in_order
        pool = ThreadPoolExecutor(self.threads, thread_name_prefix="stcore")
        try:
            for result in (pool.map if is_shared else map)(checked, items):
                results.append(result)
                self.report(stage, len(results) / len(items))
        finally:
            pool.shutdown(cancel_futures=True)
        return results
