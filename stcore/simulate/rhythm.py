"""When the heart beats, and how far each transient ST change has come."""

from dataclasses import dataclass

import numpy as np

from stcore.results import Kind, Label
from stcore.series import Floats, Labels, moving_mean
from stcore.simulate.scenario import Scenario, StChange
from stcore.simulate.waves import ease

_STEP_S = 0.5
_BREATH_S = 4.2
# Ischemia follows the heart's demand by this long.
_ISCHEMIC_LAG_S = 75
_QT_MEMORY_S = 40
# How early an ectopic beat comes, and how much of that an atrial one keeps, in sinus intervals.
_VENTRICULAR_EARLY = 0.36
_ATRIAL_EARLY = 0.32
_ATRIAL_RESET = 0.2


@dataclass(frozen=True, eq=False)
class Rhythm:
    """Arrays with a row a beat."""

    time_s: Floats
    label: Labels
    # The rate that the QT interval has adapted to.
    settled_hr_bpm: Floats
    # From -1 to 1 with each breath.
    breath: Floats


def make_rhythm(scenario: Scenario, random: np.random.Generator) -> Rhythm:
    grid_s = np.arange(0, scenario.duration_s + 2 * _STEP_S, _STEP_S)
    mean_bpm = _mean_rate(scenario, grid_s, random)
    breath = np.sin(2 * np.pi * (grid_s / _BREATH_S + 0.6 * smooth_noise(grid_s, 25, random)))
    # Vagal variability fades as the rate rises.
    variability = (0.022 * breath + 0.02 * smooth_noise(grid_s, 5, random)) * (65 / mean_bpm) ** 2
    cycles = np.cumsum(mean_bpm * (1 + variability)) * _STEP_S / 60
    label, cycle = _beat_cycles(scenario, round(cycles[-1] * 1.25) + 1, random, 60 * float(mean_bpm.mean()))
    time_s = np.interp(cycle + cycles[0], cycles, grid_s)
    inside = time_s < scenario.duration_s
    for start_s, end_s in scenario.pauses:
        inside &= (time_s < start_s) | (time_s > end_s)
    time_s = time_s[inside]
    settled_bpm = moving_mean(mean_bpm, round(_QT_MEMORY_S / _STEP_S))
    return Rhythm(
        time_s,
        label[inside],
        np.interp(time_s - _QT_MEMORY_S / 2, grid_s, settled_bpm),
        np.interp(time_s, grid_s, breath),
    )


def share_of_peak(change: StChange, time_s: Floats) -> Floats:
    """Return the share of its peak that a change has reached at each time."""
    phase = (time_s - change.start_s) / (change.end_s - change.start_s)
    inward = 1 - np.abs(2 * phase - 1)
    return 0.85 * ease(inward / 0.55) + 0.15 * ease(inward)


def smooth_noise(time_s: Floats, period_s: float, random: np.random.Generator) -> Floats:
    """Return noise of about unit size that takes `period_s` to change, for rising times from 0."""
    position = time_s / period_s
    knots = random.standard_normal(int(position.max(initial=0)) + 2)
    before = position.astype(np.int64)
    return knots[before] + np.diff(knots)[before] * ease(position - before)


def _mean_rate(scenario: Scenario, grid_s: Floats, random: np.random.Generator) -> Floats:
    resting_bpm = np.interp(grid_s, *np.transpose(scenario.heart_rate))
    swing = 0.75 * smooth_noise(grid_s, 420, random) + 0.65 * smooth_noise(grid_s, 70, random)
    # Activity raises the rate further than rest lowers it, and there is little of it in sleep.
    swing_bpm = scenario.hr_swing_bpm * (resting_bpm / 70) ** 2 * np.where(swing > 0, 1.2, 0.7) * swing
    rate_bpm = resting_bpm + swing_bpm
    for change in scenario.st_changes:
        lag_s = _ISCHEMIC_LAG_S if change.kind == Kind.ISCHEMIC else 0
        during = slice(*np.searchsorted(grid_s, (change.start_s - lag_s, change.end_s)))
        share = share_of_peak(change, grid_s[during] + lag_s)
        rate_bpm[during] += share * (change.hr_rise_bpm - 0.7 * swing_bpm[during])
    return rate_bpm


def _beat_cycles(
    scenario: Scenario, count: int, random: np.random.Generator, beats_per_hour: float
) -> tuple[Labels, Floats]:
    """Return each beat's label, and the number of sinus cycles that have passed when it comes."""
    draw = random.random(count) * beats_per_hour
    is_ectopic = draw < scenario.ventricular_per_hour + scenario.supraventricular_per_hour
    is_ectopic[1:] &= ~is_ectopic[:-1]
    is_ventricular = is_ectopic & (draw < scenario.ventricular_per_hour)
    is_atrial = is_ectopic & ~is_ventricular
    label = np.select(
        [is_ventricular, is_atrial],
        [Label.VENTRICULAR.value, Label.SUPRAVENTRICULAR.value],
        Label.NORMAL.value,
    )
    # The sinus node runs on through a ventricular beat, which makes the pause fully compensatory.
    early = _VENTRICULAR_EARLY * is_ventricular + (_ATRIAL_EARLY - _ATRIAL_RESET) * is_atrial
    return label, 0.6 + np.arange(count) - early - _ATRIAL_RESET * np.cumsum(is_atrial)
