"""What the level, the heart rate and the QRS say about where a lead's reference lies.

Every series here has a sample each `STEP_S`. Turning a lead upside down changes only their signs.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike

from stcore.reference.smoothing import fading_peak, filled, long_median, lower_envelope
from stcore.series import Floats, moving_mean, moving_sum, runs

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
_MAX_QRS_ABRUPTNESS = 6.0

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

    @classmethod
    def end_to_end(cls, leads: Sequence["Cues"], dtype: DTypeLike) -> "Cues":
        columns = zip(*(vars(lead).values() for lead in leads), strict=True)
        return cls(*(np.concatenate(column, dtype=dtype) for column in columns))


class SharedCues:
    """What the heart rate, which has no gaps here, and the QRS say. It is the same for every lead."""

    def __init__(self, hr_bpm: Floats, qrs_abruptness: Floats) -> None:
        brief_bpm = moving_mean(hr_bpm, _BRIEF)
        rise = np.maximum(hr_bpm / lower_envelope(brief_bpm, _HOUR) - 1, 0)
        effort = fading_peak(rise, _RECOVERY_S / STEP_S) / _CLEAR_EFFORT
        self.effort = effort - moving_mean(effort, _TWO_HOURS)
        self.swing_bpm = hr_bpm - moving_mean(hr_bpm, _HOUR)
        self.spread_bpm = np.sqrt(moving_mean(self.swing_bpm**2, _SIX_HOURS) + _QUIET_BPM**2)
        before_bpm, after_bpm = _each_side(brief_bpm)
        self.rate_step = (after_bpm - before_bpm) / _CLEAR_RATE_STEP_BPM
        qrs_step = np.minimum(qrs_abruptness, _MAX_QRS_ABRUPTNESS) / _CLEAR_QRS_ABRUPTNESS
        self.qrs_step = np.log1p(qrs_step**2)
        self.qrs_unrest = np.maximum(moving_mean(self.qrs_step, _HOUR) - _USUAL_QRS_STEP, 0)


def lead_cues(level_uv: Floats, shared: SharedCues, shifts_s: Sequence[float]) -> Cues:
    """`level_uv` is NaN where it is not measured, and has the shifts' steps taken out."""
    is_known, bridged_uv = np.isfinite(level_uv), filled(level_uv)
    count = moving_sum(is_known, _SIX_HOURS)

    def habit(values: Floats) -> Floats:
        return moving_sum(np.where(is_known, values, 0), _SIX_HOURS) / np.maximum(count, 1)

    wiggle_uv = level_uv - moving_mean(level_uv, _FEW_MINUTES)
    roughness_uv = np.sqrt(moving_mean(wiggle_uv**2, _FIVE_MINUTES) + _QUIET_UV**2)
    restless = filled(moving_mean(roughness_uv, _HOUR) / _USUAL_ROUGHNESS_UV, 1)
    median_uv = _usual_level(level_uv)
    off_uv = level_uv - median_uv
    swing_uv = level_uv - moving_mean(level_uv, _HOUR)
    spread_uv = np.sqrt(habit(swing_uv**2) + _QUIET_SPREAD_UV**2)
    return Cues(
        level_uv=bridged_uv,
        known=is_known.astype(float),
        median_uv=median_uv,
        hours=count / _HOUR,
        effort=shared.effort,
        skew=habit(off_uv * np.abs(off_uv)) / (habit(off_uv**2) + _QUIET_SPREAD_UV**2),
        rate_correlation=habit(swing_uv * shared.swing_bpm) / (spread_uv * shared.spread_bpm),
        qrs_unrest=shared.qrs_unrest,
        restlessness=np.log(restless),
        level_step=_level_step(bridged_uv, shared.rate_step),
        qrs_step=shared.qrs_step,
        # A step is measured less surely in a restless lead.
        jump=_jump(level_uv, shifts_s) * restless**2,
    )


def _usual_level(level_uv: Floats) -> Floats:
    """The median of four hours. At the ends that lags behind drift, so a shorter one takes over."""
    index = np.arange(len(level_uv))
    share = np.minimum(np.minimum(index, index[::-1]) / _HOUR, 1)
    return share * long_median(level_uv, _FOUR_HOURS) + (1 - share) * long_median(level_uv, _TWO_HOURS)


def _each_side(brief_means: Floats) -> tuple[Floats, Floats]:
    """Return the means before and after the boundary that precedes each sample, a step clear of it."""
    index = np.arange(len(brief_means))
    return brief_means.take(index - _BRIEF, mode="clip"), brief_means.take(index + _BRIEF - 1, mode="clip")


def _level_step(level_uv: Floats, rate_step: Floats) -> Floats:
    mean_uv = moving_mean(level_uv, _BRIEF)
    before_uv, after_uv = _each_side(mean_uv)
    variance = np.add(*_each_side(np.maximum(moving_mean(level_uv**2, _BRIEF) - mean_uv**2, 0))) / 2
    step_squared = (after_uv - before_uv) ** 2 / (variance + _QUIET_STEP_UV**2) / _CLEAR_STEP**2
    return np.log1p(step_squared / (1 + rate_step**2))


def _jump(level_uv: Floats, shifts_s: Sequence[float]) -> Floats:
    jump = np.zeros(len(level_uv))
    unreadable = runs(np.isnan(level_uv))
    jump[unreadable[np.diff(unreadable)[:, 0] * STEP_S >= _LONG_UNREADABLE_S, 0]] = 1
    between_s = np.diff([0, *shifts_s, len(jump) * STEP_S])
    for time_s, side_s in zip(shifts_s, np.minimum(between_s[:-1], between_s[1:]), strict=True):
        jump[min(round(time_s / STEP_S), len(jump) - 1)] += (side_s / _OWN_LEVEL_S) ** 2
    jump[0] = np.inf
    return jump
