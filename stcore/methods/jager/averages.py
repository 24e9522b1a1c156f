"""The average beats of Jager (1991), their isoelectric level, measuring point and auxiliary functions."""

from dataclasses import dataclass

import numpy as np

from stcore.beats.signal import FIDUCIAL_INDEX, mean_around
from stcore.measure.averages import Averager, Windows
from stcore.measure.levels import Reading
from stcore.methods.flatness import flattest, turning_distance, unevenness, whole_samples
from stcore.results import SAMPLE_MS, Beats, Points
from stcore.runtime.kernels import kernel
from stcore.runtime.stage import parameter
from stcore.series import Bools, Floats, Ints, moving_mean, nearest

# The paper finds no J point. This stand-in lets a reader move the measuring point by dragging J.
NOMINAL_J_MS = 40
FLAT_MS = 16
# The auxiliary functions run at 0.2 Hz, and are the features of the outlines in this order.
STEP_S = 5.0
R_AMPLITUDE, PROJECTION = 0, 1
_R_REACH, _PROJECTION_REACH = whole_samples(60), whole_samples(30)


@dataclass(frozen=True)
class Epochs:
    least_beats: int = parameter(16, "Fewest beats in an average", "beats", 1, 64)
    least_s: float = parameter(15.0, "Shortest epoch", "s", 1, 60)
    longest_s: float = parameter(90.0, "Longest epoch", "s", 60, 600)


@dataclass(frozen=True)
class IsoelectricSearch:
    turn_reach_ms: int = parameter(30, "Search for a change of slope", "ms", 4, 100)
    flat_reach_ms: int = parameter(80, "Search for the flattest 16 ms", "ms", 16, 200)


@dataclass(frozen=True)
class FixedMeasuringPoint:
    usual_ms: float = parameter(120.0, "After the fiducial point", "ms", 70, 200)
    fast_ms: float = parameter(100.0, "After the fiducial point, fast rate", "ms", 70, 200)
    fast_bpm: float = parameter(120.0, "Fast rate, above", "bpm", 60, 250)
    rate_beats: int = parameter(16, "Rate taken over", "beats", 1, 64)
    width_ms: float = parameter(20.0, "Width of the reading", "ms", 4, 40)


def successive_epochs(beats: Beats, weight: Floats, epochs: Epochs) -> Windows:
    """Give each beat the average of its epoch. Beats outside one, or amid a long rejected run, get none."""
    counts = weight > 0
    first, stop = _epochs(
        beats.time_s, beats.segment, counts, epochs.least_beats, epochs.least_s, epochs.longest_s
    )
    counted_s = beats.time_s[counts.any(axis=1)]
    if len(counted_s):
        apart_s = np.abs(counted_s[nearest(counted_s, beats.time_s)] - beats.time_s)
        far = np.flatnonzero(apart_s > epochs.least_s / 2)
        first[far] = stop[far] = far
    return Windows(first, stop, epochs.least_beats)


def isoelectric_points(averager: Averager, span: range, earlier: Points, search: IsoelectricSearch) -> Points:
    """Search each epoch's average once, and give its beats the result and the nominal J."""
    first, stop = (edges[span.start : span.stop] for edges in (averager.windows.first, averager.windows.stop))
    is_new = (np.diff(first, prepend=-1) != 0) | (np.diff(stop, prepend=-1) != 0)
    waves_uv = averager.averages(span.start + np.flatnonzero(is_new))
    irp_ms = isoelectric_ms(waves_uv, search)[np.cumsum(is_new) - 1]
    is_measured = np.isfinite(irp_ms).any(axis=1) & averager.beats.is_normal[span.start : span.stop]
    j_ms = np.where(is_measured, NOMINAL_J_MS, np.nan).astype(np.float32)
    return Points(j_ms, irp_ms, np.full_like(j_ms, np.nan))


def isoelectric_ms(waves_uv: Floats, search: IsoelectricSearch) -> Floats:
    """Return the middle of the flattest 16 ms before the first change of slope (section 2.2)."""
    turn_reach, flat_reach = whole_samples(search.turn_reach_ms), whole_samples(search.flat_reach_ms)
    length = whole_samples(FLAT_MS)
    turn = turning_distance(waves_uv, turn_reach, -1, otherwise=turn_reach)
    ends = flattest(
        unevenness(waves_uv, length, turn_reach + flat_reach), turn, turn + flat_reach - length + 1
    )
    middle_ms = -(ends + (length - 1) / 2) * SAMPLE_MS
    return np.where(np.isfinite(waves_uv[..., FIDUCIAL_INDEX]), middle_ms, np.nan).astype(np.float32)


def fixed_reading(beats: Beats, point: FixedMeasuringPoint) -> Reading:
    """Read the level at a fixed time after the fiducial point, by the mean rate around the beat."""
    is_fast = moving_mean(60 / beats.hr_bpm.astype(np.float64), point.rate_beats) < 60 / point.fast_bpm - 1e-9
    offset_ms = np.where(is_fast, point.fast_ms, point.usual_ms) - NOMINAL_J_MS
    return Reading(offset_ms.astype(np.float32), FLAT_MS, point.width_ms)


def qrs_features(waves_uv: Floats, points: Points) -> Floats:
    """Return each lead's R amplitude, and the projection of the mean electrical vector onto it."""
    isoelectric_uv = mean_around(waves_uv, points.irp_ms, FLAT_MS)[..., None]
    qrs_uv, core_uv = (
        waves_uv[..., FIDUCIAL_INDEX - reach : FIDUCIAL_INDEX + reach + 1] - isoelectric_uv
        for reach in (_R_REACH, _PROJECTION_REACH)
    )
    return np.stack([np.abs(qrs_uv).max(axis=-1), core_uv.mean(axis=-1)], axis=-1).astype(np.float32)


@kernel
def _is_full(tally: Ints, least_beats: int) -> bool:
    """An epoch waits for each lead that has kept half as many beats as the best, and for no other."""
    best, is_waiting = 0, False
    for count in tally:
        best = max(best, count)
    for count in tally:
        is_waiting |= count < least_beats and 2 * count >= best
    return not is_waiting


@kernel
def _epochs(
    time_s: Floats, segment: Ints, counts: Bools, least_beats: int, least_s: float, longest_s: float
) -> tuple[Ints, Ints]:
    first, stop = np.arange(len(time_s)), np.arange(len(time_s))
    tally = np.zeros(counts.shape[1], np.int64)
    start = 0
    for beat in range(len(time_s)):
        while segment[start] != segment[beat] or time_s[beat] - time_s[start] > longest_s:
            for lead in range(len(tally)):
                tally[lead] -= counts[start, lead]
            start += 1
        for lead in range(len(tally)):
            tally[lead] += counts[beat, lead]
        if time_s[beat] - time_s[start] >= least_s and _is_full(tally, least_beats):
            for member in range(start, beat + 1):
                first[member], stop[member] = start, beat + 1
            for lead in range(len(tally)):
                tally[lead] = 0
            start = beat + 1
    return first, stop
