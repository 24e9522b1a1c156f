"""An axis with small labels and no line, whose ticks its pane chooses."""

from collections.abc import Callable
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from ....presentation.scale import Scale
from ....widgets.theme import Theme
from ..style import CENTRE, LINE_PX, RIGHT, Label, text_width

Ticks = list[tuple[float, str]]
# A label may reach this far beyond the axis.
_OVERHANG_PX = 40
# From the middle of a label to the plot above it, and at least to the edge of the pane.
_BELOW_PX = 9
_EDGE_PX = 5
_CROWDED_SHARE = 0.75


class Axis(pg.AxisItem):
    """It writes its own labels, since pyqtgraph's way, through a `QPicture`, is slow."""

    def __init__(self, side: str, size_px: int) -> None:
        self._ticks: Ticks = []
        self._colour = ""
        self._bounds = QRectF()
        super().__init__(side, maxTickLength=0)
        (self.setWidth if side == "left" else self.setHeight)(size_px)

    def set_ticks(self, ticks: Ticks, theme: Theme) -> None:
        if (ticks, theme.muted) != (self._ticks, self._colour):
            self._ticks = ticks
            self._colour = theme.muted
            self.update()

    def linkedViewChanged(self, *_: Any) -> None:
        self.update()

    def resizeEvent(self, event: Any = None) -> None:
        right_px, down_px = (0, LINE_PX) if self.orientation == "left" else (_OVERHANG_PX, 0)
        self._bounds = self.rect().adjusted(-_OVERHANG_PX, -down_px, right_px, down_px)

    def boundingRect(self) -> QRectF:
        return self._bounds

    def paint(self, painter: QPainter, *_: Any) -> None:
        frame = self.linkedView().frame
        plot = frame.rect
        is_left = self.orientation == "left"
        scale = frame.y if is_left else frame.x
        pane = self.getViewWidget().rect()
        painter.translate(-self.scenePos())
        for value, text in self._ticks:
            if not (text and scale.low <= value <= scale.high):
                continue
            if is_left:
                y = min(max(scale.px(value), _EDGE_PX), pane.height() - _EDGE_PX)
                Label(plot.left() - 5, y, text, self._colour, RIGHT).paint(painter)
            elif scale.px(value) + text_width(text) / 2 <= pane.width():
                Label(scale.px(value), plot.bottom() + _BELOW_PX, text, self._colour, CENTRE).paint(painter)

    def set_round_ticks(
        self, scale: Scale, least_px: float, text: Callable[[float], str], theme: Theme
    ) -> list[float]:
        """Label round values at least `least_px` apart, and return them."""
        # One number is no scale, so the labels first move closer, and then to the ends.
        choices = scale.ticks(least_px), scale.ticks(_CROWDED_SHARE * least_px), [scale.low, scale.high]
        values = next(each for each in choices if len(each) >= 2)
        self.set_ticks([(value, text(value).removeprefix("+")) for value in values], theme)
        return values
