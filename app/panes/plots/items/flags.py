"""Moments and spans marked at the top of a plot, each with its words where there is room before the next."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from pyqtgraph.GraphicsScene.mouseEvents import HoverEvent
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from ....widgets.controls import plain_tip
from ..style import GRIP_PX, Label, colour_of, shortened, tinted
from .base import Mark, draw_polygon
from .frame import Frame
from .line import Symbol

_MIN_TEXT_PX = 36
_SYMBOL_PX = 10
_BAR_PX = 2


class Flag(NamedTuple):
    start_s: float
    end_s: float
    symbol: Symbol
    colour: str
    text: str = ""
    tip: str = ""
    # What it stands for.
    subject: Any = None


class Flags(Mark):
    """A span has a bar under its words. With a `shade`, which is an opacity, the plot is tinted instead."""

    def __init__(self, z: float = 0, *, top_px: int = 0, shade: float = 0) -> None:
        super().__init__(z)
        self.top_px = top_px
        self._shade = shade
        self._flags: list[Flag] = []
        self._backing: str | None = None

    def set_flags(self, flags: Iterable[Flag], backing: str | None = None) -> None:
        self._flags = sorted(flags, key=lambda flag: flag.start_s)
        self._backing = backing
        self.changed(bool(self._flags))

    def at(self, pixel: QPointF) -> list[Flag]:
        """Return the flags at a point of the scene, first the one that begins nearest."""
        x = self.frame.x
        from_s, to_s = x.value(pixel.x() - GRIP_PX), x.value(pixel.x() + GRIP_PX)
        is_on_row = self.frame.rect.contains(pixel) and self._is_at_top(pixel)
        near = [flag for flag in self._flags if is_on_row and flag.start_s <= to_s and flag.end_s >= from_s]
        return sorted(near, key=lambda flag: abs(x.px(flag.start_s) - pixel.x()))

    def _is_at_top(self, pixel: QPointF) -> bool:
        return -GRIP_PX <= pixel.y() - self.frame.rect.top() - self.top_px <= _SYMBOL_PX + GRIP_PX

    def hoverEvent(self, event: HoverEvent) -> None:
        if not event.isExit():
            self.setToolTip(plain_tip("\n".join(flag.tip for flag in self.at(event.scenePos()) if flag.tip)))

    def paint_in(self, painter: QPainter, frame: Frame) -> None:
        plot = frame.rect
        top = plot.top() + self.top_px
        free_px = plot.right() + 1
        for flag in reversed(self._flags):
            if flag.end_s < frame.x.low or flag.start_s > frame.x.high:
                continue
            left = round(max(frame.x.px(flag.start_s), plot.left()))
            width = round(min(frame.x.px(flag.end_s), plot.right())) - left
            if self._shade:
                band = QRectF(left, plot.top(), max(width, 1), plot.height())
                painter.fillRect(band, colour_of(tinted(flag.colour, self._shade)))
            elif width:
                painter.fillRect(QRectF(left, top + _SYMBOL_PX + 1, width, _BAR_PX), colour_of(flag.colour))
            x = max(left, plot.left() + _SYMBOL_PX / 2) if flag.start_s < frame.x.low else left
            draw_polygon(painter, x, top, flag.symbol, flag.colour)
            if flag.text and (room_px := free_px - x - 16) >= _MIN_TEXT_PX:
                line = shortened(" ".join(flag.text.split()), room_px, at_end=True)
                Label(x + 10, top + 4, line, flag.colour, backing=self._backing).paint(painter)
            free_px = x
