"""What our items share: they take their data in the axes' units, and paint it on whole pixels.

That keeps lines sharp. It also keeps an SVG exact, whose six digits cannot hold a time late in a day.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPaintEngine, QPainter, QPen, QPolygonF, QTransform

from stcore.arrays import Floats

from ....presentation.marks import visible_spans
from ....presentation.scale import Scale
from ..style import pen

_Item = TypeVar("_Item", bound=pg.GraphicsObject)
_NO_PEN = pg.mkPen(None)


@dataclass(frozen=True)
class Frame:
    """A view box in pixels."""

    x: Scale
    y: Scale
    rect: QRectF

    @classmethod
    def of(cls, view: QRectF, to_pixels: QTransform) -> "Frame":
        start, end = to_pixels.map(view.topLeft()), to_pixels.map(view.bottomRight())
        left, right = round(start.x()), round(end.x())
        low, high = round(start.y()), round(end.y())
        return cls(
            Scale(view.left(), view.right(), left, right),
            Scale(view.top(), view.bottom(), low, high),
            QRectF(left, min(low, high), right - left, abs(high - low)),
        )

    def row(self, heights: tuple[float, float] | None) -> QRectF:
        """Return the part between two values of y, or all."""
        if heights is None:
            return self.rect
        top, bottom = sorted(round(self.y.px(each)) for each in heights)
        return QRectF(self.rect.left(), top, self.rect.width(), bottom - top)

    def bands(self, spans: Floats, row: QRectF, least_px: float = 1) -> list[QRectF]:
        """Return a part of `row` for each span (start, end), wide enough to be seen."""
        edges = self.x.px(spans)
        spare = np.maximum(least_px - (edges[:, 1:] - edges[:, :1]), 0) * (-0.5, 0.5)
        edges = np.rint(edges + spare).clip(row.left() - 2 - least_px, row.right() + 2 + least_px)
        top, height = row.top(), row.height()
        return [QRectF(left, top, max(right - left, 1), height) for left, right in edges.tolist()]

    def joined_bands(self, spans: Floats, row: QRectF, least_px: float = 1) -> list[QRectF]:
        """As `bands`, for spans in order: only those in view, and those that would touch as one."""
        return self.bands(visible_spans(spans, self.x.low, self.x.high, row.width()), row, least_px)


class Mark(pg.GraphicsObject):
    """An item that may paint anywhere in its view box. One item holds all the marks of its kind."""

    def boundingRect(self) -> QRectF:
        box = self.getViewBox()
        return QRectF() if box is None else box.viewRect()

    def paint(self, painter: QPainter, *_: Any) -> None:
        self.paint_in(painter, Frame.of(self.boundingRect(), to_pixels(painter)))

    def paint_in(self, painter: QPainter, frame: Frame) -> None:
        raise NotImplementedError

    def changed(self, has_marks: bool) -> None:
        # A hidden item costs nothing when the plot is painted.
        self.setVisible(has_marks)
        self.update()


class Pool(Generic[_Item]):
    """Items of one kind. They are kept and hidden, since making one is slow."""

    def __init__(self, add: Callable[[_Item], _Item], make: Callable[[], _Item]) -> None:
        self._add = add
        self._make = make
        self._items: list[_Item] = []
        self.shown: list[_Item] = []

    def take(self, count: int) -> list[_Item]:
        """Show this many, and return them."""
        while len(self._items) < count:
            self._items.append(self._add(self._make()))
        if count != len(self.shown):
            for index, item in enumerate(self._items):
                item.setVisible(index < count)
            self.shown = self._items[:count]
        return self.shown


def to_pixels(painter: QPainter) -> QTransform:
    """Make the painter work in pixels, and return the way there from the item's units."""
    transform = painter.worldTransform()
    painter.setWorldTransform(QTransform())
    return transform


def is_raster(painter: QPainter) -> bool:
    return painter.paintEngine().type() == QPaintEngine.Type.Raster


def draw_rules(
    painter: QPainter, line_pen: QPen, rect: QRectF, xs: Iterable[float], ys: Iterable[float]
) -> None:
    """Draw lines from edge to edge of a rectangle: upright ones at `xs`, and level ones at `ys`."""
    left, top, right, bottom = rect.left(), rect.top(), rect.right(), rect.bottom()
    lines = [QLineF(x, top, x, bottom) for x in map(round, xs)]
    lines += [QLineF(left, y, right, y) for y in map(round, ys)]
    if lines:
        painter.setPen(line_pen)
        painter.drawLines(lines)


def draw_polygon(
    painter: QPainter, x: float, y: float, corners: Iterable[tuple[float, float]], fill: str
) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(_NO_PEN)
    painter.setBrush(pen(fill).brush())
    painter.drawPolygon(QPolygonF([QPointF(x + right, y + down) for right, down in corners]))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)


def draw_dot(painter: QPainter, middle: QPointF, radius_px: float, fill: str, edge: str) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(pen(edge, width_px=1.2))
    painter.setBrush(pen(fill).brush())
    painter.drawEllipse(middle, radius_px, radius_px)
