"""The overview's frame: drag it to pan, or drag an edge to zoom."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from ..style import GRIP_PX, pen, tinted
from .base import NOWHERE, InBox, draw_rules, to_pixels

_MIN_PX = GRIP_PX + 2


class RangeFrame(InBox, pg.LinearRegionItem):
    def __init__(self, z: float) -> None:
        # The edges are not drawn. The width of their pen is their grip.
        grip = pg.mkPen(color=(0, 0, 0, 0), width=2 * GRIP_PX - 2)
        super().__init__(pen=pg.mkPen(None), hoverPen=grip, swapMode="block")
        self._colour = ""
        self.setZValue(z)
        for line in self.lines:
            line.setCursor(Qt.CursorShape.SizeHorCursor)
            # As for `Line`: pyqtgraph's own bounds allow for any angle, and are slow.
            line.boundingRect = lambda: self.box.line_bounds[90] if self.box else NOWHERE

    @property
    def is_held(self) -> bool:
        return any(each.moving for each in (self, *self.lines))

    def set_span(self, span: tuple[float, float], colour: str, *, can_pan: bool, can_zoom: bool) -> None:
        """No signal is sent: those are for what the user does."""
        self._colour = colour
        self.movable = can_pan
        for line in self.lines:
            line.setVisible(can_zoom)
        self.blockSignals(True)
        self.setRegion(span)
        self.blockSignals(False)
        self.update()

    def cancel_drag(self) -> None:
        for each in (self, *self.lines):
            each.moving = False

    def boundingRect(self) -> QRectF:
        if self.box is None:
            return NOWHERE
        view = self.box.bounds
        start, end = self.getRegion()
        pixel = view.width() / max(self.box.frame.rect.width(), 1)
        spare = max(_MIN_PX * pixel - (end - start), 0) / 2
        start, end = max(start - spare, view.left() - pixel), min(end + spare, view.right() + pixel)
        return QRectF(start, view.top(), max(end - start, 0), view.height())

    def paint(self, painter: QPainter, *_: Any) -> None:
        rect = QRectF(to_pixels(painter).mapRect(self.boundingRect()).toRect()).adjusted(0, 0, -1, -1)
        if self.movable:
            painter.fillRect(rect, tinted(self._colour, 0.12))
        edge = pen(self._colour if self.movable else tinted(self._colour, 0.35))
        draw_rules(painter, edge, rect, (rect.left(), rect.right()), (rect.top(), rect.bottom()))
        for x in (rect.left(), rect.right() - 2):
            painter.fillRect(QRectF(x, round(rect.center().y()) - 4, 3, 10), self._colour)
