"""The ECG at the cursor on calibrated paper, with each beat's label and a pair of calipers."""

from itertools import pairwise

import numpy as np
from pyqtgraph.GraphicsScene.mouseEvents import MouseDragEvent
from PySide6.QtCore import QPoint, QPointF, QRectF, Signal
from PySide6.QtGui import QResizeEvent, QWheelEvent

from stcore.edits.spans import beats_within
from stcore.results import ANALYSIS_RATE_HZ
from stcore.results import Label as BeatLabel
from stcore.results.beats import SAME_BEAT_S
from stcore.results.lookup import beat_near
from stcore.results.report_ecg import Strip
from stcore.results.rhythm import RhythmFlag

from ...presentation.scale import Scale
from ...presentation.wording import paper_text
from ...review.review import Review
from ...widgets.controls import plain_tip
from .flagged import diary_flags, rhythm_flags
from .items.base import Pool
from .items.curve import Curve
from .items.flags import Flags
from .items.grid import Paper
from .items.legend import Legend, Patch
from .items.line import POINTER, Line
from .items.plot import Plot
from .items.spans import Hatching, Spans, fault_shades
from .pane import Pane, notches
from .strip_layout import StripLayout, column_edges_s, lay_out_strip, speed_to_show, strip_extent_uv
from .style import (
    CENTRE,
    GRIP_PX,
    GUTTER_PX,
    LINE_PX,
    MARGIN_PX,
    RIGHT,
    Label,
    pen,
    shortened,
    text_width,
    tinted,
)

_Baselines = dict[int, QRectF]
# Whole pixels keep the grid even. That is a millimetre on a screen of about 100 dots an inch.
MM_PX = 4
_LABELS_PX = 16
_TIMES_PX = 15
_TICK_PX = 90
_PULSE_MV = 1
_PULSE_S = 0.2
_PAGES_A_NOTCH = 0.2
# At every paper speed, a heavy line falls on each multiple of this.
_HEAVY_LINE_S = 4
_LABELS_TIP = (
    "N normal, S supraventricular, V ventricular, / paced, Q unknown. "
    "A beat in brackets stays out of the active lead's averages. Click a letter to change it."
)


