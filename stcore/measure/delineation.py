"""The default method's J point and isoelectric reference point (IRP), from all leads together.

The ends of the QRS are found on one average beat in each cell of a fixed time grid, and steadied over the
neighbouring cells: a point that hops from one average to the next would draw a false episode.
"""

from dataclasses import dataclass

import numpy as np

from stcore.arrays import Floats, Ints
from stcore.kernels import kernel
from stcore.measure.averages import Averager
from stcore.measure.delineation_network import SEARCHED, Network, locate, shipped_network
from stcore.measure.isoelectric import off_the_p_wave, off_the_slope
from stcore.measure.shapes import has_reference
from stcore.results import ANALYSIS_RATE_HZ, Beats, Label, Points
from stcore.signal import BEAT_SAMPLES
from stcore.stage import parameter

_CELL_S = 15
_CELL = _CELL_S * ANALYSIS_RATE_HZ
# A cell takes the median of the cells this near, then the mean of those this near that agree with it.
_MEDIAN_CELLS = 2
_MEAN_CELLS = 4
_AGREEMENT_MS = 10.0
# A beat takes its points from the averages either side of it, if they are this near.
_BORROW_CELLS = 2
_REACH_CELLS = _MEAN_CELLS + _BORROW_CELLS
REACH_S = float((_REACH_CELLS + 1) * _CELL_S)
# Odd beats within this many cells and this squared difference (over energy) are searched as their mean.
_SHARED_CELLS = 4
_SHARED_DISTANCE = 0.03
_BATCH = 64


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


def _cells_around(beats: Beats, span: range, cell: int, reach: int) -> slice:
    first, last = beats.sample[[span.start, span.stop - 1]] // cell
    return slice(*np.searchsorted(beats.sample, ((first - reach) * cell, (last + 1 + reach) * cell)))


def _search(network: Network, waves_uv: Floats, beats: Beats) -> Floats:
    """Return [wave, (QRS onset, J, SD of J)] in ms; NaN for a wave with no lead."""
    ends = np.empty((len(waves_uv), 3))
    for first in range(0, len(waves_uv), _BATCH):
        at_ms, sd_ms = locate(network, waves_uv[first : first + _BATCH], beats.source_rate_hz)
        ends[first : first + _BATCH] = np.column_stack([at_ms, sd_ms[:, 1]])
    ends[np.isnan(waves_uv[:, :, SEARCHED.start]).all(axis=1)] = np.nan
    return ends


