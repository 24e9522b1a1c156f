"""The default method's reference beats: means of the quiet beats of a shape, weighted by nearness in time.

A Whittaker smoother makes the means. Its weights fall off with time, run straight from one side of an episode
to the other, and are never negative, so a reference beat stays within what its lead has shown.
"""

from dataclasses import replace

import numpy as np

from stcore.beats.signal import BEAT_SAMPLES
from stcore.measure import outline
from stcore.measure.measured import MeasuredBeats, by_shape
from stcore.reference.alignment import delayed, lags_ms
from stcore.reference.qrs_changes import lasting_flips_s
from stcore.reference.quiet import TRANSITION_S, Drift, quiet_weights, slow_paths
from stcore.reference.smoothing import filled, whittaker_smooth
from stcore.results import Beats, Outlines, Points, Shift
from stcore.results.references import Origin, ReferenceBeats
from stcore.runtime.job import Job
from stcore.series import Bools, Floats, Ints

# A reference beat is stored for each stretch of this length, from one average beat in each cell.
_ENTRY_S = 128
_CELL_S = 32
# A quiet beat's weight falls by e over this long; over less where the quiet level moves faster than this.
_NEAR_S = 900
_STEADY_UV_PER_S = 0.5 / 60


def find_reference_beats(
    measured: MeasuredBeats, shifts: tuple[Shift, ...], job: Job, settings: Drift
) -> ReferenceBeats:
    """Return the reference beats, as yet without their lags.

    Args:
        measured: the measurements at the automatic points, so that a moved point changes no reference beat.
        shifts: no mean reaches across one, unless it is only a flip to another shape.
        job: shares the reading of the signal among threads.
        settings: how slowly the reference follows the level.
    """
    beats = measured.beats
    flips_s = set(lasting_flips_s(beats))
    shifts = tuple(shift for shift in shifts if shift.time_s not in flips_s)
    shifts_s = np.array([shift.time_s for shift in shifts])
    place = np.full(len(beats), np.nan, np.float32)
    waves_uv: list[Floats] = [np.empty((0, measured.levels.st_uv.shape[1], BEAT_SAMPLES), np.float32)]
    times_s: list[Floats] = [np.empty(0)]
    shapes = by_shape(measured)
    for number, own in shapes.items():
        path_uv = slow_paths(own, shifts, settings)[:: outline.TREND_SAMPLES_A_STEP].copy()
        off_uv = own.trends.level_uv[:: outline.TREND_SAMPLES_A_STEP] - path_uv
        weight = quiet_weights(off_uv, is_usual_shape=number == min(shapes))
        time_s, own_uv = _quiet_means(own, weight, path_uv, shifts_s, settings.stiffness, job)
        is_own = beats.is_normal & (beats.shape == number)
        place[is_own] = _places(beats.time_s[is_own], time_s, shifts_s, sum(map(len, times_s)))
        waves_uv.append(own_uv)
        times_s.append(time_s)
    time_s = np.concatenate(times_s)
    origin = np.full(len(time_s), Origin.QUIET.value)
    return ReferenceBeats(np.concatenate(waves_uv), time_s, origin, place, np.zeros_like(place))


