"""Ventricular pacing: a sharp stimulus, with nothing just before it and a wide, smooth complex after."""

import numpy as np

from stcore.arrays import Bools, Floats
from stcore.beats.families import Families

_LEAST_BEATS = 4
_LEAST_WIDTH_MS = 80
# The stimulus's sharpness (second difference over the size of the complex). A rhythm that keeps time
# like a clock needs less.
_SHARPNESS = 0.09
_SHARPNESS_IF_CLOCKED = 0.04
_CLOCKED_INTERVALS = 60
_CLOCKED_SPREAD = 0.01
# After the low-pass a stimulus reaches this many samples either way.
_STIMULUS_HALF = 6


def paced_families(families: Families, before_s: Floats) -> Bools:
    """Mark the paced families, given the interval before each beat."""
    paced = np.zeros(len(families.count), bool)
    for family in np.flatnonzero(
        (families.count >= _LEAST_BEATS) & (families.width_ms >= _LEAST_WIDTH_MS)
    ).tolist():
        is_clocked = _is_clocked(before_s[1:][families.member[1:] == family])
        paced[family] = _sharpness(families, family) >= (_SHARPNESS_IF_CLOCKED if is_clocked else _SHARPNESS)
    return paced


def _is_clocked(interval_s: Floats) -> bool:
    if len(interval_s) < _CLOCKED_INTERVALS:
        return False
    low, high = np.percentile(interval_s, (25, 75))
    return bool(high - low <= _CLOCKED_SPREAD * high)


def _sharpness(families: Families, family: int) -> float:
    """Return the sharpness of the family's stimulus, or 0 if its sharpest point is not one."""
    wave = families.wave_uv[family] * np.sqrt(families.weight[family])[:, None]
    bend, speed = np.linalg.norm(np.diff(wave, 2), axis=0), families.speed[family, 1:-1]
    at = int(bend.argmax())
    before, after = slice(max(at - 16, 0), max(at - _STIMULUS_HALF, 0)), slice(at + _STIMULUS_HALF, None)
    is_first = speed[before].max(initial=0) < 0.12 * speed.max()
    is_alone = bend[after].max(initial=0) < 0.4 * bend[at]
    has_complex = speed[after].sum() > 0.5 * speed.sum()
    return (
        float(bend[at] / np.linalg.norm(np.ptp(wave, axis=1))) if is_first and is_alone and has_complex else 0
    )
