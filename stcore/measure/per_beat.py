"""Runs the per-beat stages in chunks, and only for the beats that a change has touched."""

import math
from dataclasses import fields, replace
from typing import NamedTuple, TypeVar

import numpy as np

from stcore.measure import trends
from stcore.measure.averages import Averager
from stcore.measure.levels import Reading, measure_levels
from stcore.recording.base import RecordingInfo
from stcore.results import TREND_STEP_S, Beats, Levels, Outlines, Points, Trends
from stcore.runtime.job import Job
from stcore.runtime.memo import Earlier
from stcore.runtime.stage import Stage
from stcore.series import Bools, Floats, Ints, joined, nearest, runs

_Table = TypeVar("_Table", Points, Levels)

# An outline is that of the nearest normal beat, if one lies this near or within half a step.
_OUTLINE_NEAR_S = 4.0
# Redoing fewer beats than this is quicker than starting another chunk after them.
_WORTH_SKIPPING_BEATS = 100


class PointInputs(NamedTuple):
    averager: Averager
    search: Stage[Points]
    # As `Method.points_reach_s`.
    reach_s: float | None


class OutlineInputs(NamedTuple):
    averager: Averager
    points: Points
    describe: Stage[Floats]
    step_s: float
    duration_s: float


class LevelInputs(NamedTuple):
    averager: Averager
    points: Points
    reading: Reading


class TrendInputs(NamedTuple):
    # What the levels were read from, which tells more quickly than they do where they have changed.
    source: LevelInputs
    levels: Levels
    info: RecordingInfo
    resample: Stage[Trends]


def find_points(inputs: PointInputs, job: Job, earlier: Earlier[PointInputs, Points] | None = None) -> Points:
    """Search the beats whose averages have changed, and keep the points of the others."""
    averager, search, reach_s = inputs
    beats = averager.beats
    if earlier and earlier.inputs.averager.beats is beats and earlier.inputs.search == search:
        stale = _within_reach(beats, _changed_averages(averager, earlier.inputs.averager), reach_s)
        if not stale.any():
            return earlier.result
        points = _copy(earlier.result)
    else:
        stale = np.ones(len(beats), bool)
        points = Points.unmeasured(len(beats), averager.signal.lead_count)

    def search_span(span: range) -> None:
        _fill(points, span, search(averager, span, points))
        not_normal = span.start + np.flatnonzero(~beats.is_normal[span.start : span.stop])
        points.irp_ms[not_normal] = np.nan

    job.map("Finding J points", search_span, _chunks(beats, stale, job), in_order=reach_s is None)
    return points


