"""Raising a slow channel to the rate of the fastest, with no shift in time."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from stcore.arrays import Floats

_REACH = 6
_KAISER_BETA = 6


class Upsampler:
    """Windowed-sinc interpolation. A sample's value does not depend on the range that is read."""

    def __init__(self, from_hz: float, to_hz: float) -> None:
        ratio = Fraction(from_hz / to_hz).limit_denominator(1 << 20)
        self._down, self._up = ratio.numerator, ratio.denominator
        distance = np.arange(1 - _REACH, _REACH + 1)[:, None] - np.arange(self._up) / self._up
        weights = np.sinc(distance) * np.i0(_KAISER_BETA * np.sqrt(1 - (distance / _REACH) ** 2))
        # Each phase sums to one, or an electrode's offset would turn into ripple.
        self._weights = (weights / weights.sum(axis=0)).astype(np.float32)

    def read(self, read_slow: Callable[[int, int], Floats], start: int, stop: int) -> Floats:
        before, phase = np.divmod(np.arange(start, stop, dtype=np.int64) * self._down, self._up)
        slow = read_slow(int(before[0]) + 1 - _REACH, int(before[-1]) + 1 + _REACH)
        before -= before[0]
        out = np.zeros((len(slow), stop - start), np.float32)
        for tap, weights in enumerate(self._weights):
            out += slow[:, tap:].take(before, axis=1) * weights.take(phase)
        return out
