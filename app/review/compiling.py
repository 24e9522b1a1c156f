"""Notices when the engine has to compile its loops, which makes a first analysis slow."""

import sys
from functools import cache
from typing import Any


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
