"""The default method's J point and isoelectric reference point (IRP), from all leads together.

The ends of the QRS are found on one average beat in each cell of a fixed time grid, and steadied over the
neighbouring cells: a point that hops from one average to the next would draw a false episode.
"""

from dataclasses import dataclass

import numpy as np

from stcore.beats.delineation_network import SEARCHED, Network, locate, shipped_network
from stcore.beats.filters import running_median
from stcore.measure.averages import Averager
from stcore.results import ANALYSIS_RATE_HZ, SAMPLE_MS, Beats, Label, Points
from stcore.runtime.kernels import kernel
from stcore.runtime.stage import parameter
from stcore.series import Floats, Ints

_CELL_S = 15
_CELL = _CELL_S * ANALYSIS_RATE_HZ
# A cell takes the median of the cells this near.
_MEDIAN_CELLS = 3
# A beat takes its points from the averages either side of it, if they are this near.
_BORROW_CELLS = 2
_REACH_CELLS = _MEDIAN_CELLS + _BORROW_CELLS
# The waves of one minute share a search if their steps over this many samples are within this squared
# difference, over their energy.
_MINUTE_CELLS = 60 // _CELL_S
_MINUTE = _MINUTE_CELLS * _CELL
_STEP_SAMPLES = 6
_ALIKE_DISTANCE = 0.03
_REACH_MINUTES = -(-_REACH_CELLS // _MINUTE_CELLS)
REACH_S = float((_REACH_MINUTES + 1) * 60)


@dataclass(frozen=True)
class Delineation:
    irp_before_qrs_ms: float = parameter(12.0, "IRP before the QRS onset", "ms", 0, 50)


def delineate(averager: Averager, span: range, earlier: Points, settings: Delineation) -> Points:
    return delineate_with(shipped_network(), averager, span, settings)


def delineate_with(network: Network, averager: Averager, span: range, settings: Delineation) -> Points:
    """Return the points of the beats in `span`.

    A beat that is ectopic, paced or of a rare shape gets the J point of its own complex, and no IRP: its ST
    level is not read.
    """
    beats, part = averager.beats, slice(span.start, span.stop)
    points = Points.unmeasured(len(span), averager.signal.lead_count)
    if not span:
        return points
    irp_ms, j_ms, j_sd_ms = _conducted_ends(network, averager, span, settings).T
    is_conducted = beats.is_conducted[part]
    is_shown = averager.has_average(part) & is_conducted[:, None]
    known = is_shown.any(axis=1) | (is_conducted & np.isfinite(beats.noise_uv[part]).any(axis=1))
    points.j_ms[known], points.j_sd_ms[known] = j_ms[known], j_sd_ms[known]
    points.irp_ms[:] = np.where(is_shown, irp_ms[:, None], np.nan)
    index, ends = _own_ends(network, averager, span)
    points.j_ms[index - span.start], points.j_sd_ms[index - span.start] = ends[:, 1:].T
    return points


def _minutes_around(beats: Beats, span: range, reach: int) -> slice:
    first, last = beats.sample[[span.start, span.stop - 1]] // _MINUTE
    return slice(*np.searchsorted(beats.sample, ((first - reach) * _MINUTE, (last + 1 + reach) * _MINUTE)))


def _conducted_ends(network: Network, averager: Averager, span: range, settings: Delineation) -> Floats:
    """Return [beat, (IRP, J, SD of J)] for the average at each beat of the span, shape by shape."""
    beats, part = averager.beats, slice(span.start, span.stop)
    near = _minutes_around(beats, span, _REACH_MINUTES)
    averaged = near.start + np.flatnonzero(beats.is_normal[near] & averager.has_average(near).any(axis=1))
    shape = averager.windows.shapes(part)
    ends = np.full((len(span), 3), np.nan)
    for number in np.unique(shape):
        own = averaged[averager.windows.shapes(averaged) == number]
        if not len(own):
            continue
        cell, first, count = np.unique(_cell_of(beats, own), return_index=True, return_counts=True)
        middle = own[first + count // 2]
        low, high = averager.windows.first[middle], averager.windows.stop[middle] - 1
        interval = np.where(high > low, beats.sample[high] - beats.sample[low], np.inf) / (high - low).clip(1)
        found = _search(network, averager.averages(middle), beats, middle, interval * SAMPLE_MS)
        found[:, 0] -= settings.irp_before_qrs_ms
        rows = span.start + np.flatnonzero(shape == number)
        ends[rows - span.start] = _between(
            cell, beats.sample[middle], _steadied(cell, found), _cell_of(beats, rows), beats.sample[rows]
        )
    return ends


def _cell_of(beats: Beats, rows: Ints) -> Ints:
    """Cells either side of a gap are out of each other's reach."""
    return beats.sample[rows] // _CELL + beats.segment[rows].astype(np.int64) * 2 * _REACH_CELLS


def _steadied(cell: Ints, ends: Floats) -> Floats:
    """Return the median of the ends [cell, 3] in the cells around each."""
    place = np.cumsum(np.diff(cell, prepend=cell[:1]).clip(max=_MEDIAN_CELLS + 1))
    grid = np.full((2, place.max() + 1), np.nan)
    grid[:, place] = ends[:, :2].T
    irp_ms, j_ms = running_median(grid, _MEDIAN_CELLS)[:, place]
    # An average that disagrees with its neighbours leaves J in more doubt.
    return np.column_stack([irp_ms, j_ms, np.hypot(ends[:, 2], ends[:, 1] - j_ms)])


def _between(cell: Ints, at: Ints, ends: Floats, own: Ints, sample: Ints) -> Floats:
    """Interpolate between the averages either side of each beat, or take the one that is near."""
    after = np.searchsorted(at, sample, side="right")
    low, high = (after - 1).clip(min=0), after.clip(max=len(at) - 1)
    is_low_near, is_high_near = (np.abs(cell[each] - own) <= _BORROW_CELLS for each in (low, high))
    low, high = np.where(is_low_near, low, high), np.where(is_high_near, high, low)
    part = np.where(is_low_near | is_high_near, (sample - at[low]) / (at[high] - at[low]).clip(min=1), np.nan)
    return ends[low] + part[:, None] * (ends[high] - ends[low])


def _own_ends(network: Network, averager: Averager, span: range) -> tuple[Ints, Floats]:
    """Return the span's beats of other shapes that can be searched, and the ends [beat, 3] of each."""
    beats = averager.beats
    near = _minutes_around(beats, span, 0)
    label, minute = beats.label[near], beats.sample[near] // _MINUTE
    is_paced_minute = np.isin(minute, minute[label == Label.PACED.value])
    # With no average around it, a beat of unknown shape is most likely noise, unless pacing is the cause.
    is_odd = np.where(
        averager.has_average(near).any(axis=1),
        ~beats.is_conducted[near],
        is_paced_minute | (label == Label.VENTRICULAR.value),
    )
    is_odd |= beats.is_conducted[near] & ~beats.is_measurable[near]
    odd = near.start + np.flatnonzero(is_odd & np.isfinite(beats.noise_uv[near]).any(axis=1))
    inside = (odd >= span.start) & (odd < span.stop)
    if not inside.any():
        return odd[inside], np.empty((0, 3))
    waves_uv = averager.singles_at(odd)
    waves_uv[np.isinf(beats.noise_uv[odd])] = np.nan
    return odd[inside], _search(network, waves_uv, beats, odd)[inside]


def _search(
    network: Network, waves_uv: Floats, beats: Beats, rows: Ints, interval_ms: Floats | None = None
) -> Floats:
    """Return [wave, (QRS onset, J, SD of J)] in ms for the waves of some beats; NaN for one with no lead.

    The waves of a minute that are all but the same are searched once, as their mean.
    """
    steps = np.diff(waves_uv[:, :, SEARCHED][:, :, ::_STEP_SAMPLES]).reshape(len(waves_uv), -1)
    first = _first_alike(beats.sample[rows] // _MINUTE, steps)
    order = np.argsort(first, kind="stable")
    searched, starts, count = np.unique(first[order], return_index=True, return_counts=True)
    means_uv = np.add.reduceat(waves_uv[order], starts) / count[:, None, None].astype(np.float32)
    interval_ms = None if interval_ms is None else interval_ms[searched]
    at_ms, sd_ms = locate(network, means_uv, beats.source_rate_hz, interval_ms)
    ends = np.column_stack([at_ms, sd_ms[:, 1]]).astype(np.float64)
    ends[np.isnan(means_uv[:, :, SEARCHED.start]).all(axis=1)] = np.nan
    return ends[np.searchsorted(searched, first)]


@kernel
def _first_alike(minute: Ints, steps: Floats) -> Ints:
    """Return for each wave the first one in its minute that is all but the same, which may be itself."""
    source, first = np.empty(len(minute), np.int64), 0
    for wave in range(len(minute)):
        first = first if minute[first] == minute[wave] else wave
        source[wave] = wave
        for other in range(first, wave):
            if source[other] == other:
                apart = energy = 0.0
                for k in range(steps.shape[1]):
                    # A lead that only one of them has makes the sum NaN, and so keeps them apart.
                    if not (np.isnan(steps[wave, k]) and np.isnan(steps[other, k])):
                        apart += (steps[wave, k] - steps[other, k]) ** 2
                        energy += steps[wave, k] ** 2
                if apart < _ALIKE_DISTANCE * energy:
                    source[wave] = other
                    break
    return source
