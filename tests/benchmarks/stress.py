"""Shifts and noise on real ECG: `python -m tests.benchmarks.stress shifts|noise [--method M]`."""

import argparse

import numpy as np

from stcore.results import TREND_STEP_S
from stcore.series import moving_mean
from tests.benchmarks.records import DATA
from tests.support.altered import HeldRecording, analyse, episodes_not_in, remixed, turn, with_noise

E1304X = DATA / "edb" / "e1304x.hea"
REMIXES_A_RECORD = 4


def show(label, counts_by_patient, form="{:.1%}"):
    """Print a pooled ratio of (part, whole) counts, with its 95 % interval from a bootstrap over patients."""
    counts = np.array(counts_by_patient)
    draws = counts[np.random.default_rng(0).integers(len(counts), size=(1000, len(counts)))].sum(axis=1)
    part, whole = counts.sum(axis=0)
    ratios = part / whole, *np.percentile(draws[:, 0] / draws[:, 1].clip(min=1), (2.5, 97.5))
    print(f"{label}: {part:.0f} of {whole:.0f}, " + f"{form} ({form} to {form})".format(*ratios))


def shifts(method):
    """Turn the two leads by 15 to 70 degrees and scale them, at once or over some seconds."""
    random = np.random.default_rng(0)
    found, became_episodes = [], []
    for path in [*sorted((DATA / "qtdb").glob("*.hea")), E1304X]:
        recording = HeldRecording.of(path)
        plain = analyse(recording, method=method)
        steps, false = [], []
        for remix in range(REMIXES_A_RECORD):
            mixing = turn(random.choice([-1, 1]) * random.uniform(15, 70), random.uniform(0.7, 1.4, 2))
            start_s = random.uniform(0.25, 0.6) * recording.info.duration_s
            # One remix in four turns back after a few minutes, which looks most like an episode.
            end_s = np.inf if remix else start_s + random.uniform(100, 240)
            turned = analyse(remixed(recording, mixing, -np.inf), method=method)
            mixed = analyse(
                remixed(recording, mixing, start_s, end_s, random.choice([0.1, 5, 15])), method=method
            )
            step_uv = moving_mean(turned.trends.level_uv - plain.trends.level_uv, 60 // TREND_STEP_S)
            for time_s in (start_s, end_s)[: 1 if remix else 2]:
                if (np.abs(step_uv[int(time_s / TREND_STEP_S)]) >= 100).any():
                    steps.append(any(abs(shift.time_s - time_s) <= 60 for shift in mixed.shifts))
            false.append(bool(episodes_not_in(mixed, plain, turned)))
        found.append((sum(steps), len(steps)))
        became_episodes.append((sum(false), len(false)))
    show("Steps of 100 µV or more found", found)
    show("Remixes that gave a new episode", became_episodes)


def noise(method):
    """Two minutes of noise in every four, as in the Noise Stress Test Database."""
    recordings = [HeldRecording.of(path) for path in [E1304X, *sorted((DATA / "qtdb").glob("*.hea"))[1::2]]]
    cases = [(each, analyse(each, method=method)) for each in recordings]
    cases = cases[:1] + [(each, plain) for each, plain in cases[1:] if not plain.episodes]
    print(f"e1304x and {len(cases) - 1} QT records without episodes")
    print("noise  dB  false episodes  noisy time unreadable  95 % of the errors in the rest, µV")
    for name in ("bw", "ma", "em"):
        added = HeldRecording.of(DATA / "nstdb" / f"{name}.hea")
        for snr_db in (18, 12, 6):
            false, errors_uv = 0, []
            for recording, plain in cases:
                spans_s = [(start, start + 120) for start in range(120, int(recording.info.duration_s), 240)]
                noisy = analyse(
                    with_noise(recording, plain.beats.time_s, added, snr_db, spans_s), method=method
                )
                false += len(episodes_not_in(noisy, plain))
                is_noisy = (plain.trends.time_s // 120 % 2 == 1)[:, None] & np.isfinite(plain.trends.level_uv)
                errors_uv.append(np.abs(noisy.trends.level_uv - plain.trends.level_uv)[is_noisy])
            error_uv = np.concatenate(errors_uv)
            unreadable, worst_uv = np.isnan(error_uv).mean(), np.nanpercentile(error_uv, 95)
            print(f"{name:>5}{snr_db:4}{false:16}{unreadable:23.0%}{worst_uv:36.0f}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["shifts", "noise"])
    parser.add_argument("--method", default="isoline")
    arguments = parser.parse_args()
    {"shifts": shifts, "noise": noise}[arguments.part](arguments.method)
