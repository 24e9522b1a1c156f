"""The rhythm flags on real ECG: `python -m tests.benchmarks.rhythm [runs] [pauses]`."""

import sys
from collections import Counter

import numpy as np

from stcore.recording.wfdb.annotations import read_annotations
from stcore.series import runs
from tests.benchmarks.records import DATA
from tests.support.altered import HeldRecording
from tests.support.ecg_front import held
from tests.support.pauses import flags_of, with_pause

LABELLED = "mitdb", "mitdb-conduction", "svdb"
OTHERS = "afpdb", "nsrdb", "edb-excerpts", "icentia"
# What is left in a pause: its share of a record of the noise stress test, beside 8 µV of hiss.
NOISE_SHARES = {"hiss": 0, "P waves": 0, "bw": 1, "ma": 0.5, "em": 0.15}
PAUSES_S = 2.6, 6, 30


def ventricular_runs(path, rate_hz):
    """Return the span of each flutter, and of each run of four ventricular beats at 100 bpm or more."""
    found = read_annotations(path.with_suffix(".atr"), rate_hz)
    is_beat = np.isin(found.symbol, list("NLRBAaJSVrFejnE/fQ?!"))
    time_s, is_ventricular = found.time_s[is_beat], np.isin(found.symbol[is_beat], list("V!"))
    spans = [(time_s[start], time_s[stop - 1], stop - start) for start, stop in runs(is_ventricular)]
    return [
        (start_s, end_s)
        for start_s, end_s, count in spans
        if count >= 4 and end_s - start_s <= 0.6 * (count - 1)
    ]


def score_runs():
    print("folder             hours  runs  flagged  time, %  other flags")
    for folder in (*LABELLED, *OTHERS):
        total, others = Counter(), Counter()
        for path in sorted((DATA / folder).glob("*.hea")):
            recording = HeldRecording.of(path)
            flags = flags_of(recording)[1]
            true_s = ventricular_runs(path, recording.info.rate_hz) if folder in LABELLED else []
            meets = np.array([[f.onset_s < e and f.end_s > s for s, e in true_s] for f in flags], bool)
            meets = meets.reshape(len(flags), len(true_s))
            total.update(
                runs=len(true_s), flagged=meets.any(axis=0).sum(), recorded_s=recording.info.duration_s
            )
            total.update(flagged_s=sum(flag.duration_s for flag in flags))
            others.update(str(flag.kind) for flag, met in zip(flags, meets, strict=True) if not met.any())
        share = 100 * total["flagged_s"] / total["recorded_s"]
        counts = f"{total['recorded_s'] / 3600:6.1f}{total['runs']:6}{total['flagged']:9}"
        print(f"{folder:<18}{counts}{share:9.1f}  {dict(others)}")


def score_pauses():
    import wfdb
    from scipy.signal import resample_poly

    def at_250_hz(path):
        record = wfdb.rdrecord(str(path.with_suffix("")))
        return resample_poly(1000 * np.nan_to_num(record.p_signal.T), 250, round(record.fs), axis=1)

    noises_uv = {name: at_250_hz(DATA / "nstdb" / name) for name in ("bw", "ma", "em")}
    random, totals = np.random.default_rng(0), {name: Counter() for name in NOISE_SHARES}
    for path in [each for folder in LABELLED for each in sorted((DATA / folder).glob("*.hea"))]:
        signal_uv, start_s, cut = at_250_hz(path)[:, : 900 * 250], 30, []
        beat_s = flags_of(held(signal_uv))[0].time_s
        for length_s in PAUSES_S:
            for name, share in NOISE_SHARES.items():
                noise_uv = random.normal(0, 8, (2, 9000))
                if share:
                    noise_uv += share * noises_uv[name][:, random.integers(400_000) :][:, :9000]
                cut.append(
                    (name, *with_pause(signal_uv, beat_s, start_s, length_s, noise_uv, name == "P waves"))
                )
                start_s += length_s + 40
        pauses = [flag for flag in flags_of(held(signal_uv))[1] if flag.kind == "pause"]
        for name, start_s, end_s in cut:
            found_s = [flag.duration_s for flag in pauses if flag.onset_s < end_s and flag.end_s > start_s]
            is_whole = any(abs(each_s - (end_s - start_s)) < 0.3 for each_s in found_s)
            totals[name].update(pauses=1, flagged=int(bool(found_s)), whole=int(is_whole))
    for name, total in (*totals.items(), ("all", sum(totals.values(), Counter()))):
        print(f"{name:<8}{dict(total)}")


if __name__ == "__main__":
    for part in sys.argv[1:] or ("runs", "pauses"):
        {"runs": score_runs, "pauses": score_pauses}[part]()
