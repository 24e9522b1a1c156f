"""Whether a flutter or P wave, and not the ST segment, makes a deviation.

Waves that keep step with the QRS survive averaging. They show themselves by repeating, or by their width.
"""

import numpy as np

from stcore.measure.averages import BEAT_TIME_MS
from stcore.results import SAMPLE_MS
from stcore.series import Floats

# The atria flutter at 200 to 350 a minute.
_FLUTTER_CYCLE_MS = (170, 300)
_P_WAVE_MS = 100
# A P wave reaches the ST segment only in a tachycardia, here from 110 bpm.
_MAX_INTERVAL_MS = 545
# An atrial wave must account for this share of the deviation.
_MIN_SHARE = 0.5


def has_atrial_waves(
    wave_uv: Floats, reference_uv: Floats, irp_ms: float, j_ms: float, st_ms: float, interval_ms: float
) -> bool:
    """Tell whether atrial waves explain the difference between an average beat and its reference beat.

    `wave_uv` and `reference_uv` are one lead of each, counted from the isoelectric point `irp_ms`. The
    deviation is read at `st_ms`, the QRS ends at `j_ms`, and `interval_ms` is the time between beats.
    """
    deviation_uv = np.interp(st_ms, BEAT_TIME_MS, wave_uv - reference_uv)
    if not abs(deviation_uv) > 0 or not np.isfinite([irp_ms, j_ms, interval_ms]).all():
        return False
    # From here on, waves are shares of the deviation.
    wave, reference = wave_uv / deviation_uv, reference_uv / deviation_uv
    difference = wave - reference
    if _flutters(wave, difference, j_ms, st_ms, interval_ms):
        return True
    if interval_ms > _MAX_INTERVAL_MS:
        return False
    return _is_next_p_wave(reference, irp_ms, st_ms, interval_ms) or _is_brief(difference, j_ms, st_ms)


def _flutters(wave: Floats, difference: Floats, j_ms: float, st_ms: float, interval_ms: float) -> bool:
    """Flutter shows the deviation again one of its cycles earlier, where the reference beat has none."""
    for waves_a_beat in (2, 3, 4):
        cycle_ms = interval_ms / waves_a_beat
        now, new = (np.interp(st_ms - cycle_ms, BEAT_TIME_MS, each) for each in (wave, difference))
        repeats = min(now, new) > _MIN_SHARE > now - new
        # At a lower rate a P wave may lie there by chance, so the whole ST segment must be repeated.
        misfit = _part(difference, j_ms, st_ms) - _part(wave, j_ms, st_ms, cycle_ms)
        is_whole = interval_ms <= _MAX_INTERVAL_MS or np.abs(misfit).mean() < _MIN_SHARE / 2
        if repeats and is_whole and _FLUTTER_CYCLE_MS[0] <= cycle_ms <= _FLUTTER_CYCLE_MS[1]:
            return True
    return False


def _is_next_p_wave(reference: Floats, irp_ms: float, st_ms: float, interval_ms: float) -> bool:
    """With a long PR interval, the last wave before the reference beat's QRS now falls on the ST segment."""
    at_ms = st_ms - interval_ms
    is_there = _part(reference, at_ms - _P_WAVE_MS / 4, at_ms + _P_WAVE_MS / 4).max() > _MIN_SHARE
    return bool(is_there and np.ptp(_part(reference, at_ms + _P_WAVE_MS, irp_ms)) < _MIN_SHARE / 2)


def _is_brief(difference: Floats, j_ms: float, st_ms: float) -> bool:
    """Any other P wave is over on both sides of the measuring point, where an ST change lasts."""
    sides = _part(difference, j_ms, st_ms), _part(difference, st_ms, st_ms + _P_WAVE_MS)
    return all(side.min() < _MIN_SHARE / 2 for side in sides)


def _part(wave: Floats, start_ms: float, end_ms: float, earlier_ms: float = 0) -> Floats:
    at_ms = np.arange(start_ms, max(end_ms, start_ms + 1), SAMPLE_MS) - earlier_ms
    return np.interp(at_ms, BEAT_TIME_MS, wave)
