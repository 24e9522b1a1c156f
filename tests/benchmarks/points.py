"""J on patients that its network never saw, and atrial spikes: `python -m tests.benchmarks.points`."""

from collections import Counter

import numpy as np

from stcore.evaluate.beats import pair_beats
from stcore.evaluate.wave_marks import qrs_marks
from stcore.recording.wfdb.annotations import read_annotations
from tests.benchmarks.records import DATA
from tests.support.altered import HeldRecording
from tests.support.ecg_front import Front
from tests.support.spikes import FORMS, with_spikes

LUDB_LEADS = ("i", "ii", "iii", "avr", "avl", "avf", "v1", "v2", "v3", "v4", "v5", "v6")
# A recording that is played this many times too fast stands in for an infant's.
SPEEDS = (1, 1.5, 2)


def marked_j_s(path):
    """Return the time of each beat marked in lead II, and the median of the leads' marks of its J."""
    marks = [qrs_marks(read_annotations(path.with_suffix(f".{lead}"), 500)) for lead in LUDB_LEADS]
    peak_s = marks[1].peak_s
    j_s = [np.append(each.j_s, np.nan)[pair_beats(peak_s, each.peak_s)] for each in marks]
    return peak_s, np.nanmedian(j_s, axis=0)


def j_errors_ms(path, speed):
    recording, (peak_s, j_s) = HeldRecording.of(path), marked_j_s(path)
    front = Front.of(recording.leads_uv, speed * recording.info.rate_hz)
    found_s = np.append(front.beats.time_s + front.points().j_ms / 1000, np.nan)
    return 1000 * (found_s[pair_beats(peak_s / speed, front.beats.time_s)] - j_s / speed)


def spike_tally(path, random):
    recording = HeldRecording.of(path, 60)
    rate_hz, tally = recording.info.rate_hz, Counter(cases=1)
    plain, *faster = (Front.of(recording.leads_uv, speed * rate_hz).beats for speed in SPEEDS)
    if plain.paced_share:
        return Counter()
    tally["named without spikes, at any speed"] = any(each.atrial_paced_share for each in (plain, *faster))
    size_uv = np.exp(random.uniform(np.log(400), np.log(8000))) * random.choice([-1, 1], 2) * (1, 0.6)
    spike_s = plain.time_s[plain.is_normal] - random.uniform(0.13, 0.3)
    spiked = with_spikes(recording, spike_s, size_uv, random.choice([1, 2, 4, 8]), random.choice(FORMS))
    paced = Front.of(spiked.leads_uv, rate_hz).beats
    found = np.count_nonzero(pair_beats(plain.time_s, paced.time_s) >= 0)
    tally["with 97 % of the beats right"] = bool(found >= 0.97 * max(len(plain), len(paced)))
    tally["named"] = paced.atrial_paced_share >= 0.05
    return tally


if __name__ == "__main__":
    for speed in SPEEDS:
        errors_ms = np.concatenate([j_errors_ms(path, speed) for path in (DATA / "ludb").glob("*.hea")])
        found_ms = errors_ms[np.isfinite(errors_ms)]
        print(
            f"LUDB at {speed} times its speed: {len(found_ms)} of {len(errors_ms)} J points, bias "
            f"{found_ms.mean():.1f}, SD {found_ms.std():.1f}, MAE {np.abs(found_ms).mean():.1f} ms"
        )
    random = np.random.default_rng(0)
    paths = [path for folder in ("mitdb", "svdb", "qtdb") for path in sorted((DATA / folder).glob("*.hea"))]
    print("Atrial spikes:", dict(sum((spike_tally(path, random) for path in paths), Counter())))
