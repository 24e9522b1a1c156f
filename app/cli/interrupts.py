"""Ctrl+C on the command line: the first press stops the work in order, and a second cannot upset that."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

INTERRUPTED = 130
# A press this soon after the first is the same wish. A later one means that stopping takes too long.
_PATIENCE_S = 2


def _raise() -> None:
    raise KeyboardInterrupt


@contextmanager
def on_interrupt(stop: Callable[[], None] = _raise) -> Iterator[None]:
    """Call `stop` at the first Ctrl+C. If one came, the presses after the block stay harmless too."""
    first_s: list[float] = []

    def pressed(*_: object) -> None:
        if not first_s:
            first_s.append(time.monotonic())
            stop()
        elif time.monotonic() - first_s[0] > _PATIENCE_S:
            os._exit(INTERRUPTED)

    is_ignored = signal.getsignal(signal.SIGINT) is signal.SIG_IGN
    if is_ignored or threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, pressed)
    try:
        yield
    finally:
        if not first_s and signal.getsignal(signal.SIGINT) is pressed:
            signal.signal(signal.SIGINT, before)


@contextmanager
def interrupts_held() -> Iterator[None]:
    """Delay Ctrl+C where the system can. A process started meanwhile never gets it."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
