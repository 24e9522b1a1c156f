"""The look at the signal: `python -m tests.benchmarks.faults [cautions] [faults] [atrial]`.

cautions  how often each is raised on recordings as they are
faults    how often each fault is named when it is put into a real recording
atrial    what becomes of flutter and P waves on an unchanged ST segment
"""

import sys
from collections import Counter, defaultdict
from contextlib import closing

import numpy as np

from stcore.beats.signal import mean_around
from stcore.pipeline import Pipeline
from stcore.results import Concern, Settings
from stcore.results.episodes import ATRIAL_WAVES
from stcore.results.faults import Reason
from tests.benchmarks.records import DATA
from tests.support import faults as put
from tests.support.altered import HeldRecording, analyse

HOLTERS = ("afpdb", "svdb", "mitdb", "mitdb-conduction")
AT_S = 400


def _clipped_at_baseline(recording):
    return put.clipped(recording, low_uv=np.nanmedian(recording.leads_uv, axis=1)[:, None])


FAULTS = {
    "held for 2.2 s": (Reason.LOST, lambda each: put.dropped(each, AT_S, AT_S + 2.2)),
    "zero for 0.6 s": (Reason.LOST, lambda each: put.dropped(each, AT_S, AT_S + 0.6, 0)),
    "asystole, not to be named": (Reason.LOST, lambda each: put.asystolic(each, AT_S, AT_S + 9)),
    "pulses of 100 ms": (Reason.CALIBRATION, lambda each: put.calibrated(each, AT_S, AT_S + 20)),
    "pulses of 500 ms": (Reason.CALIBRATION, lambda each: put.calibrated(each, AT_S, AT_S + 8, 0.5)),
    "clipped at the baseline": (Reason.CLIPPED, _clipped_at_baseline),
    "steps of 100 µV": (Reason.COARSE, lambda each: put.coarsened(each, 100)),
    "a lead reversed": (Reason.REVERSED, lambda each: put.rewired(each, [[-1, 0], [0, 1]], AT_S)),
    "leads exchanged": (Reason.EXCHANGED, lambda each: put.rewired(each, [[0, 1], [1, 0]], AT_S)),
    "a lead doubled": (Reason.RESCALED, lambda each: put.rewired(each, [[2, 0], [0, 1]], AT_S)),
    "both leads halved": (Reason.RESCALED, lambda each: put.rewired(each, [[0.5, 0], [0, 0.5]], AT_S)),
    "rate stated as half": (Reason.WRONG_RATE, lambda each: put.restated(each, 0.5)),
    "rate stated as twice": (Reason.WRONG_RATE, lambda each: put.restated(each, 2)),
    "0.5 Hz, first order": (Concern.HIGH_PASS, lambda each: put.high_passed(each, 0.5)),
    "1 Hz, first order": (Concern.HIGH_PASS, lambda each: put.high_passed(each, 1)),
    "0.5 Hz, second order": (Concern.HIGH_PASS, lambda each: put.high_passed(each, 0.5, 2)),
}


def headers(*folders):
    return [path for folder in folders for path in sorted((DATA / folder).glob("*.hea"))]


def score_cautions():
    for folders in HOLTERS, ("edb", "edb-excerpts", "stdb", "nsrdb"), ("ltstdb",), ("icentia",):
        raised = defaultdict(list)
        for path in headers(*folders):
            analysis = analyse(HeldRecording.of(path))
            names = {fault.reason for fault in analysis.faults}
            names |= {Concern.HIGH_PASS.value} & set(analysis.summary.fitness.concerns)
            names |= {ATRIAL_WAVES} & {doubt for each in analysis.episodes for doubt in each.evidence.doubts}
            for name in names:
                raised[str(name)].append(path.stem)
        print(f"{', '.join(folders)}: {len(headers(*folders))} records")
        for name, records in sorted(raised.items()):
            print(f"  {name:<24}{len(records):3}  {' '.join(records)}")


def score_faults():
    paths = headers("edb") + headers("edb-excerpts")[::2] + headers(*HOLTERS)[2::4]
    missed = defaultdict(list)
    for path in paths:
        recording = HeldRecording.of(path, 900)
        for name, (reason, alter) in FAULTS.items():
            faults, is_filtered = put.findings(alter(recording))
            near = {each.reason for each in faults if each.start_s < AT_S + 30 and each.end_s > AT_S}
            if not (is_filtered if reason == Concern.HIGH_PASS else reason in near):
                missed[name].append(path.stem)
    for name in FAULTS:
        named = len(paths) - len(missed[name])
        print(f"{name:<28}named in {named:3} of {len(paths)}  {' '.join(missed[name][:8])}")


def score_atrial():
    random, outcomes = np.random.default_rng(0), Counter()
    for path in headers("edb-excerpts"):
        with closing(Pipeline(HeldRecording.of(path, 120))) as pipeline:
            analysis = pipeline.run(Settings())
            beat_uv = pipeline.shape_average(analysis, max(analysis.shapes, key=lambda each: each.count))[0]
        beat_uv = beat_uv - mean_around(beat_uv, -70.0, 20)
        size_uv, cycle_ms = random.choice([-1, 1]) * random.uniform(200, 350), random.uniform(195, 245)
        long_pr_ms = random.uniform(90, 130) - 2 * cycle_ms
        kinds = {
            "flutter 2:1": {"interval_ms": 2 * cycle_ms, "flutter": (2, size_uv, random.random())},
            "flutter 3:1": {"interval_ms": 3 * cycle_ms, "flutter": (3, size_uv, random.random())},
            "long PR": {"interval_ms": 2 * cycle_ms, "p_wave": (0.7 * size_uv, long_pr_ms, long_pr_ms)},
            "retrograde P": {"interval_ms": 2 * cycle_ms, "p_wave": (0.7 * size_uv, -160, 105)},
        }
        for kind, waves in kinds.items():
            episodes = analyse(put.tachycardia(beat_uv, **waves)).episodes
            bare = [each for each in episodes if ATRIAL_WAVES not in each.evidence.doubts]
            outcomes[kind, "not named" if bare else "named" if episodes else "no episode"] += 1
    for (kind, outcome), count in sorted(outcomes.items()):
        print(f"{kind:<14}{outcome:<12}{count:3}")


if __name__ == "__main__":
    for part in sys.argv[1:] or ("cautions", "faults", "atrial"):
        {"cautions": score_cautions, "faults": score_faults, "atrial": score_atrial}[part]()
