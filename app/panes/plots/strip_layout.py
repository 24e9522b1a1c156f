"""Where the leads of the ECG strip lie on its paper: one under the other, or many in the standard 3 × 4."""

from dataclasses import dataclass

import numpy as np

from stcore.results.rhythm import FlagKind, RhythmFlag
from stcore.series import Floats, nearest

from ...presentation.lead_layout import standard_columns
from ...review.preferences import SPEEDS_MM_PER_S, Options
from .beat_layout import fitting_gain, widened

# More leads than this go into columns, each of which shows its own part of the strip's time.
_MAX_ROWS = 6
# A column begins this long before a beat, ahead of its P wave.
_BEFORE_BEAT_S = 0.28
# This share of a strip may lie beyond its lane, so that one tall beat or spike does not change the gain.
_STRAY_PERCENT = 2
# Once more does, the lane reaches this much further than that share.
_BEYOND_STRAY = 1.3
# A rhythm flag is shown with this much on either side. Only a pause can be read on the slowest paper.
_BESIDE_FLAG_S = 1.2
_MIN_RUN_MM_PER_S = 12.5


@dataclass(frozen=True)
class StripLayout:
    columns: list[list[int]]
    # The baseline of each row, as a share of the paper's height from its top.
    baselines: list[float]
    gain_mm_per_mv: float


def strip_extent_uv(usual_uv: Floats, signal_uv: Floats) -> Floats:
    """Return each lead's lowest and highest level [lead, 2]: its usual beat's, or more, as in flutter."""
    is_beyond = (signal_uv < usual_uv[:, :1]) | (signal_uv > usual_uv[:, 1:])
    if is_beyond.sum(axis=1).max() <= _STRAY_PERCENT / 100 * signal_uv.shape[1]:
        return usual_uv
    ends_uv = np.percentile(np.nan_to_num(signal_uv), (_STRAY_PERCENT, 100 - _STRAY_PERCENT), axis=1)
    return widened(usual_uv, np.clip(signal_uv, *_BEYOND_STRAY * ends_uv[..., None]))


def speed_to_show(flag: RhythmFlag, width_mm: float, chosen_mm_per_s: float) -> float | None:
    """Return the fastest paper, up to the chosen one, that shows a flag whole, if there is one."""
    slowest = 0 if flag.kind == FlagKind.PAUSE else min(_MIN_RUN_MM_PER_S, chosen_mm_per_s)
    fastest = min(chosen_mm_per_s, width_mm / (flag.duration_s + 2 * _BESIDE_FLAG_S))
    return max((speed for speed in SPEEDS_MM_PER_S if slowest <= speed <= fastest), default=None)


def lay_out_strip(
    leads: tuple[int, ...], names: tuple[str, ...], extent_uv: Floats, height_mm: float, options: Options
) -> StripLayout:
    """A row's share of the paper goes by the size of its leads."""
    columns = [list(leads)] if len(leads) <= _MAX_ROWS else standard_columns(leads, names)
    rows = [[each[row] for each in columns if row < len(each)] for row in range(len(columns[0]))]
    extent_uv = np.array([(extent_uv[row, 0].min(), extent_uv[row, 1].max()) for row in rows])
    size_mv = float(np.ptp(extent_uv, axis=1).sum()) / 1000
    gain = options.gain_mm_per_mv or fitting_gain(size_mv, height_mm)
    if size_mv * gain > height_mm:
        # They overlap whatever is done, and even rows at least keep the names apart.
        extent_uv = np.broadcast_to(extent_uv.mean(axis=0), extent_uv.shape)
    bottoms_uv = np.ptp(extent_uv, axis=1).cumsum()
    return StripLayout(columns, ((bottoms_uv + extent_uv[:, 0]) / bottoms_uv[-1]).tolist(), gain)


def column_edges_s(span_s: tuple[float, float], columns: int, beats_s: Floats) -> list[float]:
    """Return nearly even edges that do not cut a QRS into two leads."""
    edges_s = np.linspace(*span_s, columns + 1)
    if len(beats_s) and columns > 1:
        inner_s = edges_s[1:-1]
        starts_s = beats_s - _BEFORE_BEAT_S
        moved_s = starts_s[nearest(starts_s, inner_s)]
        is_near = np.abs(moved_s - inner_s) < (edges_s[1] - edges_s[0]) / 3
        edges_s[1:-1] = np.where(is_near, moved_s, inner_s)
    return edges_s.tolist()
