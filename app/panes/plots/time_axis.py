"""The time axis under the trends, with the span that a correction of J or the IRP would cover."""

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from ...review.review import Review
from .drawing import CENTRE, GUTTER_PX, band, rules, text_width, write
from .time_pane import TimePane


class TimeAxis(TimePane):
    title = "Time axis"

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.setFixedHeight(23)
        review.scope.changed.connect(self.refresh)

    def draw(self, painter: QPainter) -> None:
        theme, time = self.theme, self.time
        rules(painter, [QLineF(0, 0, self.width(), 0)], theme.border)
        write(painter, 10, 13, self.review.words.axis_name, theme.muted)
        rules(
            painter,
            [QLineF(x, 0, x, 4) for x in (round(time.px(at_s)) for at_s, _ in self.ticks())],
            theme.faint,
        )

    def draw_live(self, painter: QPainter) -> None:
        theme, time, cursor_s = self.theme, self.time, self.view.cursor_s
        span = self.review.scope.span
        if span and span[0] <= time.high and span[1] >= time.low:
            line = QRectF(GUTTER_PX, 1, self.plot.width(), 3)
            painter.fillRect(band(time.px(span[0]), time.px(span[1]), line, least_px=5), QColor(theme.accent))
        taken = QRectF()
        if time.low <= cursor_s <= time.high:
            text = self.review.words.time(cursor_s)
            half_px = text_width(text) / 2 + 3
            x = min(time.px(cursor_s), self.width() - half_px)
            write(painter, x, 13, text, theme.surface, CENTRE, backing=theme.text)
            taken = QRectF(x - half_px - 4, 0, 2 * half_px + 8, 1)
        for time_s, text in self.ticks():
            x, width = time.px(time_s), text_width(text)
            if x + width / 2 <= self.width() and not taken.intersects(QRectF(x - width / 2, 0, width, 1)):
                write(painter, x, 13, text, theme.muted, CENTRE)

    def handle_at(self, point: QPointF) -> float | None:
        """Return the time that stays under the pointer while the axis is dragged."""
        return self.time_at(point) if point.x() >= GUTTER_PX else None

    def drag(self, start: QPointF, point: QPointF) -> None:
        if self.held is not None:
            self.view.pan((self.held - self.time.value(point.x())) / self.view.length_s)

    def drop(self, start: QPointF, point: QPointF) -> None:
        self.drag(start, point)

    def tip_at(self, point: QPointF) -> str:
        return "Drag to pan. The bar marks the beats that moving J or the IRP would change."
