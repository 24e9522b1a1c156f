"""Mains hum at 50 or 60 Hz. It is measured and subtracted, since a notch filter would ring after each QRS."""

import numpy as np

from stcore.results import ANALYSIS_RATE_HZ
from stcore.series import Floats

_MAINS_HZ = (50, 60)
# Hum is measured every half second, over a second. Both hold whole cycles of either frequency.
_HOP = ANALYSIS_RATE_HZ // 2
# Hum keeps its size over this many measurements, as the ECG's own share of these frequencies does not.
_STEADY_HOPS = 5
_STEADY_RATIO = 0.5
_MIN_HUM_UV = 8
# How far from a sample the signal has a say in its hum.
MAINS_REACH = (_STEADY_HOPS + 1) * _HOP

_ANGLE = 2 * np.pi * np.outer(np.arange(2 * _HOP), _MAINS_HZ) / ANALYSIS_RATE_HZ
# [sample, (cosine, sine) of each frequency]
_WAVES = np.stack([np.cos(_ANGLE), np.sin(_ANGLE)], axis=2).reshape(2 * _HOP, -1)
_TAPER = np.sin(np.pi * np.arange(2 * _HOP) / (2 * _HOP))[:, None] ** 2
_MEASURE = np.hstack(np.split(_WAVES * _TAPER * 2 / _HOP, 2)).astype(np.float32)
_REBUILD = np.hstack(np.split(_WAVES * _TAPER, 2)).T.astype(np.float32)


def cancel_mains(signal_uv: Floats) -> None:
    """Take steady hum off each row, in place."""
    hops = signal_uv.shape[1] // _HOP
    halves = signal_uv[:, : hops * _HOP].reshape(len(signal_uv), hops, _HOP)
    with np.errstate(invalid="ignore", over="ignore"):
        parts = halves @ _MEASURE
        # [lead, second, frequency] Each second starts half a second after the one before.
        hum_uv = (parts[:, :-1, :4] + parts[:, 1:, 4:]).view(np.complex64)
        size_uv = np.abs(hum_uv)
    around_uv = [size_uv[:, lag : size_uv.shape[1] - _STEADY_HOPS + 1 + lag] for lag in range(_STEADY_HOPS)]
    least_uv, most_uv = np.min(around_uv, axis=0), np.max(around_uv, axis=0)
    for lead, is_steady in enumerate(least_uv > np.maximum(_STEADY_RATIO * most_uv, _MIN_HUM_UV)):
        if is_steady.any():
            is_hum = np.stack([np.convolve(each, np.ones(_STEADY_HOPS)) > 0 for each in is_steady.T], axis=1)
            steady_uv = np.where(is_hum, hum_uv[lead], 0).view(np.float32)
            halves[lead] -= (
                np.hstack([np.pad(steady_uv, ((0, 1), (0, 0))), np.pad(steady_uv, ((1, 0), (0, 0)))])
                @ _REBUILD
            )
