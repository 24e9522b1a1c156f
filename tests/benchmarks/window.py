"""How quickly the window answers: `python -m tests.benchmarks.window [--beside PYTHON] [PART ...]`.

Each time runs from a real key event until the last pane has been painted, at 1920 × 1080. With `--beside`,
the release that another interpreter has installed is measured too. The two windows take turns, so that both
meet the same load on the machine. The columns are the time by the clock, and processor time: that of all
threads, but for a stall that of the interface's alone.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from isoline.demo import demo_recording
from stcore.simulate import Scenario, StChange, write_holter
from stcore.study.open_study import OpenStudy
from tests.benchmarks.records import DATA, FOLDER, tiled_record

DRIVER = Path(__file__).with_name("window_driver.py")
# A label, the keys that prepare it, and the keys that are timed.
STEPS = (
    ("beat step", [], ["Right"] * 100),
    ("page", [], ["PgDown"] * 24),
    ("zoom", [], (["+"] * 12 + ["-"] * 12) * 2),
    ("pan", ["+"], (["Shift+Right"] * 3 + ["Shift+Left"] * 3) * 8),
    ("next finding", ["0", "Home"], (["Down"] * 8 + ["Up"] * 8) * 2),
    ("J edit of an episode", ["0", "J", "Shift+J"], ["J", "Shift+J"] * 10),
    ("J edit of the recording", ["5"], ["J", "Shift+J"] * 2),
)
KEYS_A_TURN = 4


def linked(path, folder):
    """Return the record under another folder, so that it has no study yet."""
    folder.mkdir(parents=True, exist_ok=True)
    for each in (path, path.with_suffix(".dat")):
        (folder / each.name).symlink_to(each)
    return folder / path.name


class Driven:
    """A window in a process of its own."""

    def __init__(self, python, folder):
        self.folder = folder
        folder.mkdir()
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self._process = subprocess.Popen([python, "-P", DRIVER, "serve", folder], text=True, **pipes)
        self._process.stdout.readline()

    def ask(self, *words):
        print(*words, file=self._process.stdin, flush=True)
        return [float(each) for each in self._process.stdout.readline().split()]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.communicate()


def show(label, *columns):
    """Each column has a figure for this checkout, and perhaps one for the other."""
    cells = (
        f"{figures[0]:7.1f} ms"
        + "".join(f" /{other:7.1f} = {figures[0] / other:4.2f}" for other in figures[1:])
        for figures in columns
    )
    print(f"  {label:<26}", *cells, sep="   ", flush=True)


def review(recording, pythons, folder):
    print(f"{recording.stem}: medians")
    with ExitStack() as stack:
        windows = [
            stack.enter_context(Driven(each, folder / str(index))) for index, each in enumerate(pythons)
        ]
        for window in windows:
            window.ask("open_recording", linked(recording, window.folder))
        for label, preparing, keys in STEPS:
            times_ms = [[] for _ in windows]
            for window in windows:
                for each in preparing:
                    window.ask("press", each)
            for first in range(0, len(keys), KEYS_A_TURN):
                for window, own_ms in zip(windows, times_ms, strict=True):
                    own_ms += [window.ask("press", each) for each in keys[first : first + KEYS_A_TURN]]
            show(label, *np.median(times_ms, axis=1).T)


def whole_run(mode, python, path, folder):
    """Return what the driver says of a run of the real program, and when that began."""
    # A first run leaves the bytecode that an installation has.
    bytecode = {"PYTHONPYCACHEPREFIX": str(FOLDER / "bytecode"), "PYTHONDONTWRITEBYTECODE": ""}
    environment = os.environ | bytecode | {"XDG_CONFIG_HOME": str(folder)}
    begun_ms = 1000 * time.time()
    lines = subprocess.check_output(
        [python, "-P", DRIVER, mode, path], env=environment, text=True
    ).splitlines()
    return {name: np.array(times_ms, float) for name, *times_ms in map(str.split, lines)}, begun_ms


def start(pythons, folder):
    paths = [linked(tiled_record(24), folder / str(index)) for index in range(len(pythons))]
    runs = [
        [whole_run("start", *each, folder) for each in zip(pythons, paths, strict=True)] for _ in range(6)
    ]
    print("From the start of the process, reopening a 24 h study: medians")
    for name, label in (("window", "window shown"), ("trends", "trends drawn"), ("beat", "ECG drawn")):
        times_ms = [[said[name] - (begun_ms, 0) for said, begun_ms in turn] for turn in runs[1:]]
        show(label, *np.median(times_ms, axis=0).T)


def stalls(pythons, folder):
    print("From the first painting, through the analysis of 24 h and a review, to the signing: medians")
    times_ms = [
        [
            whole_run("stalls", python, linked(tiled_record(24), folder / f"{turn}-{index}"), folder)[0][
                "stall"
            ]
            for index, python in enumerate(pythons)
        ]
        for turn in range(4)
    ]
    show("longest stall", *np.median(times_ms[1:], axis=0).T)


def lists(pythons, folder):
    """Only this checkout is measured, against its own beat step."""
    changes = tuple(StChange(start_s, start_s + 240, (-220, -160)) for start_s in range(600, 84_600, 840))
    scenario = Scenario(duration_s=86_400, lead_names=("V5", "II", "V2"), st_changes=changes)
    (many := folder / "many").mkdir()
    shutil.copy(DATA / "inputs" / "asystole.edf", first := many / "000.edf")
    OpenStudy.open(first).close()
    for number in range(1, 500):
        (many / f"{number:03}.edf").symlink_to(first)
        shutil.copy(first.with_suffix(".isoline"), many / f"{number:03}.isoline")
    print("The first screen: medians")
    with Driven(pythons[0], folder / "window") as window:
        sheets_ms, path = [], write_holter(scenario, folder)[0]
        for _ in range(3):
            window.ask("open_recording", path)
            steps_ms = np.median([window.ask("press", "Right") for _ in range(30)], axis=0)
            sheets_ms.append(window.ask("open_sheet"))
            window.ask("press", "Ctrl+W")
        show("ten beat steps", *10 * steps_ms[:, None])
        show("sheet of 100 episodes", *np.median(sheets_ms, axis=0)[:, None])
        show(
            "worklist of 500",
            *np.median([window.ask("open_folder", many) for _ in range(3)], axis=0)[:, None],
        )


def memory(pythons, folder):
    print("Resident MiB after each of twenty 24 h recordings is opened, edited and closed")
    for index, python in enumerate(pythons):
        with Driven(python, folder / str(index)) as window:
            sizes_mib = []
            for number in range(20):
                window.ask("open_recording", linked(tiled_record(24), window.folder / str(number)))
                for keys in ("Down", "J", "Right", "Ctrl+W"):
                    window.ask("press", keys)
                sizes_mib += window.ask("resident_mib")
        print("  " + " ".join(f"{size:.0f}" for size in sizes_mib))


PARTS = {
    "start": start,
    "stalls": stalls,
    "lists": lists,
    "day": lambda *where: review(tiled_record(24), *where),
    "demo": lambda *where: review(demo_recording(), *where),
    "fortnight": lambda *where: review(tiled_record(14 * 24), *where),
    "memory": memory,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", metavar="PYTHON", action="append", default=[])
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    arguments = parser.parse_args()
    if not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    for part in arguments.parts or PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            PARTS[part]([sys.executable, *arguments.beside], Path(scratch))
