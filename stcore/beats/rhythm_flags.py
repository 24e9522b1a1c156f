"""Where the rhythm needs a look: pauses, slow and fast rates, wide runs, and signal without beats."""

from collections.abc import Iterator

import numpy as np

from stcore.beats.rhythm_rates import rate_flags, uncovered
from stcore.beats.rhythm_waves import Stretch, missed_complexes
from stcore.beats.signal import Signal
from stcore.results import ANALYSIS_RATE_HZ, Beats, Label
from stcore.results.beats import SAME_BEAT_S
from stcore.results.rhythm import FlagKind, RhythmFlag, RhythmLimits
from stcore.runtime.job import Job
from stcore.series import Bools, Floats, joined, nearest, runs

# The intervals of a regular run are within this ratio of each other.
_REGULAR_RATIO = 1.4
# The signal is read this far beyond a beat, so that a gap of days costs nothing.
_MAX_SILENCE_S = 3600


def find_rhythm_flags(
    signal: Signal, beats: Beats, limits: RhythmLimits, job: Job, detected: Beats | None = None
) -> tuple[RhythmFlag, ...]:
    """Return the flags in order of onset.

    Args:
        signal: The conditioned signal, which is read only where the beats leave a doubt.
        beats: As the reader corrected them.
        limits: The clinic's thresholds.
        job: Carries progress and cancellation.
        detected: The beats as found. Where they differ, the reader's word is not checked on the signal.
    """
    flags = list(_between_usual_beats(signal, beats, beats if detected is None else detected, limits, job))
    # A wide run is fast too, and needs one flag.
    flags += list(uncovered(rate_flags(beats, limits), flags))
    return tuple(sorted(flags, key=lambda flag: flag.onset_s))


def _between_usual_beats(
    signal: Signal, beats: Beats, detected: Beats, limits: RhythmLimits, job: Job
) -> Iterator[RhythmFlag]:
    """Look from each conducted or paced beat to the next, where that is long or holds odd beats."""
    time_s = beats.time_s
    is_reviewed, deleted_s = _corrections(beats, detected)
    # A ventricular run that keeps the pace of the beats before it passes for a rare conducted shape.
    is_rare = beats.is_conducted & ~beats.is_measurable
    is_rare &= np.roll(is_rare, 1) | np.roll(is_rare, -1)
    is_unknown = ((beats.label == Label.UNKNOWN.value) | is_rare) & ~is_reviewed
    is_odd = (beats.label == Label.VENTRICULAR.value) | is_unknown
    is_odd[1:] &= np.diff(time_s) <= _MAX_SILENCE_S
    usual_s = time_s if is_odd.all() else time_s[~is_odd]
    edges = np.r_[-1, np.flatnonzero(~is_odd), len(beats)]
    # Before the recording and after it, the signal is lost.
    edges_s = np.r_[-1, time_s[~is_odd], signal.sample_count / ANALYSIS_RATE_HZ]
    for at in np.flatnonzero((np.diff(edges) > 2) | (np.diff(edges_s) >= limits.pause_s)).tolist():
        job.check()
        rows, (start_s, end_s) = slice(edges[at] + 1, edges[at + 1]), edges_s[at : at + 2].tolist()
        odd_s, is_vouched = time_s[rows], is_reviewed[rows]
        near_s = deleted_s[slice(*deleted_s.searchsorted((start_s, end_s)))]
        is_corrected = len(near_s) or is_reviewed[max(rows.start - 1, 0) : rows.stop + 1].any()
        run_s = odd_s if is_corrected or len(odd_s) < 2 else _completed(signal, beats, rows, is_odd, limits)
        fast_s = _fast_parts(run_s, limits)
        if not fast_s and end_s - start_s < limits.pause_s:
            continue
        last_s = min(end_s, max([start_s, *odd_s[-1:]]) + _MAX_SILENCE_S)
        stretch = Stretch(signal, start_s, last_s, usual_s)
        is_labelled = len(odd_s) >= limits.run_beats and is_unknown[rows].mean() < 1 / 2
        wide_runs = [
            _wide_run(each_s)
            for each_s in fast_s
            if is_vouched.any() or (is_labelled and _is_regular(each_s)) or stretch.is_wide(each_s)
        ]
        ends_at_beat = rows.stop < len(beats) and last_s == end_s
        sure_s = [start_s, *odd_s[is_vouched].tolist(), end_s if ends_at_beat else np.inf]
        silences = stretch.silences(sure_s, odd_s[~is_vouched], near_s, limits.pause_s)
        yield from _merged([*silences, *wide_runs], limits)


