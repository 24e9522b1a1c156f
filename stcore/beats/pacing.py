"""Ventricular pacing: a wide complex that is never early, with a stimulus before it or a locked rate."""

import numpy as np

from stcore.arrays import Bools, Floats
from stcore.beats.families import MEAN_HALF, SAME_FORM, Families, qrs_durations_ms

_LEAST_BEATS = 4
# `Families.width_ms` under which a complex is too narrow to be looked at.
_LEAST_WIDTH_MS = 72
# A pacemaker waits out its interval, so a family that comes this early before the next beat is ectopic.
_EARLY_RATIO = 0.85
# The QRS duration that a paced beat must have, by what else speaks for pacing. Hardly any conducted beat
# reaches the last, and its ST segment would mean nothing.
_QRS_WITH_STIMULUS_MS = 120
_QRS_IF_DECLARED_MS = 140
_QRS_IF_LOCKED_MS = 150
_QRS_ALONE_MS = 200
# The stimulus's sharpness (second difference over the size of the complex). A locked rate needs less.
_SHARPNESS = 0.09
_SHARPNESS_IF_LOCKED = 0.04
# After the low-pass a stimulus reaches this many samples either way, and it follows this many quiet ones.
_STIMULUS_HALF = 6
_QUIET_SAMPLES = 16
_SEARCHED = slice(MEAN_HALF - 47, MEAN_HALF + 47)
# Shares of the largest slope before the stimulus, of its sharpness after it, and of all the slope after it.
_QUIET_SHARE = 0.12
_SMOOTH_SHARE = 0.4
_COMPLEX_SHARE = 0.5
# Pacemakers rest at 45 to 95 bpm.
_BASE_INTERVALS_S = (0.63, 1.35)
# The rate is locked if the middle half of the intervals lie within two samples.
_LOCKED_SPREAD_S = 0.0085
# A tape's flutter hides that, but not that the means of half a minute stay within 1 % for five minutes.
_MEAN_INTERVALS = 32
_LEAST_MEANS = 10
_LOCKED_MEAN_SPREAD = 0.01
# A rate within this share of that of so many narrow beats is the sinus node's, however steady.
_SAME_RATE_SHARE = 0.04
_LEAST_NARROW_BEATS = 30


def paced_families(families: Families, before_s: Floats, after_s: Floats, is_declared: bool) -> Bools:
    """Mark the paced families, given each beat's intervals and whether the file declares a pacemaker."""
    member = families.member
    paced = np.zeros(len(families.count), bool)
    is_wide = families.width_ms >= _LEAST_WIDTH_MS
    for family in np.flatnonzero(is_wide & (families.count >= _LEAST_BEATS)).tolist():
        alike = families.distances_to(family) < SAME_FORM
        is_own = alike[member]
        if paced[family] or np.nanmedian((before_s / after_s)[is_own]) < _EARLY_RATIO:
            continue
        in_runs_s = before_s[1:][is_own[1:] & is_own[:-1]]
        is_locked = _is_locked(in_runs_s, before_s[1:][~(is_wide | alike)[member[1:]]])
        least_qrs_ms = _QRS_ALONE_MS if len(in_runs_s) > is_own.sum() / 2 and _is_base_rate(in_runs_s) else np.inf
        if is_locked:
            least_qrs_ms = _QRS_IF_LOCKED_MS
        if is_declared:
            least_qrs_ms = _QRS_IF_DECLARED_MS
        if _sharpness(families, family) >= (_SHARPNESS_IF_LOCKED if is_locked else _SHARPNESS):
            least_qrs_ms = _QRS_WITH_STIMULUS_MS
        if least_qrs_ms < np.inf and qrs_durations_ms(families.wave_uv[[family]])[0] >= least_qrs_ms:
            paced |= alike
    return paced


def _is_base_rate(interval_s: Floats) -> bool:
    return bool(_BASE_INTERVALS_S[0] <= np.median(interval_s) <= _BASE_INTERVALS_S[1])


def _is_locked(interval_s: Floats, narrow_interval_s: Floats) -> bool:
    if len(interval_s) < _LEAST_BEATS - 1 or not _is_base_rate(interval_s):
        return False
    low_s, usual_s, high_s = np.percentile(interval_s, (25, 50, 75))
    is_same_rate = np.abs(narrow_interval_s - usual_s) < _SAME_RATE_SHARE * usual_s
    if is_same_rate.sum() >= max(_LEAST_NARROW_BEATS, len(is_same_rate) / 2):
        return False
    if high_s - low_s <= _LOCKED_SPREAD_S:
        return True
    count = len(interval_s) // _MEAN_INTERVALS
    if count < _LEAST_MEANS:
        return False
    means_s = interval_s[: count * _MEAN_INTERVALS].reshape(count, -1).mean(axis=1)
    return bool(np.ptp(np.percentile(means_s, (10, 90))) <= _LOCKED_MEAN_SPREAD * usual_s)


def _sharpness(families: Families, family: int) -> float:
    """Return the sharpness of the family's stimulus, or 0 if its sharpest point is not one."""
    wave = families.wave_uv[family, :, _SEARCHED] * np.sqrt(families.weight[family])[:, None]
    bend = np.linalg.norm(np.diff(wave, 2), axis=0)
    speed = families.speed[family, _SEARCHED][1:-1]
    at = int(bend.argmax())
    before = slice(max(at - _QUIET_SAMPLES, 0), max(at - _STIMULUS_HALF, 0))
    after = slice(at + _STIMULUS_HALF, None)
    is_first = speed[before].max(initial=0) < _QUIET_SHARE * speed.max()
    is_alone = bend[after].max(initial=0) < _SMOOTH_SHARE * bend[at]
    has_complex = speed[after].sum() > _COMPLEX_SHARE * speed.sum()
    if not (is_first and is_alone and has_complex):
        return 0
    return float(bend[at] / np.linalg.norm(np.ptp(wave, axis=1)))
