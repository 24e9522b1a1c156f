"""Baseline wander, as a cubic spline through the PQ segments. Unlike a high-pass it leaves the ST alone."""

import numpy as np

from stcore.beats.signal import Signal
from stcore.results import ANALYSIS_RATE_HZ, SAMPLE_MS, Beats
from stcore.runtime.kernels import kernel
from stcore.series import Floats, Ints

# Knots further apart than this say nothing of the baseline between them; each holds its own half.
_LONGEST_SPAN = 4 * ANALYSIS_RATE_HZ
# A sample's baseline depends on two knots either side of it.
_REACH = 2 * _LONGEST_SPAN + ANALYSIS_RATE_HZ


class BaselineFree:
    """A `Signal` less its baseline."""

    def __init__(self, signal: Signal, beats: Beats) -> None:
        self.lead_count = signal.lead_count
        self.sample_count = signal.sample_count
        self._signal = signal
        self._beats = beats

    def read(self, start: int, stop: int) -> Floats:
        signal_uv = self._signal.read(start, stop)
        beats = self._beats
        near = slice(*np.searchsorted(beats.sample, (start - _REACH, stop + _REACH)))
        knot = beats.sample[near] + np.rint(beats.knot_ms[near] / SAMPLE_MS).astype(np.int64)
        subtract_baseline(signal_uv, knot - start, beats.knot_uv[near])
        return signal_uv


@kernel
def subtract_baseline(signal_uv: Floats, knot: Ints, knot_uv: Floats) -> None:
    """Take off, in place, the spline through `knot_uv` [knot, lead] at the columns `knot`. NaN: no knot.

    Far from any knot, as in a long ventricular run, the signal keeps its own level.
    """
    at, level = np.empty(len(knot), np.int64), np.empty(len(knot))
    for lead in range(len(signal_uv)):
        count = 0
        for k in range(len(knot)):
            if np.isfinite(knot_uv[k, lead]) and (count == 0 or knot[k] > at[count - 1]):
                at[count], level[count] = knot[k], knot_uv[k, lead]
                count += 1
        row = signal_uv[lead]
        for k in range(count):
            before = at[k] - at[k - 1] if k else 4 * _LONGEST_SPAN
            after = at[k + 1] - at[k] if k + 1 < count else 4 * _LONGEST_SPAN
            if before > _LONGEST_SPAN:
                _subtract_cubic(row, at[k] - min(before // 2, _LONGEST_SPAN), at[k], level[k], 0.0, 0.0, 0.0)
            if after > _LONGEST_SPAN:
                held = min(after - after // 2, _LONGEST_SPAN)
                _subtract_cubic(row, at[k], at[k] + held, level[k], 0.0, 0.0, 0.0)
                continue
            chord = (level[k + 1] - level[k]) / after
            leaving, arriving = _slope(at, level, count, k), _slope(at, level, count, k + 1)
            square = (3 * chord - 2 * leaving - arriving) / after
            cube = (leaving + arriving - 2 * chord) / (after * after)
            _subtract_cubic(row, at[k], at[k + 1], level[k], leaving, square, cube)


@kernel
def _slope(at: Ints, level: Floats, count: int, k: int) -> float:
    """The slope at knot k of the parabola through it and its neighbours; a chord where it has only one."""
    low = k - 1 if k > 0 and at[k] - at[k - 1] <= _LONGEST_SPAN else k
    high = k + 1 if k + 1 < count and at[k + 1] - at[k] <= _LONGEST_SPAN else k
    if low == k or high == k:
        return (level[high] - level[low]) / (at[high] - at[low])
    before, after = at[k] - at[low], at[high] - at[k]
    rising_in, rising_out = (level[k] - level[low]) / before, (level[high] - level[k]) / after
    return (rising_in * after + rising_out * before) / (before + after)


@kernel
def _subtract_cubic(row: Floats, origin: int, stop: int, a: float, b: float, c: float, d: float) -> None:
    part = row[max(origin, 0) : max(stop, 0)]
    skipped = np.int32(max(-origin, 0))
    a32, b32, c32, d32 = np.float32(a), np.float32(b), np.float32(c), np.float32(d)
    for i in range(len(part)):
        t = np.float32(np.int32(i + skipped))
        part[i] = (part[i] - a32) - t * (b32 + t * (c32 + t * d32))
