"""The flags that the intervals alone give: slow and fast stretches, and sudden rises in rate."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stcore.results import Beats
from stcore.results.rhythm import FlagKind, RhythmFlag, RhythmLimits
from stcore.series import Floats, joined, runs

# A rate is that of this many intervals. Slow or fast stretches with less than this between them are one.
_RATE_INTERVALS = 8
_MIN_APART_S = 30
# In a sudden rise every interval is under this share of nearly all of those before it.
_SUDDEN_RATIO = 0.75


def rate_flags(beats: Beats, limits: RhythmLimits) -> list[RhythmFlag]:
    """Return the `slow` and `fast` flags of `beats` by the clinic's `limits`. Only known intervals count."""
    if len(beats) <= _RATE_INTERVALS + limits.run_beats:
        return []
    interval_s = 60 / beats.hr_bpm[1:].astype(np.float64)
    lasting = list(_lasting(beats.time_s, interval_s, limits))
    fast = [flag for flag in lasting if flag.kind == FlagKind.FAST]
    return [*lasting, *uncovered(_sudden_rises(beats.time_s, interval_s, limits), fast)]


def uncovered(flags: Iterable[RhythmFlag], others: list[RhythmFlag]) -> Iterator[RhythmFlag]:
    """Yield the slow `flags`, and the fast ones of which the `others` cover less than half."""
    onsets_s, ends_s = np.array([(each.onset_s, each.end_s) for each in others]).reshape(-1, 2).T
    for flag in flags:
        shared_s = np.minimum(ends_s, flag.end_s) - np.maximum(onsets_s, flag.onset_s)
        if flag.kind == FlagKind.SLOW or shared_s.clip(min=0).sum() < flag.duration_s / 2:
            yield flag


def _lasting(time_s: Floats, interval_s: Floats, limits: RhythmLimits) -> Iterator[RhythmFlag]:
    hr_bpm = 60 / np.convolve(interval_s, np.full(_RATE_INTERVALS, 1 / _RATE_INTERVALS), "valid")
    is_slow = hr_bpm.round() < limits.slow_bpm
    # One pause does not make a slow rate.
    typical_s = np.median(sliding_window_view(interval_s, _RATE_INTERVALS)[is_slow], axis=1)
    is_slow[is_slow] = typical_s > 60 / limits.slow_bpm
    for kind, is_flagged in ((FlagKind.SLOW, is_slow), (FlagKind.FAST, hr_bpm >= limits.fast_bpm)):
        spans_s = joined(time_s[np.add(runs(is_flagged), (0, _RATE_INTERVALS - 1))], _MIN_APART_S)
        for onset_s, end_s in spans_s.tolist():
            first, last = time_s.searchsorted((onset_s, end_s))
            rows = first + np.flatnonzero(is_flagged[first:last])
            row = rows[hr_bpm[rows].argmin() if kind == FlagKind.SLOW else hr_bpm[rows].argmax()]
            extreme_s = float(time_s[row + _RATE_INTERVALS // 2])
            yield RhythmFlag(kind, onset_s, end_s, float(hr_bpm[row]), extreme_s=extreme_s)


def _sudden_rises(time_s: Floats, interval_s: Floats, limits: RhythmLimits) -> Iterator[RhythmFlag]:
    """Yield the runs that begin at a stroke, since a ventricular one may pass for conducted beats."""
    count, stop = limits.run_beats, 0
    longest_s = np.maximum.reduce([interval_s[at : len(interval_s) - count + 1 + at] for at in range(count)])
    starts = _RATE_INTERVALS + np.flatnonzero(longest_s[_RATE_INTERVALS:] <= 60 / limits.run_bpm)
    starts = starts[longest_s[starts] <= _SUDDEN_RATIO * interval_s[starts - 1]]
    before_s = sliding_window_view(interval_s, _RATE_INTERVALS)[starts - _RATE_INTERVALS]
    for start, usual_s in zip(starts.tolist(), np.sort(before_s)[:, _RATE_INTERVALS // 4], strict=True):
        if start < stop or not longest_s[start] <= _SUDDEN_RATIO * usual_s:
            continue
        stop, limit_s = start + count, min((usual_s + longest_s[start]) / 2, 60 / limits.run_bpm)
        while stop < len(interval_s) and interval_s[stop] <= limit_s:
            stop += 1
        onset_s, end_s = time_s[[start + 1, stop]].tolist()
        hr_bpm = 60 * (stop - start - 1) / (end_s - onset_s)
        yield RhythmFlag(FlagKind.FAST, onset_s, end_s, hr_bpm, beat_count=stop - start)
