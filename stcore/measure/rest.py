"""The ST level at rest: at the slower half of the heart rates, away from any deviation."""

import numpy as np

from stcore.results import LONGEST_BRIDGE_S, TREND_STEP_S, Measurements
from stcore.series import Floats

# This many moments, evenly spread, stand for a recording of any length.
_MOMENTS = 1500
# The edge of an episode.
_QUIET_DEVIATION_UV = 50


def resting_state(
    measured: Measurements, deviation_uv: Floats, offset_uv: Floats | None
) -> tuple[list[float | None], float | None]:
    """Return each lead's resting level, and the time of the beat that shows it best."""
    trends, beats = measured.trends, measured.beats
    every = slice(None, None, max(len(deviation_uv) // _MOMENTS, 1))
    level_uv, hr_bpm = trends.level_uv[every], trends.hr_bpm[every]
    is_resting = np.isfinite(level_uv)
    is_base = np.True_ if offset_uv is None else offset_uv[every] == 0
    is_slow = hr_bpm <= np.nanmedian(hr_bpm) if np.isfinite(hr_bpm).any() else np.isnan(hr_bpm)
    for wanted in (is_base, np.abs(deviation_uv[every]) < _QUIET_DEVIATION_UV, is_slow[:, None]):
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
