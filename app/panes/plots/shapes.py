"""A row for each shape of beat: its average, its count, and where in the recording it occurs."""

from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QWheelEvent

from stcore.edits.wording import counted
from stcore.results import Shape

from ...presentation.wording import paper_text
from ...review.close_up import WaveRequest
from ...review.review import Review
from .beat_box import BeatBox
from .beat_layout import lay_out, widened
from .items.base import Pool
from .items.legend import Legend, Patch
from .items.line import POINTER, Line
from .items.plot import Plot
from .pane import Pane
from .style import GUTTER_PX, LINE_PX, RIGHT, Label, pen, shortened, tinted

if TYPE_CHECKING:
    from ...review.beat_source import ShapeSketch

_MIN_ROW_PX = 62
_MAX_ROW_PX = 130
_HEAD_PX = 18
_AXIS_PX = 16
_MAX_LEADS = 3
_MIN_BEAT_PX = 92
_MAX_BEAT_PX = 140
_TICK_PX = 84
# The recording is cut into this many parts. A part with even one beat of a shape has a bar that can be seen.
_PARTS = 96
_MIN_BAR_PX = 3
_STEPS = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}


class ShapesPane(Pane):
    """The selected shape is that of the beat at the cursor."""

    title = "Shapes"

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.setMinimumSize(420, _HEAD_PX + _MIN_ROW_PX + _AXIS_PX)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._first_row = 0
        self._selected: Shape | None = None
        self._beats = Pool(self.add, BeatBox)
        self._backs = self.add(Legend(-200))
        # Time against pixels from the top of the first row.
        self._plot = self.add(Plot((0, 0, 0, 0), bottom_px=_AXIS_PX))
        self._day = self._plot.box
        self._day.invertY()
        self._bars = self._day.add(pg.BarGraphItem(x0=[0], width=1, height=[0], pen=pg.mkPen(None)))
        self._cursor_line = self._day.add(Line(1))
        self._sketches: WaveRequest[list[ShapeSketch]] = review.close_up.request(self.redraw)
        review.model.analysis_changed.connect(self._follow_shape)
        review.model.analysis_changed.connect(self.redraw)
        self.view.cursor_changed.connect(self._follow_shape)
        self._follow_shape()

    @property
    def _row_px(self) -> int:
        room_px = self.height() - _HEAD_PX - _AXIS_PX
        count = max(min(len(self._sketches.result or ()), room_px // _MIN_ROW_PX), 1)
        return min(room_px // count, _MAX_ROW_PX)

    def rows(self) -> list[tuple["ShapeSketch", QRectF]]:
        """Return the shapes in view, each with its row."""
        sketches = self._sketches.result or []
        row_px = self._row_px
        count = (self.height() - _HEAD_PX - _AXIS_PX) // row_px
        self._first_row = max(min(self._first_row, len(sketches) - count), 0)
        return [
            (sketch, QRectF(0, _HEAD_PX + row * row_px, self.width(), row_px))
            for row, sketch in enumerate(sketches[self._first_row :][:count])
        ]

    def _follow_shape(self) -> None:
        if (shape := self.review.cursor.shape) == self._selected:
            self.follow_cursor()
            return
        self._selected = shape
        if shape:
            row = self.review.analysis.shapes.index(shape)
            self._first_row = min(max(self._first_row, row + 1 - max(len(self.rows()), 1)), row)
        self.redraw()

    def ask_for_waves(self) -> None:
        self._sketches.ask(None, lambda waves, job: waves.shape_sketches(_PARTS))

    def _leads(self) -> list[int]:
        count = min(max((self.width() - GUTTER_PX) // 2 // _MIN_BEAT_PX, 1), _MAX_LEADS)
        return sorted(sorted(self.view.leads, key=lambda lead: lead != self.view.lead)[:count])

    def update_items(self) -> None:
        theme = self.theme
        rows = self.rows()
        leads = self._leads()
        self._plot.setVisible(bool(rows))
        boxes = iter(self._beats.take(len(rows) * len(leads)))
        backs = [Patch(QRectF(0, row.top(), row.width(), 1), theme.border) for _, row in rows]
        backs += [Patch(row, theme.highlight) for sketch, row in rows if sketch.shape == self._selected]
        self._backs.set_parts(backs)
        if not rows:
            text = (
                "Reading…" if self._sketches.result is None else "The beats have not been sorted into shapes."
            )
            self.legend.set_parts([self.message(self._sketches.problem or text)])
            return
        extent_uv = widened(
            self.review.close_up.extent_uv, *(each.wave_uv for each in self._sketches.result or ())
        )
        parts: list[Label | Patch] = []
        beats_px = min((self.width() - GUTTER_PX) // 2, len(leads) * _MAX_BEAT_PX)
        for sketch, row in rows:
            room = QRectF(GUTTER_PX, row.top() + 3, beats_px, row.height() - 5)
            layout = lay_out(room, [[lead] for lead in leads], extent_uv, self.review.options, head_px=0)
            for panel in layout.panels:
                box = next(boxes)
                wave_uv = sketch.wave_uv[panel.lead]
                box.show_panel(panel, layout.mm_px, theme)
                box.show_waves(sketch.time_ms, wave_uv, np.full_like(wave_uv, np.nan), theme)
            parts += self._description(sketch.shape, row)
        for panel in layout.panels:
            name = shortened(self.review.info.lead_names[panel.lead], panel.plot.width(), bold=True)
            parts.append(Label(panel.plot.left(), 9, name, theme.lead(panel.lead), bold=True))
        self._show_occurrence(rows, left_px=room.right() + 24)
        scale = paper_text(layout.speed_mm_per_s, layout.gain_mm_per_mv)
        self.legend.set_parts([*parts, *self._captions(len(rows), scale)])

    def _description(self, shape: Shape, row: QRectF) -> list[Label]:
        theme = self.theme
        percent = 100 * shape.count / len(self.review.analysis.beats.time_s)
        share = f"{percent:.0f} %" if percent >= 1 else "<1 %"
        lines = (
            (f"{counted(shape.count, 'beat')}, {share}", theme.text),
            ("" if shape.qrs_ms is None else f"QRS {shape.qrs_ms:.0f} ms", theme.muted),
            ("" if shape.is_measured else "ST not measured", theme.warning),
        )
        labels = [
            Label(10, row.top() + 10, f"{shape.number}  {shape.kind.capitalize()}", theme.text, bold=True)
        ]
        for text, colour in lines:
            if text:
                labels.append(Label(10, labels[-1].y + LINE_PX, text, colour))
        return labels

    def _captions(self, shown: int, scale: str) -> list[Label]:
        theme = self.theme
        area = self._day.frame.rect
        total = len(self._sketches.result or ())
        count = (
            counted(total, "shape")
            if shown == total
            else f"{self._first_row + 1} to {self._first_row + shown} of {total} shapes"
        )
        return [
            Label(10, 9, count, theme.muted),
            Label(area.left(), 9, "Share of the beats", theme.muted),
            Label(area.right(), 9, self.review.words.axis_name, theme.muted, RIGHT),
            Label(GUTTER_PX, area.bottom() + 8, scale, theme.muted),
        ]

    def _show_occurrence(self, rows: list[tuple["ShapeSketch", QRectF]], left_px: float) -> None:
        theme = self.theme
        duration_s = self.view.duration_s
        row_px = self._row_px
        self._plot.setGeometry(
            QRectF(left_px, _HEAD_PX, self.width() - left_px - 26, len(rows) * row_px + _AXIS_PX)
        )
        self._day.show_range((0, duration_s), (0, len(rows) * row_px))
        ticks = self.review.words.ticks(0, duration_s, self._day.width() / _TICK_PX)
        self._plot.x_axis.set_ticks(ticks, theme)
        self._plot.grid.set_lines((time_s for time_s, _ in ticks), (), theme.grid)
        shares = np.array([sketch.share for sketch, _ in rows])
        row, part = np.nonzero(shares)
        heights_px = np.maximum(shares[row, part] * (row_px - 12), _MIN_BAR_PX)
        part_s = duration_s / _PARTS
        self._bars.setOpts(
            x0=part * part_s,
            width=part_s,
            y0=(row + 1) * row_px - 3 - heights_px,
            height=heights_px,
            brush=QColor(theme.faint),
        )
        self._cursor_line.set_look(pen(tinted(theme.text, 0.5)), head=POINTER, fill=theme.text)

    def update_cursor_items(self) -> None:
        self._cursor_line.setValue(self.view.cursor_s)

    def click(self, pixel: QPointF) -> None:
        """On the bars, go to the shape's beat that is nearest to that time."""
        shape = next((sketch.shape for sketch, row in self.rows() if row.contains(pixel)), None)
        if shape is None:
            return
        beats = self.review.analysis.beats
        times_s = beats.time_s[beats.shape == shape.number]
        if self._day.frame.rect.contains(pixel) and len(times_s):
            self.view.set_cursor(times_s[np.abs(times_s - self._day.point_at(pixel).x()).argmin()])
        else:
            self.review.navigation.go_to_shape(shape.number)

    def event(self, event: QEvent) -> bool:
        """While it has the focus, the arrows step through the shapes and not through the episodes."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and _step_of(event):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        shapes = self.review.analysis.shapes
        if not (step := _step_of(event)):
            event.ignore()
        elif 0 <= (row := shapes.index(self._selected) + step if self._selected else 0) < len(shapes):
            self.review.navigation.go_to_shape(shapes[row].number)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._first_row -= self.whole_notches(event)
        self.redraw()


def _step_of(event: QKeyEvent) -> int:
    is_plain = event.modifiers() in (Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.KeypadModifier)
    return _STEPS.get(Qt.Key(event.key()), 0) if is_plain else 0
