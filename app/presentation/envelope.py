"""The lowest and highest values of a long series, a pair for each pixel."""

import math

import numpy as np

from stcore.arrays import Floats

# Each level of the pyramid is this many times shorter than the one below.
_FACTOR = 8


class Envelope:
    """Draws any stretch of an evenly sampled series in a time that does not depend on its length."""

    def __init__(self, values: Floats, step_s: float) -> None:
        self._step_s = step_s
        self._levels = [(values, values)]

    def curve(self, start_s: float, end_s: float, pixels: int) -> tuple[Floats, Floats]:
        """Return the times and values of a line through every extreme. NaN breaks it."""
        values = self._levels[0][0]
        first = max(math.floor(start_s / self._step_s), 0)
        stop = min(math.ceil(end_s / self._step_s) + 1, len(values))
        per_pixel = (end_s - start_s) / self._step_s / max(pixels, 1)
        if per_pixel <= 2 or stop <= first:
            return np.arange(first, stop) * float(self._step_s), values[first:stop]
        depth = int(math.log(per_pixel / 2, _FACTOR))
        size = _FACTOR**depth
        lows, highs = self._level(depth)
        # Bins count from time 0, so that the line does not shimmer while it is panned.
        bins = np.arange(math.floor(first / per_pixel), math.ceil(stop / per_pixel) + 1)
        edges = np.unique(np.ceil(bins * per_pixel / size).astype(np.int64).clip(max=len(lows)))
        if len(edges) < 2:
            return np.empty(0), np.empty(0)
        low = np.fmin.reduceat(lows[: edges[-1]], edges[:-1])
        high = np.fmax.reduceat(highs[: edges[-1]], edges[:-1])
        is_falling = np.diff(low + high, prepend=low[0] + high[0]) < 0
        pairs = np.where(is_falling, [high, low], [low, high])
        middle_s = ((edges[:-1] + edges[1:]) * size - 1) / 2 * self._step_s
        return np.repeat(middle_s, 2), pairs.T.ravel()

    def _level(self, depth: int) -> tuple[Floats, Floats]:
        while len(self._levels) <= depth:
            lows, highs = self._levels[-1]
            self._levels.append((_shrunk(lows, np.fmin), _shrunk(highs, np.fmax)))
        return self._levels[depth]


def _shrunk(values: Floats, extreme: np.ufunc) -> Floats:
    result = values[::_FACTOR].copy()
    for offset in range(1, _FACTOR):
        part = values[offset::_FACTOR]
        extreme(result[: len(part)], part, out=result[: len(part)])
    return result
