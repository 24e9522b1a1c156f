"""Filters for the slow series that the reference is fitted to."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stcore.arrays import Floats

# Keeps the equations solvable where nothing was measured.
_LEAST_WEIGHT = 1e-9


def whittaker_smooth(values: Floats, weight: Floats, stiffness: Floats) -> Floats:
    """Minimise sum(weight * (path - values)^2) + sum(stiffness[k] * (path[k] - path[k - 1])^2).

    The first stiffness must be 0.
    """
    from scipy.linalg import solveh_banded

    if len(values) == 1:
        return values
    bands = np.array([-stiffness, weight + stiffness + _LEAST_WEIGHT])
    bands[1, :-1] += stiffness[1:]
    return solveh_banded(bands, (weight + _LEAST_WEIGHT) * values, overwrite_ab=True, check_finite=False)


def block_means(values: Floats, length: int) -> Floats:
    """Return the mean of each block's measured values, or NaN."""
    starts, is_known = np.arange(0, len(values), length), np.isfinite(values)
    totals = np.add.reduceat(np.where(is_known, values, 0), starts, dtype=np.float64)
    with np.errstate(invalid="ignore"):
        return totals / np.add.reduceat(is_known, starts, dtype=np.int32)


def filled(values: Floats, default: float = 0) -> Floats:
    """Bridge NaN with straight lines. A series with no value at all gets the default."""
    known = np.flatnonzero(np.isfinite(values))
    if len(known) == len(values):
        return values
    return (
        np.interp(np.arange(len(values)), known, values[known])
        if len(known)
        else np.full(len(values), default)
    )


def lower_envelope(values: Floats, length: int) -> Floats:
    """Return the morphological opening: the series with each peak narrower than an odd length cut off."""
    lowest = sliding_window_view(np.pad(values, length // 2, "edge"), length).min(axis=1)
    return sliding_window_view(np.pad(lowest, length // 2, "edge"), length).max(axis=1)


def fading_peak(values: Floats, fade_samples: float) -> Floats:
    """Follow each rise of a series that is never negative at once, and fall by e over `fade_samples`."""
    fading = np.arange(len(values)) / fade_samples
    return np.exp(np.maximum.accumulate(np.log(values + 1e-9) + fading) - fading)
