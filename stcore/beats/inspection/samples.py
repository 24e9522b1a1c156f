"""What the samples of one block show before any beat is known: dropouts, pulses, rails and coarse steps."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stcore.results import ANALYSIS_RATE_HZ
from stcore.results.faults import Reason
from stcore.runtime.kernels import kernel
from stcore.series import Bools, Floats, Ints, runs

# A stay is a run of equal samples, at least this long.
_MIN_STAY_S = 0.04
# Noise keeps a live signal moving, so a stay this long is a dropout.
_MIN_DROPOUT_S = 0.3
# Some recorders smooth noise away, and then stay for up to 0.7 s between beats. They are known by the
# share of their time in shorter stays.
_SMOOTHED_SHARE = 0.01
_MIN_SMOOTHED_DROPOUT_S = 1.5
# Steps of this size move an average's ST level by up to 20 µV, and coarser ones soon by far more.
MAX_STEP_UV = 60
# A calibration pulse jumps by this much, and is flat on either side to within this share of its jump.
_MIN_PULSE_UV = 400
_PULSE_FLATNESS = 0.12


class Marks(NamedTuple):
    """Rows (start_s, end_s) in one lead. Those of `Reason.CLIPPED` are all its stays on a rail."""

    reason: Reason
    lead: int
    spans_s: Floats


def inspect_samples(
    raw_uv: Floats, rate_hz: float, raw_start_s: float, signal_uv: Floats, start_s: float
) -> Iterator[Marks]:
    """Yield the marks on a stretch of signal.

    `raw_uv` [lead, sample] is the stretch as recorded at `rate_hz` from `raw_start_s`, and `signal_uv` the
    same at the analysis rate from `start_s`.
    """
    # Compared bit by bit, invalid samples are equal too.
    stays = [_stays(row_uv.view(np.int32), max(round(_MIN_STAY_S * rate_hz), 3)) for row_uv in raw_uv]
    stops = [each[np.diff(each)[:, 0] >= _MIN_DROPOUT_S * rate_hz, 1] for each in stays]
    shared = np.intersect1d(stops[0], stops[-1]) if len(stops) > 1 else stops[0][:0]
    # A P wave too can begin in two leads on the same sample, but gently.
    jump_uv = np.abs(raw_uv.take(shared, axis=1, mode="clip") - raw_uv[:, shared - 1]).max(axis=0)
    shared = shared[jump_uv > MAX_STEP_UV / 4]
    for lead, row_uv in enumerate(raw_uv):
        if len(pulses := _pulse_trains(signal_uv[lead])):
            yield Marks(Reason.CALIBRATION, lead, start_s + pulses / ANALYSIS_RATE_HZ)
        if len(stays[lead]):
            is_shared = np.isin(stays[lead][:, 1], shared)
            for reason, spans in _judge_stays(row_uv, stays[lead], is_shared, rate_hz, bool(len(pulses))):
                if len(spans):
                    yield Marks(reason, lead, raw_start_s + spans / rate_hz)


def _judge_stays(
    raw_uv: Floats, stays: Ints, is_shared: Bools, rate_hz: float, has_pulses: bool
) -> Iterator[tuple[Reason, Ints]]:
    """Those `stays` of one lead are shared that end with a jump, on the same sample as in another."""
    length, level_uv = stays[:, 1] - stays[:, 0], raw_uv[stays[:, 0]]
    is_long = length >= _MIN_DROPOUT_S * rate_hz
    is_smoothed = length[~is_long].sum() > _SMOOTHED_SHARE * (len(raw_uv) - length.sum())
    # A line with no noise at all returns to one level after every beat.
    starts_s = stays[is_long, 0] / rate_hz
    is_return = (np.diff(starts_s) < _MIN_SMOOTHED_DROPOUT_S) & (np.diff(level_uv[is_long]) == 0)
    is_drawn = len(starts_s) > 4 and is_return.mean() > 1 / 2
    is_smoothed |= is_drawn
    limit_s = _MIN_SMOOTHED_DROPOUT_S if is_smoothed else _MIN_DROPOUT_S
    is_coarse = is_smoothed and _is_coarse(raw_uv)
    # The heart's line comes to rest gently.
    is_cut = is_shared | (np.abs(level_uv - raw_uv[stays[:, 0] - 1]) > MAX_STEP_UV)
    is_cut = np.isnan(level_uv) | (is_cut & (not is_drawn) & (not is_coarse))
    is_lost = (length >= limit_s * rate_hz) | (is_long & is_cut)
    if is_lost.any():
        reach = round(max(limit_s / 2, _MIN_DROPOUT_S) * rate_hz)
        is_lost[is_lost] = ~_is_asystole(raw_uv, stays[is_lost], reach)
    if is_coarse and not has_pulses:
        yield Reason.COARSE, np.array([[0, len(raw_uv)]])
    else:
        for rail_uv in (np.fmin.reduce(raw_uv), np.fmax.reduce(raw_uv)):
            # A signal that rests on zero itself was drawn, or has dropped out.
            if rail_uv and rail_uv in level_uv and _is_rail(raw_uv, rail_uv):
                yield Reason.CLIPPED, runs(raw_uv == rail_uv)
                is_lost |= is_long & (level_uv == rail_uv)
    yield Reason.LOST, stays[is_lost]


def _is_asystole(raw_uv: Floats, stays: Ints, reach: int) -> Bools:
    """With very little noise, an asystole creeps from stay to stay. A dropout has ECG on both sides."""
    step_uv = np.abs(np.diff(raw_uv))
    least_uv = step_uv.min(initial=np.inf, where=step_uv > 0)
    sides_uv = raw_uv.take((stays - (reach, 0))[..., None] + np.arange(reach), mode="wrap")
    off_uv = np.abs(sides_uv - raw_uv[stays[:, :1, None]]).max(axis=2)
    return ((off_uv > 0) & (off_uv < 3 * least_uv)).any(axis=1)


def _is_coarse(raw_uv: Floats) -> bool:
    step_uv = np.abs(np.diff(raw_uv))
    # The edge of a dropout can make a small step by chance.
    return bool(np.count_nonzero(step_uv > MAX_STEP_UV) > 0.99 * np.count_nonzero(step_uv > 0))


def _is_rail(raw_uv: Floats, extreme_uv: float) -> bool:
    """Samples thin out towards a signal's own extreme, and pile up at a converter's limit."""
    on_it = np.count_nonzero(raw_uv == extreme_uv)
    beside_it = np.count_nonzero(np.abs(raw_uv - extreme_uv) <= MAX_STEP_UV / 4) - on_it
    return bool(on_it > beside_it)


@kernel
def _stays(values: Ints, shortest: int) -> Ints:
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


def _pulse_trains(signal_uv: Floats) -> Ints:
    """Return (start, stop) of each train of square pulses: equal jumps up and down, no wave between."""
    stride = 4
    level_uv = np.ascontiguousarray(signal_uv[::stride])
    edges = _square_edges(level_uv)
    if len(edges) < 2:
        return edges[:0]
    jump_uv = level_uv[edges[:, 1]] - level_uv[edges[:, 0]]
    bounds = edges.ravel()
    between_uv = (np.maximum.reduceat(level_uv, bounds) - np.minimum.reduceat(level_uv, bounds))[1:-1:2]
    # Behind a high-pass the line sags from one jump to the next, but never turns.
    between_uv -= np.abs(np.diff(level_uv[bounds])[1::2])
    misfit_uv = np.maximum(np.abs(jump_uv[1:] + jump_uv[:-1]), between_uv)
    trains = runs(misfit_uv < 2 * _PULSE_FLATNESS * np.abs(jump_uv[1:]))
    trains = trains[[_is_regular(edges[first:last:2, 0]) for first, last in trains.tolist()]]
    return stride * np.column_stack([edges[trains[:, 0], 0], edges[trains[:, 1], 1]])


def _is_regular(onsets: Ints) -> bool:
    """A loose contact also makes square waves, but not at a steady rate."""
    period_changes = np.abs(np.diff(onsets, 2))
    return bool(len(period_changes) and np.median(period_changes) <= 2)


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
