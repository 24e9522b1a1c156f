"""The size of a sudden change in the ST level."""

import numpy as np

from stcore.results import TREND_STEP_S, Trends

# Averaging and smoothing spread a step over about this long on each side.
SETTLING_S = 16
_SIDE_S = 60
# Movement makes the signal unreadable around a shift, so a side may lie this far off.
STEP_REACH_S = 300


def measure_step(trends: Trends, time_s: float) -> tuple[float | None, ...]:
    """Return each lead's level in the first measured minute after a time, less the last one before it."""
    at, settling, side = round(time_s / TREND_STEP_S), SETTLING_S // TREND_STEP_S, _SIDE_S // TREND_STEP_S
    reach = STEP_REACH_S // TREND_STEP_S
    before_uv = trends.level_uv[max(at - reach, 0) : max(at - settling, 0)]
    after_uv = trends.level_uv[at + settling : at + reach]
    steps_uv: list[float | None] = []
    for before, after in zip(before_uv.T, after_uv.T, strict=True):
        before, after = before[np.isfinite(before)][-side:], after[np.isfinite(after)][:side]
        is_known = len(before) and len(after)
        steps_uv.append(float(after.sum() / len(after) - before.sum() / len(before)) if is_known else None)
    return tuple(steps_uv)
