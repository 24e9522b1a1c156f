"""The engine's first compilation, which would make a first analysis slow."""

import multiprocessing
import signal
import sys
import threading
from contextlib import suppress

from stcore.runtime.kernel_files import is_complete


def compile_in_background() -> None:
    """Fill the cache of kernels in a process that ends with this one. A thread would stall the window."""

    def start() -> None:
        if not is_complete():
            multiprocessing.get_context("spawn").Process(target=_precompile, daemon=True).start()

    # Even finding the cache takes a hash of the engine's source.
    threading.Thread(target=start, name="isoline-compile").start()


def is_compiling() -> bool:
    """The window starts no other process."""
    return bool(multiprocessing.active_children())


def _precompile() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Leaving by an exception removes the temporary files.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    # An analysis compiles whatever is missing, and reports its own failures.
    with suppress(Exception):
        from stcore.precompile import precompile

        precompile()