def _corrections(beats: Beats, detected: Beats) -> tuple[Bools, Floats]:
    """Mark the beats that the reader added or relabelled, and return the times of those deleted."""
    if beats is detected or not len(detected) or not len(beats):
        return np.full(len(beats), beats is not detected), np.empty(0)
    was, now = nearest(detected.time_s, beats.time_s), nearest(beats.time_s, detected.time_s)
    is_added = np.abs(detected.time_s[was] - beats.time_s) > SAME_BEAT_S
    is_deleted = np.abs(beats.time_s[now] - detected.time_s) > SAME_BEAT_S
    return is_added | (detected.label[was] != beats.label), detected.time_s[is_deleted]


def _completed(signal: Signal, beats: Beats, rows: slice, is_odd: Bools, limits: RhythmLimits) -> Floats:
    """Return the times of some odd beats, with those that the detector has missed or mislabelled."""
    time_s, next_s = beats.time_s[rows], beats.time_s[rows.stop : rows.stop + 2]
    if not (rows.start and len(next_s) == 2):
        return time_s
    # In a fast run of smooth complexes it may find only every other one.
    filled_s = np.union1d(time_s, missed_complexes(signal, time_s, beats.time_s[rows.start - 1], next_s[0]))
    time_s = filled_s if len(filled_s) > len(time_s) and _is_regular(filled_s) else time_s
    if len(time_s) != limits.run_beats - 1:
        return time_s
    # One beat short, a run may begin with a premature beat, or go on through one that only looks conducted.
    if beats.label[rows.start - 1] == Label.SUPRAVENTRICULAR:
        return np.r_[beats.time_s[rows.start - 1], time_s]
    is_prompt = _is_regular(np.r_[time_s, next_s[0]])
    return np.r_[time_s, next_s[: 2 if is_odd[rows.stop + 1] else int(is_prompt)]]


def _fast_parts(time_s: Floats, limits: RhythmLimits) -> list[Floats]:
    """Return the times of each stretch of beats that is fast enough, and long enough, for a run."""
    steps = limits.run_beats - 1
    is_fast = time_s[steps:] - time_s[:-steps] <= steps * 60 / limits.run_bpm
    # A run whose rate is near the limit stays one run.
    return [
        time_s[first:stop] for first, stop in joined(np.add(runs(is_fast), (0, steps)), 2 * steps).tolist()
    ]


def _is_regular(time_s: Floats) -> bool:
    shorter_s, longer_s = np.percentile(np.diff(time_s), (10, 90))
    return bool(longer_s <= _REGULAR_RATIO * shorter_s)


def _wide_run(time_s: Floats) -> RhythmFlag:
    onset_s, end_s = time_s[[0, -1]].tolist()
    hr_bpm = 60 * (len(time_s) - 1) / (end_s - onset_s)
    return RhythmFlag(FlagKind.WIDE_RUN, onset_s, end_s, hr_bpm, beat_count=len(time_s))


def _merged(flags: list[RhythmFlag], limits: RhythmLimits) -> list[RhythmFlag]:
    """Flutter has a few beats here and small waves there: make one flag of it. A pause holds no run."""
    merged: list[RhythmFlag] = []
    for flag in sorted(flags, key=lambda flag: flag.onset_s):
        last = merged[-1] if merged else None
        if not last or flag.onset_s - last.end_s >= limits.pause_s:
            merged.append(flag)
        elif FlagKind.NO_BEATS in (last.kind, flag.kind):
            merged[-1] = RhythmFlag(FlagKind.NO_BEATS, last.onset_s, max(last.end_s, flag.end_s))
        elif flag.end_s > last.end_s:
            merged.append(flag)
    return merged
