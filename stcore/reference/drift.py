"""The default method's reference: the slow path of the ST level, fitted as a whole with the episodes left out.

The path is a random walk, loosened where the QRS changes and stepped at shifts. It is fitted by weighted
least squares, stiffly at first and then ever more closely, each time with less trust in what lies far from it.
"""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from stcore.arrays import Bools, Floats, runs
from stcore.kernels import kernel
from stcore.measure import outline
from stcore.reference.contrast import abruptness
from stcore.reference.shifts import QRS_NOISE_UV
from stcore.results import TREND_STEP_S, Measurements, Shift
from stcore.stage import parameter

MODEL_PATH = Path(__file__).with_name("drift_model.json")

_ROUNDS = 7
# The first round is so stiff that an episode of an hour or more stands out from it.
_FIRST_SPAN_S = 7200.0
_BRIEF_S = 16.0
_ROUGHNESS_SPAN_S = 80.0
# The span over which a lead's habits are judged: how restless it is, and which way its episodes go.
_HABIT_SPAN_S = 3600.0
_USUAL_ROUGHNESS_UV = 10.0
# A measured step is trusted as much as this long a stretch of quiet level.
_STEP_TRUST_S = 160.0
# After this long unreadable, an electrode may have been put back in another place.
_LONG_UNREADABLE_S = 300.0
# The level is between two states for this long on each side of a shift.
_TRANSITION_S = 24.0
# Keeps the equations solvable where nothing was measured.
_LEAST_WEIGHT = 1e-9


@dataclass(frozen=True)
class DriftModel:
    """Constants fitted to the experts' references and episodes by `training/fit_episodes.py`."""

    last_span_s: float
    # A moment is trusted less by exp(-rate_distrust * the share by which the heart rate is above rest).
    rest_span_s: float
    recovery_s: float
    rate_distrust: float
    # The trust in a moment halves at this roughness of the level.
    rough_uv: float
    qrs_slack: float
    # How much more freely the path follows a restless lead, and how much wider its tolerance is: exponents.
    restless_slack: float
    restless_tolerance: float
    # Which way episodes go is told from the skew of the level and from its correlation with the heart rate.
    skew_gain: float
    rate_gain: float
    # The trust in a moment falls to a quarter at this distance from the path, nearer on the episodes' side.
    tolerance_uv: float
    asymmetry: float
    shoulder_s: float
    # The path lies this many times the roughness away from the episodes' side.
    lean: float


@dataclass(frozen=True)
class Drift:
    stiffness: float = parameter(1.0, "Stiffness of the reference", "× usual", 0.1, 10)


@dataclass(frozen=True, eq=False)
class LeadCourse:
    """One lead on the outline's grid, with its shifts taken out."""

    level_uv: Floats
    # 1 where the level was measured, else 0.
    known: Floats
    qrs_abruptness: Floats
    # True from one sample to the next where the path may jump.
    is_loose: Bools
    # The sum of the steps so far, on the trends' grid.
    steps_uv: Floats


@cache
def drift_model() -> DriftModel:
    return DriftModel(**json.loads(MODEL_PATH.read_text(encoding="utf-8")))


def fit_reference(measured: Measurements, shifts: tuple[Shift, ...], settings: Drift) -> Floats:
    return reference_with(drift_model(), measured, shifts, settings.stiffness)


def reference_with(
    model: DriftModel, measured: Measurements, shifts: tuple[Shift, ...], stiffness: float
) -> Floats:
    trends = measured.trends
    reference_uv = np.empty_like(trends.level_uv)
    hr_bpm = steady_rate(measured)
    trust = rate_trust(hr_bpm, model)
    for lead, level_uv in enumerate(trends.level_uv.T):
        course = lead_course(measured, shifts, lead)
        lead_uv = np.interp(
            trends.time_s, _grid_s(len(hr_bpm)), fit_path(course, hr_bpm, trust, model, stiffness)
        )
        lead_uv += course.steps_uv
        for shift in shifts:
            _follow_transition(lead_uv, level_uv, shift.time_s)
        reference_uv[:, lead] = np.where(np.isnan(level_uv), np.nan, lead_uv)
    return reference_uv


