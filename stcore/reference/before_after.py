"""What a series is like just before and just after each moment."""

import numpy as np

from stcore.runtime.kernels import kernel
from stcore.series import Floats

# In steps of the outline. A side starts clear of the moment itself, which averaging has smeared, and reaches
# across the unreadable stretch that a turn in bed brings with it.
_CLEAR_STEPS = 2
SIDE_STEPS = 8
_MIN_STEPS = 4
REACH_STEPS = 38


def means_around(values: Floats, at: int, count: int = SIDE_STEPS) -> tuple[Floats, Floats, float]:
    """As `before_and_after`, for one time."""
    at = min(at, len(values) - 1)
    first = max(at - REACH_STEPS, 0)
    near = np.ascontiguousarray(values[first : at + REACH_STEPS + 1], np.float32)
    before, after, variance = before_and_after(near, count)
    return before[at - first], after[at - first], float(variance[at - first])


@kernel
def before_and_after(values: Floats, count: int) -> tuple[Floats, Floats, Floats]:
    """Return the means [time, feature] of up to `count` measured rows before and after each time.

    The third result is the variance within the sides [time], summed over the features.
    """
    length, width = values.shape
    before = np.full((length, width), np.nan, np.float32)
    after = np.full((length, width), np.nan, np.float32)
    variance = np.full(length, np.nan, np.float32)
    # Running totals over the measured rows; `known_before[k]` of them lie before row k.
    totals, squares = np.zeros((length + 1, width)), np.zeros(length + 1)
    known_before = np.zeros(length + 1, np.int64)
    for k in range(length):
        row, square = known_before[k], 0.0
        for feature in range(width):
            totals[row + 1, feature] = totals[row, feature] + values[k, feature]
            square += np.float64(values[k, feature]) ** 2
        squares[row + 1] = squares[row] + square
        known_before[k + 1] = row + (not np.isnan(square))
    for k in range(_CLEAR_STEPS, length - _CLEAR_STEPS):
        before_stop, after_first = known_before[k - _CLEAR_STEPS + 1], known_before[k + _CLEAR_STEPS]
        before_count = min(count, before_stop - known_before[max(k - REACH_STEPS, 0)])
        after_count = min(count, known_before[min(k + REACH_STEPS + 1, length)] - after_first)
        if min(before_count, after_count) < min(count, _MIN_STEPS):
            continue
        before_first, after_stop = before_stop - before_count, after_first + after_count
        spread = (squares[before_stop] - squares[before_first]) / before_count
        spread += (squares[after_stop] - squares[after_first]) / after_count
        for feature in range(width):
            early = (totals[before_stop, feature] - totals[before_first, feature]) / before_count
            late = (totals[after_stop, feature] - totals[after_first, feature]) / after_count
            before[k, feature], after[k, feature] = early, late
            spread -= early * early + late * late
        variance[k] = max(spread / 2, 0.0)
    return before, after, variance
