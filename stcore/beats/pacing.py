"""Ventricular pacing: a wide complex that is never early, with a stimulus before it or a locked rate."""

import numpy as np

from stcore.beats.families import MEAN_HALF, SAME_FORM, Families, qrs_durations_ms
from stcore.series import Bools, Floats

_MIN_BEATS = 4
# `Families.width_ms` under which a complex is too narrow to be looked at.
_MIN_WIDTH_MS = 72
# A pacemaker waits out its interval, so a family that comes this early before the next beat is ectopic.
_EARLY_RATIO = 0.85
# The QRS duration that a paced beat must have, by what else speaks for pacing. Hardly any conducted beat
# reaches the last, and its ST segment would mean nothing.
_QRS_WITH_STIMULUS_MS = 120
_QRS_IF_DECLARED_MS = 140
_QRS_IF_LOCKED_MS = 150
_QRS_IF_ABRUPT_MS = 195
# A complex starts abruptly if it is at its steepest this many samples after it begins.
_ABRUPT_SAMPLES = 6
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
# A tape's flutter spreads them this far, but the means of half a minute still stay within 1 % for five
# minutes. So may a sinus rhythm's, which has a P wave of at least this share of the complex.
_FLUTTER_SPREAD_S = 0.07
_P_SHARE = 0.04
_MEAN_INTERVALS = 32
_MIN_MEANS = 10
_LOCKED_MEAN_SPREAD = 0.01
# A rate within this share of that of so many narrow beats is the sinus node's, however steady.
_SAME_RATE_SHARE = 0.04
_MIN_NARROW_BEATS = 30


def paced_families(families: Families, before_s: Floats, after_s: Floats, is_declared: bool) -> Bools:
    """Mark the paced families, given each beat's intervals and whether the file declares a pacemaker."""
    member = families.member
    paced = np.zeros(len(families.count), bool)
    is_wide = families.width_ms >= _MIN_WIDTH_MS
    # The largest family of a form speaks for the others, since its mean has the least noise.
    pending = families.count >= _MIN_BEATS
    while (pending & is_wide).any():
        family = int(np.where(pending, families.count, 0).argmax())
        alike = families.distances_to(family) < SAME_FORM
        alike[family] = True
        pending &= ~alike
        is_own = alike[member]
        if is_wide[family] and not np.median(np.nan_to_num(before_s / after_s, nan=1)[is_own]) < _EARLY_RATIO:
            narrow_s = before_s[1:][~(is_wide | alike)[member[1:]]]
            least_ms = _least_qrs_ms(families, family, before_s[1:][is_own[1:]], narrow_s, is_declared)
            if least_ms and qrs_durations_ms(families.wave_uv[[family]])[0] >= least_ms:
                paced |= alike
    return paced


def _least_qrs_ms(
    families: Families, family: int, interval_s: Floats, narrow_interval_s: Floats, is_declared: bool
) -> float | None:
    """Return the QRS duration from which a family is paced; None if nothing speaks for pacing."""
    spread_s = _spread_at_base_rate_s(interval_s)
    is_locked = spread_s <= _LOCKED_SPREAD_S or (
        spread_s <= _FLUTTER_SPREAD_S and _keeps_its_mean(interval_s) and not _has_p_wave(families, family)
    )
    if is_locked:
        is_same_rate = np.abs(narrow_interval_s / np.median(interval_s) - 1) < _SAME_RATE_SHARE
        is_locked = is_same_rate.sum() < max(_MIN_NARROW_BEATS, len(is_same_rate) / 2)
    if _sharpness(families, family) >= (_SHARPNESS_IF_LOCKED if is_locked else _SHARPNESS):
        return _QRS_WITH_STIMULUS_MS
    if is_declared:
        return _QRS_IF_DECLARED_MS
    if is_locked:
        return _QRS_IF_LOCKED_MS
    # A stimulus that the recorder has blurred runs into the complex, whereas an escape beat starts slowly.
    is_abrupt = families.speed[family, _SEARCHED].argmax() - _onset(families, family) <= _ABRUPT_SAMPLES
    return _QRS_IF_ABRUPT_MS if is_abrupt and spread_s <= _FLUTTER_SPREAD_S else None


def _spread_at_base_rate_s(interval_s: Floats) -> float:
    """Return the range of the middle half of the intervals; infinite at a rate that no pacemaker rests at."""
    if len(interval_s) < _MIN_BEATS - 1:
        return np.inf
    low_s, usual_s, high_s = np.percentile(interval_s, (25, 50, 75))
    return float(high_s - low_s) if _BASE_INTERVALS_S[0] <= usual_s <= _BASE_INTERVALS_S[1] else np.inf


def _keeps_its_mean(interval_s: Floats) -> bool:
    count = len(interval_s) // _MEAN_INTERVALS
    if count < _MIN_MEANS:
        return False
    means_s = interval_s[: count * _MEAN_INTERVALS].reshape(count, -1).mean(axis=1)
    return bool(np.ptp(np.percentile(means_s, (10, 90))) <= _LOCKED_MEAN_SPREAD * means_s.mean())


def _onset(families: Families, family: int) -> int:
    """Return where in `_SEARCHED` the family's slopes first pass those of a quiet stretch."""
    speed = families.speed[family, _SEARCHED]
    return int(np.argmax(speed > _QUIET_SHARE * speed.max()))


def _has_p_wave(families: Families, family: int) -> bool:
    wave_uv = families.wave_uv[family]
    before_uv = wave_uv[:, : _SEARCHED.start + _onset(families, family) - _STIMULUS_HALF // 2]
    return bool(np.ptp(before_uv, axis=1).max() > _P_SHARE * np.ptp(wave_uv, axis=1).max())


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
