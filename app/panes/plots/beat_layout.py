"""Panels of average beats on one scale, in the proportions of ECG paper."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF

from stcore.series import Floats

from ...presentation.lead_layout import standard_columns
from ...presentation.scale import Scale
from ...review.preferences import Options

_GAP_PX = 6
FULL_HEAD_PX = 32
_SHORT_HEAD_PX = 16
_LABELS_PX = 15
# A cell of this height has room for the full heading and for the markers' names.
_ROOMY_PX = 130
# A panel shows at least this much of the beat before and after the fiducial point.
USUAL_BEFORE_MS = 190
_AFTER_MS = 370
_GAINS_MM_PER_MV = (10.0, 5.0, 2.5)
# The automatic gain leaves a millimetre at least this large.
_MIN_MM_PX = 3
# This keeps a 5 mm square on whole pixels.
_MM_STEP_PX = 0.2
_MIN_HEIGHT_MM = 12
_HEADROOM = 1.08
# The room that a beat needs is rounded up to this, so that the scale holds still from beat to beat.
_EXTENT_STEP_UV = 250
# Where the ST segment is read, 1 mV is at least this tall, even if that cuts the tips off the QRS.
_MIN_ST_PX_A_MV = 50
# A beat that is cut keeps this share of the height on either side of its ST segment.
_BESIDE_ST_SHARE = 0.22
_STANDARD_MM_PER_S = 25
# A panel with the width for it takes a faster paper.
_FASTER_MM_PER_S = (100, 50)


@dataclass(frozen=True)
class Panel:
    lead: int
    cell: QRectF
    plot: QRectF
    ms: Scale
    uv: Scale

    @property
    def head(self) -> QRectF:
        return QRectF(self.cell.topLeft(), self.plot.topRight())


@dataclass(frozen=True)
class BeatLayout:
    panels: list[Panel]
    mm_px: float
    speed_mm_per_s: float
    gain_mm_per_mv: float


def widened(extent_uv: Floats, *waves_uv: Floats) -> Floats:
    """Return each lead's lowest and highest level [lead, 2], so that these waves [lead, sample] fit too."""
    low_uv, high_uv = extent_uv.T
    for wave_uv in waves_uv:
        low_uv = np.fmin(low_uv, np.fmin.reduce(wave_uv, axis=1))
        high_uv = np.fmax(high_uv, np.fmax.reduce(wave_uv, axis=1))
    steps = np.column_stack([np.floor(low_uv / _EXTENT_STEP_UV), np.ceil(high_uv / _EXTENT_STEP_UV)])
    return steps * _EXTENT_STEP_UV


def middle_uv(extent_uv: Floats, height_uv: float, level_uv: float = 0) -> float:
    """Return the level at the middle of a panel. Of a beat that does not fit, the ST segment stays in it."""
    if np.ptp(extent_uv) <= height_uv:
        return float(extent_uv.mean())
    reach_uv = (0.5 - _BESIDE_ST_SHARE) * height_uv
    st_uv = np.round(np.nan_to_num(level_uv) / 2 / _EXTENT_STEP_UV) * _EXTENT_STEP_UV
    # The shorter side of the QRS stays whole if it can.
    low_uv, high_uv = extent_uv.tolist()
    wanted_uv = low_uv + height_uv / 2 if high_uv > -low_uv else high_uv - height_uv / 2
    return float(np.clip(wanted_uv, st_uv - reach_uv, st_uv + reach_uv))


def beat_columns(leads: Sequence[int], names: Sequence[str]) -> list[list[int]]:
    if len(leads) <= 3:
        return [[lead] for lead in leads]
    return [list(leads[:2]), list(leads[2:])] if len(leads) == 4 else standard_columns(leads, names)


def lay_out(
    room: QRectF,
    columns: list[list[int]],
    extent_uv: Floats,
    options: Options,
    before_ms: float = USUAL_BEFORE_MS,
    *,
    head_px: int | None = None,
    levels_uv: Floats | None = None,
) -> BeatLayout:
    """Without `head_px`, a panel gets the heading that it has room for, and a line for its markers' names.

    With the ST `levels_uv` of the leads, the ST segment gets its gain, and the QRS what room is left.
    """
    rows = len(columns[0])
    width = max((room.width() + _GAP_PX) // len(columns) - _GAP_PX, 10)
    height = room.height() // rows
    labels_px = 0
    if head_px is None:
        head_px, labels_px = (FULL_HEAD_PX, _LABELS_PX) if height > _ROOMY_PX else (_SHORT_HEAD_PX, 0)
    plot_px = max(height - head_px - labels_px, 10)
    tallest_mv = _HEADROOM * max(float(np.ptp(extent_uv[lead])) for each in columns for lead in each) / 1000
    least_ms = before_ms + _AFTER_MS
    if levels_uv is not None:
        tallest_mv = min(tallest_mv, plot_px / _MIN_ST_PX_A_MV)
    gain = options.gain_mm_per_mv or fitting_gain(tallest_mv, plot_px / _MIN_MM_PX)
    # The largest millimetre, and then the fastest paper, with which a beat fits.
    px_a_second = 1000 * width / least_ms
    mm_px = min(px_a_second / _STANDARD_MM_PER_S, plot_px / max(tallest_mv * gain, _MIN_HEIGHT_MM))
    mm_px = max(math.floor(round(mm_px / _MM_STEP_PX, 6)), 1) * _MM_STEP_PX
    speed = next((each for each in _FASTER_MM_PER_S if each * mm_px <= px_a_second), _STANDARD_MM_PER_S)
    length_ms = width / mm_px / speed * 1000
    height_uv = plot_px / mm_px / gain * 1000
    start_ms = -before_ms * length_ms / least_ms
    panels = []
    for column, leads in enumerate(columns):
        for row, lead in enumerate(leads):
            cell = QRectF(room.left() + column * (width + _GAP_PX), room.top() + row * height, width, height)
            plot = QRectF(cell.left(), cell.top() + head_px, width, plot_px)
            centre_uv = middle_uv(extent_uv[lead], height_uv, 0 if levels_uv is None else levels_uv[lead])
            ms = Scale(start_ms, start_ms + length_ms, plot.left(), plot.right())
            uv = Scale(centre_uv - height_uv / 2, centre_uv + height_uv / 2, plot.bottom(), plot.top())
            panels.append(Panel(lead, cell, plot, ms, uv))
    return BeatLayout(panels, mm_px, speed, gain)


def fitting_gain(size_mv: float, room_mm: float) -> float:
    """Return the standard gain, halved at most twice until a size fits."""
    return next((gain for gain in _GAINS_MM_PER_MV if gain * size_mv <= room_mm), _GAINS_MM_PER_MV[-1])
