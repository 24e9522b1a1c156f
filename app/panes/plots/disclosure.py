"""Full disclosure: minutes of the active lead's ECG around the cursor, row under row like lines of print."""

import math
from collections.abc import Iterable

import numpy as np
from pyqtgraph.GraphicsScene.mouseEvents import MouseDragEvent
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QResizeEvent, QWheelEvent

from stcore.results import ANALYSIS_RATE_HZ
from stcore.results.report_ecg import Strip
from stcore.series import Floats

from ...presentation.envelope import Envelope
from ...presentation.marks import merged
from ...presentation.wording import size_text
from ...review.close_up import WaveRequest
from ...review.review import Review
from .flagged import diary_flags, rhythm_flags
from .items.box import Range
from .items.curve import Curve
from .items.flags import Flag
from .items.legend import Patch
from .items.plot import Plot
from .items.spans import Shade, Spans
from .pane import Pane
from .style import MARGIN_PX, RIGHT, Label, shortened, text_width, tinted

_ROW_LENGTHS_S = (10, 15, 30, 60)
_ROW_PX = 38
_HEAD_PX = 22
_SECONDS_PX = 16
# The rows lie a multiple of this apart.
_PITCH_STEP_UV = 500
# A symptom is often a moment. It is shaded for this long on either side.
_EVENT_S = 4


