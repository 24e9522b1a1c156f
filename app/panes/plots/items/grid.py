"""The lines behind a plot: at the ticks of its axes, or those of ECG paper."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QPixmap

from ....widgets.theme import LIGHT, Theme
from ..style import pen
from .base import Mark, draw_rules, is_raster
from .frame import Frame

GRID_Z = -50
_SQUARE_MM = 5
_MIN_PITCH_PX = 3


class Grid(Mark):
    """The time panes share one axis, so an `AxisItem` cannot draw their grid."""

    def __init__(self) -> None:
        super().__init__(GRID_Z)
        self._xs: list[float] = []
        self._ys: list[float] = []
        self._colour = LIGHT.grid

    def set_lines(self, xs: Iterable[float], ys: Iterable[float], colour: str) -> None:
        self._xs = list(xs)
        self._ys = list(ys)
        self._colour = colour
        self.changed(True)

    def paint_in(self, painter: QPainter, frame: Frame) -> None:
        draw_rules(
            painter, pen(self._colour), frame.rect, map(frame.x.px, self._xs), map(frame.y.px, self._ys)
        )


class Paper(Mark):
    """Square millimetres, with a heavier line every fifth."""

    def __init__(self) -> None:
        super().__init__(GRID_Z)
        self._origin = (0.0, 0.0)
        self._mm_px = 4.0
        self._theme = LIGHT

    def set_paper(self, origin: tuple[float, float], mm_px: float, theme: Theme) -> None:
        """Two heavy lines cross at `origin`."""
        self._origin = origin
        self._mm_px = mm_px
        self._theme = theme
        self.changed(True)

    def paint_in(self, painter: QPainter, frame: Frame) -> None:
        origin = QPointF(round(frame.x.px(self._origin[0])), round(frame.y.px(self._origin[1])))
        side_px = round(_SQUARE_MM * self._mm_px, 6)
        ratio = painter.device().devicePixelRatioF()
        if is_raster(painter) and float(side_px * ratio).is_integer():
            corner = frame.rect.topLeft() - origin
            tile = _tile(self._mm_px, self._theme, ratio)
            painter.drawTiledPixmap(frame.rect, tile, QPointF(corner.x() % side_px, corner.y() % side_px))
        else:
            _rule(painter, frame.rect, origin, self._mm_px, self._theme)


@lru_cache(8)
def _tile(mm_px: float, theme: Theme, ratio: float) -> QPixmap:
    side_px = 4 * _SQUARE_MM * mm_px
    tile = QPixmap(round(side_px * ratio), round(side_px * ratio))
    tile.setDevicePixelRatio(ratio)
    tile.fill(theme.surface)
    with QPainter(tile) as painter:
        _rule(painter, QRectF(0, 0, side_px + 1, side_px + 1), QPointF(), mm_px, theme)
    return tile


def _rule(painter: QPainter, rect: QRectF, origin: QPointF, mm_px: float, theme: Theme) -> None:
    for pitch, colour in ((mm_px, theme.paper_minor), (_SQUARE_MM * mm_px, theme.paper_major)):
        if pitch >= _MIN_PITCH_PX:
            xs = np.arange(rect.left() + (origin.x() - rect.left()) % pitch, rect.right(), pitch)
            ys = np.arange(rect.top() + (origin.y() - rect.top()) % pitch, rect.bottom(), pitch)
            draw_rules(painter, pen(colour), rect, xs.tolist(), ys.tolist())
