"""The isoelectric reference point and the J point of Smrdel (2011). Distances count samples."""

from dataclasses import dataclass

import numpy as np

from stcore.beats.signal import FIDUCIAL_INDEX
from stcore.measure.averages import Averager
from stcore.methods.flatness import flattest, turning_distance, unevenness, whole_samples
from stcore.results import SAMPLE_MS, Points
from stcore.runtime.kernels import kernel
from stcore.runtime.stage import parameter
from stcore.series import Bools, Floats, Ints

# The first look for a few beats among many covers this many; it then widens.
_FIRST_LOOK_BEATS = 256


@dataclass(frozen=True)
class PointSearch:
    q_reach_ms: int = parameter(60, "Search for Q (T_Q)", "ms", 8, 100)
    irp_reach_ms: int = parameter(108, "Search for the IRP (T_P-Q)", "ms", 60, 240)
    wide_irp_reach_ms: int = parameter(148, "Search for the IRP, wide QRS (T_P-Qw)", "ms", 60, 240)
    wide_q_ms: int = parameter(48, "Q distance of a wide QRS (T_Ql)", "ms", 8, 100)
    learning_beats: int = parameter(50, "Learning phase", "beats", 1, 500)
    wide_beats: int = parameter(40, "Wide beats that make a record wide", "beats", 1, 500)
    flat_ms: int = parameter(20, "Flattest interval", "ms", 12, 44)
    s_reach_ms: int = parameter(32, "Search for S (T_S)", "ms", 8, 100)
    j_reach_ms: int = parameter(68, "Search for J from S (T_J)", "ms", 8, 160)
    j_interval_ms: int = parameter(12, "Intervals of the J criterion", "ms", 4, 40)
    j_flat_uv: float = parameter(15.0, "J criterion (K_J)", "µV", 1, 100)
    usual_j_ms: int = parameter(40, "J where none is found", "ms", 8, 120)
    tracked_beats: int = parameter(16, "Beats that a point is tracked over (N)", "beats", 1, 128)
    tolerance_ms: int = parameter(8, "Largest jump between beats or leads", "ms", 4, 40)

    @property
    def half_flat(self) -> int:
        """Samples on either side of the middle one of the flattest interval."""
        return whole_samples(self.flat_ms) // 2


def track_points(averager: Averager, span: range, earlier: Points, search: PointSearch) -> Points:
    """Find the points of each normal beat of `span`, and hold them near those of the beats before."""
    points = Points.unmeasured(len(span), averager.signal.lead_count)
    beats = averager.beats
    normal = span.start + np.flatnonzero(beats.is_normal[span.start : span.stop])
    wide_from = _first_wide_beat(averager, search)
    for indices in np.split(normal, np.flatnonzero(np.diff(beats.segment[normal])) + 1):
        if not len(indices):
            continue
        waves_uv = averager.averages(indices)
        reach_ms = np.where(indices >= wide_from, search.wide_irp_reach_ms, search.irp_reach_ms)
        before = range(int(np.searchsorted(beats.segment, beats.segment[indices[0]])), span.start)
        counts = averager.weight[indices] > 0
        irp_history = _history(earlier.irp_ms, averager.weight, before, search.tracked_beats)
        j_history = _history(earlier.j_ms[:, None], averager.weight, before, search.tracked_beats)[0]
        rows = indices - span.start
        points.irp_ms[rows] = -SAMPLE_MS * irp_distances(waves_uv, reach_ms, counts, irp_history, search)
        points.j_ms[rows] = SAMPLE_MS * j_distances(waves_uv, counts.max(axis=1), j_history, search)
    return points


def is_wide(waves_uv: Floats, search: PointSearch) -> bool:
    """Decide from the average beats of the learning phase whether the IRP needs the longer search."""
    far = (_q_distances(waves_uv, search) * SAMPLE_MS >= search.wide_q_ms) & _is_measured(waves_uv)
    return bool((far.sum(axis=0) >= search.wide_beats).any())


def irp_distances(
    waves_uv: Floats, reach_ms: Ints, counts: Bools, history: Floats, search: PointSearch
) -> Floats:
    """Return [beat, lead]: the flattest interval, tracked (equations 1 and 2), then agreed among leads.

    `history` [lead, N] holds the last final distances, oldest first and NaN where there are none yet.
    """
    half = search.half_flat
    longest = whole_samples(max(search.irp_reach_ms, search.wide_irp_reach_ms))
    uneven_uv = unevenness(waves_uv, 2 * half + 1, longest)
    furthest = reach_ms[:, None] // SAMPLE_MS - 2 * half
    found = flattest(uneven_uv, _q_distances(waves_uv, search), furthest) + half
    distances = np.where(_is_measured(waves_uv), found, np.nan)
    _track_irp(distances, uneven_uv, counts, history, half, whole_samples(search.tolerance_ms))
    return distances


