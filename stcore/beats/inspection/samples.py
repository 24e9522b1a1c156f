"""What the samples of one block show before any beat is known: dropouts, pulses, rails and coarse steps."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stcore.results import ANALYSIS_RATE_HZ
from stcore.results.faults import Reason
from stcore.runtime.kernels import kernel
from stcore.series import Floats, Ints, runs

# A stay is a run of equal samples, at least this long.
_MIN_STAY_S = 0.04
# Noise keeps a live signal moving, in asystole too, so a stay this long is a dropout.
_MIN_DROPOUT_S = 0.3
# Some recorders smooth noise away, and then stay for up to 0.7 s between beats. They are known by the
# share of their time in shorter stays.
_SMOOTHED_SHARE = 0.01
_MIN_SMOOTHED_DROPOUT_S = 1.5
# Half the size of an episode.
MAX_STEP_UV = 50
# A calibration pulse jumps by this much, and is flat on either side to within this share of its jump.
_MIN_PULSE_UV = 400
_PULSE_FLATNESS = 0.08
# Fewer could be wide beats with flat tops.
_MIN_PULSES = 3


class Marks(NamedTuple):
    """Rows (start_s, end_s) in one lead. Those of `Reason.CLIPPED` are all its stays on a rail."""

    reason: Reason
    lead: int
    spans_s: Floats


def inspect_samples(
    raw_uv: Floats, rate_hz: float, raw_start_s: float, signal_uv: Floats, start_s: float
) -> list[Marks]:
    """Return the marks on a stretch of signal.

    `raw_uv` [lead, sample] is the stretch as recorded at `rate_hz` from `raw_start_s`, and `signal_uv` the
    same at the analysis rate from `start_s`.
    """
    marks = []
    for lead, row_uv in enumerate(raw_uv):
        pulses_s = start_s + _pulse_trains(signal_uv[lead]) / ANALYSIS_RATE_HZ
        marks.append(Marks(Reason.CALIBRATION, lead, pulses_s))
        for reason, spans in _inspect_lead(row_uv, rate_hz):
            if reason != Reason.COARSE or not len(pulses_s):
                marks.append(Marks(reason, lead, raw_start_s + spans / rate_hz))
    return [each for each in marks if len(each.spans_s)]


def _inspect_lead(raw_uv: Floats, rate_hz: float) -> Iterator[tuple[Reason, Ints]]:
    invalid = runs(np.isnan(raw_uv))
    invalid_s = np.diff(invalid)[:, 0] / rate_hz
    yield Reason.LOST, invalid[invalid_s >= _MIN_DROPOUT_S]
    stays = _stays(raw_uv, max(round(_MIN_STAY_S * rate_hz), 3))
    length_s, level_uv = np.diff(stays)[:, 0] / rate_hz, raw_uv[stays[:, 0]]
    moving_s = len(raw_uv) / rate_hz - invalid_s.sum() - length_s.sum()
    is_smoothed = length_s[length_s < _MIN_DROPOUT_S].sum() > _SMOOTHED_SHARE * moving_s
    is_lost = length_s >= (_MIN_SMOOTHED_DROPOUT_S if is_smoothed else _MIN_DROPOUT_S)
    if _smallest_step(raw_uv, MAX_STEP_UV) > MAX_STEP_UV and np.count_nonzero(~is_lost) > 1:
        yield Reason.COARSE, np.array([[0, len(raw_uv)]])
    elif len(stays):
        for rail_uv in (np.fmin.reduce(raw_uv), np.fmax.reduce(raw_uv)):
            if (level_uv == rail_uv).any() and _is_rail(raw_uv, rail_uv):
                yield Reason.CLIPPED, runs(raw_uv == rail_uv)
                is_lost |= (level_uv == rail_uv) & (length_s >= _MIN_DROPOUT_S)
    yield Reason.LOST, stays[is_lost]


def _is_rail(raw_uv: Floats, extreme_uv: float) -> bool:
    """Samples thin out towards a signal's own extreme, and pile up at a converter's limit."""
    on_it = np.count_nonzero(raw_uv == extreme_uv)
    beside_it = np.count_nonzero(np.abs(raw_uv - extreme_uv) <= MAX_STEP_UV / 4) - on_it
    return on_it > beside_it


@kernel
def _stays(values: Floats, shortest: int) -> Ints:
    """Return a row (start, stop) for each run of `shortest` equal values or more."""
    out = np.empty((len(values) // shortest, 2), np.int64)
    count = stop = 0
    stride = shortest // 2
    for at in range(0, len(values) - stride, stride):
        value = values[at]
        if (value == values[at + stride]) & (value == values[at + stride // 2]) & (at >= stop):
            start, stop = at, at + 1
            while start and values[start - 1] == value:
                start -= 1
            while stop < len(values) and values[stop] == value:
                stop += 1
            if stop - start >= shortest:
                out[count, 0], out[count, 1] = start, stop
                count += 1
    return out[:count]


@kernel
def _smallest_step(values: Floats, small_enough: int) -> float:
    smallest = np.inf
    for at in range(1, len(values)):
        step = abs(values[at] - values[at - 1])
        if 0 < step < smallest:
            smallest = step
            if step <= small_enough:
                break
    return smallest


def _pulse_trains(signal_uv: Floats) -> Ints:
    """Return a row (start, stop) for each train of square pulses: equal jumps up and down, flat between."""
    stride = 4
    level_uv = np.ascontiguousarray(signal_uv[::stride])
    edges = _square_edges(level_uv)
    if len(edges) < 2 * _MIN_PULSES:
        return edges[:0]
    jump_uv = level_uv[edges[:, 1]] - level_uv[edges[:, 0]]
    bounds = edges.ravel()
    between_uv = (np.maximum.reduceat(level_uv, bounds) - np.minimum.reduceat(level_uv, bounds))[1:-1:2]
    misfit_uv = np.maximum(np.abs(jump_uv[1:] + jump_uv[:-1]), between_uv)
    trains = runs(misfit_uv < 2 * _PULSE_FLATNESS * np.abs(jump_uv[1:]))
    trains = trains[[_is_regular(edges[first:last:2, 0]) for first, last in trains.tolist()]]
    return stride * np.column_stack([edges[trains[:, 0], 0], edges[trains[:, 1], 1]])


def _is_regular(onsets: Ints) -> bool:
    """A loose contact also makes square waves, but not at a steady rate."""
    return len(onsets) >= _MIN_PULSES and bool(np.median(np.abs(np.diff(onsets, 2))) <= 2)


@kernel
def _square_edges(level_uv: Floats) -> Ints:
    """Return a row (before, after) for each jump that takes three steps at most, between two flat parts."""
    out = np.empty((len(level_uv) // 4, 2), np.int64)
    count, at = 0, 2
    while at < len(level_uv) - 5:
        jump_uv = abs(level_uv[at + 3] - level_uv[at])
        if jump_uv >= _MIN_PULSE_UV:
            before_uv, after_uv = level_uv[at - 2 : at + 1], level_uv[at + 3 : at + 6]
            if max(np.ptp(before_uv), np.ptp(after_uv)) < _PULSE_FLATNESS * jump_uv:
                out[count, 0], out[count, 1] = at, at + 3
                count += 1
                at += 3
        at += 1
    return out[:count]
