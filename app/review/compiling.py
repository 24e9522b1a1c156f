"""The engine's first compilation, which would make a first analysis slow."""

import multiprocessing
import signal
import sys
from contextlib import suppress
from functools import cache
from typing import Any

from stcore.runtime.kernel_files import is_complete


def compile_in_background() -> None:
    """Fill the cache of kernels in a process that ends with this one. A thread would stall the window."""
    if not is_complete():
        multiprocessing.get_context("spawn").Process(target=_precompile, daemon=True).start()


def _precompile() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Leaving by an exception removes the temporary files.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    # An analysis compiles whatever is missing, and reports its own failures.
    with suppress(Exception):
        from stcore.precompile import precompile

        precompile()


def is_compiling() -> bool:
    """Return whether a loop is being compiled. This never imports the compiler, nor waits for its import."""
    events = sys.modules.get("numba.core.event")
    return hasattr(events, "register") and bool(_compiling(events))


@cache
def _compiling(events: Any) -> list[object]:
    under_way: list[object] = []

    class Listener(events.Listener):
        def on_start(self, event: Any) -> None:
            under_way.append(event)

        def on_end(self, event: Any) -> None:
            del under_way[-1:]

    events.register("numba:compile", Listener())
    return under_way
