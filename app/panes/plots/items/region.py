"""A span of time that stays wide enough to be seen: the selection, and the overview's frame."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from ..style import GRIP_PX, pen, tinted
from .base import NOWHERE, InBox, draw_rules, to_pixels


class Region(InBox, pg.LinearRegionItem):
    def __init__(self, z: float = 0, least_px: float = 1) -> None:
        self._least_px = least_px
        # The edges are not drawn. The width of their pen is their grip.
        grip = pg.mkPen(color=(0, 0, 0, 0), width=2 * GRIP_PX - 2)
        super().__init__(movable=False, pen=pg.mkPen(None), hoverPen=grip, swapMode="block")
        self._colour = ""
        self.setZValue(z)
        for line in self.lines:
            line.hide()

    def set_span(self, span: tuple[float, float] | None, colour: str) -> None:
        """Show a span, or nothing. No signal is sent: those are for what the user does."""
        self.setVisible(span is not None)
        if span is not None and span != self.getRegion():
            self.blockSignals(True)
            self.setRegion(span)
            self.blockSignals(False)
        if colour != self._colour:
            self._colour = colour
            self.update()

    def boundingRect(self) -> QRectF:
        if self.box is None:
            return NOWHERE
        view = self.box.bounds
        start, end = self.getRegion()
        pixel = view.width() / max(self.box.frame.rect.width(), 1)
        spare = max(self._least_px * pixel - (end - start), 0) / 2
        start, end = max(start - spare, view.left() - pixel), min(end + spare, view.right() + pixel)
        return QRectF(start, view.top(), max(end - start, 0), view.height())

    def pixel_rect(self, painter: QPainter) -> QRectF:
        return QRectF(to_pixels(painter).mapRect(self.boundingRect()).toRect())

    def paint(self, painter: QPainter, *_: Any) -> None:
        painter.fillRect(self.pixel_rect(painter), self._colour)


class RangeFrame(Region):
    """Drag it to pan, or drag an edge to zoom."""

    def __init__(self, z: float) -> None:
        super().__init__(z, least_px=GRIP_PX + 2)
        self.setMovable(True)
        for line in self.lines:
            line.setCursor(Qt.CursorShape.SizeHorCursor)

    def viewChanged(self, view: Any, old_view: Any) -> None:
        super().viewChanged(view, old_view)
        for line in self.lines:
            # As for `Line`: pyqtgraph's own bounds allow for any angle, and are slow.
            line.boundingRect = lambda: self.box.line_bounds[90] if self.box else NOWHERE

    @property
    def is_held(self) -> bool:
        return any(each.moving for each in (self, *self.lines))

    def allow(self, *, pan: bool, zoom: bool) -> None:
        self.movable = pan
        for line in self.lines:
            line.setVisible(zoom)

    def cancel_drag(self) -> None:
        for each in (self, *self.lines):
            each.moving = False

    def paint(self, painter: QPainter, *_: Any) -> None:
        rect = self.pixel_rect(painter).adjusted(0, 0, -1, -1)
        if self.movable:
            painter.fillRect(rect, tinted(self._colour, 0.12))
        edge = pen(self._colour if self.movable else tinted(self._colour, 0.35))
        draw_rules(painter, edge, rect, (rect.left(), rect.right()), (rect.top(), rect.bottom()))
        for x in (rect.left(), rect.right() - 2):
            painter.fillRect(QRectF(x, round(rect.center().y()) - 4, 3, 10), self._colour)
