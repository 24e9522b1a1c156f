"""Moving an isoelectric reference point (IRP) that the network has put on a wave to the PQ segment."""

import numpy as np

from stcore.beats.delineation_network import SEARCHED
from stcore.beats.signal import BEAT_SAMPLES, mean_around
from stcore.measure.averages import BEAT_TIME_MS
from stcore.results import SAMPLE_MS
from stcore.series import Floats

# The IRP moves none of the way to the knot, or all of it, at these ratios of their slopes.
_TILT_RATIOS = (0.8, 1.25)
# A change of this much within 20 ms counts as flat.
_FLAT_UV = 10
# A later knot this share of the complex from the IRP's level, or this far, lies on the complex.
_MAX_CLIMB = 0.25
_MAX_CLIMB_UV = 200
# It moves back, off a slurred start of the QRS that rises this much in 20 ms, only if the knot is far flatter
# and this near, since the top of the P wave is flat too.
_MIN_SLUR_UV = 80
_BACK_TILT_RATIOS = (2, 3)
_MAX_BACK_MS = 40

# Only in a complex this small can a P wave pass for its first part.
_SMALL_QRS_UV = 1000
# The top of such a P wave lies within these times of the IRP, or further before J than an R wave does.
_TOP_BEFORE_IRP_MS = 50
_TOP_AFTER_IRP_MS = 30
_TOP_BEFORE_J_MS = 125
# It rises for up to this long.
_RISE_MS = 140
# Its fall is at least this share of the complex that follows, and its rise this share of its fall.
_FALL_SHARE = 0.3
_RISE_SHARE = 0.4
# Its fall takes this long, which that of an R wave so small does not, and leaves this long for the QRS.
_MIN_FALL_MS = 36
_MIN_QRS_MS = 55
# A foot later than this, from the fiducial point, is a notch in a wide complex.
_LATEST_FOOT_MS = -12
# The fall has ended where its slope is down to this share of its steepest.
_ENDED_SHARE = 0.4


def off_the_slope(waves_uv: Floats, irp_ms: Floats, knot_ms: Floats) -> Floats:
    """Move an IRP that lies on a late P wave's tail, or on a delta wave, to the flatter baseline knot."""
    # [point, beat, lead, start, middle and end of its 20 ms]
    times_ms = np.stack([irp_ms, knot_ms])[:, :, None, None] + np.array([-10, 0, 10])
    shape = (2, *waves_uv.shape[:2], 3, BEAT_SAMPLES)
    level_uv = np.nan_to_num(mean_around(np.broadcast_to(waves_uv[:, :, None], shape), times_ms, SAMPLE_MS))
    irp_tilt_uv, knot_tilt_uv = np.abs(np.diff(level_uv)).sum(axis=3).max(axis=2) + _FLAT_UV
    ratio, way_ms = irp_tilt_uv / knot_tilt_uv, knot_ms - irp_ms
    onwards = np.interp(ratio, _TILT_RATIOS, (0, 1))
    # The top of a notched or clipped complex is flat too.
    climb_uv = np.abs(level_uv[1, :, :, 1] - level_uv[0, :, :, 1]).max(axis=1)
    size_uv = np.fmax.reduce(np.ptp(waves_uv[:, :, SEARCHED], axis=2), axis=1)
    onwards *= climb_uv < np.minimum(_MAX_CLIMB * size_uv, _MAX_CLIMB_UV)
    back = np.interp(ratio, _BACK_TILT_RATIOS, (0, 1)) * (way_ms >= -_MAX_BACK_MS)
    back *= np.abs(level_uv[0, :, :, 2] - level_uv[0, :, :, 0]).max(axis=1) >= _MIN_SLUR_UV
    return irp_ms + way_ms * np.where(way_ms > 0, onwards, back)


def off_the_p_wave(waves_uv: Floats, irp_ms: Floats, j_ms: Floats) -> Floats:
    """Move an IRP that lies high on a P wave as large as the QRS, as at a high rate, to that wave's foot."""
    sizes_uv = np.nan_to_num(np.ptp(waves_uv[:, :, SEARCHED], axis=2))
    small = np.flatnonzero((sizes_uv.max(axis=1) < _SMALL_QRS_UV) & np.isfinite(irp_ms))
    wave_uv = waves_uv[small, sizes_uv[small].argmax(axis=1)]
    moved_ms = irp_ms.copy()
    moved_ms[small] = np.fmax(irp_ms[small], _foot_ms(wave_uv, irp_ms[small, None], j_ms[small, None]))
    return moved_ms


def _foot_ms(wave_uv: Floats, irp_ms: Floats, j_ms: Floats) -> Floats:
    """Return where an upright P wave at the IRP ends, for waves [beat, sample]; NaN where there is none."""

    def between(start_ms: Floats, end_ms: Floats) -> Floats:
        """The waves, with their first value within the times in place of all outside them."""
        is_inside = (start_ms <= BEAT_TIME_MS) & (end_ms >= BEAT_TIME_MS)
        return np.where(is_inside, wave_uv, wave_uv[beats, is_inside.argmax(axis=1), None])

    beats = np.arange(len(wave_uv))
    latest_ms = np.maximum(irp_ms + _TOP_AFTER_IRP_MS, j_ms - _TOP_BEFORE_J_MS)
    is_near = (irp_ms - _TOP_BEFORE_IRP_MS <= BEAT_TIME_MS) & (latest_ms >= BEAT_TIME_MS)
    top = np.where(is_near, wave_uv, -np.inf).argmax(axis=1)
    top_ms = BEAT_TIME_MS[top, None]
    falling = np.where(top_ms < BEAT_TIME_MS, -np.gradient(wave_uv, axis=1), 0)
    has_eased = falling < _ENDED_SHARE * np.maximum.accumulate(falling, axis=1)
    foot = (has_eased & (np.diff(np.abs(falling), append=np.inf) >= 0)).argmax(axis=1)
    foot_ms = BEAT_TIME_MS[foot, None]
    fall_uv = wave_uv[beats, top] - wave_uv[beats, foot]
    rise_uv = wave_uv[beats, top] - between(top_ms - _RISE_MS, top_ms).min(axis=1)
    is_p_wave = (
        (fall_uv >= _FALL_SHARE * np.ptp(between(foot_ms, j_ms), axis=1))
        & (foot_ms[:, 0] <= _LATEST_FOOT_MS)
        & (rise_uv >= _RISE_SHARE * fall_uv)
        & ((foot_ms - top_ms >= _MIN_FALL_MS) & (j_ms - foot_ms >= _MIN_QRS_MS))[:, 0]
    )
    return np.where(is_p_wave, foot_ms[:, 0], np.nan)