def steady_rate(measured: Measurements) -> Floats:
    """Return the heart rate on the outline's grid, carried across the stretches without one."""
    hr_bpm, known = _coarse(measured.trends.hr_bpm)
    return smooth(np.where(known, hr_bpm, 60), known, _BRIEF_S)


def resting_rate(hr_bpm: Floats, span_s: float) -> Floats:
    """Return a slow path through the low side of the heart rate."""
    rest_bpm = smooth(hr_bpm, np.ones_like(hr_bpm), span_s)
    for _ in range(2):
        rest_bpm = smooth(hr_bpm, np.where(hr_bpm > rest_bpm, 0.1, 1), span_s)
    return rest_bpm


def rate_trust(hr_bpm: Floats, model: DriftModel) -> Floats:
    """Most episodes come with a raised heart rate, and outlast it by minutes."""
    excess = np.maximum(hr_bpm / resting_rate(hr_bpm, model.rest_span_s) - 1, 0)
    return np.exp(-model.rate_distrust * _fading_peak(excess, np.exp(-outline.STEP_S / model.recovery_s)))


def lead_course(measured: Measurements, shifts: tuple[Shift, ...], lead: int) -> LeadCourse:
    jumps_uv = np.zeros(len(measured.trends.level_uv) + 1)
    for shift in shifts:
        jumps_uv[min(int(np.ceil(shift.time_s / TREND_STEP_S)), len(jumps_uv) - 1)] += (
            shift.step_uv[lead] or 0
        )
    steps_uv = np.cumsum(jumps_uv[:-1])
    level_uv, known = _coarse(measured.trends.level_uv[:, lead] - steps_uv)
    is_loose = np.zeros(len(known), bool)
    for start, stop in runs(known == 0):
        is_loose[start] = (stop - start) * outline.STEP_S >= _LONG_UNREADABLE_S
    grid_s = _grid_s(len(known))
    for shift in shifts:
        known[
            slice(*np.searchsorted(grid_s, (shift.time_s - _TRANSITION_S, shift.time_s + _TRANSITION_S)))
        ] = 0
        is_loose[min(np.searchsorted(grid_s, shift.time_s), len(known) - 1)] = True
    qrs_abruptness = abruptness(measured.shapes.features[:, lead, outline.QRS], QRS_NOISE_UV)
    return LeadCourse(level_uv, known, qrs_abruptness, is_loose, steps_uv)


def fit_path(
    course: LeadCourse, hr_bpm: Floats, trust: Floats, model: DriftModel, stiffness: float = 1
) -> Floats:
    """Return the reference of one lead on the outline's grid, less its steps."""
    known = course.known
    level_uv = smooth(course.level_uv, known, _BRIEF_S)
    wiggle_uv = level_uv - smooth(level_uv, known, _ROUGHNESS_SPAN_S)
    rough_uv = np.sqrt(smooth(wiggle_uv**2, known, _ROUGHNESS_SPAN_S) + 1)
    usual_rough_uv = smooth(rough_uv, known, _HABIT_SPAN_S)
    restlessness = usual_rough_uv / _USUAL_ROUGHNESS_UV
    trust = trust / (1 + (rough_uv / model.rough_uv) ** 2)
    trust *= known / smooth(trust, known, _FIRST_SPAN_S)
    slack = (1 + (model.qrs_slack * course.qrs_abruptness) ** 2) * restlessness**model.restless_slack

    def path(weight: Floats, span_s: float) -> Floats:
        freedom = slack * (outline.STEP_S / (span_s * stiffness)) ** 2
        freedom[course.is_loose] = outline.STEP_S / _STEP_TRUST_S
        return _random_walk(course.level_uv, weight, freedom)

    path_uv = path(trust, _FIRST_SPAN_S)
    side = _episode_side(level_uv - path_uv, hr_bpm, known, model)
    tolerance_uv = model.tolerance_uv * restlessness**model.restless_tolerance
    narrowing = np.exp(model.asymmetry * side)
    above_uv, below_uv = tolerance_uv / narrowing, tolerance_uv * narrowing
    for span_s in np.geomspace(_FIRST_SPAN_S, model.last_span_s, _ROUNDS):
        off_uv = level_uv - path_uv
        distance = (off_uv / np.where(off_uv > 0, above_uv, below_uv)) ** 2
        # The shoulders of an episode are near the path, but no more the patient's own level than its peak.
        distance = 0.25 * distance + 0.75 * smooth(distance, known, model.shoulder_s)
        path_uv = path(trust / (1 + distance) ** 2, span_s)
    return path_uv - model.lean * side * usual_rough_uv


