"""A line across a plot: a cursor, a threshold, or a marker to drag."""

from typing import Any

import pyqtgraph as pg
from pyqtgraph.GraphicsScene.mouseEvents import MouseDragEvent
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from ..style import pen
from .base import NOWHERE, InBox, draw_polygon, to_pixels

# Outlines in pixels, from the end of the line.
Symbol = tuple[tuple[float, float], ...]
TRIANGLE: Symbol = ((-4.5, 0), (5.5, 0), (0.5, 8))
POINTER: Symbol = ((-4, 0), (5, 0), (0.5, 6))
DIAMOND: Symbol = ((0.5, 0), (5.5, 5), (0.5, 10), (-4.5, 5))
CROSS: Symbol = (
    *((-4, 1), (-2.5, 0), (0.5, 3.5), (3.5, 0), (5, 1), (2, 5)),
    *((5, 9), (3.5, 10), (0.5, 6.5), (-2.5, 10), (-4, 9), (-1, 5)),
)
PLUS: Symbol = (
    *((-1, 1), (2, 1), (2, 4), (5, 4), (5, 7), (2, 7)),
    *((2, 10), (-1, 10), (-1, 7), (-4, 7), (-4, 4), (-1, 4)),
)
ARROW: Symbol = ((-2, 0.5), (6, 5), (-2, 9.5))
SQUARE: Symbol = ((-2, 2), (3, 2), (3, 7), (-2, 7))
PENNANT: Symbol = ((0, 0), (8, 0), (5.5, 3), (8, 6), (1, 6), (1, 11), (0, 11))
HANDLE: Symbol = ((-2, -9), (3, -9), (3, 0), (-2, 0))


class Line(InBox, pg.InfiniteLine):
    def __init__(self, z: float = 0, *, is_level: bool = False) -> None:
        super().__init__(angle=0 if is_level else 90)
        self.setZValue(z)
        self._look: tuple[QPen, Symbol, Symbol, str] = (self.pen, (), (), "")
        # Where the pointer is in the scene during a drag, and whether this is its last step.
        self.pointer = QPointF()
        self.is_dropped = False

    def set_look(self, line_pen: QPen, *, head: Symbol = (), foot: Symbol = (), fill: str = "") -> None:
        if (look := (line_pen, head, foot, fill)) != self._look:
            self._look = look
            self.update()

    def set_level(self, value: float, colour: str, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> None:
        self.setValue(value)
        self.set_look(pen(colour, style))

    def setMovable(self, is_movable: bool) -> None:
        if is_movable != getattr(self, "movable", None):
            super().setMovable(is_movable)
            self.setCursor(Qt.CursorShape.SizeHorCursor if is_movable else Qt.CursorShape.ArrowCursor)

    def mouseDragEvent(self, event: MouseDragEvent) -> None:
        self.pointer = event.scenePos()
        self.is_dropped = event.isFinish()
        super().mouseDragEvent(event)

    def setValue(self, value: float) -> None:
        if value != self.value():
            super().setValue(value)

    def boundingRect(self) -> QRectF:
        """pyqtgraph's own allows for any angle, and takes many times as long."""
        return self.box.line_bounds[self.angle] if self.box else NOWHERE

    def paint(self, painter: QPainter, *_: Any) -> None:
        line_pen, head, foot, fill = self._look
        rect = to_pixels(painter).mapRect(self.boundingRect())
        painter.setPen(line_pen)
        if not self.angle:
            y = round(rect.center().y())
            painter.drawLine(QLineF(round(rect.left()), y, round(rect.right()), y))
            return
        x = round(rect.center().x())
        top = round(rect.top())
        bottom = round(rect.bottom())
        painter.drawLine(QLineF(x, top, x, bottom))
        for symbol, y in ((head, top), (foot, bottom)):
            if symbol:
                draw_polygon(painter, x, y, symbol, fill)
