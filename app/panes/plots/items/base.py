"""What our items share: they take their data in the axes' units, and paint it on whole pixels.

That keeps lines sharp. It also keeps an SVG exact, whose six digits cannot hold a time late in a day.
"""

from collections.abc import Callable, Iterable
from typing import Any, Generic, Self, TypeVar

import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPaintEngine, QPainter, QPen, QPolygonF, QTransform
from PySide6.QtWidgets import QGraphicsItem

from ..style import pen
from .box import Box
from .frame import Frame

_Item = TypeVar("_Item", bound=pg.GraphicsObject)
NOWHERE = QRectF()
_PIXELS = QTransform()
_NO_PEN = pg.mkPen(None)


class InBox:
    """An item that keeps its box at hand. Qt asks for an item's bounds several times at each painting."""

    box: Box | None = None
    _is_cached = False

    def cached(self) -> Self:
        """Keep the item's picture, so that it is not painted again whenever a cursor moves over it."""
        self._is_cached = True
        self.setExportMode(False)
        return self

    def setExportMode(self: Any, export: bool, opts: dict[str, Any] | None = None) -> None:
        pg.GraphicsItem.setExportMode(self, export, opts)
        modes = QGraphicsItem.CacheMode
        self.setCacheMode(modes.DeviceCoordinateCache if self._is_cached and not export else modes.NoCache)

    def viewChanged(self, view: Any, old_view: Any) -> None:
        self.box = view if isinstance(view, Box) else None


class Mark(InBox, pg.GraphicsObject):
    """An item that may paint anywhere in its view box. One item holds all the marks of its kind."""

    def __init__(self, z: float = 0) -> None:
        super().__init__()
        self.setZValue(z)
        self.hide()

    @property
    def frame(self) -> Frame:
        assert self.box
        return self.box.frame

    def boundingRect(self) -> QRectF:
        return self.box.bounds if self.box else NOWHERE

    def paint(self, painter: QPainter, *_: Any) -> None:
        frame = self.frame
        transform = to_pixels(painter)
        if self._is_cached:
            # A cache's pixels count from its own corner.
            corner = transform.map(self.boundingRect().topLeft())
            painter.translate(round(corner.x() - frame.x.low_px), round(corner.y() - frame.y.low_px))
        self.paint_in(painter, frame)

    def paint_in(self, painter: QPainter, frame: Frame) -> None:
        raise NotImplementedError

    def changed(self, has_marks: bool) -> None:
        # A hidden item costs nothing when the plot is painted.
        if has_marks != self.isVisibleTo(self.parentItem()):
            self.setVisible(has_marks)
        if has_marks:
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
    painter.setWorldTransform(_PIXELS)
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
