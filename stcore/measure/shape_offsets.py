"""How far each shape's ST level lies from the usual shape's, so that each has a reference of its own.

The distance is measured wherever the beats flip from one shape to another, since the heart is then in the
same state for both, and is interpolated between the flips. A shape's reference is the usual shape's plus
this offset. So a flip is never a deviation, while a change within any one shape is.
"""

from dataclasses import dataclass, replace

import numpy as np

from stcore.arrays import Floats, Ints, nearest
from stcore.measure.averages import Windows
from stcore.measure.trends import trend_length
from stcore.recording.base import RecordingInfo
from stcore.results import TREND_STEP_S, Beats, Levels, Outlines, Trends

# Where shapes alternate, the trend shows the usual one if it has a beat this near.
_USUAL_NEAR_S = 3.0


@dataclass(frozen=True, eq=False)
class ShapeOffsets:
    """The offset of each beat [beat, lead], and of the shape that the trends show [time, lead]."""

    beat_uv: Floats
    trend_uv: Floats


def mixed_shapes(windows: Windows, weight: Floats) -> Ints | None:
    """Return the shape of each beat's average, or None unless several shapes are measured apart."""
    if windows.shape is None or len(np.unique(windows.shape[(weight > 0).any(axis=1)])) < 2:
        return None
    return windows.shape


def shape_offsets(
    beats: Beats, shape: Ints | None, levels: Levels, info: RecordingInfo
) -> ShapeOffsets | None:
    if shape is None:
        return None
    grid_s = np.arange(trend_length(info), dtype=np.float64) * TREND_STEP_S
    beat_uv = np.zeros_like(levels.st_uv)
    trend_uv = np.zeros((len(grid_s), beat_uv.shape[1]), np.float32)
    order = _commonest_first(shape)
    for lead, st_uv in enumerate(levels.st_uv.T):
        known = np.flatnonzero(np.isfinite(st_uv))
        time_s = beats.time_s[known]
        if len(known):
            beat_uv[known, lead] = _offsets(time_s, shape[known], order, st_uv[known, None])[:, 0]
            trend_uv[:, lead] = beat_uv[known[nearest(time_s, grid_s)], lead]
        if len(usual_s := time_s[shape[known] == order[0]]):
            trend_uv[np.abs(usual_s[nearest(usual_s, grid_s)] - grid_s) <= _USUAL_NEAR_S, lead] = 0
    return ShapeOffsets(beat_uv, trend_uv)


def on_trend_grid(offsets: ShapeOffsets | None) -> Floats | None:
    return offsets.trend_uv if offsets else None


def aligned_trends(trends: Trends, offset_uv: Floats | None) -> Trends:
    """Return the trends as they would be if every beat had the usual shape."""
    return trends if offset_uv is None else replace(trends, level_uv=trends.level_uv - offset_uv)


def aligned_outlines(beats: Beats, shape: Ints | None, outlines: Outlines) -> Outlines:
    """Return the outlines without their steps at the flips, which would be taken for axis shifts."""
    if shape is None:
        return outlines
    time_s = np.arange(len(outlines.features)) * float(outlines.step_s)
    normal = np.flatnonzero(beats.is_normal)
    shown = shape[normal[nearest(beats.time_s[normal], time_s)]]
    order = _commonest_first(shape)
    features = outlines.features.copy()
    for lead in features.swapaxes(0, 1):
        known = np.isfinite(lead).all(axis=1)
        lead[known] -= _offsets(time_s[known], shown[known], order, lead[known])
    return replace(outlines, features=features)


def _commonest_first(shape: Ints) -> Ints:
    counts = np.bincount(shape)
    return np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]


def _offsets(time_s: Floats, shape: Ints, order: Ints, values: Floats) -> Floats:
    """Return the offsets [time, feature] that join each shape's values to those of the shapes before it."""
    offsets = np.zeros_like(values)
    is_joined = np.zeros(len(shape), bool)
    for number in order:
        is_own = shape == number
        rows = np.flatnonzero(is_own | is_joined)
        flips = np.flatnonzero(np.diff(is_own[rows]))
        before, after = rows[flips], rows[flips + 1]
        own, other = np.where(is_own[before], (before, after), (after, before))
        if len(flips):
            for column, distance in enumerate((values[own] - values[other] + offsets[other]).T):
                offsets[is_own, column] = np.interp(time_s[is_own], time_s[own], distance)
        is_joined |= is_own
    return offsets
