"""A smooth line that breaks wherever a value was not measured."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPainterPath, QTransform

from stcore.series import Bools, Floats

from ..style import colour_of, pen, tinted
from .base import NOWHERE, InBox, is_raster, to_pixels

_HEAVY_PX = 1.4
_CROSSING_STEPS = 50


class Curve(InBox, pg.PlotCurveItem):
    _bounds: QRectF | None = None

    def __init__(self, z: float = 0, *, is_heavy: bool = False, shade: float = 0) -> None:
        """With a `shade`, which is an opacity, what lies between the curve and zero is tinted."""
        self._heights = (np.nan, np.nan)
        super().__init__(antialias=True, connect="finite")
        self._is_heavy = is_heavy
        self._shade = shade
        self._colour = ""
        self._shown: object = None
        self.setZValue(z)

    def set_curve(self, x: Floats, y: Floats, colour: str) -> None:
        """The same curve in the same view keeps its path and its cached picture."""
        if colour != self._colour:
            self._colour = colour
            self.update()
        if (shown := (self.box and self.box.bounds, y.tobytes(), x.tobytes())) != self._shown:
            self._shown = shown
            self._heights = (
                float(np.fmin.reduce(y, initial=np.nan)),
                float(np.fmax.reduce(y, initial=np.nan)),
            )
            # All that `setData` would do for us, without its checks.
            self.prepareGeometryChange()
            self.xData, self.yData = np.asarray(x, np.float64), np.asarray(y, np.float64)
            self.path = self._bounds = None
            self.update()

    def set_curves(self, x: Floats, ys: Floats, colour: str) -> None:
        """Show several lines, [line, sample], as one item."""
        broken = np.column_stack([ys, np.full(len(ys), np.nan)])
        self.set_curve(np.tile(np.append(x, x[-1]), len(ys)), broken.ravel(), colour)

    def boundingRect(self) -> QRectF:
        """The part of the box between the lowest and the highest value, which keeps the cache small."""
        if self._bounds is None:
            low, high = self._heights
            if self.box is None or not low <= high:
                return NOWHERE
            view = self.box.bounds
            spare = self.box.line_bounds[0].bottom()
            self._bounds = view & QRectF(view.left(), low - spare, view.width(), high - low + 2 * spare)
        return self._bounds

    def paint(self, painter: QPainter, *options: Any) -> None:
        if not is_raster(painter):
            self._paint_vector(painter)
            return
        path = self.getPath()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self._shade and len(self.xData):
            area = QPainterPath(path)
            for x in self.xData[[-1, 0]].tolist():
                area.lineTo(x, 0)
            painter.fillPath(area, colour_of(tinted(self._colour, self._shade)))
        # A wide antialiased pen is hundreds of times slower than a hairline, so weight comes from repeats.
        painter.setPen(pen(self._colour, width_px=0))
        painter.drawPath(path)
        ratio = painter.device().devicePixelRatioF()
        if self._is_heavy or ratio > 1:
            transform = painter.worldTransform()
            offset = min((1.5 if self._is_heavy else 1) * ratio - 1, 1) / ratio
            for shift in ((offset, 0), (0, offset)):
                painter.setWorldTransform(transform * QTransform.fromTranslate(*shift))
                painter.drawPath(path)

    def _paint_vector(self, painter: QPainter) -> None:
        assert self.box
        frame = self.box.frame
        to_pixels(painter)
        x, y = _within(frame.x.px(self.xData), frame.y.px(self.yData), frame.rect)
        line_pen = pen(self._colour, width_px=_HEAVY_PX if self._is_heavy else 1)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.strokePath(pg.arrayToQPath(x, y, connect="finite"), line_pen)


def _within(x: Floats, y: Floats, rect: QRectF) -> tuple[Floats, Floats]:
    """Cut a line off at the edges of a rectangle, since not every reader of SVG clips."""

    def is_outside() -> Bools:
        return (x < rect.left()) | (x > rect.right()) | (y < rect.top()) | (y > rect.bottom())

    crossings = np.flatnonzero(np.diff(is_outside()))
    if len(crossings):
        steps = np.union1d(np.arange(len(x)), crossings[:, None] + np.linspace(0, 1, _CROSSING_STEPS))
        x, y = (np.interp(steps, np.arange(len(each)), each) for each in (x, y))
    return x, np.where(is_outside(), np.nan, y)
