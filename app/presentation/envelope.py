"""The lowest and highest values of a long series, a pair for each pixel."""

import math

import numpy as np

from stcore.series import Floats

# Each level of the pyramid is this many times shorter than the one below.
_FACTOR = 8


class Envelope:
    """Draws any stretch of an evenly sampled series in a time that does not depend on its length."""

    def __init__(self, values: Floats, step_s: float) -> None:
        self._step_s = step_s
        self._levels = [(values, values)]

    def build(self, pixels: int) -> None:
        """Work out now what showing the whole series on this many pixels will need."""
        self._level(_depth(len(self._levels[0][0]) / pixels))

    def curve(self, start_s: float, end_s: float, pixels: int) -> tuple[Floats, Floats]:
        """Return the times and values of a line through every extreme. NaN breaks it."""
        time_s, low, high = self._bins(start_s, end_s, pixels)
        if low is high:
            return time_s, low
        twice_middle = low + high
        is_falling = np.zeros(len(low), bool)
        is_falling[1:] = twice_middle[1:] < twice_middle[:-1]
        values = np.empty(2 * len(low))
        values[::2] = np.where(is_falling, high, low)
        values[1::2] = np.where(is_falling, low, high)
        return time_s.repeat(2), values

    def peaks(self, start_s: float, end_s: float, pixels: int) -> tuple[tuple[float, float], Floats]:
        """Return a span around this one, and the value furthest from zero in each of its even parts."""
        time_s, low, high = self._bins(start_s, end_s, pixels)
        if len(time_s) < 2:
            return (start_s, end_s), np.full(1, np.nan)
        half_s = (time_s[-1] - time_s[0]) / (len(time_s) - 1) / 2
        return (time_s[0] - half_s, time_s[-1] + half_s), np.where(high > -low, high, low)

    def _bins(self, start_s: float, end_s: float, pixels: int) -> tuple[Floats, Floats, Floats]:
        """Return the middle, the lowest and the highest value of each pixel, or the samples themselves."""
        values = self._levels[0][0]
        first = max(math.floor(start_s / self._step_s), 0)
        stop = min(math.ceil(end_s / self._step_s) + 1, len(values))
        per_pixel = (end_s - start_s) / self._step_s / max(pixels, 1)
        if per_pixel <= 2 or stop <= first:
            samples = values[first:stop]
            return np.arange(first, stop) * float(self._step_s), samples, samples
        depth = _depth(per_pixel)
        size = _FACTOR**depth
        lows, highs = self._level(depth)
        # Bins count from time 0, so that the line does not shimmer while it is panned.
        bins = np.arange(math.floor(first / per_pixel), math.ceil(stop / per_pixel) + 1)
        starts = np.ceil(bins * (per_pixel / size)).astype(np.int64)
        end = min(starts[-1], len(lows))
        starts = starts[starts < end]
        if not len(starts):
            return np.empty(0), np.empty(0), np.empty(0)
        middle_s = ((starts + np.append(starts[1:], end)) * size - 1) * (self._step_s / 2)
        return middle_s, np.fmin.reduceat(lows[:end], starts), np.fmax.reduceat(highs[:end], starts)

    def _level(self, depth: int) -> tuple[Floats, Floats]:
        while len(self._levels) <= depth:
            lows, highs = self._levels[-1]
            self._levels.append((_shrunk(lows, np.fmin), _shrunk(highs, np.fmax)))
        return self._levels[depth]


def _depth(samples_a_pixel: float) -> int:
    """Return the coarsest level that still has two values for each pixel."""
    return int(math.log(max(samples_a_pixel / 2, 1), _FACTOR))


def _shrunk(values: Floats, extreme: np.ufunc) -> Floats:
    result = values[::_FACTOR].copy()
    for offset in range(1, _FACTOR):
        part = values[offset::_FACTOR]
        extreme(result[: len(part)], part, out=result[: len(part)])
    return result
