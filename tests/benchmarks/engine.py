"""Time and memory of the engine and its peers: `python -m tests.benchmarks.engine [PART ...]`.

Machines differ twofold, so `--beside PYTHON` times another release too, turn by turn with this one.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from itertools import pairwise

from tests.benchmarks.records import WRITERS, tiled_record

READ_WITH_WFDB = "import sys, wfdb; record = wfdb.rdrecord(sys.argv[1][:-4])"
SLEEPECG = f"""{READ_WITH_WFDB}
import sleepecg
for lead in record.p_signal.T:
    sleepecg.detect_heartbeats(lead, record.fs)"""
NEUROKIT = f"""{READ_WITH_WFDB}
import time, neurokit2
start = time.perf_counter()
neurokit2.ecg_process(record.p_signal[:, 0], sampling_rate=record.fs)
print(time.perf_counter() - start)"""


BATCH_SIZE = 20


def process(*arguments, python=sys.executable, **environment):
    """Return the seconds and peak MiB of one Python process."""
    start = time.perf_counter()
    child = subprocess.Popen(
        [python, *map(str, arguments)], stdout=subprocess.DEVNULL, env=os.environ | environment
    )
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"failed: {arguments}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def analyze(*arguments, **options):
    with tempfile.TemporaryDirectory() as out:
        # -P keeps this checkout out of another release's imports.
        return process("-P", "-m", "isoline", "analyze", *arguments, "--out", out, **options)


def record(*arguments, **options):
    """Write a record in another process, since a child's peak memory starts from its parent's."""
    process("-c", f"from tests.benchmarks.records import *; tiled_record(*{arguments}, **{options})")
    return tiled_record(*arguments, **options)


def compare(measures, repeats=3):
    """Take the measures in turn, and print and return the median seconds of each."""
    rounds = [[measure() for measure in measures.values()] for _ in range(repeats)]
    medians = []
    for label, runs in zip(measures, zip(*rounds, strict=True), strict=True):
        seconds, mebibytes = zip(*runs, strict=True)
        medians.append(statistics.median(seconds))
        print(f"{label:<52}{medians[-1]:8.2f} s{max(mebibytes):7.0f} MiB", flush=True)
    return medians


def show(label, measure, repeats=3):
    return compare({label: measure}, repeats)[0]


def against_peers(path, beside):
    """Return the seconds of an analysis, and of wfdb with SleepECG if that is installed."""
    measures = {f"isoline analyze {path.name}": lambda: analyze(path)}
    if beside:
        measures["the other release"] = lambda: analyze(path, python=beside)
    if find_spec("sleepecg"):
        measures["wfdb and SleepECG on each lead"] = lambda: process("-c", SLEEPECG, path)
    for measure in measures.values():
        measure()
    return compare(measures, 5)


def day(beside):
    path = record(24)
    ours_s, *_, peer_s = against_peers(path, beside)
    against_peers(record(24, noisy=True), beside)
    batch_s = show(f"a batch of {BATCH_SIZE}", lambda: analyze(*[path] * BATCH_SIZE), 1)
    print(f"  against the last peer: {ours_s / peer_s:.2f}; in the batch {batch_s / BATCH_SIZE / peer_s:.2f}")
    for method in ("smrdel", "jager", "uchaipichat"):
        analyze(record(1), "--method", method)
        show(f"--method {method}", lambda method=method: analyze(path, "--method", method), 1)
    show("only reading it with wfdb", lambda: process("-c", READ_WITH_WFDB, path))
    if find_spec("neurokit2"):
        lead_hour_s = float(
            subprocess.check_output([sys.executable, "-W", "ignore", "-c", NEUROKIT, record(1)])
        )
        print(
            f"NeuroKit2: {lead_hour_s:.1f} s an hour of a lead, {lead_hour_s / (ours_s / 72):.0f} times ours"
        )


def first(beside):
    path = record(24)
    with tempfile.TemporaryDirectory() as cache:
        show("with nothing compiled", lambda: analyze(path, NUMBA_CACHE_DIR=cache), 1)
    with tempfile.TemporaryDirectory() as cache:
        show(
            "compiling, as set-up does", lambda: process("-m", "stcore.precompile", NUMBA_CACHE_DIR=cache), 1
        )
        for label in ("the first analysis after that", "a later one"):
            show(label, lambda: analyze(path, NUMBA_CACHE_DIR=cache), 1)


def long(beside):
    for suffix in WRITERS:
        day_path, ten_days_path = record(24, suffix=suffix), record(240, suffix=suffix)
        day_s = show(f"24 h, {suffix}", lambda path=day_path: analyze(path))
        ten_days_s = show(f"240 h, {suffix}", lambda path=ten_days_path: analyze(path), 1)
        print(f"  {ten_days_s / day_s:.1f} times the time")
    path = record(24, leads=12, rate_hz=1000)
    show("24 h x 12 leads x 1,000 Hz", lambda: analyze(path), 1)


def report(beside):
    path = record(24)
    with tempfile.TemporaryDirectory() as folder:
        study, pdf = f"{folder}/day.isoline", f"{folder}/day.pdf"
        process("-c", "import sys, stcore; stcore.Study.create(*sys.argv[1:]).close()", study, path)
        show("report of a 24 h study", lambda: process("-m", "isoline", "report", study, "--out", pdf))
        show(
            "report of the recording, analysis included",
            lambda: process("-m", "isoline", "report", path, "--out", pdf),
        )


def stages(beside):
    from stcore.pipeline import Pipeline
    from stcore.recording.formats import open_recording
    from stcore.results import Settings
    from stcore.results.edit_values import Exclude, MovePoint
    from stcore.runtime.job import Job

    for hours in (1, 24):
        with open_recording(record(hours)) as recording:
            pipeline, started = Pipeline(recording), {}
            job = Job(lambda stage, _, started=started: started.setdefault(stage, time.perf_counter()))
            analysis = pipeline.run(Settings(), job=job)
            started["end"] = time.perf_counter()
            if hours == 24:
                for (stage, start), (_, end) in pairwise(started.items()):
                    print(f"{stage:<52}{end - start:8.3f} s")
                for edit in (MovePoint("j", 9000, 9600, 8), MovePoint("j", 0, 86400, 8), Exclude(9000, 9600)):
                    seconds = []
                    for _ in range(7):
                        start = time.perf_counter()
                        pipeline.run(Settings(), [edit], analysis)
                        seconds.append(time.perf_counter() - start)
                    print(f"{1000 * statistics.median(seconds):6.0f} ms  {edit}")
            pipeline.close()


PARTS = {"day": day, "first": first, "long": long, "report": report, "stages": stages}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--beside", metavar="PYTHON", help="the Python of another release's environment")
    arguments = parser.parse_args()
    for name in arguments.parts or PARTS:
        PARTS[name](arguments.beside)
