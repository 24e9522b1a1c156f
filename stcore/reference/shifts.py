"""The default method's shifts: steps of the ST level that come with a sudden, lasting change of the QRS."""

import math
from dataclasses import dataclass

import numpy as np

from stcore.measure import outline
from stcore.reference.before_after import means_around
from stcore.reference.qrs_changes import (
    QrsChange,
    abrupt_steps,
    lasting_flips_s,
    qrs_abruptness,
    sudden_change,
)
from stcore.reference.steps import measure_step
from stcore.results import TREND_STEP_S, Measurements, Shift, ShiftKind, Trends
from stcore.results.measurements import mean_between
from stcore.runtime.stage import parameter
from stcore.series import Floats

# The scatter that the level of even a clean average has.
_ST_NOISE_UV = 5.0
# A less abrupt QRS change will do if the ST step itself is this abrupt, at a steady heart rate.
_WEAK_SHARE = 0.7
_CLEAR_ST_ABRUPTNESS = 6.0
_STEADY_RATE_BPM = 8.0
# Ischemia changes the ST segment more than the QRS. Past this abruptness that matters less and less.
_BEYOND_ISCHEMIA = 8.0
# A jump in rate changes the QRS a little by itself, so it takes a change this large to make a shift.
_RATE_JUMP_BPM = 15.0
_QRS_SHARE_AT_RATE_JUMP = 0.45
_CONDUCTION_WIDTH_MS = 28.0
_SAME_SHIFT_S = 60
# An excursion of the level is taken for an episode from this size, against the level of this long beyond it.
_EPISODE_UV = 75.0
_RESTING_S = 120


@dataclass(frozen=True)
class ShiftSearch:
    least_step_uv: float = parameter(40.0, "Smallest ST step of a shift", "µV", 20, 500)
    qrs_abruptness: float = parameter(5.0, "QRS change over its scatter", "", 2, 50)
    qrs_over_st: float = parameter(1.3, "RMS QRS change over the ST step", "", 0, 10)


def find_shifts(measured: Measurements, settings: ShiftSearch) -> tuple[Shift, ...]:
    trends = measured.trends
    # Two moments beside one unreadable stretch can describe the same change.
    by_time: dict[float, Shift] = {}
    for at in abrupt_steps(measured.outlines, _WEAK_SHARE * settings.qrs_abruptness):
        if shift := _shift_at(measured, at, settings):
            by_time[shift.time_s] = shift
    found_s = np.array(list(by_time))
    for time_s in lasting_flips_s(measured.beats):
        shift = _shift_at_flip(trends, time_s, settings)
        if shift and not (np.abs(found_s - time_s) < _SAME_SHIFT_S).any():
            by_time[time_s] = shift
    return tuple(by_time[time_s] for time_s in sorted(by_time))


def _shift_at_flip(trends: Trends, time_s: float, settings: ShiftSearch) -> Shift | None:
    """A shape's offset takes up what changes from one beat to the next. A turn in bed takes longer."""
    _, step_uv, is_clean = _largest_step(trends, round(time_s / outline.STEP_S))
    if is_clean and abs(step_uv) >= settings.least_step_uv:
        return Shift(time_s, ShiftKind.AXIS, measure_step(trends, time_s))
    return None


def _shift_at(measured: Measurements, at: int, settings: ShiftSearch) -> Shift | None:
    trends = measured.trends
    lead, step_uv, is_clean = _largest_step(trends, at)
    if abs(step_uv) < settings.least_step_uv or not (change := sudden_change(measured.outlines, at)):
        return None
    abruptness = qrs_abruptness(measured.outlines)[at]
    rate_step_bpm = abs(_step_of(trends.hr_bpm, at)[0])
    is_abrupt = abruptness >= settings.qrs_abruptness or (is_clean and rate_step_bpm <= _STEADY_RATE_BPM)
    qrs_over_st = settings.qrs_over_st * min(1, _BEYOND_ISCHEMIA / abruptness)
    if (
        not is_abrupt
        or change.size_uv < qrs_over_st * abs(step_uv)
        or (rate_step_bpm >= _RATE_JUMP_BPM and change.share < _QRS_SHARE_AT_RATE_JUMP)
        or _is_edge_of_episode(change, trends.level_uv[:, lead], step_uv)
    ):
        return None
    kind = ShiftKind.CONDUCTION if change.width_ms >= _CONDUCTION_WIDTH_MS else ShiftKind.AXIS
    return Shift(change.time_s, kind, measure_step(trends, change.time_s))


def _largest_step(trends: Trends, at: int) -> tuple[int, float, bool]:
    """Return the lead whose level changes most, that change, and whether it is a step rather than a ramp."""
    steps = [_step_of(level_uv, at) for level_uv in trends.level_uv.T]
    lead = max(range(len(steps)), key=lambda lead: abs(steps[lead][0]))
    step_uv, scatter_uv = steps[lead]
    return lead, step_uv, abs(step_uv) >= _CLEAR_ST_ABRUPTNESS * math.hypot(scatter_uv, _ST_NOISE_UV)


def _step_of(trend: Floats, at: int) -> tuple[float, float]:
    """Return a trend's change across a step of the outlines, 0 if unknown, and its scatter on the sides."""
    before, after, variance = means_around(trend[:: outline.TREND_SAMPLES_A_STEP, None], at)
    return (0.0, 0.0) if np.isnan(variance) else ((after - before).item(), variance**0.5)


def _is_edge_of_episode(change: QrsChange, level_uv: Floats, step_uv: float) -> bool:
    """Whether the step only undoes a gradual change of the QRS and the level, or is undone by one.

    A spasm builds up over minutes and may end within seconds. A change of posture is sudden both ways.
    """
    at_s = change.step * outline.STEP_S
    if (left_s := change.left_gradually_s) is not None:
        resting_uv = mean_between(level_uv, left_s - _RESTING_S, left_s)
        if _reaches_episode_size(level_uv, left_s, at_s, resting_uv, -np.sign(step_uv)):
            return True
    if (back_s := change.back_gradually_s) is not None:
        resting_uv = mean_between(level_uv, back_s, back_s + _RESTING_S)
        return _reaches_episode_size(level_uv, at_s, back_s, resting_uv, np.sign(step_uv))
    return False


def _reaches_episode_size(
    level_uv: Floats, start_s: float, end_s: float, resting_uv: float | None, sign: float
) -> bool:
    between_uv = level_uv[round(start_s / TREND_STEP_S) : round(end_s / TREND_STEP_S)]
    return resting_uv is not None and bool((sign * (between_uv - resting_uv) >= _EPISODE_UV).any())
