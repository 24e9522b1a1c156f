"""Runs the per-beat stages in chunks, and only for the beats that a change has touched."""

import math
from dataclasses import fields
from typing import NamedTuple, TypeVar

import numpy as np

from stcore.measure import trends
from stcore.measure.averages import Averager
from stcore.measure.changes import Change, widened
from stcore.measure.levels import Reading, measure_levels
from stcore.recording.base import RecordingInfo
from stcore.results import TREND_STEP_S, Beats, Levels, Outlines, Points, Trends
from stcore.runtime.job import Job
from stcore.runtime.memo import Earlier
from stcore.runtime.stage import Stage
from stcore.series import Bools, Floats, Ints, joined, nearest, runs

_Table = TypeVar("_Table", Points, Levels, Trends)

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
    if (
        earlier
        and earlier.inputs.search == search
        and (change := Change.between(averager, earlier.inputs.averager))
    ):
        stale = widened(beats, change.is_stale, reach_s)
        if not stale.any():
            return earlier.result
        points = change.kept(earlier.result)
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

    if (
        earlier
        and earlier.inputs.describe == describe
        and (change := Change.between(averager, earlier.inputs.averager))
    ):
        stale = change.is_stale | change.has_moved(points, earlier.inputs.points)
        features = earlier.result.features.copy()
    else:
        stale = np.ones(len(beats), bool)
        features = np.full((len(time_s), *features_of(np.empty(0, np.int64)).shape[1:]), np.nan, np.float32)
    normal, outlined = np.flatnonzero(beats.is_normal), np.full(len(time_s), -1, np.int32)
    if len(normal):
        beat_of = normal[nearest(beats.time_s[normal], time_s)]
        is_near = np.abs(beats.time_s[beat_of] - time_s) <= max(step_s / 2, _OUTLINE_NEAR_S)
        outlined[:] = np.where(is_near & np.isfinite(points.irp_ms[beat_of]).any(axis=1), beat_of, -1)
        features[stale[beat_of] | ~is_near] = np.nan
        rows = np.flatnonzero(is_near & stale[beat_of] & np.isfinite(points.j_ms[beat_of]))

        def describe_rows(part: Ints) -> None:
            features[part] = features_of(beat_of[part])

        parts = np.split(rows, np.flatnonzero(np.diff(time_s[rows] // job.chunk_s)) + 1)
        job.map("Describing the average beats", describe_rows, parts)
    else:
        features[:] = np.nan
    return Outlines(step_s, features, outlined)


def read_levels(inputs: LevelInputs, job: Job, earlier: Earlier[LevelInputs, Levels] | None = None) -> Levels:
    """Measure the beats whose averages or points have changed, and keep the levels of the others."""
    averager, points, reading = inputs
    if earlier and (changed := _changed_levels(inputs, earlier.inputs)):
        change, stale = changed
        if not stale.any():
            return earlier.result
        levels = change.kept(earlier.result)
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
    # The rate reaches across a pause of any length, so other beats get whole new trends.
    if earlier and earlier.inputs.resample == resample and earlier.inputs.source.averager.beats is beats:
        stale = changed_trend_rows(source, earlier.inputs.source, len(earlier.result.hr_bpm))
    if not earlier or stale is None:
        return resample(beats, levels, info)
    if not stale:
        return earlier.result
    new = Trends(*(getattr(earlier.result, each.name).copy() for each in fields(Trends)))
    for rows in stale:
        _fill(new, range(rows.start, rows.stop), resample(beats, levels, info, rows=rows))
    return new


def changed_trend_rows(new: LevelInputs, old: LevelInputs, count: int) -> list[slice] | None:
    """Return the stretches of a trend that may have changed; None if the two have nothing in common."""
    if not (changed := _changed_levels(new, old)):
        return None
    spans_s = new.averager.beats.time_s[runs(changed[1]) - (0, 1)] + (-trends.REACH_S, trends.REACH_S)
    spans = joined(spans_s, trends.REACH_S) / TREND_STEP_S
    return [slice(max(math.floor(start), 0), min(math.ceil(end), count)) for start, end in spans]


def _changed_levels(new: LevelInputs, old: LevelInputs) -> tuple[Change, Bools] | None:
    """Also mark the beats whose level may have changed. Returns None if the two have nothing in common."""
    is_read_alike = vars(new.reading) | {"offset_ms": None} == vars(old.reading) | {"offset_ms": None}
    if not is_read_alike or not (change := Change.between(new.averager, old.averager)):
        return None
    is_moved = change.has_moved(new.points, old.points) | change.differs(
        new.reading.offset_ms, old.reading.offset_ms
    )
    return change, change.is_stale | is_moved


def _chunks(beats: Beats, stale: Bools, job: Job) -> list[range]:
    spans = []
    for start, stop in joined(runs(stale), _WORTH_SKIPPING_BEATS):
        cuts = start + 1 + np.flatnonzero(np.diff((beats.time_s[start:stop] / job.chunk_s).astype(np.int64)))
        spans += [range(first, end) for first, end in zip([start, *cuts], [*cuts, stop], strict=True)]
    return spans


def _fill(table: _Table, span: range, part: _Table) -> None:
    for each in fields(table):
        getattr(table, each.name)[span.start : span.stop] = getattr(part, each.name)
