"""The base of the panes on the shared time axis: click to go there, drag to select, wheel to zoom."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QWheelEvent

from stcore.arrays import Floats

from ...presentation.marks import visible_spans
from ...presentation.scale import Scale
from ...review.review import Review
from .canvas import Canvas
from .drawing import (
    CENTRE,
    GUTTER_PX,
    MARGIN_PX,
    band,
    bands,
    hatch,
    rules,
    text_width,
    tinted,
    upright,
    write,
)

WHEEL_NOTCH = 120
_ZOOM_A_NOTCH = 0.75
_PAN_A_NOTCH = 0.1
_TICK_PX = 84
_MARK_PX = 8


class TimePane(Canvas):
    def __init__(self, review: Review) -> None:
        super().__init__(review)
        review.analysis_changed.connect(self.redraw)
        review.overlay_changed.connect(self.redraw)
        self.view.cursor_changed.connect(self.refresh)
        self.view.selection_changed.connect(self.refresh)
        self.view.range_changed.connect(self.follow_range)

    def follow_range(self) -> None:
        self.redraw()

    @property
    def plot(self) -> QRectF:
        return QRectF(GUTTER_PX, 0, self.width() - GUTTER_PX - MARGIN_PX, self.height())

    @property
    def time(self) -> Scale:
        return Scale(*self.view.range_s, GUTTER_PX, self.width() - MARGIN_PX)

    def ticks(self) -> list[tuple[float, str]]:
        time = self.time
        return self.review.words.ticks(time.low, time.high, self.plot.width() / _TICK_PX)

    def is_crowded(self, count: int) -> bool:
        """Return whether so many marks in view can only be told as ticks."""
        return count * _MARK_PX > self.plot.width()

    def bands(self, spans_s: Floats, rect: QRectF, least_px: float = 1) -> list[QRectF]:
        """Return the rectangles of the spans in view, with those that would touch joined."""
        time = self.time
        edges_px = time.px(visible_spans(spans_s, time.low, time.high, self.plot.width()))
        return bands(edges_px, rect, least_px)

    def draw_grid(self, painter: QPainter) -> None:
        time = self.time
        rules(painter, upright((time.px(time_s) for time_s, _ in self.ticks()), self.plot), self.theme.grid)

    def draw_unmeasured(self, painter: QPainter, rect: QRectF, leads: tuple[int, ...]) -> None:
        """Hatch the spans in which none of these leads was measured, and say why where there is room."""
        theme, marks = self.theme, self.review.marks
        for spans_s, colour, caption in (
            (marks.unreadable(leads), theme.faint, "Unreadable"),
            (marks.excluded(leads), theme.manual, "Excluded"),
            (marks.gaps, None, "Not recorded"),
        ):
            room_px = text_width(caption) + 12
            for part in self.bands(spans_s, rect):
                painter.fillRect(part, QColor(theme.window))
                if colour and part.width() < 4:
                    painter.fillRect(part, tinted(colour, 0.3))
                elif colour:
                    hatch(painter, part, tinted(colour, 0.5))
                if part.width() > room_px and part.height() >= 14:
                    middle = part.center()
                    write(painter, middle.x(), middle.y(), caption, theme.muted, CENTRE, backing=theme.window)

    def draw_live(self, painter: QPainter) -> None:
        plot, time = self.plot, self.time
        painter.save()
        painter.setClipRect(plot.adjusted(0, 0, 1, 0))
        if selection := self.view.selection:
            selected = band(time.px(selection[0]), time.px(selection[1]), plot)
            painter.fillRect(selected, tinted(self.theme.accent, 0.13))
        if time.low <= self.view.cursor_s <= time.high:
            rules(painter, upright([time.px(self.view.cursor_s)], plot), self.theme.text)
        painter.restore()

    def time_at(self, point: QPointF) -> float:
        time = self.time
        return min(max(time.value(point.x()), time.low), time.high)

    def click(self, point: QPointF) -> None:
        if point.x() >= GUTTER_PX:
            self.review.go_to(self.time_at(point))

    def drag(self, start: QPointF, point: QPointF) -> None:
        if self.held is None:
            self.view.select((self.time_at(start), self.time_at(point)))

    def drop(self, start: QPointF, point: QPointF) -> None:
        self.review.select((self.time_at(start), self.time_at(point)))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.RightButton:
            self.click(event.position())
        super().mousePressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta()
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier or abs(turn.x()) > abs(turn.y()):
            self.view.pan(-_PAN_A_NOTCH * (turn.x() or turn.y()) / WHEEL_NOTCH)
        else:
            self.view.zoom(_ZOOM_A_NOTCH ** (turn.y() / WHEEL_NOTCH), self.time_at(event.position()))
