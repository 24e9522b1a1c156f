"""A rule of thumb for episodes that the recorded beats do not bear out, where there are no experts' marks."""

import numpy as np
from scipy.ndimage import minimum_filter1d

from stcore.beats.signal import mean_around
from stcore.measure.averages import BEAT_TIME_MS
from stcore.results import TREND_STEP_S


def beats_of(analysis, averager, episode):
    """Return the mean beats at an episode's peak and in the nearest quiet half minute, and its points."""
    beats, lead = analysis.beats, episode.lead
    is_quiet = minimum_filter1d(np.abs(analysis.deviation_uv[:, lead]) < 35, 15, mode="constant")
    if not is_quiet.any():
        return None
    quiet_s = np.flatnonzero(is_quiet) * TREND_STEP_S
    quiet_s = quiet_s[np.abs(quiet_s - episode.extremum_s).argmin()]
    peak, quiet = (
        np.flatnonzero((np.abs(beats.time_s - at_s) <= 15) & beats.is_normal)
        for at_s in (episode.extremum_s, quiet_s)
    )
    irp_ms, j_ms = (
        np.nanmedian(analysis.points.irp_ms[quiet, lead]),
        np.nanmedian(analysis.points.j_ms[quiet]),
    )
    waves_uv = np.array([np.nanmean(averager.singles_at(rows)[:, lead], axis=0) for rows in (peak, quiet)])
    return waves_uv - mean_around(waves_uv, irp_ms, 20)[:, None], irp_ms, j_ms


def why_doubtful(analysis, averager, episode):
    if not (found := beats_of(analysis, averager, episode)):
        return "no quiet half minute"
    (peak_uv, quiet_uv), irp_ms, j_ms = found
    share = (peak_uv - quiet_uv) / episode.extremum_uv
    if mean_around(share, j_ms + 70, 20) < 0.5:
        return "not in the beats"
    if share[(irp_ms + 12 <= BEAT_TIME_MS) & (j_ms >= BEAT_TIME_MS)].mean() < -0.9:
        return "against the QRS"
    return "T wave only" if episode.extremum_uv > 0 and mean_around(share, j_ms + 20, 20) < 0.4 else ""
