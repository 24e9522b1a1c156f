"""The default method's reference: the slow path of the ST level, with the episodes left out.

The path is a random walk, loosened where the QRS changes and stepped at shifts. It is fitted as a whole by
weighted least squares, stiffly at first and then ever more closely, trusting less what lies far from it.
"""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from stcore.arrays import Floats, Ints
from stcore.kernels import kernel
from stcore.measure import outline
from stcore.reference.detrended import BRIEF_S, TRANSITION_S, LeadCourse, grid_s, lead_course, steady_rate
from stcore.reference.smoothing import excursions, fading_peak, random_walk, smooth
from stcore.results import Measurements, Shift
from stcore.stage import parameter

MODEL_PATH = Path(__file__).with_name("drift_model.json")

_ROUNDS = 7
# After this many rounds the path is near enough to tell the excursions from it.
_ROUGH_ROUNDS = 3
_EXCURSION_TRUST = 0.02
# The first round is so stiff that an episode of an hour or more stands out from it.
_FIRST_SPAN_S = 7200.0
_ROUGHNESS_SPAN_S = 80.0
# The span over which a lead's habits are judged: how restless it is, and which way its episodes go.
_HABIT_SPAN_S = 3600.0
_USUAL_ROUGHNESS_UV = 10.0
_LEAST_RESTLESSNESS = 0.6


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
    # An excursion whose smoothed size reaches the peak is left out whole, from foot to foot.
    excursion_s: float
    excursion_foot_uv: float
    excursion_peak_uv: float
    # The path lies this many times the roughness away from the episodes' side.
    lean: float


@dataclass(frozen=True)
class Drift:
    stiffness: float = parameter(1.0, "Stiffness of the reference", "× usual", 0.1, 10)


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
    shifts_s = np.array([shift.time_s for shift in shifts])
    transitions = np.searchsorted(trends.time_s, np.add.outer(shifts_s, (-TRANSITION_S, TRANSITION_S)))
    for lead, level_uv in enumerate(trends.level_uv.T):
        course = lead_course(measured, shifts, lead)
        lead_uv = np.interp(
            trends.time_s, grid_s(len(hr_bpm)), fit_path(course, hr_bpm, trust, model, stiffness)
        )
        lead_uv += course.removed_uv
        _follow_transitions(lead_uv, level_uv.copy(), transitions)
        reference_uv[:, lead] = np.where(np.isnan(level_uv), np.nan, lead_uv)
    return reference_uv


def _resting_rate(hr_bpm: Floats, span_s: float) -> Floats:
    """Return a slow path through the low side of the heart rate."""
    rest_bpm = smooth(hr_bpm, np.ones_like(hr_bpm), span_s)
    for _ in range(2):
        rest_bpm = smooth(hr_bpm, np.where(hr_bpm > rest_bpm, 0.1, 1), span_s)
    return rest_bpm


def rate_trust(hr_bpm: Floats, model: DriftModel) -> Floats:
    """Most episodes come with a raised heart rate, and outlast it by minutes."""
    excess = np.maximum(hr_bpm / _resting_rate(hr_bpm, model.rest_span_s) - 1, 0)
    return np.exp(-model.rate_distrust * fading_peak(excess, np.exp(-outline.STEP_S / model.recovery_s)))


def fit_path(
    course: LeadCourse, hr_bpm: Floats, trust: Floats, model: DriftModel, stiffness: float = 1
) -> Floats:
    """Return the reference of one lead on the outline's grid, less what its course has removed."""
    known = course.known
    level_uv = smooth(course.level_uv, known, BRIEF_S)
    wiggle_uv = level_uv - smooth(level_uv, known, _ROUGHNESS_SPAN_S)
    rough_uv = np.sqrt(smooth(wiggle_uv**2, known, _ROUGHNESS_SPAN_S) + 1)
    usual_rough_uv = smooth(rough_uv, known, _HABIT_SPAN_S)
    restlessness = np.maximum(usual_rough_uv / _USUAL_ROUGHNESS_UV, _LEAST_RESTLESSNESS)
    trust = trust / (1 + (rough_uv / model.rough_uv) ** 2)
    trust *= known / smooth(trust, known, _FIRST_SPAN_S)
    slack = (1 + (model.qrs_slack * course.qrs_abruptness) ** 2) * restlessness**model.restless_slack
    # A step is measured less surely in a restless lead.
    jumpiness = course.freedom * restlessness**2

    def path(weight: Floats, span_s: float) -> Floats:
        freedom = slack * (outline.STEP_S / (span_s * stiffness)) ** 2 + jumpiness
        return random_walk(course.level_uv, weight, freedom)

    path_uv = path(trust, _FIRST_SPAN_S)
    side = _episode_side(level_uv - path_uv, hr_bpm, known, model)
    tolerance_uv = model.tolerance_uv * restlessness**model.restless_tolerance
    narrowing = np.exp(model.asymmetry * side)
    above_uv, below_uv = tolerance_uv / narrowing, tolerance_uv * narrowing
    for number, span_s in enumerate(np.geomspace(_FIRST_SPAN_S, model.last_span_s, _ROUNDS)):
        off_uv = level_uv - path_uv
        distance = (off_uv / np.where(off_uv > 0, above_uv, below_uv)) ** 2
        # The shoulders of an episode are near the path, but no more the patient's own level than its peak.
        distance = 0.25 * distance + 0.75 * smooth(distance, known, model.shoulder_s)
        weight = trust / (1 + distance) ** 2
        if number >= _ROUGH_ROUNDS:
            slow_uv = smooth(off_uv, known, model.excursion_s)
            weight[excursions(slow_uv, model.excursion_foot_uv, model.excursion_peak_uv)] *= _EXCURSION_TRUST
        path_uv = path(weight, span_s)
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


@kernel
def _follow_transitions(reference_uv: Floats, level_uv: Floats, edges: Ints) -> None:
    """Move the reference with the level through each shift, in place, so that the deviation has no spike."""
    for row in range(len(edges)):
        first, last = max(edges[row, 0], 0), min(edges[row, 1], len(level_uv) - 1)
        if first >= last:
            continue
        early_uv, late_uv = level_uv[first] - reference_uv[first], level_uv[last] - reference_uv[last]
        if np.isnan(early_uv):
            early_uv = 0.0 if np.isnan(late_uv) else late_uv
        if np.isnan(late_uv):
            late_uv = early_uv
        for k in range(first, last + 1):
            reference_uv[k] = level_uv[k] - early_uv - (late_uv - early_uv) * (k - first) / (last - first)