def _conducted_ends(network: Network, averager: Averager, span: range, settings: Delineation) -> Floats:
    """Return [beat, (IRP, J, SD of J)] for the average at each beat of the span, shape by shape."""
    beats, part = averager.beats, slice(span.start, span.stop)
    near = _cells_around(beats, span, _CELL, _REACH_CELLS)
    averaged = near.start + np.flatnonzero(beats.is_normal[near] & averager.has_average(near).any(axis=1))
    shape = averager.windows.shapes(part)
    ends = np.full((len(span), 3), np.nan)
    for number in np.unique(shape):
        own = averaged[averager.windows.shapes(averaged) == number]
        cell, first, count = np.unique(_cell_of(beats, own), return_index=True, return_counts=True)
        middle = own[first + count // 2]
        waves_uv = averager.averages(middle)
        found = _search(network, waves_uv, beats)
        irp_ms = off_the_slope(waves_uv, found[:, 0] - settings.irp_before_qrs_ms, beats.knot_ms[middle])
        found[:, 0] = off_the_p_wave(waves_uv, irp_ms, found[:, 1])
        rows = span.start + np.flatnonzero(shape == number)
        ends[rows - span.start] = _between(
            cell, beats.sample[middle], _steadied(cell, found), _cell_of(beats, rows), beats.sample[rows]
        )
    return ends


def _cell_of(beats: Beats, rows: Ints) -> Ints:
    """Cells either side of a gap are out of each other's reach."""
    return beats.sample[rows] // _CELL + beats.segment[rows].astype(np.int64) * 2 * _REACH_CELLS


@kernel
def _steadied(cell: Ints, ends: Floats) -> Floats:
    out, ordered = np.empty(ends.shape), np.empty(2 * _MEDIAN_CELLS + 1)
    for node in range(len(cell)):
        near = range(max(node - _MEAN_CELLS, 0), min(node + _MEAN_CELLS + 1, len(cell)))
        for point in range(2):
            count = 0
            for other in near:
                if abs(cell[other] - cell[node]) <= _MEDIAN_CELLS:
                    k = count
                    while k and ordered[k - 1] > ends[other, point]:
                        ordered[k] = ordered[k - 1]
                        k -= 1
                    ordered[k] = ends[other, point]
                    count += 1
            median = (ordered[(count - 1) // 2] + ordered[count // 2]) / 2
            total, shift = 1e-9, 0.0
            for other in near:
                nearness = max(1 - abs(cell[other] - cell[node]) / (_MEAN_CELLS + 1), 0)
                share = nearness * max(1 - ((ends[other, point] - median) / _AGREEMENT_MS) ** 2, 0)
                total += share
                shift += share * (ends[other, point] - median)
            out[node, point] = median + shift / total
        # An average that disagrees with its neighbours leaves J in more doubt.
        out[node, 2] = np.sqrt(ends[node, 2] ** 2 + (ends[node, 1] - out[node, 1]) ** 2)
    return out


@kernel
def _between(cell: Ints, at: Ints, ends: Floats, own: Ints, sample: Ints) -> Floats:
    """Interpolate between the averages either side of each beat."""
    out = np.full((len(sample), 3), np.nan)
    after = 0
    for beat in range(len(sample)):
        while after < len(at) and at[after] <= sample[beat]:
            after += 1
        has_before = after > 0 and own[beat] - cell[after - 1] <= _BORROW_CELLS
        has_after = after < len(at) and cell[after] - own[beat] <= _BORROW_CELLS
        if has_before or has_after:
            low, high = after - 1 if has_before else after, after if has_after else after - 1
            part = (sample[beat] - at[low]) / max(at[high] - at[low], 1)
            for k in range(3):
                out[beat, k] = ends[low, k] + part * (ends[high, k] - ends[low, k])
    return out


def _own_ends(network: Network, averager: Averager, span: range) -> tuple[Ints, Floats]:
    """Return the span's beats of other shapes that can be searched, and the ends [beat, 3] of each."""
    beats = averager.beats
    near = _cells_around(beats, span, _SHARED_CELLS * _CELL, 0)
    label, cell = beats.label[near], beats.sample[near] // (_SHARED_CELLS * _CELL)
    is_paced_cell = np.isin(cell, cell[label == Label.PACED.value])
    # With no average around it, a beat of unknown shape is most likely noise, unless pacing is the cause.
    is_odd = np.where(
        averager.has_average(near).any(axis=1),
        ~beats.is_conducted[near],
        is_paced_cell | (label == Label.VENTRICULAR.value),
    )
    is_odd |= beats.is_conducted[near] & ~has_reference(beats)[near]
    odd = near.start + np.flatnonzero(is_odd & np.isfinite(beats.noise_uv[near]).any(axis=1))
    inside = (odd >= span.start) & (odd < span.stop)
    if not inside.any():
        return odd[inside], np.empty((0, 3))
    signal_uv, starts = averager.stretch(odd[0], odd[-1] + 1)
    waves_uv = np.lib.stride_tricks.sliding_window_view(signal_uv, BEAT_SAMPLES, axis=1).swapaxes(0, 1)
    waves_uv = np.ascontiguousarray(waves_uv[starts[odd - odd[0]]])
    waves_uv[np.isinf(beats.noise_uv[odd])] = np.nan
    steps = np.nan_to_num(np.diff(waves_uv[:, :, SEARCHED][:, :, ::6])).reshape(len(odd), -1)
    first = _first_alike(cell[odd - near.start], steps)
    order = np.argsort(first, kind="stable")
    searched, starts, count = np.unique(first[order], return_index=True, return_counts=True)
    means_uv = np.add.reduceat(waves_uv[order], starts) / count[:, None, None].astype(np.float32)
    wanted, source = np.unique(np.searchsorted(searched, first[inside]), return_inverse=True)
    return odd[inside], _search(network, means_uv[wanted], beats)[source]


@kernel
def _first_alike(cell: Ints, shapes: Floats) -> Ints:
    """Return for each beat the first one in its cell of all but the same shape, which may be itself."""
    source, first = np.empty(len(cell), np.int64), 0
    for beat in range(len(cell)):
        first = first if cell[first] == cell[beat] else beat
        source[beat] = beat
        for other in range(first, beat):
            if source[other] == other:
                apart = energy = 0.0
                for k in range(shapes.shape[1]):
                    apart += (shapes[beat, k] - shapes[other, k]) ** 2
                    energy += shapes[beat, k] ** 2
                if apart < _SHARED_DISTANCE * energy:
                    source[beat] = other
                    break
    return source
