"""How quickly a folder of 500 analysed recordings is listed: `python -m tests.benchmarks.worklist`.

Each recording is a copy of the same hour of e1304x, with its study.
"""

import os
import shutil
import tempfile
import time
from pathlib import Path

from PySide6.QtCore import QEventLoop

import stcore
from isoline.review.preferences import Preferences
from isoline.window.launch import application
from isoline.window.main_window import Window
from tests.benchmarks.records import DATA

COUNT = 500


def fill(folder):
    first = folder / "000"
    first.mkdir(parents=True)
    shutil.copy(DATA / "edb" / "e1304x.hea", first)
    (first / "e1304x.dat").symlink_to(DATA / "edb" / "e1304x.dat")
    stcore.Study.create(first / "e1304x.isoline", first / "e1304x.hea").close()
    for number in range(1, COUNT):
        shutil.copytree(first, folder / f"{number:03}", copy_function=os.link, symlinks=True)


def measure(scratch):
    fill(scratch / "folder")
    window = Window(Preferences(scratch / "preferences.ini"))
    window.resize(1366, 768)
    window.show()
    application().processEvents()
    worklist = window.workspace.worklist
    start = time.perf_counter(), time.process_time()
    window.workspace.open(scratch / "folder")
    for label, is_done in (
        ("names drawn", lambda: worklist.entries),
        ("first screen", lambda: worklist.has_first_screen),
        ("all", lambda: not worklist.is_busy),
    ):
        while not is_done():
            application().processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        application().processEvents()
        clock_ms, processor_ms = (
            1000 * (time.perf_counter() - start[0]),
            1000 * (time.process_time() - start[1]),
        )
        print(f"{label:<14}{clock_ms:6.0f} ms by the clock, {processor_ms:6.0f} ms of processor time")
    assert sum(entry.study.summary is not None for entry in worklist.entries) == COUNT
    window.close()
    window.workspace.join()


if __name__ == "__main__":
    if not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application()
    with tempfile.TemporaryDirectory() as temporary:
        measure(Path(temporary))
