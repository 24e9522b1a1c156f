"""A step between two flat intervals, as Jager (1991) defines it and Smrdel and Jager use it again."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stcore.results import TREND_STEP_S, Measurements
from stcore.results.measurements import recorded_stretches
from stcore.runtime.kernels import kernel
from stcore.series import Bools, Floats, Ints, runs


@dataclass(frozen=True, eq=False)
class Steps:
    """The operators at each sample, [time, column]. NaN where under half of an interval was measured."""

    # The mean of the forward interval less that of the backward one; its size is the paper's f_D.
    step: Floats
    # The larger of the two intervals' mean absolute deviations, f_A and f_B.
    unevenness: Floats

    def found(self, flat_threshold: float, step_threshold: float) -> Bools:
        return (self.unevenness < flat_threshold) & (np.abs(self.step) > step_threshold)


def step_operators(values: Floats, length: int, separation: int) -> Steps:
    """Compare the `length` samples on each side, which start `separation // 2 + 1` samples away."""
    mean, deviation = _intervals(np.ascontiguousarray(values, np.float64), length)
    away = separation // 2 + 1
    forward, backward = _moved(len(values), away), _moved(len(values), -away - length + 1)
    return Steps(mean[forward] - mean[backward], np.maximum(deviation[forward], deviation[backward]))


def middles(marked: Bools, least_apart: float) -> list[int]:
    """Return the middle of each run of marked samples. Runs under `least_apart` from each other are one."""
    stretches = runs(marked)
    groups = np.split(stretches, np.flatnonzero(stretches[1:, 0] - stretches[:-1, 1] >= least_apart) + 1)
    return [int(group[0, 0] + group[-1, 1] - 1) // 2 for group in groups if len(group)]


def level_every(measured: Measurements, step_s: float, count: int) -> Floats:
    """Return the ST level's trend on another grid from time 0, [time, lead]."""
    level_uv = measured.trends.level_uv
    at = (np.arange(count) * step_s / TREND_STEP_S).clip(max=len(level_uv) - 1)
    return (level_uv[np.floor(at).astype(int)] + level_uv[np.ceil(at).astype(int)]) / 2


def stretches_every(measured: Measurements, step_s: float) -> list[slice]:
    """Return the stretches between the recording's gaps, on another grid from time 0."""
    return [
        slice(*(int(np.ceil(sample * TREND_STEP_S / step_s)) for sample in (part.start, part.stop)))
        for part in recorded_stretches(measured.beats, len(measured.trends.level_uv))
    ]


def step_times_s(
    measured: Measurements, mark: Callable[[Floats, Floats], Bools], apart_s: float
) -> list[float]:
    """Return the times of the steps that `mark(level_uv, features)` finds on the grid of the outlines."""
    step_s, features = measured.outlines.step_s, measured.outlines.features
    level_uv = level_every(measured, step_s, len(features))
    return [
        float((part.start + middle) * step_s)
        for part in stretches_every(measured, step_s)
        for middle in middles(mark(level_uv[part], features[part]), apart_s / step_s)
    ]


def _moved(count: int, by: int) -> Ints:
    """Index the interval that starts `by` samples on; outside the series, the row of NaN after it."""
    index = np.arange(count) + by
    return np.where((index >= 0) & (index < count), index, count)


@kernel
def _intervals(values: Floats, length: int) -> tuple[Floats, Floats]:
    """Return the mean and the mean absolute deviation of the interval that starts at each sample."""
    mean = np.full((len(values) + 1, values.shape[1]), np.nan)
    deviation = np.full((len(values) + 1, values.shape[1]), np.nan)
    for column in range(values.shape[1]):
        for start in range(len(values) - length + 1):
            total, spread, count = 0.0, 0.0, 0
            for k in range(start, start + length):
                if not np.isnan(values[k, column]):
                    total += values[k, column]
                    count += 1
            if 2 * count >= length:
                for k in range(start, start + length):
                    if not np.isnan(values[k, column]):
                        spread += abs(values[k, column] - total / count)
                mean[start, column], deviation[start, column] = total / count, spread / count
    return mean, deviation