def with_lags(references: ReferenceBeats, beats: Beats, outlines: Outlines) -> ReferenceBeats:
    """Align each outline with its reference beat. A beat takes the lag of the nearest of its shape."""
    steps = np.flatnonzero(outlines.beat >= 0)
    steps = steps[np.isfinite(references.place[outlines.beat[steps]])]
    outlined = outlines.beat[steps]
    entry = np.rint(references.place[outlined])
    found_ms = lags_ms(outlines.features[steps], references.waves_uv, entry)
    lag_ms = np.zeros_like(references.place)
    for number in np.unique(beats.shape[outlined]):
        is_own = beats.shape[outlined] == number
        own = outlined[is_own]
        bounds = np.r_[0, (own[:-1] + own[1:]) // 2 + 1, len(beats)]
        np.copyto(lag_ms, found_ms[is_own].repeat(np.diff(bounds)), where=beats.shape == number)
    return replace(references, lag_ms=lag_ms)


def where_referenced(points: Points, references: ReferenceBeats | None) -> Points:
    """Return the points with no IRP, and so no ST level, in each beat and lead that has no reference beat."""
    if references is None:
        return points
    # The last row stands for no entry.
    is_missing = np.isnan(np.r_[references.waves_uv[:, :, 0], np.full((1, points.irp_ms.shape[1]), np.nan)])
    place = np.nan_to_num(references.place, nan=-1)
    is_missing = is_missing[np.floor(place).astype(np.int32)] | is_missing[np.ceil(place).astype(np.int32)]
    if np.isnan(points.irp_ms[is_missing]).all():
        return points
    return replace(points, irp_ms=np.where(is_missing, np.nan, points.irp_ms))


def _quiet_means(
    measured: MeasuredBeats, weight: Floats, path_uv: Floats, shifts_s: Floats, stiffness: float, job: Job
) -> tuple[Floats, Floats]:
    """Return the time [entry] and the wave [entry, lead, sample] of one shape's reference beats."""
    steps = np.flatnonzero((measured.outlines.beat >= 0) & weight.any(axis=1))
    if not len(steps):
        return np.empty(0), np.empty((0, weight.shape[1], BEAT_SAMPLES), np.float32)
    step_s = steps * float(outline.STEP_S)
    epoch = shifts_s.searchsorted(step_s)
    # The quietest average of a cell stands for all of them.
    is_new_cell = _is_first(step_s // _CELL_S) | _is_first(epoch)
    firsts = np.flatnonzero(is_new_cell)
    best = np.lexsort((-weight[steps].sum(axis=1), is_new_cell.cumsum()))[firsts]
    shares = np.where(weight[steps[best]] > 0, np.add.reduceat(weight[steps], firsts), 0)
    steps, step_s, epoch = steps[best], step_s[best], epoch[best]
    entry = np.cumsum(_is_first(step_s // _ENTRY_S) | _is_first(epoch)) - 1
    time_s = np.bincount(entry, step_s) / np.bincount(entry)
    epoch = epoch[_is_first(entry)]

    # All are laid on the shape's quietest beat, lest a jump of the fiducial point blur the means.
    beats = measured.outlines.beat[steps]
    model_uv = measured.waves_uv(beats[[shares.sum(axis=1).argmax()]])

    sums_uv = np.empty((len(time_s), *model_uv.shape[1:]), np.float32)

    def add_up(part: Ints) -> None:
        waves_uv = measured.waves_uv(beats[part])
        lag_ms = lags_ms(waves_uv[..., outline.QRS_SAMPLES], model_uv, np.zeros(len(part), int))
        waves_uv = np.nan_to_num(delayed(waves_uv, -lag_ms), copy=False)
        shares[part] *= np.isfinite(measured.levels.st_uv[beats[part]])
        firsts = np.flatnonzero(_is_first(entry[part]))
        sums_uv[entry[part[firsts]]] = np.add.reduceat(waves_uv * shares[part, :, None], firsts)

    parts = np.split(np.arange(len(steps)), np.flatnonzero(_is_first(time_s[entry] // job.chunk_s))[1:])
    job.map("Making the reference beats", add_up, parts)
    for lead, total in enumerate(np.add.reduceat(shares, np.flatnonzero(_is_first(entry))).T):
        ties = _ties(filled(path_uv[:, lead]), time_s, stiffness) * ~_is_first(epoch)
        sums_uv[:, lead] /= np.where(total > 0, total, 1)[:, None]
        # Between shifts that have little weight in all, it still outweighs the smoother's own floor.
        scale = np.minimum(np.bincount(epoch, total), 1)[epoch]
        sums_uv[:, lead] = whittaker_smooth(sums_uv[:, lead], total / np.where(scale > 0, scale, 1), ties)
        sums_uv[scale == 0, lead] = np.nan
    return time_s, sums_uv


def _ties(path_uv: Floats, time_s: Floats, stiffness: float) -> Floats:
    """Return how firmly each entry is tied to the one before: less when further, or when the level moved."""
    speed = np.diff(path_uv, prepend=path_uv[0]) / outline.STEP_S / _STEADY_UV_PER_S
    distance = np.cumsum(1 + speed.astype(float) ** 2) * (outline.STEP_S / (_NEAR_S * stiffness)) ** 2
    return 1 / np.diff(
        np.interp(time_s / outline.STEP_S, np.arange(len(distance)), distance), prepend=-np.inf
    )


def _places(beat_s: Floats, entry_s: Floats, shifts_s: Floats, first_entry: int) -> Floats:
    """Return where beats lie among the entries on their own side of each shift; NaN if that side has none."""
    place = np.full(len(beat_s), np.nan, np.float32)
    edges_s = np.concatenate([[-np.inf], shifts_s, [np.inf]])
    beats, entries = beat_s.searchsorted(edges_s, "right"), entry_s.searchsorted(edges_s, "right")
    for epoch in np.flatnonzero(np.diff(entries)).tolist():
        rows, own = slice(*beats[epoch : epoch + 2]), np.arange(*entries[epoch : epoch + 2])
        place[rows] = np.interp(beat_s[rows], entry_s[own], first_entry + own)
        # An average that spans a shift holds beats of both sides, and so does its reference beat.
        if epoch and entries[epoch - 1] < entries[epoch]:
            rows = slice(*beat_s.searchsorted(edges_s[epoch] + np.array([-1, 1]) * TRANSITION_S / 2))
            place[rows] = first_entry + own[0] - 1 / 2 + (beat_s[rows] - edges_s[epoch]) / TRANSITION_S
    return place


def _is_first(groups: Floats | Ints) -> Bools:
    """Mark where each run of equal values begins."""
    return np.r_[True, groups[1:] != groups[:-1]]
