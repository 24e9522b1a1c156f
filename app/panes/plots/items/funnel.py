"""A wedge from the whole width of the trends down to the part of the overview that they show."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from .base import draw_polygon


class Funnel(pg.GraphicsObject):
    def __init__(self) -> None:
        super().__init__()
        self._rect = QRectF()
        self._neck_px = (0.0, 0.0)
        self._colour = ""

    def set_shape(self, rect: QRectF, neck_px: tuple[float, float], colour: str) -> None:
        self.prepareGeometryChange()
        self._rect = rect
        self._neck_px = neck_px
        self._colour = colour

    def boundingRect(self) -> QRectF:
        return self._rect

    def paint(self, painter: QPainter, *_: Any) -> None:
        rect = self._rect
        left, right = self._neck_px
        corners = (rect.left(), 0), (rect.right(), 0), (right, rect.height()), (left, rect.height())
        draw_polygon(painter, 0, rect.top(), corners, self._colour)
