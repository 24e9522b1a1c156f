"""The ST level at rest: at the slower half of the heart rates, away from any deviation."""

from collections.abc import Sequence

import numpy as np

from stcore.recording.base import RecordingInfo
from stcore.results import LONGEST_BRIDGE_S, TREND_STEP_S, Beats, Measurements, Shape
from stcore.results.measurements import trend_length
from stcore.series import Bools, Floats, nearest

# This many moments, evenly spread, stand for a recording of any length.
_MOMENTS = 1500
# The base shape is the narrowest with this share of the measured beats, as it shows ischemia best.
_BASE_SHARE = 0.2
# The edge of an episode.
_QUIET_DEVIATION_UV = 50


def resting_state(
    measured: Measurements, deviation_uv: Floats, is_base: Bools | None = None
) -> tuple[list[float | None], float | None]:
    """Return each lead's resting level, and the time of the beat that shows it best.

    Where several shapes are measured, `is_base` [time] marks the one whose level counts.
    """
    trends, beats = measured.trends, measured.beats
    every = slice(None, None, max(len(deviation_uv) // _MOMENTS, 1))
    level_uv, hr_bpm = trends.level_uv[every], trends.hr_bpm[every]
    is_resting = np.isfinite(level_uv)
    of_base = np.True_ if is_base is None else is_base[every, None]
    is_slow = hr_bpm <= np.nanmedian(hr_bpm) if np.isfinite(hr_bpm).any() else np.isnan(hr_bpm)
    for wanted in (of_base, np.abs(deviation_uv[every]) < _QUIET_DEVIATION_UV, is_slow[:, None]):
        # A lead that never meets a condition is judged without it.
        is_resting &= wanted | ~(is_resting & wanted).any(axis=0)
    if not is_resting.any():
        return [None] * level_uv.shape[1], None
    resting_uv = np.array(
        [
            np.median(each[kept]) if kept.any() else np.nan
            for each, kept in zip(level_uv.T, is_resting.T, strict=True)
        ]
    )
    doubt_uv = np.abs(level_uv - resting_uv) + np.nan_to_num(trends.sd_uv[every])
    # As many leads at rest as may be, and then the nearest to the resting levels.
    best = np.lexsort((np.sum(doubt_uv, axis=1, where=is_resting), -is_resting.sum(axis=1)))[0]
    time_s = float(best * every.step * TREND_STEP_S)
    near = slice(*np.searchsorted(beats.time_s, (time_s - LONGEST_BRIDGE_S, time_s + LONGEST_BRIDGE_S)))
    lead_counts = np.isfinite(measured.levels.st_uv[near]).sum(axis=1)
    read = near.start + np.flatnonzero(lead_counts == lead_counts.max())
    closest = read[np.nansum(np.abs(measured.levels.st_uv[read] - resting_uv), axis=1).argmin()]
    levels_uv = [None if np.isnan(each) else round(float(each), 1) for each in resting_uv]
    return levels_uv, float(beats.time_s[closest])


def base_shape_rows(
    beats: Beats, weight: Floats, shapes: Sequence[Shape], info: RecordingInfo
) -> Bools | None:
    """Mark the times at which the base shape is measured; None unless several shapes are."""
    if sum(shape.is_measured for shape in shapes) < 2 or not weight.any():
        return None
    counted = np.flatnonzero(weight.any(axis=1))
    shares = np.bincount(beats.shape[counted], minlength=shapes[-1].number + 1) / len(counted)
    base = min(shapes, key=lambda each: (shares[each.number] < _BASE_SHARE, each.qrs_ms or np.inf))
    time_s = np.arange(trend_length(info), dtype=np.float64) * TREND_STEP_S
    return beats.shape[counted[nearest(beats.time_s[counted], time_s)]] == base.number
