"""The default method's shifts: steps of the ST level that come with a sudden, lasting change of the QRS."""

from dataclasses import dataclass

import numpy as np

from stcore.arrays import Floats
from stcore.measure import outline
from stcore.reference.before_after import SIDE_STEPS, sides
from stcore.reference.qrs_changes import abrupt_moments, qrs_abruptness, qrs_change
from stcore.reference.steps import measure_step
from stcore.results import Measurements, Shift, ShiftKind
from stcore.stage import parameter

# The scatter that the level of even a clean average has.
_ST_NOISE_UV = 5.0
# Ischemia builds up over a minute or more. A shift has most of its QRS change in the nearest two steps.
_LEAST_NEAR_SHARE = 0.75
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


@dataclass(frozen=True)
class ShiftSearch:
    least_step_uv: float = parameter(40.0, "Smallest ST step of a shift", "µV", 20, 500)
    qrs_abruptness: float = parameter(5.0, "QRS change over its scatter", "", 2, 50)
    qrs_over_st: float = parameter(1.3, "RMS QRS change over the ST step", "", 0, 10)


def find_shifts(measured: Measurements, settings: ShiftSearch) -> tuple[Shift, ...]:
    outlines, trends = measured.outlines, measured.trends
    moments = abrupt_moments(outlines, _WEAK_SHARE * settings.qrs_abruptness)
    if not moments:
        return ()
    step_uv, scatter_uv = np.stack([_steps(lead_uv, moments) for lead_uv in trends.level_uv.T], axis=2)
    rate_step_bpm, _ = _steps(trends.hr_bpm, moments)
    shifts = []
    for row in np.flatnonzero(step_uv.max(axis=1) >= settings.least_step_uv):
        at, lead = moments[row], step_uv[row].argmax()
        change = qrs_change(outlines, at)
        abruptness = qrs_abruptness(outlines)[:, at].max()
        qrs_over_st = settings.qrs_over_st * min(1, _BEYOND_ISCHEMIA / abruptness)
        is_abrupt = abruptness >= settings.qrs_abruptness or (
            step_uv[row, lead] >= _CLEAR_ST_ABRUPTNESS * np.hypot(scatter_uv[row, lead], _ST_NOISE_UV)
            and rate_step_bpm[row] <= _STEADY_RATE_BPM
        )
        if (
            is_abrupt
            and change.near_share >= _LEAST_NEAR_SHARE
            and change.size_uv >= qrs_over_st * step_uv[row, lead]
            and (rate_step_bpm[row] < _RATE_JUMP_BPM or change.share >= _QRS_SHARE_AT_RATE_JUMP)
        ):
            kind = ShiftKind.CONDUCTION if change.width_ms >= _CONDUCTION_WIDTH_MS else ShiftKind.AXIS
            shifts.append(Shift(change.time_s, kind, measure_step(trends, change.time_s)))
    # Two moments beside one unreadable stretch can describe the same change.
    return tuple({shift.time_s: shift for shift in sorted(shifts, key=lambda shift: shift.time_s)}.values())


def _steps(trend: Floats, moments: list[int]) -> Floats:
    """Return two rows: the size of a trend's step at each moment, and its scatter on the two sides."""
    before, after, variance = sides(trend[:: outline.TREND_SAMPLES_A_STEP, None].copy(), SIDE_STEPS)
    return np.nan_to_num([np.abs(after - before)[moments, 0], np.sqrt(variance[moments])])