class DisclosurePane(Pane):
    """Its axes count seconds along a row, and rows from the top."""

    title = "Full disclosure"

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.setMinimumSize(300, 120)
        self.row_s = 30
        self._start_s: float | None = None
        clock_px = round(text_width(review.words.widest_time)) + 16
        self._plot = Plot((0, _HEAD_PX, 2 * MARGIN_PX, 0), clock_px, _SECONDS_PX)
        self.setCentralItem(self._plot)
        self.box = self._plot.box
        self.box.invertY()
        self._shades = self.box.add(Spans(-2))
        self._curve = self.box.add(Curve().cached())
        self._at_cursor = self.box.add(Spans(1))
        self._page: WaveRequest[Strip] = review.close_up.request(self.redraw)
        self.box.sigDragged.connect(self._drag)
        review.model.analysis_changed.connect(self.redraw)
        self.view.cursor_changed.connect(self._follow_cursor)
        self.view.selection_changed.connect(self.follow_cursor)

    @property
    def rows(self) -> int:
        fitting = (self.height() - _HEAD_PX - _SECONDS_PX) // _ROW_PX
        return max(min(fitting, math.ceil(self.view.duration_s / self.row_s) + 1), 1)

    @property
    def span(self) -> Range:
        """The page stays until the cursor leaves it. Its rows begin at round times of the clock."""
        cursor_s = self.view.cursor_s
        length_s = self.rows * self.row_s
        if self._start_s is None or not self._start_s <= cursor_s < self._start_s + length_s:
            first_s = self._row_start_s(cursor_s) - self.rows // 2 * self.row_s
            last_page_s = self._row_start_s(self.view.duration_s) + self.row_s - length_s
            self._start_s = max(min(first_s, last_page_s), self._row_start_s(0))
        return self._start_s, self._start_s + length_s

    def _row_start_s(self, time_s: float) -> float:
        return time_s - (time_s + (self.review.info.start_clock_s or 0)) % self.row_s

    def zoom(self, factor: float) -> None:
        """Make the rows shorter, for a factor below 1, or longer."""
        index = _ROW_LENGTHS_S.index(self.row_s) + (1 if factor > 1 else -1)
        if 0 <= index < len(_ROW_LENGTHS_S):
            self.row_s = _ROW_LENGTHS_S[index]
            self._start_s = None
            self.redraw()

    def turn_page(self, pages: float) -> None:
        self._scroll(round(pages * self.rows))

    def _scroll(self, rows: int) -> None:
        """Move the page and the cursor together."""
        start_s, end_s = self.span
        if (start_s > 0) if rows < 0 else (end_s < self.view.duration_s):
            self._start_s = max(start_s + rows * self.row_s, self._row_start_s(0))
        self.view.set_cursor(self.view.cursor_s + rows * self.row_s)
        self.redraw()

    def _follow_cursor(self) -> None:
        if self._page.result and self._page.result.time_s == sum(self.span) / 2:
            self.follow_cursor()
        else:
            self.redraw()

    def ask_for_waves(self) -> None:
        span = self.span
        as_recorded = self.review.options.as_recorded
        self._page.ask((span, as_recorded), lambda waves, job: waves.strip(span, as_recorded))

    @property
    def _shown_start_s(self) -> float:
        """The page on show is replaced only once the next has been read."""
        return self._page.result.start_s if self._page.result else self.span[0]

    def update_items(self) -> None:
        theme = self.theme
        words = self.review.words
        lead = self.view.lead
        page = self._page.result
        low_uv, high_uv = self.review.close_up.extent_uv[lead]
        pitch_uv = math.ceil((high_uv - low_uv) / _PITCH_STEP_UV) * _PITCH_STEP_UV
        baseline = float(high_uv / (high_uv - low_uv))
        self.box.show_range((0, self.row_s), (0, self.rows))
        starts_s = ((row, self._shown_start_s + row * self.row_s) for row in range(self.rows))
        times = [
            (row + baseline, words.time(at_s + 0.001))
            for row, at_s in starts_s
            if 0 <= at_s < self.view.duration_s
        ]
        self._plot.y_axis.set_ticks(times, theme)
        seconds = self._plot.x_axis.set_round_ticks(self.box.frame.x, 70, lambda each: f"{each:g} s", theme)
        self._plot.grid.set_lines(seconds, (), theme.grid)
        analysis = self.review.analysis
        page_s = self._shown_start_s, self._shown_start_s + self.rows * self.row_s
        flags = [flag for flag in rhythm_flags(analysis, page_s, theme) if flag.text]
        entries = diary_flags(analysis, page_s, words, theme)
        symptoms = [flag for flag in entries if flag.subject.kind == "symptom"]
        events_s = merged(
            [(flag.start_s, flag.end_s) for flag in flags]
            + [(flag.start_s - _EVENT_S, flag.end_s + _EVENT_S) for flag in symptoms]
        )
        episode_colour = tinted(theme.accent, 0.13)
        event_colour = tinted(theme.warning, 0.22)
        self._shades.set_shades(
            *self._folded(self.review.marks.episode_spans, episode_colour),
            *self._folded(events_s, event_colour),
        )
        self._curve.setVisible(page is not None)
        if page:
            seconds_in_row, rows, signal_uv = self._in_rows(page)
            self._curve.set_curve(seconds_in_row, rows + baseline - signal_uv / pitch_uv, theme.lead(lead))
        parts = self._heading(pitch_uv, {"Episode": episode_colour, "Symptom or rhythm flag": event_colour})
        notes = [] if page else [self.message(self._page.problem or "Reading…")]
        self.legend.set_parts([*parts, *self._flag_labels([*entries, *flags]), *notes])

    def _in_rows(self, page: Strip) -> tuple[Floats, Floats, Floats]:
        """Return each point's second in its row, its row and its level. NaN breaks the line between rows."""
        envelope = Envelope(page.signal_uv[self.view.lead], 1 / ANALYSIS_RATE_HZ)
        length_s = page.signal_uv.shape[1] / ANALYSIS_RATE_HZ
        time_s, signal_uv = envelope.curve(0, length_s, round(self.box.width() * length_s / self.row_s))
        rows, seconds = np.divmod(time_s, self.row_s)
        return seconds, rows, np.where(np.diff(rows, append=rows[-1:]), np.nan, signal_uv)

    def _folded(self, spans_s: Floats, colour: str, least_px: float = 1) -> list[Shade]:
        shades = []
        for row in range(self.rows):
            in_row_s = spans_s - (self._shown_start_s + row * self.row_s)
            in_row_s = in_row_s[(in_row_s[:, 1] >= 0) & (in_row_s[:, 0] < self.row_s)]
            shades.append(Shade(in_row_s, colour, (row, row + 1), least_px))
        return shades

    def _heading(self, pitch_uv: float, key: dict[str, str]) -> list[Label | Patch]:
        theme = self.theme
        words = self.review.words
        lead = self.view.lead
        name = Label(
            10, 11, shortened(self.review.info.lead_names[lead], 100, True), theme.lead(lead), bold=True
        )
        text = f"{words.axis_name}. Rows of {self.row_s} s, {size_text(pitch_uv, words.in_mm)} apart"
        scale = Label(name.right + 12, 11, text, theme.muted)
        parts: list[Label | Patch] = [name, scale]
        right: float = self.width() - 2 * MARGIN_PX
        for meaning, colour in reversed(key.items()):
            label = Label(right, 11, meaning, theme.muted, RIGHT)
            if (right := label.left - 30) > scale.right:
                parts += [label, Patch(QRectF(label.left - 18, 6, 14, 10), colour)]
        return parts

    def _flag_labels(self, flags: list[Flag]) -> Iterable[Label]:
        frame = self.box.frame
        for flag in flags:
            row, second = divmod(max(flag.start_s - self._shown_start_s, 0), self.row_s)
            text = shortened(" ".join(flag.tip.split()), frame.rect.width() / 2, at_end=True)
            x = min(frame.x.px(second) + 3, frame.rect.right() - text_width(text))
            yield Label(x, frame.y.px(row) + 7, text, flag.colour, backing=self.theme.warning_surface)

    def update_cursor_items(self) -> None:
        theme = self.theme
        view = self.view
        selected = (
            self._folded(np.array([view.selection]), tinted(theme.accent, 0.2)) if view.selection else []
        )
        self._at_cursor.set_shades(
            *selected, *self._folded(np.full((1, 2), view.cursor_s), theme.text, least_px=2)
        )

    def _time_at(self, pixel: QPointF) -> float:
        point = self.box.point_at(pixel)
        return self._shown_start_s + min(int(point.y()), self.rows - 1) * self.row_s + point.x()

    def click(self, pixel: QPointF) -> None:
        if pixel.y() >= _HEAD_PX:
            self.review.cursor.go_to(self._time_at(pixel))

    def _drag(self, event: MouseDragEvent) -> None:
        span = self._time_at(event.buttonDownScenePos()), self._time_at(event.scenePos())
        (self.review.cursor if event.isFinish() else self.view).select(span)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._start_s = None
        super().resizeEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._scroll(-self.whole_notches(event))
