"""Names for the array types, and small helpers that several stages share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]
Labels = NDArray[np.str_]


def runs(mask: Bools) -> Ints:
    """Return a row (start, stop) for each stretch of true values."""
    padded = np.zeros(len(mask) + 2, bool)
    padded[1:-1] = mask
    return (padded[1:] != padded[:-1]).nonzero()[0].reshape(-1, 2)


def joined(stretches: NDArray[Any], least_apart: float) -> NDArray[Any]:
    """Make one of neighbouring rows (start, stop) that have less than `least_apart` between them."""
    is_first = np.ones(len(stretches), bool)
    is_first[1:] = stretches[1:, 0] - stretches[:-1, 1] >= least_apart
    return np.column_stack([stretches[is_first, 0], stretches[np.roll(is_first, -1), 1]])


def nearest(sorted_values: Floats | Ints, targets: Floats | Ints) -> Ints:
    """Return the index of the value nearest to each target. `sorted_values` must not be empty."""
    after = np.searchsorted(sorted_values, targets).clip(max=len(sorted_values) - 1)
    before = (after - 1).clip(min=0)
    return np.where(targets - sorted_values[before] <= sorted_values[after] - targets, before, after)


def moving_sum(values: Floats | Bools, length: int) -> Floats:
    """Centred sum along the first axis. The window shrinks at the ends."""
    so_far = np.zeros((len(values) + length, *values.shape[1:]))
    so_far[length // 2 + 1 :][: len(values)] = values
    so_far.cumsum(axis=0, out=so_far)
    return so_far[length:] - so_far[:-length]


def moving_mean(values: Floats, length: int) -> Floats:
    """Centred mean along the first axis, leaving out NaN. The window shrinks at the ends."""
    known = np.isfinite(values)
    with np.errstate(invalid="ignore", divide="ignore"):
        return moving_sum(np.where(known, values, 0), length) / moving_sum(known, length)


def running_minimum(values: Floats, length: int) -> Floats:
    """Return the least of each `length` neighbours; the result is shorter by `length - 1`."""
    covered = 1
    while covered < length:
        lag = min(covered, length - covered)
        values = np.minimum(values[lag:], values[:-lag])
        covered += lag
    return values