def _episode_side(off_uv: Floats, hr_bpm: Floats, known: Floats, model: DriftModel) -> Floats:
    """Return from -1, where the lead's excursions are depressions, to 1, where they are elevations."""

    def habit(values: Floats) -> Floats:
        return smooth(values, known, _HABIT_SPAN_S)

    off_bpm, square = hr_bpm - habit(hr_bpm), off_uv * off_uv
    spread_uv = np.sqrt(habit(square) + _USUAL_ROUGHNESS_UV**2)
    skew = habit(square * off_uv) / (spread_uv * spread_uv * spread_uv)
    correlation = habit(off_uv * off_bpm) / (spread_uv * np.sqrt(habit(off_bpm * off_bpm) + 9))
    return np.tanh(model.skew_gain * skew + model.rate_gain * correlation)


def _follow_transition(reference_uv: Floats, level_uv: Floats, time_s: float) -> None:
    """Move the reference with the level through a shift, in place, so that the deviation has no spike."""
    first = max(round((time_s - _TRANSITION_S) / TREND_STEP_S), 0)
    part = slice(first, round((time_s + _TRANSITION_S) / TREND_STEP_S) + 1)
    deviation_uv = level_uv[part] - reference_uv[part]
    if len(deviation_uv):
        early_uv, late_uv = np.nan_to_num(np.where(np.isnan(ends := deviation_uv[[0, -1]]), ends[::-1], ends))
        reference_uv[part] = level_uv[part] - np.linspace(early_uv, late_uv, len(deviation_uv))


def _grid_s(count: int) -> Floats:
    return np.arange(count) * float(outline.STEP_S) + (outline.STEP_S - TREND_STEP_S) / 2


def _coarse(trend: Floats) -> tuple[Floats, Floats]:
    """Return the mean of each step of the outline, and 1 where there is one."""
    is_known = np.isfinite(trend)
    starts = np.arange(0, len(trend), outline.TREND_SAMPLES_A_STEP)
    counts = np.add.reduceat(is_known, starts, dtype=np.float64)
    return np.add.reduceat(np.where(is_known, trend, 0), starts) / counts.clip(min=1), counts.clip(max=1)


def smooth(values: Floats, weight: Floats, span_s: float) -> Floats:
    """Return the weighted mean around each sample, with weights that fall by e over `span_s`."""
    return _random_walk(values, weight, np.full(len(values), (outline.STEP_S / span_s) ** 2))


@kernel
def _random_walk(values: Floats, weight: Floats, freedom: Floats) -> Floats:
    """Minimise sum(weight * (path - values)^2) + sum((path[k] - path[k - 1])^2 / freedom[k])."""
    path, carry = np.empty(len(values)), np.empty(len(values))
    precision = pull = 0.0
    for k in range(len(values)):
        carry[k] = 1 / (1 + precision * freedom[k])
        precision = precision * carry[k] + weight[k] + _LEAST_WEIGHT
        pull = pull * carry[k] + (weight[k] + _LEAST_WEIGHT) * values[k]
        path[k] = pull
    path[-1] = pull / precision
    for k in range(len(values) - 2, -1, -1):
        path[k] = (path[k] * freedom[k + 1] + path[k + 1]) * carry[k + 1]
    return path


@kernel
def _fading_peak(values: Floats, kept: float) -> Floats:
    peak = values.copy()
    for k in range(1, len(peak)):
        peak[k] = max(peak[k], peak[k - 1] * kept)
    return peak
