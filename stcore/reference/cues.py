"""What the level, the heart rate and the QRS say about where a lead's reference lies.

Every series here has a sample each `STEP_S`. Turning a lead upside down changes only their signs.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stcore.arrays import Floats, moving_mean, runs
from stcore.beats.filters import running_median
from stcore.reference.smoothing import fading_peak, filled, lower_envelope

STEP_S = 32

# Spans, as odd numbers of steps.
_BRIEF = 3
_FEW_MINUTES = 5
_FIVE_MINUTES = 9
_HOUR = 113
_TWO_HOURS = 225
_FOUR_HOURS = 451
_SIX_HOURS = 675
# An ST change outlasts the heart rate that caused it by about this long.
_RECOVERY_S = 256

# Scatter that even a quiet series has. It keeps ratios finite.
_QUIET_UV = 2.0
_QUIET_SPREAD_UV = 10.0
_QUIET_STEP_UV = 5.0
_QUIET_BPM = 2.0
# The sizes at which a cue is about one.
_USUAL_ROUGHNESS_UV = 8.0
_CLEAR_EFFORT = 0.2
_CLEAR_STEP = 3.0
_CLEAR_RATE_STEP_BPM = 5.0
_CLEAR_QRS_ABRUPTNESS = 2.0
# The hourly mean of `qrs_step` that most real leads stay under.
_USUAL_QRS_STEP = 0.5
# A more abrupt change of the QRS has been judged already: as a shift, or as none.
_MOST_QRS_ABRUPTNESS = 6.0

# A stretch between shifts of this length half finds its own level, and half takes the measured step.
_OWN_LEVEL_S = 300.0
# After this long unreadable, an electrode may have been put back in another place.
_LONG_UNREADABLE_S = 300.0


@dataclass(frozen=True, eq=False)
class Cues:
    """Of one lead. Those of several can be joined end to end, and are then still fitted apart."""

    # Less the steps of the shifts. Bridged where it is not `known`.
    level_uv: Floats
    known: Floats
    median_uv: Floats
    # How much of the six hours around was measured.
    hours: Floats
    # How far the heart rate is, or lately was, above rest, against the hours around.
    effort: Floats
    # Which way the lead's excursions go, over six hours: by themselves, and as the heart rate rises.
    skew: Floats
    rate_correlation: Floats
    # How far the QRS is more unsettled than usual, over an hour. The level then swings both ways with it.
    qrs_unrest: Floats
    # The logarithm of how rough the level is over an hour.
    restlessness: Floats
    # A clean step of the level at a steady heart rate, and a sudden change of the QRS, both as logarithms.
    level_step: Floats
    qrs_step: Floats
    # How freely the reference may jump into each sample. Infinite at the first.
    jump: Floats


def lead_cues(level_uv: Floats, hr_bpm: Floats, qrs_abruptness: Floats, shifts_s: Sequence[float]) -> Cues:
    """`level_uv` is NaN where it is not measured, and has the shifts' steps taken out. `hr_bpm` is whole."""
    wiggle_uv = level_uv - moving_mean(level_uv, _FEW_MINUTES)
    roughness_uv = np.sqrt(moving_mean(wiggle_uv**2, _FIVE_MINUTES) + _QUIET_UV**2)
    restless = filled(moving_mean(roughness_uv, _HOUR) / _USUAL_ROUGHNESS_UV, 1)
    median_uv = running_median(level_uv, _FOUR_HOURS // 2)
    off_uv = level_uv - median_uv
    skew = _habit(off_uv * np.abs(off_uv)) / (_habit(off_uv**2) + _QUIET_SPREAD_UV**2)
    qrs_step = np.log1p((np.minimum(qrs_abruptness, _MOST_QRS_ABRUPTNESS) / _CLEAR_QRS_ABRUPTNESS) ** 2)
    known = np.isfinite(level_uv).astype(float)
    return Cues(
        level_uv=filled(level_uv),
        known=known,
        median_uv=filled(median_uv),
        hours=_hours_around(known),
        effort=_effort(hr_bpm),
        skew=skew,
        rate_correlation=_rate_correlation(level_uv, hr_bpm),
        qrs_unrest=np.maximum(moving_mean(qrs_step, _HOUR) - _USUAL_QRS_STEP, 0),
        restlessness=np.log(restless),
        level_step=_level_step(filled(level_uv), hr_bpm),
        qrs_step=qrs_step,
        # A step is measured less surely in a restless lead.
        jump=_jump(level_uv, shifts_s) * restless**2,
    )


def _habit(values: Floats) -> Floats:
    return np.nan_to_num(moving_mean(values, _SIX_HOURS))


def _hours_around(known: Floats) -> Floats:
    so_far, index = np.r_[0, np.cumsum(known)], np.arange(len(known))
    first, stop = (index - _SIX_HOURS // 2).clip(min=0), (index + _SIX_HOURS // 2 + 1).clip(max=len(known))
    return (so_far[stop] - so_far[first]) / _HOUR


def _effort(hr_bpm: Floats) -> Floats:
    resting_bpm = lower_envelope(moving_mean(hr_bpm, _BRIEF), _HOUR)
    effort = fading_peak(np.maximum(hr_bpm / resting_bpm - 1, 0), _RECOVERY_S / STEP_S) / _CLEAR_EFFORT
    return effort - moving_mean(effort, _TWO_HOURS)


def _rate_correlation(level_uv: Floats, hr_bpm: Floats) -> Floats:
    off_uv = level_uv - moving_mean(level_uv, _HOUR)
    off_bpm = hr_bpm - moving_mean(hr_bpm, _HOUR)
    variances = (_habit(off_uv**2) + _QUIET_SPREAD_UV**2) * (_habit(off_bpm**2) + _QUIET_BPM**2)
    return _habit(off_uv * off_bpm) / np.sqrt(variances)


def _level_step(level_uv: Floats, hr_bpm: Floats) -> Floats:
    """Compare a minute and a half on each side of the boundary before each sample, clear of that boundary."""
    index = np.arange(len(level_uv))
    before, after = (index - _BRIEF).clip(min=0), (index + _BRIEF - 1).clip(max=len(index) - 1)
    mean_uv, mean_bpm = moving_mean(level_uv, _BRIEF), moving_mean(hr_bpm, _BRIEF)
    variance = np.maximum(moving_mean(level_uv**2, _BRIEF) - mean_uv**2, 0)
    scatter_uv = np.sqrt((variance[before] + variance[after]) / 2 + _QUIET_STEP_UV**2)
    step = (mean_uv[after] - mean_uv[before]) / scatter_uv / _CLEAR_STEP
    rate_step = (mean_bpm[after] - mean_bpm[before]) / _CLEAR_RATE_STEP_BPM
    return np.log1p(step**2 / (1 + rate_step**2))


def _jump(level_uv: Floats, shifts_s: Sequence[float]) -> Floats:
    jump = np.zeros(len(level_uv))
    unreadable = runs(np.isnan(level_uv))
    jump[unreadable[np.diff(unreadable)[:, 0] * STEP_S >= _LONG_UNREADABLE_S, 0]] = 1
    between_s = np.diff([0, *shifts_s, len(jump) * STEP_S])
    for time_s, side_s in zip(shifts_s, np.minimum(between_s[:-1], between_s[1:]), strict=True):
        jump[min(round(time_s / STEP_S), len(jump) - 1)] += (side_s / _OWN_LEVEL_S) ** 2
    jump[0] = np.inf
    return jump
