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
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges.reshape(-1, 2)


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


def moving_mean(values: Floats, length: int) -> Floats:
    """Centred mean along the first axis, leaving out NaN. The window shrinks at the ends."""
    known = np.isfinite(values)
    zero = np.zeros((1, *values.shape[1:]))
    total = np.concatenate([zero, np.cumsum(np.where(known, values, 0), axis=0, dtype=np.float64)])
    count = np.concatenate([zero, np.cumsum(known, axis=0)])
    index = np.arange(len(values))
    first = (index - length // 2).clip(min=0)
    stop = (index - length // 2 + length).clip(max=len(values))
    with np.errstate(invalid="ignore", divide="ignore"):
        return (total[stop] - total[first]) / (count[stop] - count[first])
