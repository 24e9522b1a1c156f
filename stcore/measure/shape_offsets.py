"""How far each shape's ST level lies from the base shape's, so that each has a reference of its own.

The distance is measured wherever the beats flip from one shape to another, since the heart is then in the
same state for both, and is interpolated between the flips. A shape's reference is the base shape's plus
this offset. So a flip is never a deviation, while a change within any one shape is.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stcore.measure.averages import Windows
from stcore.measure.trends import trend_length
from stcore.recording.base import RecordingInfo
from stcore.results import TREND_STEP_S, Beats, Levels, Outlines, Shape, Trends
from stcore.series import Floats, Ints, nearest

# The base is the narrowest shape with this share of the measured beats, as it shows ischemia best.
_BASE_SHARE = 0.2
# Where shapes alternate, the trend shows the base if that has a beat this near.
_BASE_NEAR_S = 3.0
# A flip counts if the other shape has this many beats, or outlines, this near it. A few beats amid a long run
# may be sorted wrongly, and would then tilt the whole run.
_MIN_BEATS = 10
_MIN_OUTLINES = 2
_NEAR_S = 30


@dataclass(frozen=True, eq=False)
class ShapeOffsets:
    """The offset of each beat [beat, lead], and of the shape that the trends show [time, lead]."""

    beat_uv: Floats
    trend_uv: Floats


@dataclass(frozen=True, eq=False)
class MixedShapes:
    # [beat] The shape of its average.
    shape: Ints
    # The measured shapes: the base, then the others from the commonest.
    order: list[int]


def mixed_shapes(windows: Windows, weight: Floats, shapes: Sequence[Shape]) -> MixedShapes | None:
    """Return None unless several shapes are measured apart."""
    if windows.shape is None:
        return None
    counts = np.bincount(windows.shape[(weight > 0).any(axis=1)])
    order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)].tolist()
    if len(order) < 2:
        return None
    qrs_ms = {shape.number: shape.qrs_ms or np.inf for shape in shapes}
    common = [number for number in order if counts[number] >= _BASE_SHARE * counts.sum()]
    base = min(common, key=qrs_ms.__getitem__, default=order[0])
    return MixedShapes(windows.shape, [base, *(number for number in order if number != base)])


def shape_offsets(
    beats: Beats, mixed: MixedShapes | None, levels: Levels, info: RecordingInfo
) -> ShapeOffsets | None:
    if mixed is None:
        return None
    shape, order = mixed.shape, mixed.order
    grid_s = np.arange(trend_length(info), dtype=np.float64) * TREND_STEP_S
    beat_uv = np.zeros_like(levels.st_uv)
    trend_uv = np.zeros((len(grid_s), beat_uv.shape[1]), np.float32)
    for lead, st_uv in enumerate(levels.st_uv.T):
        known = np.flatnonzero(np.isfinite(st_uv))
        time_s = beats.time_s[known]
        if len(known):
            beat_uv[known, lead] = _offsets(time_s, shape[known], order, st_uv[known, None], _MIN_BEATS)[:, 0]
            trend_uv[:, lead] = beat_uv[known[nearest(time_s, grid_s)], lead]
        if len(base_s := time_s[shape[known] == order[0]]):
            trend_uv[np.abs(base_s[nearest(base_s, grid_s)] - grid_s) <= _BASE_NEAR_S, lead] = 0
    return ShapeOffsets(beat_uv, trend_uv)


def on_trend_grid(offsets: ShapeOffsets | None) -> Floats | None:
    return offsets.trend_uv if offsets else None


def aligned_trends(trends: Trends, offset_uv: Floats | None) -> Trends:
    """Return the trends as they would be if every beat had the base shape."""
    return trends if offset_uv is None else replace(trends, level_uv=trends.level_uv - offset_uv)


def aligned_outlines(beats: Beats, mixed: MixedShapes | None, outlines: Outlines) -> Outlines:
    """Return the outlines without their steps at the flips, which would be taken for axis shifts."""
    if mixed is None:
        return outlines
    time_s = np.arange(len(outlines.features)) * float(outlines.step_s)
    normal = np.flatnonzero(beats.is_normal)
    shown = mixed.shape[normal[nearest(beats.time_s[normal], time_s)]]
    features = outlines.features.copy()
    for lead in features.swapaxes(0, 1):
        known = np.isfinite(lead).all(axis=1)
        lead[known] -= _offsets(time_s[known], shown[known], mixed.order, lead[known], _MIN_OUTLINES)
    return replace(outlines, features=features)


def _offsets(time_s: Floats, shape: Ints, order: list[int], values: Floats, least: int) -> Floats:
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
            first, stop = np.searchsorted(time_s[is_joined], time_s[own] + [[-_NEAR_S], [_NEAR_S]])
            if np.any(is_sure := stop - first >= least):
                own, other = own[is_sure], other[is_sure]
            for column, distance in enumerate((values[own] - values[other] + offsets[other]).T):
                offsets[is_own, column] = np.interp(time_s[is_own], time_s[own], distance)
        is_joined |= is_own
    return offsets
