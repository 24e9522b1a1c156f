"""Two tips on the ECG paper, and what lies between them."""

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter

from ....widgets.theme import LIGHT, Theme
from ..style import CENTRE, Label, pen, text_width, tinted
from .base import Mark, draw_rules
from .frame import Frame

_TICK_PX = 6


class Calipers(Mark):
    def __init__(self, z: float) -> None:
        super().__init__(z)
        self._tips: tuple[QPointF, ...] = ()
        self._text = ""
        self._theme = LIGHT

    def set_tips(self, tips: tuple[QPointF, ...], text: str, theme: Theme) -> None:
        self._tips = tips
        self._text = text
        self._theme = theme
        self.changed(bool(tips))

    def paint_in(self, painter: QPainter, frame: Frame) -> None:
        theme = self._theme
        plot = frame.rect
        tips = [QPointF(frame.x.px(tip.x()), frame.y.px(tip.y())) for tip in self._tips]
        between = QRectF(*tips).normalized()
        if between.right() < plot.left() or between.left() > plot.right():
            return
        painter.fillRect(between, tinted(theme.accent, 0.12))
        draw_rules(painter, pen(theme.text), plot, (tip.x() for tip in tips), ())
        draw_rules(painter, pen(theme.text), between, (), [tips[0].y()])
        painter.drawLines([QLineF(tip - QPointF(_TICK_PX, 0), tip + QPointF(_TICK_PX, 0)) for tip in tips])
        half_px = text_width(self._text) / 2 + 4
        x = min(max(between.center().x(), plot.left() + half_px), plot.right() - half_px)
        y = max(between.top() - 12, plot.top() + 8)
        Label(x, y, self._text, theme.surface, CENTRE, backing=theme.text).paint(painter)
