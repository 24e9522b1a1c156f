"""Whether a flutter or P wave, and not the ST segment, makes a deviation.

Waves that keep step with the QRS survive averaging. They give themselves away by repeating, or by their width.
"""

import numpy as np

from stcore.beats.signal import BEAT_SAMPLES, FIDUCIAL_INDEX
from stcore.results import SAMPLE_MS
from stcore.series import Floats

# The atria flutter at 200 to 350 a minute.
_FLUTTER_CYCLE_MS = (170, 300)
_HALF_P_WAVE_MS = 60
# An atrial wave must account for this share of the deviation.
_MIN_SHARE = 0.5


def has_atrial_waves(
    wave_uv: Floats, reference_uv: Floats, irp_ms: float, j_ms: float, st_ms: float, interval_ms: float
) -> bool:
    """Tell whether atrial waves explain the difference between an average beat and its reference beat.

    `wave_uv` and `reference_uv` are one lead of each, counted from the isoelectric point `irp_ms`. The
    deviation is read at `st_ms`, the QRS ends at `j_ms`, and `interval_ms` is the time between beats.
    """
    time_ms = (np.arange(BEAT_SAMPLES) - FIDUCIAL_INDEX) * SAMPLE_MS
    deviation_uv = np.interp(st_ms, time_ms, wave_uv - reference_uv)
    if not abs(deviation_uv) > 0 or not np.isfinite([irp_ms, j_ms, interval_ms]).all():
        return False
    # From here on, waves are shares of the deviation.
    wave, reference = wave_uv / deviation_uv, reference_uv / deviation_uv
    difference = wave - reference

    def part(shares: Floats, start_ms: float, end_ms: float) -> Floats:
        return np.interp(np.arange(start_ms, max(end_ms, start_ms + 1), SAMPLE_MS), time_ms, shares)

    # Flutter: a new wave of the same size lies one cycle earlier, before the QRS.
    cycles_ms = interval_ms / np.arange(2, 5)
    earlier_ms = st_ms - cycles_ms[(cycles_ms >= _FLUTTER_CYCLE_MS[0]) & (cycles_ms <= _FLUTTER_CYCLE_MS[1])]
    repeats = np.minimum(np.interp(earlier_ms, time_ms, wave), np.interp(earlier_ms, time_ms, difference))
    is_flutter = (repeats > _MIN_SHARE).any()

    # A long PR interval: the reference beat's last wave before its QRS, its P wave, now falls on the point.
    p_ms = st_ms - interval_ms
    is_next_p = (
        p_ms > time_ms[0] - _HALF_P_WAVE_MS / 2
        and part(reference, p_ms - _HALF_P_WAVE_MS / 2, p_ms + _HALF_P_WAVE_MS / 2).max() > _MIN_SHARE
        and np.ptp(part(reference, p_ms + 2 * _HALF_P_WAVE_MS, irp_ms)) < _MIN_SHARE / 2
    )

    # Any other P wave: the difference is over within its width, where an ST change lasts.
    before = part(difference, max(j_ms, st_ms - 1.5 * _HALF_P_WAVE_MS), st_ms)
    after = part(difference, st_ms, st_ms + 1.5 * _HALF_P_WAVE_MS)
    is_brief = max(before.min(), after.min()) < 1 - _MIN_SHARE
    return bool(is_flutter or is_next_p or is_brief)
