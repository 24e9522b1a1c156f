"""Runs the per-beat stages in chunks, and only for the beats that a change has touched."""

import math
from dataclasses import fields, replace
from typing import NamedTuple, TypeVar

import numpy as np

from stcore.measure import trends
from stcore.measure.averages import Averager
from stcore.measure.levels import Reading, measure_levels
from stcore.measure.shape_offsets import ShapeOffsets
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
    offsets: ShapeOffsets | None
    info: RecordingInfo
    resample: Stage[Trends]


def find_points(inputs: PointInputs, earlier: Earlier[PointInputs, Points] | None, job: Job) -> Points:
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
    inputs: OutlineInputs, earlier: Earlier[OutlineInputs, Outlines] | None, job: Job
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
    normal = np.flatnonzero(beats.is_normal)
    if len(normal):
        beat_of = normal[nearest(beats.time_s[normal], time_s)]
        is_near = np.abs(beats.time_s[beat_of] - time_s) <= max(step_s / 2, _OUTLINE_NEAR_S)
        features[stale[beat_of]] = np.nan
        rows = np.flatnonzero(is_near & stale[beat_of] & np.isfinite(points.j_ms[beat_of]))

        def describe_rows(part: Ints) -> None:
            features[part] = features_of(beat_of[part])

        parts = np.split(rows, np.flatnonzero(np.diff(time_s[rows] // job.chunk_s)) + 1)
        job.map("Describing the average beats", describe_rows, parts)
    return Outlines(step_s, features)


def read_levels(inputs: LevelInputs, earlier: Earlier[LevelInputs, Levels] | None, job: Job) -> Levels:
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


def make_trends(inputs: TrendInputs, earlier: Earlier[TrendInputs, Trends] | None, job: Job) -> Trends:
    """Resample the levels near those that have changed. Shapes are never interpolated into each other."""
    source, levels, offsets, info, resample = inputs
    beats = source.averager.beats
    aligned = replace(levels, st_uv=levels.st_uv - offsets.beat_uv) if offsets else levels

    def trends_at(rows: slice) -> Trends:
        part = resample(beats, aligned, info, rows=rows)
        return replace(part, level_uv=part.level_uv + offsets.trend_uv[rows]) if offsets else part

    if not earlier or (stale := _changed_aligned_levels(inputs, earlier.inputs)) is None:
        return trends_at(slice(None))
    old = earlier.result
    new = Trends(old.hr_bpm, old.level_uv.copy(), old.sd_uv.copy(), old.slope_uv_per_s.copy())
    spans_s = beats.time_s[runs(stale) - (0, 1)] + (-trends.REACH_S, trends.REACH_S)
    for start_s, end_s in joined(spans_s, trends.REACH_S):
        rows = slice(max(math.floor(start_s / TREND_STEP_S), 0), math.ceil(end_s / TREND_STEP_S))
        part = trends_at(rows)
        new.level_uv[rows] = part.level_uv
        new.sd_uv[rows] = part.sd_uv
        new.slope_uv_per_s[rows] = part.slope_uv_per_s
    return new


def _changed_levels(new: LevelInputs, old: LevelInputs) -> Bools | None:
    """Mark the beats whose level may have changed; None if the two have nothing in common."""
    if new.averager.beats is not old.averager.beats or new.reading is not old.reading:
        return None
    return _changed_averages(new.averager, old.averager) | _changed_points(new.points, old.points)


def _changed_aligned_levels(new: TrendInputs, old: TrendInputs) -> Bools | None:
    stale = _changed_levels(new.source, old.source)
    if stale is None or new.resample != old.resample or bool(new.offsets) != bool(old.offsets):
        return None
    if new.offsets and old.offsets:
        stale |= _differing_rows(new.offsets.beat_uv, old.offsets.beat_uv)
    return stale


def _differing_rows(new: Floats, old: Floats) -> Bools:
    """Mark the beats whose values differ. They are compared as bits, so that NaN equals NaN."""
    rows = np.zeros(len(new), bool)
    if new is not old:
        bits = f"u{new.itemsize}"
        rows[np.flatnonzero(new.view(bits) != old.view(bits)) // math.prod(new.shape[1:])] = True
    return rows


def _changed_points(new: Points, old: Points) -> Bools:
    return _differing_rows(new.j_ms, old.j_ms) | _differing_rows(new.irp_ms, old.irp_ms)


def _changed_averages(new: Averager, old: Averager) -> Bools:
    """Mark the beats whose average is not what it was."""
    windows, every = new.windows, slice(None)
    if new is old or windows.least_beats != old.windows.least_beats:
        return np.full(len(new.beats), new is not old)
    changed = _differing_rows(new.weight, old.weight) | (windows.shapes(every) != old.windows.shapes(every))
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
