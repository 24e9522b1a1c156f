"""Looking up beats: the one that stands for a moment, a quiet one, and the ventricular ones of a span."""

from dataclasses import replace

import numpy as np

from stcore.results import TREND_STEP_S, Analysis, Beats, Evidence, Label, Status
from stcore.series import nearest, runs

# A quiet beat is sought this far either way, and must deviate less than this.
_REACH_S = 3600
_MAX_DEVIATION_UV = 50
# It is best taken a little before an episode. Each minute from there counts as this much deviation.
_BEFORE_ONSET_S = 90
_UV_A_MINUTE = 1.0
# Outside episodes it stays the same beat for this long, so that it does not flicker from step to step.
_STEADY_S = 600
# A beat with no level of its own is stood in for by one of this many on either side.
_NEIGHBOURS = 12
_NEIGHBOUR_S = 8
_MIN_RUN_BEATS = 3


def beat_near(analysis: Analysis, time_s: float, within_s: float) -> int | None:
    beats_s = analysis.beats.time_s
    if not len(beats_s):
        return None
    beat = int(nearest(beats_s, np.array([time_s]))[0])
    return beat if abs(beats_s[beat] - time_s) <= within_s else None


def measured_beat(
    analysis: Analysis, time_s: float, lead: int | None = None, shape: int | None = None
) -> int | None:
    """Return the nearest beat that has an ST level, in one lead or in any, if it is within a few seconds."""
    beats_s = analysis.beats.time_s
    middle = int(beats_s.searchsorted(time_s))
    rows = slice(max(middle - _NEIGHBOURS, 0), middle + _NEIGHBOURS)
    has_level = np.isfinite(analysis.levels.st_uv[rows])
    away_s = np.abs(beats_s[rows] - time_s)
    away_s[~(has_level.any(axis=1) if lead is None else has_level[:, lead])] = np.inf
    if shape is not None:
        away_s[analysis.beats.shape[rows] != shape] = np.inf
    return rows.start + int(away_s.argmin()) if (away_s <= _NEIGHBOUR_S).any() else None


def quiet_beat(analysis: Analysis, beat: int, lead: int) -> int | None:
    """For want of a reference beat, return a quiet one of the same shape, with no shift in between."""
    time_s, shape = float(analysis.beats.time_s[beat]), int(analysis.beats.shape[beat])
    onsets_s = (each.onset_s for each in analysis.episodes if each.onset_s <= time_s <= each.end_s)
    best_s = min(onsets_s, default=time_s // _STEADY_S * _STEADY_S + _BEFORE_ONSET_S) - _BEFORE_ONSET_S
    shifts_s = [shift.time_s for shift in analysis.shifts if shift.status != Status.REJECTED]
    start_s = max([best_s - _REACH_S, 0, *(at_s for at_s in shifts_s if at_s <= time_s)])
    end_s = min([time_s + _REACH_S, *(at_s for at_s in shifts_s if at_s > time_s)])
    rows = slice(int(start_s // TREND_STEP_S), int(end_s // TREND_STEP_S) + 1)
    size_uv = np.abs(analysis.deviation_uv[rows, lead])
    trend_s = analysis.trends.time_s[rows]
    cost_uv = size_uv + np.nan_to_num(analysis.trends.sd_uv[rows, lead])
    cost_uv += np.abs(trend_s - best_s) * (_UV_A_MINUTE / 60)
    cost_uv[~(size_uv < _MAX_DEVIATION_UV)] = np.inf
    cost_uv[analysis.beats.shape[nearest(analysis.beats.time_s, trend_s)] != shape] = np.inf
    if not np.isfinite(cost_uv).any():
        return None
    return measured_beat(analysis, float(trend_s[cost_uv.argmin()]), lead, shape)


def with_ventricular_beats(evidence: Evidence, beats: Beats, start_s: float, end_s: float) -> Evidence:
    """Return the evidence with the ventricular beats and runs of a span."""
    first, stop = beats.time_s.searchsorted((start_s, end_s))
    stretches = runs(beats.label[first:stop] == Label.VENTRICULAR.value)
    lengths = (stretches[:, 1] - stretches[:, 0]).tolist()
    run_lengths = [length for length in lengths if length >= _MIN_RUN_BEATS]
    return replace(
        evidence,
        ventricular_beats=sum(lengths),
        ventricular_runs=len(run_lengths),
        longest_run_beats=max(run_lengths, default=0),
    )
