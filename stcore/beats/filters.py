"""Zero-phase FIR filters. A NaN spoils every output whose taps touch it, so nothing crosses a gap."""

import numpy as np

from stcore.runtime.kernels import kernel
from stcore.series import Floats, Ints

# Outputs made at a time: few enough to stay in the processor's fastest cache.
_TILE = 2048


def filtered(values: Floats, taps: Floats) -> Floats:
    """Return each float32 row under an odd number of centred taps; 0 where they would overhang."""
    out = np.zeros(values.shape, np.float32)
    correlate(values, taps.astype(np.float32), out, len(taps) // 2)
    return out


@kernel
def correlate(values: Floats, taps: Floats, out: Floats, first: int) -> None:
    """Add to `out`, from column `first` on, each position at which the taps fit inside `values`."""
    count = values.shape[1] - len(taps) + 1
    for row in range(len(values)):
        for start in range(0, count, _TILE):
            length = min(_TILE, count - start)
            target = out[row, first + start : first + start + length]
            # Four taps at a time spare three loads and stores of the sum.
            for k in range(0, len(taps) - 3, 4):
                a, b, c, d = taps[k], taps[k + 1], taps[k + 2], taps[k + 3]
                source = values[row, start + k : start + k + length + 3]
                for i in range(length):
                    target[i] = (
                        target[i] + a * source[i] + b * source[i + 1] + c * source[i + 2] + d * source[i + 3]
                    )
            for k in range(len(taps) // 4 * 4, len(taps)):
                tap, source = taps[k], values[row, start + k : start + k + length]
                for i in range(length):
                    target[i] += tap * source[i]


def gaussian(sigma: float) -> tuple[Floats, Floats]:
    """Return the lags, in samples, and the taps of a Gaussian that sums to one."""
    lag = np.arange(-round(3 * sigma), round(3 * sigma) + 1.0)
    taps = np.exp(-0.5 * (lag / sigma) ** 2)
    return lag, taps / taps.sum()


def running_median(values: Floats | Ints, half: int) -> Floats:
    """Return the median of the values within `half` places along the last axis, leaving out NaN."""
    rows = np.ascontiguousarray(np.atleast_2d(values), np.float64)
    out = np.empty(rows.shape)
    _running_median(rows, half, out)
    return out.reshape(values.shape)


@kernel
def _running_median(rows: Floats, half: int, out: Floats) -> None:
    window = np.empty(2 * half + 2)
    length = rows.shape[1]
    for row in range(len(rows)):
        count = 0
        for i in range(-half, length):
            if i + half < length and not np.isnan(rows[row, i + half]):
                k = count
                while k and window[k - 1] > rows[row, i + half]:
                    window[k] = window[k - 1]
                    k -= 1
                window[k] = rows[row, i + half]
                count += 1
            if i > half and not np.isnan(rows[row, i - half - 1]):
                count -= 1
                for k in range(count):
                    if window[k] >= rows[row, i - half - 1]:
                        window[k] = window[k + 1]
            if i >= 0:
                out[row, i] = (window[(count - 1) // 2] + window[count // 2]) / 2 if count else np.nan
