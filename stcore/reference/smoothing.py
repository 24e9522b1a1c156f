"""Filters for the slow series that the reference is fitted to."""

import numpy as np

from stcore.beats.filters import running_median
from stcore.runtime.kernels import kernel
from stcore.series import Floats, running_minimum, runs

# These keep the equations solvable where nothing was measured or trusted.
_MIN_WEIGHT = 1e-7
_MAX_STIFFNESS = 1e6
# A long median needs no more values than this from a series.
_MAX_MEDIAN_VALUES = 600


def whittaker_smooth(values: Floats, weight: Floats, stiffness: Floats) -> Floats:
    """Minimise sum(weight * (path - values)^2) + sum(stiffness[k] * (path[k] - path[k - 1])^2).

    The first stiffness must be 0. `values` may have columns, which are smoothed alike.
    """
    path = values.reshape(len(values), -1).astype(np.float64, order="C")
    _solve(path, weight.astype(float) + _MIN_WEIGHT, np.minimum(stiffness.astype(float), _MAX_STIFFNESS))
    return path.reshape(values.shape).astype(values.dtype)


@kernel
def _solve(path: Floats, weight: Floats, stiffness: Floats) -> None:
    """Sweep forward with the weighted mean so far, then back. A step mixes two rows, so none overshoots."""
    total = weight.copy()
    for k in range(1, len(path)):
        carried = stiffness[k] * total[k - 1] / (stiffness[k] + total[k - 1])
        total[k] += carried
        for column in range(path.shape[1]):
            path[k, column] += carried / total[k] * (path[k - 1, column] - path[k, column])
    for k in range(len(path) - 1, 0, -1):
        share = stiffness[k] / (stiffness[k] + total[k - 1])
        for column in range(path.shape[1]):
            path[k - 1, column] += share * (path[k, column] - path[k - 1, column])


def block_means(values: Floats, length: int) -> Floats:
    """Return the mean of each block's measured values, or NaN."""
    blocks = np.full((-(-len(values) // length), length), np.nan, values.dtype)
    blocks.ravel()[: len(values)] = values
    means = np.einsum("ij->i", blocks).astype(float) / length
    broken = blocks[np.isnan(means)]
    is_known = np.isfinite(broken)
    with np.errstate(invalid="ignore"):
        means[np.isnan(means)] = np.where(is_known, broken, 0).sum(axis=1) / is_known.sum(axis=1)
    return means


def filled(values: Floats, default: float = 0) -> Floats:
    """Bridge NaN with straight lines. A series with no value at all gets the default."""
    gaps = runs(np.isnan(values))
    if not len(gaps):
        return values
    missing, edges = np.flatnonzero(np.isnan(values)), (gaps - (1, 0)).ravel()
    edges = edges[(edges >= 0) & (edges < len(values))]
    bridged = values.copy()
    bridged[missing] = np.interp(missing, edges, values[edges]) if len(edges) else default
    return bridged


def long_median(values: Floats, length: int) -> Floats:
    """Return the centred median, leaving out NaN. A long series is thinned first, which is far quicker."""
    stride = len(values) // _MAX_MEDIAN_VALUES + 1
    medians = filled(running_median(values[::stride], length // 2 // stride), np.nan)
    index = np.arange(len(values))
    # Thinning can miss all of a few measured values.
    return filled(values) if np.isnan(medians[0]) else np.interp(index, index[::stride], medians)


def lower_envelope(values: Floats, length: int) -> Floats:
    """Return the morphological opening: the series with each peak narrower than an odd length cut off."""
    index = np.arange(-(length // 2), len(values) + length // 2)
    lowest = running_minimum(values.take(index, mode="clip"), length)
    return -running_minimum(-lowest.take(index, mode="clip"), length)


def fading_peak(values: Floats, fade_samples: float) -> Floats:
    """Follow each rise of a series that is never negative at once, and fall by e over `fade_samples`."""
    fading = np.arange(len(values)) / fade_samples
    return np.exp(np.maximum.accumulate(np.log(values + 1e-9) + fading) - fading)
