"""A window that `window.py` drives through a pipe. It runs on this checkout or on release 1.0.0."""

import os
import sys
import time
from importlib import import_module
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QEventLoop, Qt, QTimer, qInstallMessageHandler
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest

IS_FIRST_RELEASE = find_spec("isoline.launch") is not None
PLOTS = "isoline.panes" if IS_FIRST_RELEASE else "isoline.panes.plots"
launch = import_module("isoline.launch" if IS_FIRST_RELEASE else "isoline.window.launch")
# Once for the items, once for the layouts, once for the painting that they ask for, and once to be sure.
PASSES = 4


def press(window, keys):
    """Return the milliseconds from a key until all is drawn: by the clock, and of processor time."""
    start = time.perf_counter(), time.process_time()
    QTest.keySequence(window, QKeySequence(keys))
    while not window.workspace.is_settled:
        launch.application().processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    for _ in range(PASSES):
        launch.application().processEvents()
    return 1000 * (time.perf_counter() - start[0]), 1000 * (time.process_time() - start[1])


def idle(for_ms):
    QTimer.singleShot(for_ms, (loop := QEventLoop()).quit)
    loop.exec()


def open_recording(window, path):
    """Return the longest stall, in milliseconds."""
    ticks = [time.perf_counter()]
    timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    window.workspace.open(Path(path))
    launch.settle(window)
    timer.stop()
    idle(1000)
    return [1000 * max(later - earlier for earlier, later in pairwise(ticks))]


def resident_mib(window, _):
    idle(600)
    return [int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20]


def serve(folder):
    launch.application()
    window = launch.Window(launch.Preferences(Path(folder, "preferences.ini")))
    window.resize(1920, 1080)
    window.show()
    window.activateWindow()
    QTest.qWaitForWindowActive(window)
    print("ready", flush=True)
    for line in sys.stdin:
        command, _, argument = line.strip().partition(" ")
        answer = {"open": open_recording, "press": press, "memory": resident_mib}[command]
        print(*answer(window, argument), flush=True)
    window.close()
    window.workspace.join()


def watch_start(path):
    """Run the real program, and say when its window is first painted and when it first shows a beat."""

    def watch(kind, name, holds=lambda widget: True):
        paint, seen = kind.paintEvent, []

        def painted(self, event):
            paint(self, event)
            if holds(self) and not seen:
                seen.append(print(name, time.time(), flush=True))
                if name == "beat":
                    QTimer.singleShot(0, self.window().close)

        kind.paintEvent = painted

    watch(launch.Window, "window")
    watch(import_module(f"{PLOTS}.deviation").DeviationPane, "trends")
    watch(
        import_module(f"{PLOTS}.average_beat").AverageBeatPane, "beat", lambda pane: pane.review.close_up.beat
    )
    import_module("isoline.cli").main([path])


if __name__ == "__main__":
    # With no display, Qt remarks on each thing that it cannot do to a window.
    qInstallMessageHandler(lambda *_: None)
    (watch_start if sys.argv[1] == "--start" else serve)(sys.argv[-1])
