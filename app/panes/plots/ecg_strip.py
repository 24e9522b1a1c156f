"""The ECG at the cursor on calibrated paper, with each beat's label and a pair of calipers."""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from pyqtgraph.GraphicsScene.mouseEvents import MouseDragEvent
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QResizeEvent, QWheelEvent

from stcore.results import Label as BeatLabel

from ...presentation.scale import Scale
from ...presentation.wording import paper_text
from ...review.review import Review
from ...widgets.controls import plain_tip
from .items.axis import Axis
from .items.base import Pool
from .items.box import Box
from .items.calipers import Calipers
from .items.curve import Curve
from .items.flags import Flags
from .items.grid import Paper
from .items.legend import Legend, Patch
from .items.line import DIAMOND, POINTER, Line
from .items.plot import Plot
from .items.region import Region
from .pane import Pane, notches
from .strip_layout import StripLayout, column_edges_s, lay_out_strip
from .style import CENTRE, GUTTER_PX, MARGIN_PX, RIGHT, Label, pen, shortened, text_width, tinted

if TYPE_CHECKING:
    from ...review.beat_source import Strip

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
    "A beat in brackets stays out of the active lead's averages."
)


class EcgStrip(Pane):
    """Its vertical axis counts microvolts, from 0 at the top of the paper down."""

    title = "ECG"

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.setMinimumHeight(90)
        self.box = Box()
        self.axis = Axis("bottom", _TIMES_PX)
        self.setCentralItem(Plot(self.box, (GUTTER_PX, _LABELS_PX, MARGIN_PX, 0), self.axis))
        self._paper = self.box.add(Paper())
        self._curves = Pool(self.box.add, lambda: Curve(is_heavy=True).cached())
        self._selection = self.box.add(Region(1))
        self._diary = self.box.add(Flags(DIAMOND, 2, top_px=2))
        self._cursor_line = self.box.add(Line(3))
        self._calipers = self.box.add(Calipers(4))
        self._beat_labels = self.add(Legend())
        self._beat_labels.setToolTip(plain_tip(_LABELS_TIP))
        self._names = self.add(Legend())
        self._in_report = self.add(Legend())
        self._tips: tuple[QPointF, ...] = ()
        self.box.sigDragged.connect(self._drag)
        review.close_up.strip_changed.connect(self.redraw)
        review.model.analysis_changed.connect(self._follow_diary)
        review.preferences.changed.connect(self._fit)
        for signal in (review.model.state_changed, self.view.cursor_changed, self.view.selection_changed):
            signal.connect(self.follow_cursor)
        self._info = review.info

    @property
    def paper(self) -> QRectF:
        width, height = self.width() - GUTTER_PX - MARGIN_PX, self.height() - _LABELS_PX - _TIMES_PX
        return QRectF(GUTTER_PX, _LABELS_PX, max(width, 1), max(height, 1))

    @property
    def time(self) -> Scale:
        """The scale of the strip that is on show, which the next one replaces only once it has been read."""
        strip = self.review.close_up.strip
        start_s = (strip.span if strip else self.view.strip_s)[0]
        return Scale(start_s, start_s + self._length_s, GUTTER_PX, self.paper.right())

    @property
    def _length_s(self) -> float:
        return self.paper.width() / MM_PX / self.review.options.speed_mm_per_s

    def arrange(self) -> StripLayout:
        review = self.review
        height_mm = self.paper.height() / MM_PX
        extent_uv = review.close_up.extent_uv
        return lay_out_strip(self.view.leads, review.info.lead_names, extent_uv, height_mm, review.options)

    def baselines(self, layout: StripLayout) -> dict[int, QRectF]:
        """Return each lead's baseline in pixels, as a rectangle without height."""
        paper = self.paper
        strip = self.review.close_up.strip
        time = self.time
        edges_s = column_edges_s(
            (time.low, time.high), len(layout.columns), strip.beats_s if strip else np.empty(0)
        )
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
        if abs(end_s - start_s - self._length_s) > 1e-6:
            self.view.centre_strip(self._length_s)
        if not self.review.options.calipers:
            self._tips = ()

    def _follow_diary(self) -> None:
        """The diary and the clock are all that a new analysis changes here without a new strip."""
        if self.review.info != self._info:
            self._info = self.review.info
            self.redraw()

    def update_items(self) -> None:
        theme = self.theme
        time = self.time
        layout = self.arrange()
        close_up = self.review.close_up
        height_uv = self.paper.height() / MM_PX / layout.gain_mm_per_mv * 1000
        self.box.show_range((time.low, time.high), (-height_uv, 0))
        zero_s = self.review.info.start_clock_s or 0
        self._paper.set_paper(
            ((time.low + zero_s) // _HEAVY_LINE_S * _HEAVY_LINE_S - zero_s, 0), MM_PX, theme
        )
        ticks = self.review.words.ticks(time.value(GUTTER_PX + 20), time.high, self.paper.width() / _TICK_PX)
        self.axis.set_ticks(
            [each for each in ticks if time.px(each[0]) + text_width(each[1]) / 2 < self.width()], theme
        )
        self._diary.set_flags(self.diary(), theme.warning, theme.warning_surface)
        self._cursor_line.set_look(pen(tinted(theme.text, 0.35)), head=POINTER, fill=theme.text)
        self.legend.set_parts(self._gutter(layout))
        names = self._lead_names(layout)
        if strip := close_up.strip:
            names += self._show_leads(strip, layout)
        else:
            self._curves.take(0)
            names.append(self.message(close_up.problem or "Reading…", self.paper))
        self._names.set_parts([*self._lead_changes(layout), *names])
        self._beat_labels.set_parts(self._labels_of(strip) if strip else ())

    def _show_leads(self, strip: "Strip", layout: StripLayout) -> list[Label]:
        """Return a note for each lead that has no signal."""
        time = self.time
        uv = self.box.frame.y
        baselines = self.baselines(layout)
        notes = []
        for curve, (lead, line) in zip(self._curves.take(len(baselines)), baselines.items(), strict=True):
            part = slice(*strip.time_s.searchsorted((time.value(line.left()), time.value(line.right()))))
            signal_uv = strip.signal_uv[lead, part]
            curve.set_curve(strip.time_s[part], signal_uv + uv.value(line.top()), self.theme.lead(lead))
            if np.isnan(signal_uv).all():
                notes.append(self.message("No signal", line))
        return notes

    def _lead_names(self, layout: StripLayout) -> list[Label]:
        theme = self.theme
        names = []
        for lead, line in self.baselines(layout).items():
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

    def _lead_changes(self, layout: StripLayout) -> list[Patch]:
        """Return a stroke wherever one lead gives way to the next."""
        starts = (line.topLeft() for line in self.baselines(layout).values() if line.left() > GUTTER_PX)
        return [Patch(QRectF(round(each.x()), each.y() - 8, 1, 16), self.theme.text) for each in starts]

    def _pulse(self, layout: StripLayout) -> QRectF:
        width = round(_PULSE_S * self.review.options.speed_mm_per_s * MM_PX)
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
            Label(10, paper.bottom() + 8, paper_text(options.speed_mm_per_s, layout.gain_mm_per_mv), colour),
        ]
        if pulse.bottom() + 14 <= paper.bottom():
            strokes = [QRectF(x, pulse.top(), 1, pulse.height()) for x in (pulse.left(), pulse.right())]
            strokes += [QRectF(x, pulse.bottom(), 7, 1) for x in (pulse.left() - 6, pulse.right())]
            strokes.append(QRectF(pulse.left(), pulse.top(), pulse.width(), 1))
            parts += [Patch(stroke, colour) for stroke in strokes]
            parts.append(Label(pulse.right() + 6, pulse.bottom() + 10, f"{_PULSE_MV} mV", colour, RIGHT))
        return parts

    def _labels_of(self, strip: "Strip") -> list[Label]:
        theme = self.theme
        time = self.time
        lead = self.view.lead
        starts_s, ends_s = self.review.marks.excluded((lead,)).T[..., None]
        is_excluded = ((starts_s <= strip.beats_s) & (strip.beats_s <= ends_s)).any(axis=0)
        labels: list[Label] = []
        for beat, (time_s, code) in enumerate(
            zip(strip.beats_s.tolist(), strip.labels.tolist(), strict=True)
        ):
            is_normal = code == BeatLabel.NORMAL
            colour = theme.manual if is_excluded[beat] else theme.muted if is_normal else theme.warning
            text = code if strip.is_used[beat, lead] else f"({code})"
            label = Label(time.px(time_s), 9, text, colour, CENTRE, bold=not is_normal)
            if label.left > (labels[-1].right + 3 if labels else GUTTER_PX - 20):
                labels.append(label)
        return labels

    def update_cursor_items(self) -> None:
        theme = self.theme
        self._selection.set_span(self.view.selection, tinted(theme.accent, 0.07))
        strip = self.review.close_up.strip
        # While the next strip is being read, the cursor waits for it.
        if strip is None or strip.span == self.view.strip_s:
            self._cursor_line.setValue(self.view.cursor_s)
        self._calipers.set_tips(self._tips, self.caliper_text, theme)
        note = Label(
            self.paper.right() - 6,
            _LABELS_PX + 10,
            "In the report",
            theme.manual,
            RIGHT,
            backing=theme.surface,
        )
        self._in_report.set_parts([note] if self.review.corrections.strip_here() else [])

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

    def _drag(self, event: MouseDragEvent) -> None:
        start, end = self.box.point_at(event.buttonDownScenePos()), self.box.point_at(event.scenePos())
        if self.review.options.calipers:
            self._tips = start, end
            self.follow_cursor()
        else:
            (self.review.cursor if event.isFinish() else self.view).select((start.x(), end.x()))

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.view.turn_page(-_PAGES_A_NOTCH * notches(event))