class EcgStrip(Pane):
    """Its vertical axis counts microvolts, from 0 at the top of the paper down."""

    title = "ECG"
    # The cursor is on a beat whose letter was clicked, at this point of the screen.
    label_clicked = Signal(QPoint)
    # The cursor is between beats, where the reader wants one.
    beat_wanted = Signal()
    speed_changed = Signal()

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.setMinimumHeight(90)
        self._plot = Plot((GUTTER_PX, _LABELS_PX, MARGIN_PX, 0), bottom_px=_TIMES_PX)
        self.box = self._plot.box
        self.setCentralItem(self._plot)
        self._paper = self.box.add(Paper())
        self._curves = Pool(self.box.add, lambda: Curve(is_heavy=True).cached())
        self._selection = self.box.add(Spans(1))
        self._faults = self.box.add(Hatching(-1))
        self._rhythm = self.box.add(Flags(2, top_px=2))
        self._diary = self.box.add(Flags(2))
        self._cursor_line = self.box.add(Line(3))
        self._beat_labels = self.add(Legend())
        self._beat_labels.setToolTip(plain_tip(_LABELS_TIP))
        self._at_cursor = self.add(Legend(2))
        self._tips: tuple[QPointF, ...] = ()
        self._flag: RhythmFlag | None = None
        self._chosen_mm_per_s = review.options.speed_mm_per_s
        self.box.sigDragged.connect(self._drag)
        review.close_up.strip_changed.connect(self.redraw)
        review.model.analysis_changed.connect(self._follow_marks)
        review.preferences.changed.connect(self._fit)
        for signal in (review.model.state_changed, self.view.cursor_changed, self.view.selection_changed):
            signal.connect(self.follow_cursor)
        self._marked: object = None

    @property
    def paper(self) -> QRectF:
        width, height = self.width() - GUTTER_PX - MARGIN_PX, self.height() - _LABELS_PX - _TIMES_PX
        return QRectF(GUTTER_PX, _LABELS_PX, max(width, 1), max(height, 1))

    @property
    def time(self) -> Scale:
        """The scale of the strip that is on show, which the next one replaces only once it has been read."""
        strip = self.review.close_up.strip
        start_s = strip.start_s if strip else self.view.strip_s[0]
        return Scale(start_s, start_s + self._length_s, GUTTER_PX, self.paper.right())

    @property
    def _length_s(self) -> float:
        return self.paper.width() / MM_PX / self.speed_mm_per_s

    @property
    def _speed_for_flag(self) -> float | None:
        chosen = self.review.options.speed_mm_per_s
        return speed_to_show(self._flag, self.paper.width() / MM_PX, chosen) if self._flag else None

    @property
    def speed_mm_per_s(self) -> float:
        return self._speed_for_flag or self.review.options.speed_mm_per_s

    def show_flag(self, flag: RhythmFlag | None) -> None:
        """Show a rhythm flag whole, on slower paper if need be. None goes back to the chosen speed."""
        if flag or self._flag:
            self._flag = flag
            self._fit()
            self.redraw()

    def _beats(self) -> slice:
        return beats_within(self.review.analysis.beats, self.time.low, self.time.high)

    @property
    def _lanes(self) -> QRectF:
        """The paper, less the line that the words of a rhythm flag take."""
        return self.paper.adjusted(0, LINE_PX if self._flag else 0, 0, 0)

    def arrange(self) -> StripLayout:
        review = self.review
        height_mm = self._lanes.height() / MM_PX
        extent_uv = review.close_up.extent_uv
        if strip := review.close_up.strip:
            extent_uv = strip_extent_uv(extent_uv, strip.signal_uv)
        return lay_out_strip(self.view.leads, review.info.lead_names, extent_uv, height_mm, review.options)

    def baselines(self, layout: StripLayout) -> _Baselines:
        """Return each lead's baseline in pixels, as a rectangle without height."""
        paper = self._lanes
        time = self.time
        beats_s = self.review.analysis.beats.time_s[self._beats()]
        edges_s = column_edges_s((time.low, time.high), len(layout.columns), beats_s)
        return {
            lead: QRectF(left, paper.top() + round(share * paper.height()), right - left, 0)
            for leads, (left, right) in zip(layout.columns, pairwise(map(time.px, edges_s)), strict=True)
            for lead, share in zip(leads, layout.baselines, strict=False)
        }

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if event:
            self._fit()

    def _fit(self) -> None:
        start_s, end_s = self.view.strip_s
        if (chosen := self.review.options.speed_mm_per_s) != self._chosen_mm_per_s:
            # The reader's new choice holds for the flag in hand too.
            self._chosen_mm_per_s, self._flag = chosen, None
        flag = self._flag
        if flag and self._speed_for_flag and flag.onset_s <= self.view.cursor_s <= flag.end_s:
            self.view.centre_strip(self._length_s, (flag.onset_s + flag.end_s) / 2)
        elif abs(end_s - start_s - self._length_s) > 1e-6:
            self.view.centre_strip(self._length_s)
        self.speed_changed.emit()
        if not self.review.options.calipers:
            self._tips = ()

    def _follow_marks(self) -> None:
        """These are all that a new analysis changes here without a new strip."""
        analysis = self.review.analysis
        if (marked := (analysis.info, analysis.rhythm_flags, analysis.faults)) != self._marked:
            self._marked = marked
            self.redraw()

    def update_items(self) -> None:
        theme = self.theme
        time = self.time
        layout = self.arrange()
        baselines = self.baselines(layout)
        close_up = self.review.close_up
        height_uv = self.paper.height() / MM_PX / layout.gain_mm_per_mv * 1000
        self.box.show_range((time.low, time.high), (-height_uv, 0))
        zero_s = self.review.info.start_clock_s or 0
        self._paper.set_paper(
            ((time.low + zero_s) // _HEAVY_LINE_S * _HEAVY_LINE_S - zero_s, 0), MM_PX, theme
        )
        ticks = self.review.words.ticks(time.value(GUTTER_PX + 20), time.high, self.paper.width() / _TICK_PX)
        self._plot.x_axis.set_ticks(ticks, theme)
        self._show_marks(baselines)
        self._cursor_line.set_look(pen(tinted(theme.text, 0.35)), head=POINTER, fill=theme.text)
        names = self._lead_names(layout, baselines)
        if strip := close_up.strip:
            names += self._show_leads(strip, baselines)
        else:
            self._curves.take(0)
            names.append(self.message(close_up.problem or "Reading…", self.paper))
        self.legend.set_parts([*self._gutter(layout), *self._lead_changes(baselines), *names])
        self._beat_labels.set_parts(self._labels() if strip else ())

    def _show_marks(self, baselines: _Baselines) -> None:
        """The rhythm flags lie along the top, and the diary along the foot."""
        review = self.review
        theme = self.theme
        range_s = self.time.low, self.time.high
        self._rhythm.set_flags(rhythm_flags(review.analysis, range_s, theme), theme.surface)
        self._diary.top_px = int(self.paper.height()) - LINE_PX - 1
        self._diary.set_flags(diary_flags(review.analysis, range_s, review.words, theme), theme.surface)
        uv = self.box.frame.y
        shades = []
        for lead, line in baselines.items():
            heights = uv.value(line.top() + LINE_PX), uv.value(line.top() + 2 * LINE_PX)
            column_s = self.time.value(line.left()), self.time.value(line.right())
            for shade in fault_shades(review.marks, (lead,), heights, theme):
                spans_s = shade.spans.clip(*column_s)
                shades.append(shade._replace(spans=spans_s[spans_s[:, 0] < spans_s[:, 1]]))
        self._faults.set_shades(shades, theme)

    def _show_leads(self, strip: Strip, baselines: _Baselines) -> list[Label]:
        """Return a note for each lead that has no signal."""
        time = self.time
        uv = self.box.frame.y
        time_s = strip.start_s + np.arange(strip.signal_uv.shape[1]) / ANALYSIS_RATE_HZ
        notes = []
        for curve, (lead, line) in zip(self._curves.take(len(baselines)), baselines.items(), strict=True):
            part = slice(*time_s.searchsorted((time.value(line.left()), time.value(line.right()))))
            signal_uv = strip.signal_uv[lead, part]
            curve.set_curve(time_s[part], signal_uv + uv.value(line.top()), self.theme.lead(lead))
            if np.isnan(signal_uv).all():
                notes.append(self.message("No signal", line))
        return notes

    def _lead_names(self, layout: StripLayout, baselines: _Baselines) -> list[Label]:
        theme = self.theme
        names = []
        for lead, line in baselines.items():
            name = self.review.info.lead_names[lead]
            is_active = lead == self.view.lead
            if len(layout.columns) == 1:
                name = shortened(name, self._pulse(layout).left() - 18, is_active)
                names.append(Label(10, line.top(), name, theme.lead(lead), bold=is_active))
            else:
                name, y = shortened(name, line.width() / 2, is_active), max(line.top() - 13, _LABELS_PX + 7)
                names.append(
                    Label(line.left() + 4, y, name, theme.lead(lead), bold=is_active, backing=theme.surface)
                )
        return names

    def _lead_changes(self, baselines: _Baselines) -> list[Patch]:
        """Return a stroke wherever one lead gives way to the next."""
        starts = (line.topLeft() for line in baselines.values() if line.left() > GUTTER_PX)
        return [Patch(QRectF(round(each.x()), each.y() - 8, 1, 16), self.theme.text) for each in starts]

    def _pulse(self, layout: StripLayout) -> QRectF:
        width = round(_PULSE_S * self.speed_mm_per_s * MM_PX)
        height = round(_PULSE_MV * layout.gain_mm_per_mv * MM_PX)
        return QRectF(GUTTER_PX - 12 - width, round(self.paper.center().y() - height / 2), width, height)

    def _gutter(self, layout: StripLayout) -> list[Label | Patch]:
        """Return the scale in words, and as a calibration pulse where that fits."""
        options = self.review.options
        colour = self.theme.muted
        paper = self.paper
        pulse = self._pulse(layout)
        parts: list[Label | Patch] = [
            Label(10, 9, "As recorded" if options.as_recorded else "Baseline removed", colour),
            Label(10, paper.bottom() + 8, paper_text(self.speed_mm_per_s, layout.gain_mm_per_mv), colour),
        ]
        if pulse.bottom() + 14 <= paper.bottom():
            strokes = [QRectF(x, pulse.top(), 1, pulse.height()) for x in (pulse.left(), pulse.right())]
            strokes += [QRectF(x, pulse.bottom(), 7, 1) for x in (pulse.left() - 6, pulse.right())]
            strokes.append(QRectF(pulse.left(), pulse.top(), pulse.width(), 1))
            parts += [Patch(stroke, colour) for stroke in strokes]
            parts.append(Label(pulse.right() + 6, pulse.bottom() + 10, f"{_PULSE_MV} mV", colour, RIGHT))
        return parts

    def _labels(self) -> list[Label]:
        theme = self.theme
        time = self.time
        lead = self.view.lead
        analysis = self.review.analysis
        rows = self._beats()
        beats_s = analysis.beats.time_s[rows]
        is_used = analysis.weight[rows, lead] > 0
        starts_s, ends_s = self.review.marks.excluded((lead,)).T[..., None]
        is_excluded = ((starts_s <= beats_s) & (beats_s <= ends_s)).any(axis=0)
        labels: list[Label] = []
        for beat, (time_s, code) in enumerate(
            zip(beats_s.tolist(), analysis.beats.label[rows].tolist(), strict=True)
        ):
            is_normal = code == BeatLabel.NORMAL
            colour = theme.manual if is_excluded[beat] else theme.muted if is_normal else theme.warning
            text = code if is_used[beat] else f"({code})"
            label = Label(time.px(time_s), 9, text, colour, CENTRE, bold=not is_normal)
            if label.left > (labels[-1].right + 3 if labels else GUTTER_PX - 20):
                labels.append(label)
        return labels

    def update_cursor_items(self) -> None:
        theme = self.theme
        self._selection.set_span(self.view.selection, tinted(theme.accent, 0.07))
        strip = self.review.close_up.strip
        # While the next strip is being read, the cursor waits for it.
        if strip is None or strip.time_s == sum(self.view.strip_s) / 2:
            self._cursor_line.setValue(self.view.cursor_s)
        x, y = self.paper.right() - 6, _LABELS_PX + 10
        note = Label(x, y, "In the report", theme.manual, RIGHT, backing=theme.surface)
        self._at_cursor.set_parts([*self._calipers(), *[note] * bool(self.review.corrections.strip_here())])

    def _calipers(self) -> list[Label | Patch]:
        """Return an upright through each tip, a level line from the first, and what lies between them."""
        theme, paper = self.theme, self.paper
        tips = [self.box.mapViewToScene(tip).toPoint().toPointF() for tip in self._tips]
        if not (tips and all(paper.left() <= tip.x() <= paper.right() for tip in tips)):
            return []
        between = QRectF(*tips).normalized()
        strokes = [QRectF(tip.x(), paper.top(), 1, paper.height()) for tip in tips]
        strokes += [QRectF(tip.x() - GRIP_PX, tip.y(), 2 * GRIP_PX, 1) for tip in tips]
        strokes.append(QRectF(between.left(), tips[0].y(), between.width(), 1))
        x = min(between.center().x(), paper.right() - text_width(self.caliper_text) / 2)
        y = max(between.top() - 12, paper.top() + 8)
        return [
            Patch(between, tinted(theme.accent, 0.12)),
            *(Patch(stroke, theme.text) for stroke in strokes),
            Label(x, y, self.caliper_text, theme.surface, CENTRE, backing=theme.text),
        ]

    @property
    def caliper_text(self) -> str:
        if not self._tips:
            return ""
        apart = self._tips[1] - self._tips[0]
        return self.review.words.interval(abs(apart.x()), apart.y())

    def cancel_drag(self) -> None:
        self._tips = ()
        self.follow_cursor()
        super().cancel_drag()

    def click(self, pixel: QPointF) -> None:
        layout = self.arrange()
        if pixel.x() < GUTTER_PX or len(layout.columns) > 1:
            away_px = {
                lead: (line.center() - pixel).manhattanLength()
                for lead, line in self.baselines(layout).items()
            }
            self.view.activate(min(away_px, key=away_px.__getitem__))
        if pixel.x() >= GUTTER_PX:
            self.review.cursor.go_to(self.box.point_at(pixel).x())
            if pixel.y() < _LABELS_PX and self._is_on_beat(pixel):
                self.label_clicked.emit(self.mapToGlobal(QPoint(round(pixel.x()), _LABELS_PX)))

    def _is_on_beat(self, pixel: QPointF) -> bool:
        return beat_near(self.review.analysis, self.box.point_at(pixel).x(), SAME_BEAT_S) is not None

    def right_click(self, pixel: QPointF) -> None:
        """Between beats the cursor stays under the pointer, so that a beat can be added there."""
        if pixel.x() >= GUTTER_PX:
            time_s = self.box.point_at(pixel).x()
            (self.review.cursor.go_to if self._is_on_beat(pixel) else self.view.set_cursor)(time_s)

    def double_click(self, pixel: QPointF) -> None:
        if self.paper.contains(pixel) and not (self._is_on_beat(pixel) or self.review.options.calipers):
            self.view.set_cursor(self.box.point_at(pixel).x())
            self.beat_wanted.emit()

    def _drag(self, event: MouseDragEvent) -> None:
        start, end = self.box.point_at(event.buttonDownScenePos()), self.box.point_at(event.scenePos())
        if self.review.options.calipers:
            self._tips = start, end
            self.follow_cursor()
        else:
            (self.review.cursor if event.isFinish() else self.view).select((start.x(), end.x()))

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.view.turn_page(-_PAGES_A_NOTCH * notches(event))
