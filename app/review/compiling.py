"""Notices when the engine has to compile its loops, which makes a first analysis slow."""

import threading
from functools import cache
from typing import Any

_compiling = threading.Event()


def is_compiling() -> bool:
    return _compiling.is_set()


@cache
def load_engine() -> None:
    """Import the engine and start listening to its compiler. It takes a while, so call it on a worker."""
    from numba.core import event

    from . import waves  # noqa: F401

    class Listener(event.Listener):
        depth = 0

        def on_start(self, event: Any) -> None:
            self.depth += 1
            _compiling.set()

        def on_end(self, event: Any) -> None:
            self.depth -= 1
            if not self.depth:
                _compiling.clear()

    event.register("numba:compile", Listener())
