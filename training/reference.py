"""Fit the numbers of the reference, so that the protocol finds the experts' episodes against it."""

from dataclasses import astuple, fields
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d
from scipy.optimize import minimize
from scipy.special import expit

from stcore.episodes.detect import Protocol
from stcore.reference.cues import STEP_S, Cues
from stcore.reference.path import PathModel, fit_path
from stcore.reference.quiet import SAMPLES_A_STEP
from stcore.reference.smoothing import block_means
from stcore.results import TREND_STEP_S
from stcore.series import Bools, Floats, Ints
from training.examples import Example, altered_copies, examples_of
from training.records import Record

# The search starts here and moves each number by a factor. The squared logarithm of each factor costs `_PULL`
# of the cost at the start.
START = PathModel(
    side_from_skew=2.5,
    side_from_rate=2.5,
    side_hours=0.8,
    unrest_doubt=4,
    effort_distrust=2,
    asymmetry=1.4,
    tolerance_uv=28,
    outlier_power=1.6,
    restless_widening=0.3,
    span_s=550,
    restless_stiffening=1,
    effort_loosening=1.2,
    level_step_loosening=0.6,
    qrs_step_loosening=0.7,
)
_PULL = 0.015
_ITERATIONS = 5
# The cost is rough: a long episode is found whole or not at all. So slopes are taken over a wide step, and
# the results for several sets of altered copies are averaged.
_SLOPE_STEP = 0.02
_SEEDS = 3

# A missed episode costs the most, since a false one is soon rejected.
_MISSED_COST = 4.0
_FALSE_COST = 0.6
_MISSED_MINUTE_COST = 0.2
_FALSE_MINUTE_COST = 0.09
# The cost of an hour at `_ASTRAY_UV` from the experts' reference.
_ASTRAY_HOUR_COST = 0.26
_ASTRAY_UV = 25
# The minutes of a longer episode count for less, so that one episode does not decide for all.
_LONG_EPISODE_STEPS = 30
# Thresholds are soft, so that the cost has a slope. A maximum is soft too.
_THRESHOLD_WIDTH_UV = 10
_MAXIMUM_WIDTH_UV = 4
# What a soft threshold leaves of a quiet level costs nothing.
_FREE_SHARE = 0.025
# Outside the experts' episodes, each stretch of this many steps can hold one false episode.
_FALSE_STEPS = 10
_CLEAR_OF_EPISODE_S = 40
_UNMEASURED_UV = 1e4


class _Marks(NamedTuple):
    """What the experts say of each step."""

    # The highest and the lowest level that is held for the protocol's time, somewhere in the step.
    held_above_uv: Floats
    held_below_uv: Floats
    size_uv: Floats
    weight: Floats
    reference_uv: Floats
    # 1 within an elevation, -1 within a depression, else 0.
    sign: Floats
    is_clear: Bools
    # An episode, or a stretch that may hold a false one, starts here.
    is_first: Bools


def _marks_of(example: Example) -> _Marks:
    hold = round(Protocol.hold_s / TREND_STEP_S)
    starts = np.arange(0, len(example.level_uv), SAMPLES_A_STEP)
    above_uv = minimum_filter1d(np.nan_to_num(example.level_uv, nan=-_UNMEASURED_UV), hold)
    below_uv = maximum_filter1d(np.nan_to_num(example.level_uv, nan=_UNMEASURED_UV), hold)
    time_s = starts * TREND_STEP_S + STEP_S / 2
    sign, is_clear = np.zeros(len(starts)), np.ones(len(starts), bool)
    is_first = np.arange(len(starts)) % _FALSE_STEPS == 0
    for episode in example.episodes:
        away_s = np.maximum(episode.onset_s - time_s, time_s - episode.end_s)
        inside = np.flatnonzero(away_s <= STEP_S / 4)
        sign[inside] = np.sign(episode.extremum_uv)
        is_first[inside] = inside == inside[:1]
        is_clear &= away_s > _CLEAR_OF_EPISODE_S
    return _Marks(
        np.maximum.reduceat(above_uv, starts),
        np.minimum.reduceat(below_uv, starts),
        np.full(len(starts), example.size_uv),
        np.full(len(starts), example.weight),
        block_means(example.reference_uv, SAMPLES_A_STEP),
        sign,
        is_clear,
        is_first,
    )


