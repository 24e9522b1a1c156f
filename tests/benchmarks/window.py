"""How quickly the window answers: `python -m tests.benchmarks.window [PART ...]`.

Each time runs from a real key event until the last pane has been painted, at 1920 × 1080.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest

from isoline.demo import demo_recording
from isoline.review.preferences import Preferences
from isoline.window.launch import application, settle
from isoline.window.main_window import Window
from tests.benchmarks.records import tiled_record

# The real program, made to say when its window is first painted and when it first shows an average beat.
WATCHED = """
import os, sys, time
from PySide6.QtCore import QTimer
from isoline.cli import main
from isoline.window.main_window import Window
from isoline.panes.plots.average_beat import AverageBeatPane
from isoline.panes.plots.deviation import DeviationPane

def watch(kind, name, holds=lambda widget: True):
    paint, seen = kind.paintEvent, []
    def painted(self, event):
        paint(self, event)
        if holds(self) and not seen:
            seen.append(print(name, time.time(), flush=True))
            if name == "beat":
                QTimer.singleShot(0, self.window().close)
    kind.paintEvent = painted

watch(Window, "window")
watch(DeviationPane, "trends")
watch(AverageBeatPane, "beat", lambda pane: pane.review.close_up.beat)
main(sys.argv[1:])
"""


def linked(path, folder):
    """Return the record under another folder, so that it has no study yet."""
    folder.mkdir(exist_ok=True)
    for each in (path, path.with_suffix(".dat")):
        (folder / each.name).symlink_to(each)
    return folder / path.name


def new_window(folder):
    window = Window(Preferences(folder / "preferences.ini"))
    window.resize(1920, 1080)
    window.show()
    window.activateWindow()
    QTest.qWaitForWindowActive(window)
    return window


def finish(window):
    window.close()
    window.workspace.join()


def timed(window, keys):
    """Return the milliseconds from a key until all is drawn: by the clock, and of processor time."""
    start = time.perf_counter(), time.process_time()
    QTest.keySequence(window, QKeySequence(keys))
    while not window.workspace.is_settled:
        application().processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    # Once for the layouts, and once for the painting that they ask for.
    application().processEvents()
    application().processEvents()
    return 1000 * (time.perf_counter() - start[0]), 1000 * (time.process_time() - start[1])


def show(label, window, keys):
    clock_ms, processor_ms = np.array([timed(window, each) for each in keys]).T
    print(
        f"  {label:<28} median {np.median(clock_ms):5.1f} ms, 95 % in {np.percentile(clock_ms, 95):5.1f} ms"
        f" (processor: {np.median(processor_ms):.1f} and {np.percentile(processor_ms, 95):.1f} ms)"
    )


def longest_stall_ms(window, path):
    ticks = [time.perf_counter()]
    timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    window.workspace.open(path)
    settle(window)
    timer.stop()
    return 1000 * np.diff(ticks).max(), ticks[-1] - ticks[0]


def review(recording, folder):
    print(recording.stem)
    path, window = linked(recording, folder), new_window(folder)
    stall_ms, analysis_s = longest_stall_ms(window, path)
    print(f"  {'longest stall in analysis':<28} {stall_ms:.0f} ms, in {analysis_s:.1f} s until all is drawn")
    show("beat step", window, ["Right"] * 200)
    show("page", window, ["PgDown"] * 50)
    show("zoom", window, (["+"] * 12 + ["-"] * 12) * 5)
    timed(window, "+")
    show("pan", window, (["Shift+Right"] * 3 + ["Shift+Left"] * 3) * 20)
    show("next episode", window, ["Down"] * 20)
    timed(window, "0")
    show("J edit of an episode", window, ["J", "Shift+J"] * 10)
    timed(window, "5")
    show("J edit of the recording", window, ["J", "Shift+J"] * 3)
    finish(window)


def start(folder):
    path = linked(tiled_record(24), folder)
    # The first run, which is not counted, leaves the bytecode that an installation has.
    bytecode = {"PYTHONPYCACHEPREFIX": str(folder), "PYTHONDONTWRITEBYTECODE": ""}
    environment = os.environ | bytecode | {"XDG_CONFIG_HOME": str(folder)}
    runs = []
    for _ in range(6):
        begun = time.time()
        lines = subprocess.check_output([sys.executable, "-c", WATCHED, path], env=environment, text=True)
        runs.append({name: float(at) - begun for name, at in map(str.split, lines.splitlines())})
    print("From the start of the process, reopening a 24 h study")
    for name, label in (("window", "window shown"), ("trends", "trends drawn"), ("beat", "ECG drawn")):
        print(f"  {label:<28} {statistics.median(run[name] for run in runs[1:]):.2f} s")


def resident_mib():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def memory(folder):
    window, sizes_mib = new_window(folder), []
    for number in range(20):
        window.workspace.open(linked(tiled_record(24), folder / str(number)))
        settle(window)
        for keys in ("Down", "J", "Right", "Ctrl+W"):
            timed(window, keys)
        QTimer.singleShot(600, (loop := QEventLoop()).quit)
        loop.exec()
        sizes_mib.append(resident_mib())
    finish(window)
    print("Resident MiB after each of twenty 24 h recordings is opened, edited and closed")
    print("  " + " ".join(f"{size:.0f}" for size in sizes_mib))


PARTS = {
    "start": start,
    "day": lambda folder: review(tiled_record(24), folder),
    "demo": lambda folder: review(demo_recording(), folder),
    "fortnight": lambda folder: review(tiled_record(14 * 24), folder),
    "memory": memory,
}

if __name__ == "__main__":
    if not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application()
    for part in sys.argv[1:] or PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            PARTS[part](Path(scratch))
