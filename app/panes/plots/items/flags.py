"""Moments marked at the top of a plot, each with its words where there is room before the next."""

from collections.abc import Sequence
from math import inf

from pyqtgraph.GraphicsScene.mouseEvents import HoverEvent
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from ....widgets.controls import plain_tip
from ..style import GRIP_PX, Label, shortened
from .base import Mark, draw_polygon
from .frame import Frame
from .line import Symbol

_MIN_TEXT_PX = 28


class Flags(Mark):
    def __init__(self, symbol: Symbol, z: float = 0, top_px: int = 0) -> None:
        super().__init__(z)
        self._symbol = symbol
        self._top_px = top_px
        self._flags: list[tuple[float, str]] = []
        self._colour = ""
        self._backing: str | None = None

    def set_flags(self, flags: Sequence[tuple[float, str]], colour: str, backing: str | None = None) -> None:
        if (sorted(flags), colour) != (self._flags, self._colour) or not flags:
            self._flags = sorted(flags)
            self._colour = colour
            self._backing = backing
            self.changed(bool(flags))

    def time_at(self, pixel: QPointF) -> float | None:
        """Return the time of the flag at a point of the scene, if there is one."""
        frame = self.frame
        away_px, time_s = min(
            ((abs(frame.x.px(at_s) - pixel.x()), at_s) for at_s, _ in self._flags), default=(inf, 0)
        )
        return time_s if away_px <= GRIP_PX and frame.rect.contains(pixel) else None

    def hoverEvent(self, event: HoverEvent) -> None:
        if not event.isExit():
            time_s = self.time_at(event.scenePos())
            self.setToolTip(plain_tip("\n".join(text for at_s, text in self._flags if at_s == time_s)))

    def paint_in(self, painter: QPainter, frame: Frame) -> None:
        top = frame.rect.top() + self._top_px
        free_px = frame.rect.right()
        for time_s, text in reversed(self._flags):
            if frame.x.low <= time_s <= frame.x.high:
                x = round(frame.x.px(time_s))
                draw_polygon(painter, x, top, self._symbol, self._colour)
                if text and (room_px := free_px - x - 16) >= _MIN_TEXT_PX:
                    line = shortened(" ".join(text.split()), room_px, at_end=True)
                    Label(x + 10, top + 5, line, self._colour, backing=self._backing).paint(painter)
                free_px = x