def describe_outlines(
    inputs: OutlineInputs, job: Job, earlier: Earlier[OutlineInputs, Outlines] | None = None
) -> Outlines:
    """Describe the average beat at each step whose average or points have changed."""
    averager, points, describe, step_s, duration_s = inputs
    beats = averager.beats
    time_s = np.arange(0, duration_s, step_s, dtype=np.float64)

    def features_of(indices: Ints) -> Floats:
        chosen = Points(points.j_ms[indices], points.irp_ms[indices], points.j_sd_ms[indices])
        return describe(averager.averages(indices), chosen)

    if earlier and earlier.inputs.averager.beats is beats and earlier.inputs.describe == describe:
        stale = _changed_averages(averager, earlier.inputs.averager)
        stale |= _changed_points(points, earlier.inputs.points)
        features = earlier.result.features.copy()
    else:
        stale = np.ones(len(beats), bool)
        features = np.full((len(time_s), *features_of(np.empty(0, np.int64)).shape[1:]), np.nan, np.float32)
    normal, outlined = np.flatnonzero(beats.is_normal), np.full(len(time_s), -1, np.int32)
    if len(normal):
        beat_of = normal[nearest(beats.time_s[normal], time_s)]
        is_near = np.abs(beats.time_s[beat_of] - time_s) <= max(step_s / 2, _OUTLINE_NEAR_S)
        outlined[:] = np.where(is_near & np.isfinite(points.irp_ms[beat_of]).any(axis=1), beat_of, -1)
        features[stale[beat_of]] = np.nan
        rows = np.flatnonzero(is_near & stale[beat_of] & np.isfinite(points.j_ms[beat_of]))

        def describe_rows(part: Ints) -> None:
            features[part] = features_of(beat_of[part])

        parts = np.split(rows, np.flatnonzero(np.diff(time_s[rows] // job.chunk_s)) + 1)
        job.map("Describing the average beats", describe_rows, parts)
    return Outlines(step_s, features, outlined)


def read_levels(inputs: LevelInputs, job: Job, earlier: Earlier[LevelInputs, Levels] | None = None) -> Levels:
    """Measure the beats whose averages or points have changed, and keep the levels of the others."""
    averager, points, reading = inputs
    if earlier and (stale := _changed_levels(inputs, earlier.inputs)) is not None:
        if not stale.any():
            return earlier.result
        levels = _copy(earlier.result)
    else:
        stale = np.ones(len(averager.beats), bool)
        levels = Levels(np.empty_like(points.j_ms), *(np.empty_like(points.irp_ms) for _ in range(3)))
    job.map(
        "Measuring ST levels",
        lambda span: _fill(levels, span, measure_levels(averager, span, points, reading)),
        _chunks(averager.beats, stale, job),
    )
    return levels


def make_trends(inputs: TrendInputs, earlier: Earlier[TrendInputs, Trends] | None = None) -> Trends:
    """Resample the levels near those that have changed."""
    source, levels, info, resample = inputs
    beats, stale = source.averager.beats, None
    if earlier and earlier.inputs.resample == resample:
        stale = changed_trend_rows(source, earlier.inputs.source, len(earlier.result.hr_bpm))
    if not earlier or stale is None:
        return resample(beats, levels, info)
    if not stale:
        return earlier.result
    old = earlier.result
    new = Trends(old.hr_bpm, old.level_uv.copy(), old.sd_uv.copy(), old.slope_uv_per_s.copy())
    for rows in stale:
        part = resample(beats, levels, info, rows=rows)
        new.level_uv[rows] = part.level_uv
        new.sd_uv[rows] = part.sd_uv
        new.slope_uv_per_s[rows] = part.slope_uv_per_s
    return new


def changed_trend_rows(new: LevelInputs, old: LevelInputs, count: int) -> list[slice] | None:
    """Return the stretches of a trend that may have changed; None if the two have nothing in common."""
    if (stale := _changed_levels(new, old)) is None:
        return None
    spans_s = new.averager.beats.time_s[runs(stale) - (0, 1)] + (-trends.REACH_S, trends.REACH_S)
    spans = joined(spans_s, trends.REACH_S) / TREND_STEP_S
    return [slice(max(math.floor(start), 0), min(math.ceil(end), count)) for start, end in spans]


def _changed_levels(new: LevelInputs, old: LevelInputs) -> Bools | None:
    """Mark the beats whose level may have changed; None if the two have nothing in common."""
    if new.averager.beats is not old.averager.beats or new.reading is not old.reading:
        return None
    return _changed_averages(new.averager, old.averager) | _changed_points(new.points, old.points)


def differing_rows(new: Floats, old: Floats) -> Bools:
    """Mark the rows whose values differ. They are compared as bits, so that NaN equals NaN."""
    rows = np.zeros(len(new), bool)
    if new is not old:
        bits = f"u{new.itemsize}"
        rows[np.flatnonzero(new.view(bits) != old.view(bits)) // math.prod(new.shape[1:])] = True
    return rows


def are_same_points(new: Points, old: Points) -> bool:
    return not _changed_points(new, old).any()


def _changed_points(new: Points, old: Points) -> Bools:
    return differing_rows(new.j_ms, old.j_ms) | differing_rows(new.irp_ms, old.irp_ms)


def _changed_averages(new: Averager, old: Averager) -> Bools:
    """Mark the beats whose average is not what it was."""
    windows, every = new.windows, slice(None)
    if new is old or windows.least_beats != old.windows.least_beats:
        return np.full(len(new.beats), new is not old)
    changed = differing_rows(new.weight, old.weight) | (windows.shapes(every) != old.windows.shapes(every))
    changes = np.concatenate([[0], np.cumsum(changed)])
    has_moved = (windows.first != old.windows.first) | (windows.stop != old.windows.stop)
    return has_moved | (changes[windows.stop] > changes[windows.first])


def _within_reach(beats: Beats, touched: Bools, reach_s: float | None) -> Bools:
    """Widen the touched beats by a time, or with None to the end of the recording."""
    if reach_s is None:
        return np.logical_or.accumulate(touched)
    reached = np.zeros_like(touched)
    for start, stop in runs(touched):
        first = np.searchsorted(beats.time_s, beats.time_s[start] - reach_s)
        reached[first : np.searchsorted(beats.time_s, beats.time_s[stop - 1] + reach_s, side="right")] = True
    return reached


def _chunks(beats: Beats, stale: Bools, job: Job) -> list[range]:
    spans = []
    for start, stop in joined(runs(stale), _WORTH_SKIPPING_BEATS):
        cuts = start + 1 + np.flatnonzero(np.diff((beats.time_s[start:stop] / job.chunk_s).astype(np.int64)))
        spans += [range(first, end) for first, end in zip([start, *cuts], [*cuts, stop], strict=True)]
    return spans


def _copy(table: _Table) -> _Table:
    return replace(table, **{each.name: getattr(table, each.name).copy() for each in fields(table)})


def _fill(table: _Table, span: range, part: _Table) -> None:
    for each in fields(table):
        getattr(table, each.name)[span.start : span.stop] = getattr(part, each.name)
