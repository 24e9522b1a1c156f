"""Where the leads of the ECG strip lie on its paper: one under the other, or many in the standard 3 × 4."""

from dataclasses import dataclass

import numpy as np

from stcore.series import Floats, nearest

from ...presentation.lead_layout import standard_columns
from ...review.preferences import Options

# More leads than this go into columns, each of which shows its own part of the strip's time.
_MAX_ROWS = 6
# A column begins this long before a beat, ahead of its P wave.
_BEFORE_BEAT_S = 0.28


@dataclass(frozen=True)
class StripLayout:
    columns: list[list[int]]
    # The baseline of each row, as a share of the paper's height from its top.
    baselines: list[float]
    gain_mm_per_mv: float


def lay_out_strip(
    leads: tuple[int, ...], names: tuple[str, ...], extent_uv: Floats, height_mm: float, options: Options
) -> StripLayout:
    """A row's share of the paper goes by the size of its leads."""
    columns = [list(leads)] if len(leads) <= _MAX_ROWS else standard_columns(leads, names)
    rows = [[each[row] for each in columns if row < len(each)] for row in range(len(columns[0]))]
    extent_uv = np.array([(extent_uv[row, 0].min(), extent_uv[row, 1].max()) for row in rows])
    size_mv = float(np.ptp(extent_uv, axis=1).sum()) / 1000
    gain = options.gain_for(size_mv, height_mm)
    if size_mv * gain > height_mm:
        # They overlap whatever is done, and even rows at least keep the names apart.
        extent_uv = np.broadcast_to(extent_uv.mean(axis=0), extent_uv.shape)
    bottoms_uv = np.ptp(extent_uv, axis=1).cumsum()
    return StripLayout(columns, ((bottoms_uv + extent_uv[:, 0]) / bottoms_uv[-1]).tolist(), gain)


def column_edges_s(span_s: tuple[float, float], columns: int, beats_s: Floats) -> list[float]:
    """Return nearly even edges that do not cut a QRS into two leads."""
    edges_s = np.linspace(*span_s, columns + 1)
    if len(beats_s):
        inner_s = edges_s[1:-1]
        starts_s = beats_s - _BEFORE_BEAT_S
        moved_s = starts_s[nearest(starts_s, inner_s)]
        is_near = np.abs(moved_s - inner_s) < (edges_s[1] - edges_s[0]) / 3
        edges_s[1:-1] = np.where(is_near, moved_s, inner_s)
    return edges_s.tolist()