class _Cost:
    """Missed and false episodes and minutes, and the distance from the experts' reference."""

    def __init__(self, examples: list[Example]) -> None:
        self.cues = Cues.end_to_end([example.cues() for example in examples], np.float64)
        columns = zip(*map(_marks_of, examples), strict=True)
        self.marks = marks = _Marks(*map(np.concatenate, columns))
        is_known, group = self.cues.known > 0, np.cumsum(marks.is_first)
        self.inside = np.flatnonzero(is_known & (marks.sign != 0))
        self.outside = np.flatnonzero(is_known & marks.is_clear)
        self.marked = np.flatnonzero(is_known & np.isfinite(marks.reference_uv))
        _, self.episode_starts, lengths = np.unique(group[self.inside], return_index=True, return_counts=True)
        _, self.stretch_starts = np.unique(group[self.outside], return_index=True)
        self.minute_weight = np.sqrt(np.minimum(_LONG_EPISODE_STEPS / lengths, 1)).repeat(lengths)

    def of(self, model: PathModel) -> float:
        marks, inside, outside = self.marks, self.inside, self.outside
        path_uv = fit_path(self.cues, model)
        off_uv = self.cues.level_uv - path_uv
        over_uv = marks.held_above_uv - path_uv - marks.size_uv
        under_uv = path_uv - marks.held_below_uv - marks.size_uv

        held_uv = np.where(marks.sign > 0, over_uv, under_uv)[inside]
        missed = _beyond(-_soft_maxima(held_uv, self.episode_starts))
        false = _beyond(_soft_maxima(np.maximum(over_uv, under_uv)[outside], self.stretch_starts))
        missed_steps = _beyond(Protocol.edge_uv - (marks.sign * off_uv)[inside]) * self.minute_weight
        false_steps = _beyond((np.abs(off_uv) - marks.size_uv)[outside] + _THRESHOLD_WIDTH_UV)
        astray = np.log2(1 + ((path_uv - marks.reference_uv)[self.marked] / _ASTRAY_UV) ** 2)
        return float(
            _MISSED_COST * missed @ marks.weight[inside[self.episode_starts]]
            + _FALSE_COST * false @ marks.weight[outside[self.stretch_starts]]
            + _MISSED_MINUTE_COST * STEP_S / 60 * missed_steps @ marks.weight[inside]
            + _FALSE_MINUTE_COST * STEP_S / 60 * false_steps @ marks.weight[outside]
            + _ASTRAY_HOUR_COST * STEP_S / 3600 * astray @ marks.weight[self.marked]
        )


def _beyond(margin_uv: Floats) -> Floats:
    return np.maximum(expit(margin_uv / _THRESHOLD_WIDTH_UV) - _FREE_SHARE, 0)


def _soft_maxima(values_uv: Floats, starts: Ints) -> Floats:
    """Return the maximum from each start to the next, less what being soft adds to a typical one."""
    maxima_uv = _MAXIMUM_WIDTH_UV * np.logaddexp.reduceat(values_uv / _MAXIMUM_WIDTH_UV, starts)
    return maxima_uv - _MAXIMUM_WIDTH_UV


def fit_path_model(records: list[Record]) -> PathModel:
    examples = examples_of(records)
    fits = [_search(_Cost(examples + altered_copies(examples, seed))) for seed in range(_SEEDS)]
    return PathModel(*(float(f"{value:.3g}") for value in astuple(_model_at(np.mean(fits, axis=0)))))


def _search(cost: _Cost) -> Floats:
    at_start = cost.of(START)
    return minimize(
        lambda logarithms: cost.of(_model_at(logarithms)) / at_start + _PULL * logarithms @ logarithms,
        np.zeros(len(fields(PathModel))),
        bounds=[(-1, 1)] * len(fields(PathModel)),
        method="L-BFGS-B",
        options={"maxiter": _ITERATIONS, "eps": _SLOPE_STEP, "maxls": 3},
    ).x


def _model_at(logarithms: Floats) -> PathModel:
    return PathModel(*(astuple(START) * np.exp(logarithms)))
