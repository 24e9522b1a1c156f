"""Runs the per-beat stages in chunks, and only for the beats that a change has touched."""

import math
from dataclasses import fields, replace
from typing import TypeVar

import numpy as np

from stcore.arrays import Bools, Floats, Ints, joined, nearest, runs
from stcore.job import Job
from stcore.measure.averages import Averager, Windows
from stcore.measure.levels import Reading, measure_levels
from stcore.results import Beats, Levels, Outlines, Points
from stcore.stage import Stage

_Table = TypeVar("_Table", Points, Levels)

# A shape is that of the nearest normal beat, if one lies this near or within half a step.
_SHAPE_NEAR_S = 4.0
# Redoing fewer beats than this is quicker than starting another chunk after them.
_WORTH_SKIPPING_BEATS = 100


def differing_rows(new: Floats, old: Floats) -> Bools:
    """Mark the beats whose values differ. NaN equals NaN."""
    rows = np.zeros(len(new), bool)
    if new is not old:
        differs = (new != old) & ~(np.isnan(new) & np.isnan(old))
        rows[np.flatnonzero(differs) // math.prod(new.shape[1:])] = True
    return rows


def touched_averages(averager: Averager, old_weight: Floats, old_windows: Windows) -> Bools:
    """Mark the beats whose average is not what it was."""
    windows = averager.windows
    changes = np.concatenate([[0], np.cumsum(differing_rows(averager.weight, old_weight))])
    has_moved = (windows.first != old_windows.first) | (windows.stop != old_windows.stop)
    return has_moved | (changes[windows.stop] > changes[windows.first])


def within_reach(beats: Beats, touched: Bools, reach_s: float | None) -> Bools:
    """Widen the touched beats by a time, or with None to the end of the recording."""
    if reach_s is None:
        return np.logical_or.accumulate(touched)
    reached = np.zeros_like(touched)
    for start, stop in runs(touched):
        first = np.searchsorted(beats.time_s, beats.time_s[start] - reach_s)
        reached[first : np.searchsorted(beats.time_s, beats.time_s[stop - 1] + reach_s, side="right")] = True
    return reached


def find_points(
    averager: Averager, search: Stage[Points], in_order: bool, stale: Bools, old: Points | None, job: Job
) -> Points:
    """Search the stale beats, and keep the old points of the others."""
    beats = averager.beats
    points = _copy(old) if old else Points.unmeasured(len(beats), averager.signal.lead_count)

    def search_span(span: range) -> None:
        _fill(points, span, search(averager, span, points))
        not_normal = span.start + np.flatnonzero(~beats.is_normal[span.start : span.stop])
        points.irp_ms[not_normal] = np.nan

    job.map("Finding J points", search_span, _chunks(beats, stale, job), in_order=in_order)
    return points


def read_levels(
    averager: Averager, points: Points, reading: Reading, stale: Bools, old: Levels | None, job: Job
) -> Levels:
    """Measure the stale beats, and keep the old levels of the others."""
    if old:
        levels = _copy(old)
    else:
        levels = Levels(np.empty_like(points.j_ms), *(np.empty_like(points.irp_ms) for _ in range(3)))
    job.map(
        "Measuring ST levels",
        lambda span: _fill(levels, span, measure_levels(averager, span, points, reading)),
        _chunks(averager.beats, stale, job),
    )
    return levels


def describe_outlines(
    averager: Averager,
    points: Points,
    describe: Stage[Floats],
    time_s: Floats,
    step_s: float,
    stale: Bools,
    old: Outlines | None,
    job: Job,
) -> Outlines:
    """Describe the average beat at each of the times whose beat is stale."""

    def features_of(indices: Ints) -> Floats:
        chosen = Points(points.j_ms[indices], points.irp_ms[indices], points.j_sd_ms[indices])
        return describe(averager.averages(indices), chosen)

    if old:
        features = old.features.copy()
    else:
        features = np.full((len(time_s), *features_of(np.empty(0, np.int64)).shape[1:]), np.nan, np.float32)
    normal = np.flatnonzero(averager.beats.is_normal)
    if len(normal):
        beat_of = normal[nearest(averager.beats.time_s[normal], time_s)]
        is_near = np.abs(averager.beats.time_s[beat_of] - time_s) <= max(step_s / 2, _SHAPE_NEAR_S)
        features[stale[beat_of]] = np.nan
        rows = np.flatnonzero(is_near & stale[beat_of] & np.isfinite(points.j_ms[beat_of]))

        def describe_rows(part: Ints) -> None:
            features[part] = features_of(beat_of[part])

        parts = np.split(rows, np.flatnonzero(np.diff(time_s[rows] // job.chunk_s)) + 1)
        job.map("Describing the average beats", describe_rows, parts)
    return Outlines(step_s, features)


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
