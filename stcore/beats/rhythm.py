"""How much of a recording has the irregular rhythm of atrial fibrillation.

Its intervals follow no pattern, and no P wave keeps its place before the QRS. A sinus rhythm that varies with
breathing, or has many premature beats, can have the first but not the second.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stcore.beats.signal import Signal
from stcore.results import SAMPLE_MS, Beats
from stcore.series import Ints

# The rhythm is judged in stretches of this many intervals between conducted beats, or of all if fewer.
_STRETCH_INTERVALS = 48
_MIN_INTERVALS = 4
# A stretch is irregular if its intervals differ by this share from the next, and from the next but one, as
# those of bigeminy do not.
_IRREGULAR_SHARE = 0.055
_LAGS = (1, 2)
# P waves are sought in this many of the irregular stretches, over these samples before the baseline's knot.
_MAX_STRETCHES = 16
_P_SAMPLES = 44
# Slopes over this many samples see a P wave, and little of muscle noise or wander.
_SLOPE_SAMPLES = 6
# In sinus rhythm, the beats correlate at least this well there. Coarse waves of fibrillation or flutter can
# pass for P waves, so a rhythm that changes by more than breathing makes it needs a better correlation.
_P_CONSISTENCY = 0.45
_GROSS_SHARE = 0.2
_GROSS_P_CONSISTENCY = 0.65


def fibrillating_share(signal: Signal, beats: Beats) -> float:
    """Return the share of the conducted beats that lie in such a rhythm."""
    follows = np.flatnonzero(beats.is_conducted & np.roll(beats.is_conducted, 1) & np.isfinite(beats.hr_bpm))
    length = min(len(follows), _STRETCH_INTERVALS)
    if length < _MIN_INTERVALS:
        return 0.0
    stretches = follows[: len(follows) // length * length].reshape(-1, length)
    interval_s = 60 / beats.hr_bpm[stretches]
    change_s = np.min(
        [np.median(np.abs(interval_s[:, lag:] - interval_s[:, :-lag]), axis=1) for lag in _LAGS], axis=0
    )
    change = change_s / np.median(interval_s, axis=1)
    irregular = np.flatnonzero(change >= _IRREGULAR_SHARE)
    if not len(irregular):
        return 0.0
    sampled = irregular[:: -(-len(irregular) // _MAX_STRETCHES)]
    needed = np.where(change[sampled] >= _GROSS_SHARE, _GROSS_P_CONSISTENCY, _P_CONSISTENCY)
    is_without_p = [_p_consistency(signal, beats, rows) for rows in stretches[sampled]] < needed
    return float(is_without_p.mean() * len(irregular) / len(stretches))


def _p_consistency(signal: Signal, beats: Beats, rows: Ints) -> float:
    """Return the mean correlation between the beats' P waves, which a third of the leads reach."""
    # After a short interval the T wave lies there.
    rows = rows[beats.hr_bpm[rows] <= np.percentile(beats.hr_bpm[rows], 75)]
    knots = (
        (beats.sample[rows] + np.rint(np.median(beats.knot_ms[rows]) / SAMPLE_MS)).astype(np.int64).tolist()
    )
    waves_uv = np.stack([signal.read(knot - _P_SAMPLES - _SLOPE_SAMPLES, knot) for knot in knots])
    smooth_uv = sliding_window_view(waves_uv, _SLOPE_SAMPLES, axis=2).mean(axis=3)
    slopes = np.nan_to_num(smooth_uv[..., _SLOPE_SAMPLES:] - smooth_uv[..., :-_SLOPE_SAMPLES])
    slopes -= slopes.mean(axis=2, keepdims=True)
    slopes /= np.linalg.norm(slopes, axis=2, keepdims=True) + 1e-6
    pairs = np.sum(slopes.sum(axis=0) ** 2, axis=1) - np.sum(slopes**2, axis=(0, 2))
    return float(np.sort(pairs)[len(pairs) * 2 // 3] / (len(rows) * (len(rows) - 1)))
