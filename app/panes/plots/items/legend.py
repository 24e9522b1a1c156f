"""Words and patches of colour beside a plot, placed in pixels.

pyqtgraph's `LabelItem` and `TextItem` each hold a rich-text document: they are slow to change at every step
of the cursor, and the first would take a lead's name for markup.
"""

from collections.abc import Iterable
from functools import reduce
from typing import Any, NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QStyleOptionGraphicsItem

from ..style import Label, colour_of
from .base import draw_polygon


class Patch(NamedTuple):
    rect: QRectF
    colour: str

    def paint(self, painter: QPainter) -> None:
        painter.fillRect(self.rect, colour_of(self.colour))


class Wedge(NamedTuple):
    """From the whole top of a rectangle down to a part of its foot."""

    rect: QRectF
    foot_px: tuple[float, float]
    colour: str

    def paint(self, painter: QPainter) -> None:
        rect = self.rect
        foot = [(x, rect.height()) for x in self.foot_px]
        draw_polygon(painter, 0, rect.top(), [(rect.right(), 0), (rect.left(), 0), *foot], self.colour)


Part = Label | Patch | Wedge


def outline(rect: QRectF, colour: str) -> list[Patch]:
    across = (QRectF(rect.left(), y, rect.width() + 1, 1) for y in (rect.top(), rect.bottom()))
    down = (QRectF(x, rect.top(), 1, rect.height()) for x in (rect.left(), rect.right()))
    return [Patch(stroke, colour) for stroke in (*across, *down)]


class Legend(pg.GraphicsObject):
    def __init__(self, z: float = 1) -> None:
        super().__init__()
        self.setZValue(z)
        self.setFlag(self.GraphicsItemFlag.ItemUsesExtendedStyleOption)
        self._parts: list[Part] = []
        self._rects: list[QRectF] = []
        self._bounds = QRectF()

    def set_parts(self, parts: Iterable[Part]) -> None:
        if (parts := list(parts)) != self._parts:
            self.prepareGeometryChange()
            self._parts = parts
            self._rects = [part.rect for part in parts]
            self._bounds = reduce(QRectF.united, self._rects, QRectF())
            self.update()

    def boundingRect(self) -> QRectF:
        return self._bounds

    def paint(self, painter: QPainter, option: QStyleOptionGraphicsItem, *_: Any) -> None:
        exposed = option.exposedRect
        for part, rect in zip(self._parts, self._rects, strict=True):
            if exposed.intersects(rect):
                part.paint(painter)
