"""Which leads and stretches of an analysis to show."""

import numpy as np

from stcore.results import TREND_STEP_S, Analysis, Episode, Status
from stcore.series import Floats, moving_mean

LEADS_SHOWN = 3
# The loop of an episode runs this far beyond its edges, and is smoothed over this long.
_LOOP_BEYOND_S = 120
_LOOP_SMOOTHING_S = 30


def most_deviated_leads(analysis: Analysis, count: int = LEADS_SHOWN) -> tuple[int, ...]:
    """Return leads by their largest episode and then by their mean deviation, the most deviated first."""

    def rank(lead: int) -> tuple[float, float]:
        episodes = (
            each for each in analysis.episodes if each.lead == lead and each.status != Status.REJECTED
        )
        size_uv = np.abs(analysis.deviation_uv[:, lead])
        mean_uv = float(np.nanmean(size_uv)) if np.isfinite(size_uv).any() else -1.0
        return max((abs(each.extremum_uv) for each in episodes), default=0.0), mean_uv

    return tuple(sorted(range(len(analysis.info.lead_names)), key=rank, reverse=True)[:count])


def rate_loop(analysis: Analysis, episode: Episode) -> tuple[Floats, Floats, int]:
    """Return the heart rate and the deviation through an episode, and the place of its extremum in them."""
    first = max(int((episode.onset_s - _LOOP_BEYOND_S) // TREND_STEP_S), 0)
    rows = slice(first, int((episode.end_s + _LOOP_BEYOND_S) // TREND_STEP_S) + 1)
    pairs = np.column_stack([analysis.trends.hr_bpm[rows], analysis.deviation_uv[rows, episode.lead]])
    smooth = np.where(np.isnan(pairs), np.nan, moving_mean(pairs, _LOOP_SMOOTHING_S // TREND_STEP_S))
    return smooth[:, 0], smooth[:, 1], min(round(episode.extremum_s / TREND_STEP_S) - first, len(pairs) - 1)
