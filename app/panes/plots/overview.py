"""The whole recording in one bar, with a frame around the part in view. Drag the frame or its edges."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from stcore.clock import duration_text
from stcore.results import Status

from ...presentation.scale import Scale
from ...review.review import Review
from .canvas import GRIP_PX
from .drawing import GUTTER_PX, MARGIN_PX, across, band, bands, rules, text_width, tinted, upright, write
from .time_pane import TimePane

# An episode of this size or more fills its half of the bar.
_TALLEST_UV = 300
_LABELS_PX = 13


class Overview(TimePane):
    title = "Whole recording"

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.setFixedHeight(44)
        review.state_changed.connect(self.refresh)

    def follow_range(self) -> None:
        self.refresh()

    @property
    def plot(self) -> QRectF:
        return super().plot.adjusted(0, 4, 0, -_LABELS_PX - 1)

    @property
    def time(self) -> Scale:
        return Scale(0, self.view.duration_s, GUTTER_PX, self.width() - MARGIN_PX)

    def draw(self, painter: QPainter) -> None:
        theme, plot, time = self.theme, self.plot, self.time
        write(painter, 10, 13, self.title, theme.text, bold=True)
        painter.fillRect(plot, QColor(theme.raised))
        self.draw_grid(painter)
        for time_s, text in self.ticks():
            if (left := time.px(time_s) - text_width(text) / 2) + text_width(text) < self.width():
                write(painter, left, plot.bottom() + 8, text, theme.muted)
        painter.setClipRect(plot)
        middle = round(plot.center().y())
        rules(painter, across([middle], plot), theme.border)
        self.draw_unmeasured(painter, plot, tuple(range(len(self.review.info.lead_names))))
        standing = [each for each in self.review.analysis.episodes if each.status != Status.REJECTED]
        standing.sort(key=lambda each: each.counts_as_ischemic)
        edges_px = time.px(np.array([(each.onset_s, each.end_s) for each in standing]).reshape(-1, 2))
        colours, tallest_px = (tinted(theme.muted, 0.4), QColor(theme.muted)), plot.height() / 2 - 1
        for episode, bar in zip(standing, bands(edges_px, plot, least_px=2), strict=True):
            height = round(3 + min(abs(episode.extremum_uv) / _TALLEST_UV, 1) * (tallest_px - 3))
            bar.setTop(middle - height * (episode.extremum_uv > 0))
            bar.setHeight(height)
            painter.fillRect(bar, colours[episode.counts_as_ischemic])

    def _frame(self) -> QRectF:
        start_px, end_px = map(self.time.px, self.view.range_s)
        return band(start_px, end_px, self.plot, least_px=6)

    def draw_live(self, painter: QPainter) -> None:
        super().draw_live(painter)
        theme, frame = self.theme, self._frame()
        is_whole = self.view.length_s >= self.view.duration_s
        if not is_whole:
            painter.fillRect(frame, tinted(theme.accent, 0.1))
        edges = upright((frame.left(), frame.right()), frame) + across((frame.top(), frame.bottom()), frame)
        rules(painter, edges, theme.faint if is_whole else theme.accent)
        for x in (frame.left(), frame.right()):
            painter.fillRect(QRectF(x - 1, frame.center().y() - 5, 3, 10), QColor(theme.accent))
        for strip in self.review.reviewed.strips:
            painter.fillRect(
                QRectF(round(self.time.px(strip.time_s)) - 2, frame.top() - 3, 5, 5), QColor(theme.manual)
            )
        shown = "All" if is_whole else duration_text(self.view.length_s)
        write(painter, 10, 27, f"{shown} in view", theme.muted, most_px=GUTTER_PX - 16)

    def handle_at(self, point: QPointF) -> tuple[float, float, bool, bool] | None:
        """Return the range in view, and whether a drag moves its start and its end."""
        frame, x = self._frame(), point.x()
        if not frame.left() - GRIP_PX <= x <= frame.right() + GRIP_PX:
            return None
        grip_px = GRIP_PX if frame.width() > 4 * GRIP_PX else -1
        is_start, is_end = x < frame.left() + grip_px, x > frame.right() - grip_px
        if not (is_start or is_end) and self.view.length_s >= self.view.duration_s:
            return None
        return (*self.view.range_s, not is_end, not is_start)

    def click(self, point: QPointF) -> None:
        if point.x() >= GUTTER_PX:
            self.view.centre_on(self.time_at(point))
        super().click(point)

    def drag(self, start: QPointF, point: QPointF) -> None:
        if self.held is None:
            self.view.set_range(*sorted((self.time_at(start), self.time_at(point))))
            return
        start_s, end_s, moves_start, moves_end = self.held
        if moves_start and moves_end:
            self.view.centre_on((start_s + end_s) / 2 + self.time_at(point) - self.time_at(start))
        else:
            self.view.set_range(*sorted((self.time_at(point), end_s if moves_start else start_s)))

    def drop(self, start: QPointF, point: QPointF) -> None:
        self.drag(start, point)

    def tip_at(self, point: QPointF) -> str:
        return "Elevations point up, depressions down; rate-related ones are pale. Drag the frame."
