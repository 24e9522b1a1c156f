"""Single points on a plot: the reading on a beat, and a pin of the reference."""

from typing import Any

import pyqtgraph as pg
from pyqtgraph.GraphicsScene.mouseEvents import MouseClickEvent
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QPainter

from ....widgets.theme import LIGHT, Theme
from ..style import GRIP_PX
from .base import Mark, draw_dot, to_pixels
from .frame import Frame


class Dot(Mark):
    """A `ScatterPlotItem` would be a bitmap in an SVG."""

    def __init__(self, z: float) -> None:
        super().__init__(z)
        self._point = (0.0, 0.0)
        self._theme = LIGHT

    def set_point(self, x: float, y: float, theme: Theme) -> None:
        self._point = (x, y)
        self._theme = theme
        self.changed(self.boundingRect().contains(x, y))

    def paint_in(self, painter: QPainter, frame: Frame) -> None:
        middle = QPointF(frame.x.px(self._point[0]) + 0.5, frame.y.px(self._point[1]))
        draw_dot(painter, middle, 2.6, self._theme.surface, self._theme.text)


class Pin(pg.TargetItem):
    sigClicked = Signal(object, object)

    def __init__(self, z: float) -> None:
        super().__init__(size=2 * GRIP_PX + 2, symbol="o")
        self.setZValue(z)
        self.setCursor(Qt.CursorShape.SizeAllCursor)
        self._colour = LIGHT.text
        self._theme = LIGHT

    def set_pin(self, x: float, y: float, colour: str, theme: Theme) -> None:
        self._colour = colour
        self._theme = theme
        self.setPos(x, y)

    def mouseClickEvent(self, event: MouseClickEvent) -> None:
        self.sigClicked.emit(self, event)

    def paint(self, painter: QPainter, *_: Any) -> None:
        middle = to_pixels(painter).map(QPointF())
        draw_dot(painter, middle, 5, self._theme.surface, self._theme.manual)
        draw_dot(painter, middle, 2.4, self._colour, self._colour)
