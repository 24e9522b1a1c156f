"""What the reference is fitted to: a lead's level on the outline's grid, less its shifts and steady drift."""

from dataclasses import dataclass

import numpy as np

from stcore.arrays import Floats, runs
from stcore.beats.filters import running_median
from stcore.kernels import kernel
from stcore.measure import outline
from stcore.reference.qrs_changes import qrs_abruptness
from stcore.reference.smoothing import smooth
from stcore.results import TREND_STEP_S, Measurements, Shift

BRIEF_S = 16.0
# The level is between two states for this long on each side of a shift.
TRANSITION_S = 24.0
# A longer stretch between shifts finds its own level; a shorter one takes the measured step.
_OWN_LEVEL_S = 150.0
# After this long unreadable, an electrode may have been put back in another place.
_LONG_UNREADABLE_S = 300.0
# Steady drift is the median change over three blocks of 4 min, among the blocks within an hour.
_BLOCK_STEPS = 30
_LAG_BLOCKS = 3
_HALF_SPAN_BLOCKS = 15
_LEAST_CHANGES = 20
_DRIFT_OVER_SCATTER = 2.5


@dataclass(frozen=True, eq=False)
class LeadCourse:
    level_uv: Floats
    # 1 where the level was measured, else 0.
    known: Floats
    qrs_abruptness: Floats
    # How freely the path may jump at each sample, in the terms of `random_walk`.
    freedom: Floats
    # The steps and the drift that were taken out, on the trends' grid.
    removed_uv: Floats


def lead_course(measured: Measurements, shifts: tuple[Shift, ...], lead: int) -> LeadCourse:
    trends = measured.trends
    jumps_uv = np.zeros(len(trends.time_s) + 1)
    for shift in shifts:
        jumps_uv[np.searchsorted(trends.time_s, shift.time_s)] += shift.step_uv[lead] or 0
    steps_uv = np.cumsum(jumps_uv[:-1])
    level_uv, known = _block_means(trends.level_uv[:, lead] - steps_uv, outline.TREND_SAMPLES_A_STEP)
    time_s, freedom = grid_s(len(known)), np.zeros(len(known))
    unreadable = runs(known == 0)
    freedom[unreadable[np.diff(unreadable)[:, 0] * outline.STEP_S >= _LONG_UNREADABLE_S, 0]] = 1
    between_s = np.diff([0, *(shift.time_s for shift in shifts), trends.time_s[-1]])
    for shift, side_s in zip(shifts, np.minimum(between_s[:-1], between_s[1:]), strict=True):
        known[slice(*np.searchsorted(time_s, (shift.time_s - TRANSITION_S, shift.time_s + TRANSITION_S)))] = 0
        freedom[np.searchsorted(time_s[:-1], shift.time_s)] += (side_s / _OWN_LEVEL_S) ** 2
    drift_uv = _steady_drift(np.where(known, level_uv, np.nan))
    removed_uv = steps_uv + drift_uv.repeat(outline.TREND_SAMPLES_A_STEP)[: len(steps_uv)]
    return LeadCourse(level_uv - drift_uv, known, qrs_abruptness(measured.outlines), freedom, removed_uv)


def steady_rate(measured: Measurements) -> Floats:
    """Return the heart rate on the outline's grid, carried across the stretches without one."""
    hr_bpm, known = _block_means(measured.trends.hr_bpm.astype(float), outline.TREND_SAMPLES_A_STEP)
    return smooth(np.where(known, hr_bpm, 60), known, BRIEF_S)


def grid_s(count: int) -> Floats:
    return np.arange(count) * float(outline.STEP_S) + (outline.STEP_S - TREND_STEP_S) / 2


def _steady_drift(level_uv: Floats) -> Floats:
    """Return the ramp that a stiff path would lag behind. An episode's edges hardly move a median."""
    means_uv, known = _block_means(level_uv, _BLOCK_STEPS)
    changes_uv = means_uv[_LAG_BLOCKS:] - means_uv[:-_LAG_BLOCKS]
    at = np.flatnonzero(known[_LAG_BLOCKS:] * known[:-_LAG_BLOCKS])
    if len(at) < _LEAST_CHANGES:
        return np.zeros(len(level_uv))
    changes_uv = changes_uv[at].astype(np.float32)
    usual_uv = running_median(changes_uv, _HALF_SPAN_BLOCKS)
    scatter_uv = running_median(np.abs(changes_uv - usual_uv), _HALF_SPAN_BLOCKS)
    # Only a drift that stands out from the scatter is believed.
    believed_uv = usual_uv**5 / (usual_uv**4 + (_DRIFT_OVER_SCATTER * scatter_uv) ** 4 + 1e-9)
    middles = (at + (_LAG_BLOCKS + 1) / 2) * _BLOCK_STEPS
    return np.cumsum(np.interp(np.arange(len(level_uv)), middles, believed_uv / (_LAG_BLOCKS * _BLOCK_STEPS)))


@kernel
def _block_means(values: Floats, length: int) -> tuple[Floats, Floats]:
    """Return the mean of each block, and 1 where it has one. The others are 0."""
    means = np.zeros((len(values) + length - 1) // length)
    known = np.zeros(len(means))
    for block in range(len(means)):
        total, count = 0.0, 0
        for k in range(block * length, min((block + 1) * length, len(values))):
            if not np.isnan(values[k]):
                total += values[k]
                count += 1
        if count:
            means[block], known[block] = total / count, 1
    return means, known
