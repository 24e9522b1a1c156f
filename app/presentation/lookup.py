"""Which leads, beats and stretches of an analysis to show."""

from collections.abc import Sequence

import numpy as np

from stcore.arrays import Floats, moving_mean, nearest
from stcore.results import TREND_STEP_S, Analysis, Episode, Status

LEADS_SHOWN = 3
# A reference beat is sought this far either way, and must deviate less than this.
_REACH_S = 3600
_MOST_DEVIATION_UV = 50
# It is best taken a little before an episode. Each minute from there counts as this much deviation.
_BEFORE_ONSET_S = 90
_UV_A_MINUTE = 1.0
# Outside episodes it stays the same beat for this long, so that it does not flicker from step to step.
_STEADY_S = 600
# A beat with no level of its own is stood in for by one of this many on either side.
_NEIGHBOURS = 12
_NEIGHBOUR_S = 8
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


def leads_at_once(episodes: Sequence[Episode], episode: Episode) -> int:
    """Return how many leads have an episode of this kind during this one. A rejected one stands alone."""
    fellows = (
        each
        for each in episodes
        if each.onset_s <= episode.end_s and episode.onset_s <= each.end_s
        if each.kind == episode.kind and Status.REJECTED not in (each.status, episode.status)
    )
    return len({episode.lead, *(each.lead for each in fellows)})


def beat_near(analysis: Analysis, time_s: float, within_s: float) -> int | None:
    beats_s = analysis.beats.time_s
    if not len(beats_s):
        return None
    beat = int(nearest(beats_s, np.array([time_s]))[0])
    return beat if abs(beats_s[beat] - time_s) <= within_s else None


def measured_beat(analysis: Analysis, time_s: float, lead: int | None = None) -> int | None:
    """Return the nearest beat that has an ST level, in one lead or in any, if it is within a few seconds."""
    beats_s = analysis.beats.time_s
    middle = int(beats_s.searchsorted(time_s))
    rows = slice(max(middle - _NEIGHBOURS, 0), middle + _NEIGHBOURS)
    has_level = np.isfinite(analysis.levels.st_uv[rows])
    away_s = np.abs(beats_s[rows] - time_s)
    away_s[~(has_level.any(axis=1) if lead is None else has_level[:, lead])] = np.inf
    return rows.start + int(away_s.argmin()) if (away_s <= _NEIGHBOUR_S).any() else None


def reference_beat(analysis: Analysis, time_s: float, lead: int) -> int | None:
    """Return a quiet beat near a time whose level is at the reference, with no shift in between."""
    onsets_s = (each.onset_s for each in analysis.episodes if each.onset_s <= time_s <= each.end_s)
    best_s = min(onsets_s, default=time_s // _STEADY_S * _STEADY_S + _BEFORE_ONSET_S) - _BEFORE_ONSET_S
    shifts_s = [shift.time_s for shift in analysis.shifts]
    start_s = max([best_s - _REACH_S, 0, *(at_s for at_s in shifts_s if at_s <= time_s)])
    end_s = min([time_s + _REACH_S, *(at_s for at_s in shifts_s if at_s > time_s)])
    rows = slice(int(start_s // TREND_STEP_S), int(end_s // TREND_STEP_S) + 1)
    size_uv, trend_s = np.abs(analysis.deviation_uv[rows, lead]), analysis.trends.time_s[rows]
    cost_uv = size_uv + np.nan_to_num(analysis.trends.sd_uv[rows, lead])
    cost_uv += np.abs(trend_s - best_s) * (_UV_A_MINUTE / 60)
    cost_uv[~(size_uv < _MOST_DEVIATION_UV)] = np.inf
    if not np.isfinite(cost_uv).any():
        return None
    return measured_beat(analysis, float(trend_s[cost_uv.argmin()]), lead)


def rate_loop(analysis: Analysis, episode: Episode) -> tuple[Floats, Floats, int]:
    """Return the heart rate and the deviation through an episode, and the place of its extremum in them."""
    first = max(int((episode.onset_s - _LOOP_BEYOND_S) // TREND_STEP_S), 0)
    rows = slice(first, int((episode.end_s + _LOOP_BEYOND_S) // TREND_STEP_S) + 1)
    pairs = np.column_stack([analysis.trends.hr_bpm[rows], analysis.deviation_uv[rows, episode.lead]])
    smooth = np.where(np.isnan(pairs), np.nan, moving_mean(pairs, _LOOP_SMOOTHING_S // TREND_STEP_S))
    return smooth[:, 0], smooth[:, 1], min(round(episode.extremum_s / TREND_STEP_S) - first, len(pairs) - 1)
