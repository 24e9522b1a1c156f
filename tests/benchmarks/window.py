"""How quickly the window answers: `python -m tests.benchmarks.window [--beside PYTHON] [PART ...]`.

Each time runs from a real key event until the last pane has been painted, at 1920 × 1080. With `--beside`,
the release that another interpreter has installed is measured too. The two windows take turns, so that both
meet the same load on the machine.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from isoline.demo import demo_recording
from tests.benchmarks.records import tiled_record

DRIVER = Path(__file__).with_name("window_driver.py")
# A label, the keys that prepare it, and the keys that are timed.
STEPS = (
    ("beat step", [], ["Right"] * 200),
    ("a minute on", [], ["Ctrl+Right"] * 50),
    ("page", [], ["PgDown"] * 50),
    ("zoom", [], (["+"] * 12 + ["-"] * 12) * 3),
    ("pan", ["+"], (["Shift+Right"] * 3 + ["Shift+Left"] * 3) * 20),
    ("next episode", ["0", "Home"], ["Down"] * 20),
    ("J edit of an episode", ["0", "J", "Shift+J"], ["J", "Shift+J"] * 10),
    ("J edit of the recording", ["5"], ["J", "Shift+J"] * 3),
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
        self._process = subprocess.Popen([python, "-P", DRIVER, folder], text=True, **pipes)
        self._process.stdout.readline()

    def ask(self, *words):
        print(*words, file=self._process.stdin, flush=True)
        return [float(each) for each in self._process.stdout.readline().split()]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.communicate()


def show(label, unit, *columns):
    """Each column has a figure for this checkout, and perhaps one for the other."""
    cells = (
        f"{figures[0]:7.1f} {unit}"
        + "".join(f" /{other:7.1f} = {figures[0] / other:4.2f}" for other in figures[1:])
        for figures in columns
    )
    print(f"  {label:<26}", *cells, sep="   ", flush=True)


def review(recording, pythons, folder):
    print(f"{recording.stem}: the median by the clock, and of processor time")
    with ExitStack() as stack:
        windows = [
            stack.enter_context(Driven(each, folder / str(index))) for index, each in enumerate(pythons)
        ]
        opening = np.array([window.ask("open", linked(recording, window.folder)) for window in windows])
        show("longest stall in analysis", "ms", opening[:, 0])
        for label, preparing, keys in STEPS:
            times_ms = [[] for _ in windows]
            for window in windows:
                for each in preparing:
                    window.ask("press", each)
            for first in range(0, len(keys), KEYS_A_TURN):
                for window, own_ms in zip(windows, times_ms, strict=True):
                    own_ms += [window.ask("press", each) for each in keys[first : first + KEYS_A_TURN]]
            show(label, "ms", *np.median(times_ms, axis=1).T)


def start(pythons, folder):
    paths = [linked(tiled_record(24), folder / str(index)) for index in range(len(pythons))]
    # The first run, which is not counted, leaves the bytecode that an installation has.
    bytecode = {"PYTHONPYCACHEPREFIX": str(folder), "PYTHONDONTWRITEBYTECODE": ""}
    environment = os.environ | bytecode | {"XDG_CONFIG_HOME": str(folder)}
    runs = [[] for _ in pythons]
    for _ in range(6):
        for python, path, own in zip(pythons, paths, runs, strict=True):
            begun = time.time()
            command = [python, "-P", DRIVER, "--start", path]
            lines = subprocess.check_output(command, env=environment, text=True).splitlines()
            own.append({name: float(at) - begun for name, at in map(str.split, lines)})
    print("From the start of the process, reopening a 24 h study")
    for name, label in (("window", "window shown"), ("trends", "trends drawn"), ("beat", "ECG drawn")):
        show(label, "ms", [1000 * statistics.median(run[name] for run in own[1:]) for own in runs])


def memory(pythons, folder):
    print("Resident MiB after each of twenty 24 h recordings is opened, edited and closed")
    for index, python in enumerate(pythons):
        with Driven(python, folder / str(index)) as window:
            sizes_mib = []
            for number in range(20):
                window.ask("open", linked(tiled_record(24), window.folder / str(number)))
                for keys in ("Down", "J", "Right", "Ctrl+W"):
                    window.ask("press", keys)
                sizes_mib += window.ask("memory")
        print("  " + " ".join(f"{size:.0f}" for size in sizes_mib))


PARTS = {
    "start": start,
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
