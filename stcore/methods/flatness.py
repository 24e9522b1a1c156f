"""The two searches along an average beat that Jager (1991) and Smrdel (2011) share."""

import numpy as np

from stcore.beats.signal import FIDUCIAL_INDEX
from stcore.results import SAMPLE_MS
from stcore.series import Floats, Ints


def whole_samples(span_ms: float) -> int:
    """Return the number of sample steps that fit in a span."""
    return int(span_ms // SAMPLE_MS)


def turning_distance(waves_uv: Floats, reach: int, direction: int, otherwise: int) -> Ints:
    """Return how many samples from the fiducial point the slope first is zero or changes sign.

    `direction` is -1 to search backwards and 1 forwards. With no such sample in `reach`, it is `otherwise`.
    """
    slope = np.diff(waves_uv[..., FIDUCIAL_INDEX + direction * np.arange(reach + 2)])
    turns = slope == 0
    turns[..., 1:] |= slope[..., 1:] * slope[..., :-1] < 0
    return np.where(turns.any(axis=-1), turns.argmax(axis=-1), otherwise)


def unevenness(waves_uv: Floats, length: int, reach: int) -> Floats:
    """Return the summed absolute deviation from their own mean of intervals of `length` samples.

    Element d of the last axis is the interval that ends d samples before the fiducial point; the last one
    starts `reach` samples before it.
    """
    backwards = waves_uv[..., FIDUCIAL_INDEX - np.arange(reach + 1)]
    samples = [backwards[..., k : reach + 2 - length + k] for k in range(length)]
    mean = np.sum(samples, axis=0) / np.float32(length)
    return np.sum([np.abs(sample - mean) for sample in samples], axis=0)


def flattest(uneven_uv: Floats, nearest: Ints, furthest: Ints) -> Ints:
    """Return the flattest interval from `nearest` to `furthest`. Of equals, the one next to the QRS wins."""
    index = np.arange(uneven_uv.shape[-1])
    allowed = (index >= np.minimum(nearest, furthest)[..., None]) & (index <= furthest[..., None])
    return np.where(allowed, uneven_uv, np.inf).argmin(axis=-1)