def j_distances(waves_uv: Floats, counts: Bools, history: Floats, search: PointSearch) -> Floats:
    """Return [beat]: the latest J among the leads (equation 3), tracked (equations 4 to 6)."""
    s_distances = turning_distance(waves_uv, whole_samples(search.s_reach_ms), 1, otherwise=0)
    found = _begins_to_flatten(
        waves_uv,
        FIDUCIAL_INDEX + s_distances,
        whole_samples(search.j_reach_ms),
        whole_samples(search.j_interval_ms),
        search.j_flat_uv,
    )
    in_leads = np.where(found >= 0, found - FIDUCIAL_INDEX, whole_samples(search.usual_j_ms))
    distances = np.fmax.reduce(np.where(_is_measured(waves_uv), in_leads, np.nan), axis=1)
    _track_j(distances, counts, history, whole_samples(search.tolerance_ms))
    return distances


def _is_measured(waves_uv: Floats) -> Bools:
    return np.isfinite(waves_uv[..., FIDUCIAL_INDEX])


def _q_distances(waves_uv: Floats, search: PointSearch) -> Ints:
    reach = whole_samples(search.q_reach_ms)
    return turning_distance(waves_uv, reach, -1, otherwise=reach)


def _first_wide_beat(averager: Averager, search: PointSearch) -> int:
    """Return the beat after the learning phase if that found a wide QRS, or else one past the last beat."""
    beat_count, look = len(averager.beats), _FIRST_LOOK_BEATS
    while True:
        learning = np.flatnonzero(averager.weight[:look].any(axis=1))[: search.learning_beats]
        if len(learning) == search.learning_beats:
            return int(learning[-1]) + 1 if is_wide(averager.averages(learning), search) else beat_count
        if look >= beat_count:
            return beat_count
        look *= 8


def _history(positions_ms: Floats, weight: Floats, before: range, length: int) -> Floats:
    """Return [column, length]: the last distances of beats that count, in their lead or, for J, in any."""
    look = _FIRST_LOOK_BEATS
    while True:
        rows = slice(max(before.start, before.stop - look), before.stop)
        counts = weight[rows] > 0
        if positions_ms.shape[1] == 1:
            counts = counts.max(axis=1, keepdims=True)
        counts &= np.isfinite(positions_ms[rows])
        if rows.start == before.start or counts.sum(axis=0).min() >= length:
            break
        look *= 8
    history = np.full((counts.shape[1], length), np.nan)
    for column, last in enumerate(history):
        known = np.abs(positions_ms[rows, column][counts[:, column]][-length:]) / SAMPLE_MS
        last[length - len(known) :] = known
    return history


@kernel
def _begins_to_flatten(waves_uv: Floats, starts: Ints, reach: int, length: int, flat_uv: float) -> Ints:
    """Return the first of `length` samples running whose two sides differ by under `flat_uv`, or -1."""
    found = np.full(starts.shape, -1)
    for beat in range(starts.shape[0]):
        for lead in range(starts.shape[1]):
            wave, run = waves_uv[beat, lead], 0
            for k in range(starts[beat, lead], starts[beat, lead] + reach + length):
                difference = 0.0
                for step in range(1, length + 1):
                    difference += wave[k + step] - wave[k - step]
                run = run + 1 if abs(difference) < flat_uv * length else 0
                if run == length:
                    found[beat, lead] = k - length + 1
                    break
    return found


@kernel
def _mean(history: Floats) -> float:
    total, count = 0.0, 0.0
    for distance in history:
        if not np.isnan(distance):
            total += distance
            count += 1
    return total / count


@kernel
def _remember(history: Floats, distance: float) -> None:
    if not np.isnan(distance):
        for k in range(1, len(history)):
            history[k - 1] = history[k]
        history[-1] = distance


@kernel
def _track_j(distances: Floats, counts: Bools, history: Floats, tolerance: int) -> None:
    for beat in range(len(distances)):
        lag = _mean(history) - distances[beat]
        if abs(lag) > tolerance:
            distances[beat] += tolerance if lag > 0 else -tolerance
        if counts[beat]:
            _remember(history, distances[beat])


@kernel
def _track_irp(
    distances: Floats, uneven_uv: Floats, counts: Bools, history: Floats, half: int, tolerance: int
) -> None:
    for beat in range(len(distances)):
        leads = distances[beat]
        for lead in range(len(leads)):
            mean = _mean(history[lead])
            if abs(mean - leads[lead]) > tolerance:
                best = start = int(mean + 0.5)
                direction = 1 if leads[lead] > mean else -1
                for step in range(1, tolerance + 1):
                    distance = start + direction * step
                    if uneven_uv[beat, lead, distance - half] < uneven_uv[beat, lead, best - half]:
                        best = distance
                leads[lead] = best
        _agree(leads, uneven_uv[beat], half, tolerance)
        for lead in range(len(leads)):
            if counts[beat, lead]:
                _remember(history[lead], leads[lead])


@kernel
def _agree(distances: Floats, uneven_uv: Floats, half: int, tolerance: int) -> None:
    """Give leads that disagree the one of their positions that is flattest over them all."""
    nearest, furthest, best, least_uv = np.inf, -np.inf, 0.0, np.inf
    for distance in distances:
        if np.isnan(distance):
            continue
        nearest, furthest, total_uv = min(nearest, distance), max(furthest, distance), 0.0
        for lead in range(len(distances)):
            if not np.isnan(distances[lead]):
                total_uv += uneven_uv[lead, int(distance) - half]
        if total_uv < least_uv:
            best, least_uv = distance, total_uv
    if furthest - nearest > tolerance:
        for lead in range(len(distances)):
            if not np.isnan(distances[lead]):
                distances[lead] = best
