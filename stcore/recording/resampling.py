"""Raising a slow channel to the rate of the fastest, with no shift in time."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from stcore.series import Floats

# The filter reaches this many slow samples to each side.
_REACH = 6
_KAISER_BETA = 6
_LARGEST_FACTOR = 1 << 20


class Upsampler:
    """Windowed-sinc interpolation. A sample's value does not depend on the range that is read."""

    def __init__(self, from_hz: float, to_hz: float) -> None:
        self._down, self._up = Fraction(from_hz / to_hz).limit_denominator(_LARGEST_FACTOR).as_integer_ratio()
        steps = np.arange(-_REACH * self._up, _REACH * self._up + 1)
        taps = np.sinc(steps / self._up) * np.kaiser(len(steps), _KAISER_BETA)
        # Each phase sums to one, or an electrode's offset would turn into ripple, as with scipy's own taps.
        phase = steps % self._up
        self._taps = (taps / np.bincount(phase, taps)[phase] / self._up).astype(np.float32)

    def read(self, read_slow: Callable[[int, int], Floats], start: int, stop: int) -> Floats:
        from scipy.signal import resample_poly

        # The two rates have a sample in common once a cycle, and the slow range must begin at one.
        cycle = (start * self._down // self._up - _REACH) // self._down
        slow = read_slow(cycle * self._down, stop * self._down // self._up + _REACH + 1)
        fast = resample_poly(slow, self._up, self._down, axis=1, window=self._taps)
        return fast[:, start - cycle * self._up : stop - cycle * self._up]
