"""Whether the findings are borne out by the beats: `python -m tests.benchmarks.comparison PART`.

morphs     real ischemia that comes quickly, and real changes of posture that come slowly
doubtful   the episodes of the folders without ST labels; with a file name, also plots each over its reference
points     the deviation that a move of J or the IRP makes in a quiet stretch
"""

import sys
from contextlib import closing

import numpy as np
from scipy.ndimage import minimum_filter1d

from stcore.measure.averages import BEAT_TIME_MS
from stcore.pipeline import Pipeline
from stcore.reference.comparison import compare
from stcore.results import TREND_STEP_S, Settings
from stcore.results.edit_values import MovePoint
from stcore.results.lookup import measured_beat
from tests.benchmarks.records import DATA
from tests.support.altered import HeldRecording, analyse, episodes_not_in
from tests.support.doubtful import why_doubtful
from tests.support.morphs import ISCHEMIA, POSTURE, beat_pair, morph

RATES_BPM = 60, 80, 100
QUIET_S = 180


def analyses(*folders):
    for path in (path for folder in folders for path in sorted((DATA / folder).glob("*.hea"))):
        with closing(Pipeline(HeldRecording.of(path))) as pipeline:
            yield f"{path.parent.name}/{path.stem}", pipeline, pipeline.run(Settings())


def morphs():
    for title, names, ramps_s in (
        ("ischemia missed", ISCHEMIA, (20, 40)),
        ("posture counted", POSTURE, (60, 180)),
    ):
        wrong = {hr_bpm: [] for hr_bpm in RATES_BPM}
        for name in names:
            usual_uv, changed_uv = beat_pair(DATA, name)
            change_uv = (changed_uv - usual_uv)[:, np.abs(BEAT_TIME_MS - 120) < 20].mean(axis=1)
            for ramp_s in ramps_s:
                for hr_bpm in RATES_BPM:
                    episodes = analyse(morph(usual_uv, changed_uv, ramp_s, hr_bpm)).episodes
                    counted = [each for each in episodes if each.counts_as_ischemic]
                    is_found = any(each.extremum_uv * change_uv[each.lead] > 0 for each in counted)
                    if bool(counted) if name in POSTURE else not is_found:
                        wrong[hr_bpm].append(f"{name} in {ramp_s} s")
        for hr_bpm, cases in wrong.items():
            print(f"{title} at {hr_bpm} bpm: {len(cases)} of {len(names) * len(ramps_s)}", *cases, sep="; ")


def doubtful(picture=None):
    pairs, reasons, listed, beyond_uv = [], [], 0, {}
    for name, pipeline, analysis in analyses("afpdb", "svdb", "mitdb"):
        listed += len(analysis.positional_changes)
        level_uv, reference_uv = analysis.trends.level_uv, analysis.reference_uv
        outside_uv = np.fmax(reference_uv - np.fmax.reduce(level_uv), np.fmin.reduce(level_uv) - reference_uv)
        beyond_uv[name] = np.fmax.reduce(outside_uv, axis=None, initial=0)
        for episode in analysis.episodes:
            averager = pipeline.averager(analysis)
            reasons.append(why_doubtful(analysis, averager, episode))
            pair = compare(analysis, averager, measured_beat(analysis, episode.extremum_s, episode.lead))
            title = f"{name} {episode.extremum_s:.0f} s, {episode.extremum_uv:+.0f} µV\n{reasons[-1]}"
            pairs.append((title, pair.wave_uv[episode.lead], pair.reference_uv[episode.lead]))
    print(f"doubtful: {sum(map(bool, reasons))} of {len(reasons)} episodes; {listed} positional changes")
    worst = max(beyond_uv, key=beyond_uv.get)
    print(f"the reference level lies at most {beyond_uv[worst]:.0f} µV beyond its lead's ST levels ({worst})")
    if picture:
        from matplotlib.figure import Figure

        figure = Figure((18, 2.6 * -(-len(pairs) // 7)), layout="tight")
        for axes, (title, wave_uv, reference_uv) in zip(
            figure.subplots(-(-len(pairs) // 7), 7).flat, pairs, strict=False
        ):
            axes.plot(BEAT_TIME_MS, reference_uv, "0.6", BEAT_TIME_MS, wave_uv, "r", linewidth=1)
            axes.set(xlim=(-250, 450), title=title)
        figure.savefig(picture, dpi=80)


def points():
    """Move a point in the three quiet minutes nearest the middle of each record."""
    moves = [
        ("j", -40),
        ("j", -20),
        ("j", 20),
        ("j", 40),
        ("irp", -40),
        ("irp", -20),
        ("irp", 20),
        ("irp", 40),
    ]
    means_uv, peaks_uv, added = ({move: [] for move in moves} for _ in range(3))
    for _, pipeline, plain in analyses("edb", "edb-excerpts", "mitdb"):
        size_uv = np.fmax.reduce(np.abs(plain.deviation_uv), axis=1)
        quiet = np.flatnonzero(minimum_filter1d(size_uv < 35, QUIET_S // TREND_STEP_S, mode="constant"))
        if not len(quiet):
            continue
        middle_s = quiet[np.abs(quiet - len(size_uv) / 2).argmin()] * TREND_STEP_S
        rows = np.abs(plain.trends.time_s - middle_s) < QUIET_S / 2
        for move in moves:
            edit = MovePoint(move[0], middle_s - QUIET_S / 2, middle_s + QUIET_S / 2, move[1])
            moved = pipeline.run(Settings(), [edit], plain)
            made_uv = np.nan_to_num(moved.deviation_uv - plain.deviation_uv)[rows]
            means_uv[move].append(np.abs(made_uv.mean(axis=0)).max())
            peaks_uv[move].append(np.abs(made_uv).max())
            added[move].append(len(episodes_not_in(moved, plain)))
    print("point  ms  records    mean, µV: median  worst    peak, µV: median  worst     new episodes")
    for move in moves:
        figures = (f"{np.median(each):20.0f}{max(each):7.0f}" for each in (means_uv[move], peaks_uv[move]))
        print(f"{move[0]:>4}{move[1]:+5}{len(added[move]):9}", *figures, f"{sum(added[move]):16}")


if __name__ == "__main__":
    parts = {"morphs": morphs, "doubtful": doubtful, "points": points}
    if len(sys.argv) < 2 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    parts[sys.argv[1]](*sys.argv[2:])
