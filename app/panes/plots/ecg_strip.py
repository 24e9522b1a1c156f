"""The ECG at the cursor on calibrated paper, with each beat's label and a pair of calipers."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QResizeEvent, QWheelEvent

from stcore.arrays import Floats
from stcore.results import Label

from ...presentation.scale import Scale
from ...presentation.wording import paper_text
from ...review.review import Review
from .canvas import Canvas
from .drawing import (
    CENTRE,
    GUTTER_PX,
    MARGIN_PX,
    RIGHT,
    across,
    band,
    curve,
    paper,
    polygon,
    rules,
    shape,
    text_width,
    tinted,
    upright,
    write,
)
from .time_pane import WHEEL_NOTCH

if TYPE_CHECKING:
    from ...review.beat_source import Strip

# Whole pixels keep the grid even. That is a millimetre on a screen of about 100 dots an inch.
MM_PX = 4
_LABELS_PX, _TIMES_PX = 16, 15
_PULSE_UV, _PULSE_S = 1000, 0.2
_PAGES_A_NOTCH = 0.2


class EcgStrip(Canvas):
    title = "ECG"

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.setMinimumHeight(110)
        # The two tips, each as (time_s, µV down from the top of the paper).
        self.calipers: tuple[QPointF, QPointF] | None = None
        review.close_up.strip_changed.connect(self.redraw)
        review.preferences.changed.connect(self._fit)
        review.state_changed.connect(self.refresh)
        self.view.cursor_changed.connect(self.refresh)
        self.view.selection_changed.connect(self.refresh)

    @property
    def plot(self) -> QRectF:
        width, height = self.width() - GUTTER_PX - MARGIN_PX, self.height() - _LABELS_PX - _TIMES_PX
        return QRectF(GUTTER_PX, _LABELS_PX, max(width, 1), height)

    @property
    def time(self) -> Scale:
        """The scale of the strip that is on show, which the next one replaces only once it has been read."""
        strip = self.review.close_up.strip
        start_s = (strip.span if strip else self.view.strip_s)[0]
        return Scale(start_s, start_s + self._length_s, GUTTER_PX, self.plot.right())

    @property
    def _length_s(self) -> float:
        return self.plot.width() / MM_PX / self.review.options.speed_mm_per_s

    @property
    def _extent_uv(self) -> Floats:
        """The lowest and highest point of each lead on show."""
        return self.review.close_up.extent_uv[list(self.view.leads)]

    @property
    def gain_mm_per_mv(self) -> float:
        size_mv = float(np.ptp(self._extent_uv, axis=1).sum()) / 1000
        return self.review.options.gain_for(size_mv, self.plot.height() / MM_PX)

    @property
    def _uv_px(self) -> float:
        return self.gain_mm_per_mv * MM_PX / 1000

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        start_s, end_s = self.view.strip_s
        if abs(end_s - start_s - self._length_s) > 1e-6:
            self.view.centre_strip(self._length_s)
        if not self.review.options.calipers:
            self.calipers = None

    def let_go(self) -> None:
        self.calipers = None
        super().let_go()

    def zeros_px(self) -> dict[int, int]:
        """Return the height of each lead's baseline. A lead's share of the paper goes by its size."""
        plot, extent_uv = self.plot, self._extent_uv
        if np.ptp(extent_uv, axis=1).sum() * self._uv_px > plot.height():
            # They overlap whatever is done, and even lanes at least keep the names apart.
            extent_uv = np.broadcast_to(extent_uv.mean(axis=0), extent_uv.shape)
        bottoms_uv = np.ptp(extent_uv, axis=1).cumsum()
        zeros_px = plot.top() + (bottoms_uv + extent_uv[:, 0]) * (plot.height() / bottoms_uv[-1])
        return dict(zip(self.view.leads, map(round, zeros_px), strict=True))

    def draw(self, painter: QPainter) -> None:
        theme, plot, time, strip = self.theme, self.plot, self.time, self.review.close_up.strip
        zero_s = self.review.info.start_clock_s or 0
        whole_s = (time.low + zero_s) // 4 * 4 - zero_s
        paper(
            painter,
            plot,
            QPointF(round(time.px(whole_s)), plot.top()),
            MM_PX,
            theme.paper_minor,
            theme.paper_major,
        )
        for time_s, text in self.review.words.ticks(time.low, time.high, plot.width() / 90):
            if (x := time.px(time_s)) + text_width(text) / 2 < self.width() and x > GUTTER_PX + 20:
                write(painter, x, plot.bottom() + 8, text, theme.muted, CENTRE)
        options = self.review.options
        scale = paper_text(options.speed_mm_per_s, self.gain_mm_per_mv)
        write(painter, 10, plot.bottom() + 8, scale, theme.muted)
        write(painter, 10, 9, "As recorded" if options.as_recorded else "Baseline removed", theme.muted)
        self._draw_gutter(painter)
        if strip is None:
            text, middle = self.review.close_up.problem or "Reading…", plot.center()
            write(
                painter,
                middle.x(),
                middle.y(),
                text,
                theme.muted,
                CENTRE,
                backing=theme.surface,
                most_px=plot.width(),
            )
            return
        self._draw_labels(painter, strip)
        painter.setClipRect(plot)
        x = time.px(strip.time_s)
        for lead, zero_px in self.zeros_px().items():
            curve(painter, x, zero_px - strip.signal_uv[lead] * self._uv_px, theme.lead(lead), heavy=True)
            if np.isnan(strip.signal_uv[lead]).all():
                write(
                    painter,
                    plot.center().x(),
                    zero_px,
                    "No signal",
                    theme.muted,
                    CENTRE,
                    backing=theme.surface,
                )

    def _draw_gutter(self, painter: QPainter) -> None:
        """Name each lead, and draw one calibration pulse of 1 mV and 200 ms."""
        theme, plot = self.theme, self.plot
        width, height = _PULSE_S * self.review.options.speed_mm_per_s * MM_PX, _PULSE_UV * self._uv_px
        right, base = GUTTER_PX - 12, round(plot.center().y() + height / 2)
        xs = np.array([right - width - 6, right - width, right - width, right, right, right + 6])
        painter.save()
        painter.setClipRect(QRectF(0, plot.top(), GUTTER_PX, plot.height()))
        curve(painter, xs + 0.5, base + 0.5 - height * np.array([0, 0, 1, 1, 0, 0]), theme.muted)
        write(painter, right + 6, base + 10, "1 mV", theme.muted, RIGHT)
        painter.restore()
        if plot.height() / len(self.view.leads) >= 10:
            for lead, y in self.zeros_px().items():
                name, is_active = self.review.info.lead_names[lead], lead == self.view.lead
                write(painter, 10, y, name, theme.lead(lead), bold=is_active, most_px=right - width - 18)

    def _draw_labels(self, painter: QPainter, strip: "Strip") -> None:
        """A beat that stays out of the active lead's averages is in brackets."""
        theme, time, free_px = self.theme, self.time, GUTTER_PX - 20.0
        beats = zip(
            strip.beats_s.tolist(), strip.labels.tolist(), strip.is_used[:, self.view.lead], strict=True
        )
        excluded = self.review.marks.excluded((self.view.lead,))
        for time_s, label, is_used in beats:
            is_normal = label == Label.NORMAL
            colour = theme.muted if is_normal else theme.warning
            if ((excluded[:, 0] <= time_s) & (time_s <= excluded[:, 1])).any():
                colour = theme.manual
            text = label if is_used else f"({label})"
            if (x := time.px(time_s)) - text_width(text) / 2 > free_px:
                free_px = x + write(painter, x, 9, text, colour, CENTRE, bold=not is_normal) / 2 + 3

    def draw_live(self, painter: QPainter) -> None:
        theme, plot, time = self.theme, self.plot, self.time
        painter.setClipRect(plot)
        if (selection := self.view.selection) and selection[1] >= time.low and selection[0] <= time.high:
            painter.fillRect(
                band(time.px(selection[0]), time.px(selection[1]), plot), tinted(theme.accent, 0.07)
            )
        x = round(time.px(self.view.cursor_s))
        rules(painter, upright([x], plot), tinted(theme.text, 0.35))
        shape(
            painter, polygon((x - 4, plot.top()), (x + 5, plot.top()), (x + 0.5, plot.top() + 6)), theme.text
        )
        if self.review.corrections.strip_here():
            write(
                painter,
                plot.right() - 6,
                plot.top() + 10,
                "In the report",
                theme.manual,
                RIGHT,
                backing=theme.surface,
            )
        if self.calipers:
            self._draw_calipers(painter, *self.calipers)

    def _draw_calipers(self, painter: QPainter, first: QPointF, second: QPointF) -> None:
        plot, colour = self.plot, self.theme.text
        xs = [self.time.px(tip.x()) for tip in (first, second)]
        ys = [plot.top() + tip.y() * self._uv_px for tip in (first, second)]
        if max(xs) < plot.left() or min(xs) > plot.right():
            return
        box = QRectF(QPointF(xs[0], ys[0]), QPointF(xs[1], ys[1])).normalized()
        painter.fillRect(box, tinted(self.theme.accent, 0.12))
        ticks = [QLineF(x - 6, y, x + 6, y) for x, y in zip(xs, ys, strict=True)]
        rules(painter, upright(xs, plot) + across(ys[:1], box) + ticks, QColor(colour))
        half_px = text_width(self.caliper_text) / 2 + 4
        x = min(max(box.center().x(), plot.left() + half_px), plot.right() - half_px)
        y = max(box.top() - 12, plot.top() + 8)
        write(painter, x, y, self.caliper_text, self.theme.surface, CENTRE, backing=colour)

    @property
    def caliper_text(self) -> str:
        if not self.calipers:
            return ""
        apart = self.calipers[1] - self.calipers[0]
        return self.review.words.interval(abs(apart.x()), -apart.y())

    def _tip(self, point: QPointF) -> QPointF:
        plot = self.plot
        x, y = min(max(point.x(), plot.left()), plot.right()), min(max(point.y(), plot.top()), plot.bottom())
        return QPointF(self.time.value(x), (y - plot.top()) / self._uv_px)

    def tip_at(self, point: QPointF) -> str:
        if point.y() > _LABELS_PX:
            return ""
        return (
            "N normal, S supraventricular, V ventricular, / paced, Q unknown. "
            "A beat in brackets stays out of the active lead's averages."
        )

    def click(self, point: QPointF) -> None:
        if point.x() >= GUTTER_PX:
            self.review.go_to(self._tip(point).x())
        else:
            self.view.activate(min(self.zeros_px().items(), key=lambda each: abs(each[1] - point.y()))[0])

    def drag(self, start: QPointF, point: QPointF) -> None:
        if self.review.options.calipers:
            self.calipers = self._tip(start), self._tip(point)
        else:
            self.view.select((self._tip(start).x(), self._tip(point).x()))

    def drop(self, start: QPointF, point: QPointF) -> None:
        self.drag(start, point)
        if not self.review.options.calipers:
            self.review.select((self._tip(start).x(), self._tip(point).x()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.RightButton:
            self.click(event.position())
        super().mousePressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta()
        self.view.turn_page(-_PAGES_A_NOTCH * (turn.x() or turn.y()) / WHEEL_NOTCH)
