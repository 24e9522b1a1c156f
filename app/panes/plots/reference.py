"""The reference with its shifts and pins, which can be dragged. A double click pins the active lead."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from pyqtgraph.GraphicsScene.mouseEvents import MouseClickEvent
from PySide6.QtCore import QPointF

from stcore.results import Shift, ShiftKind, Status
from stcore.results.edit_values import MoveShift, PinReference
from stcore.series import Floats

from ...review.review import Review
from ...widgets.controls import plain_tip
from .items.base import Pool
from .items.curve import Curve
from .items.line import CROSS, DIAMOND, TRIANGLE, Line
from .items.points import Pin
from .items.spans import Shade, Spans, instants
from .style import DASHED, DOTTED, pen, tinted
from .time_pane import OVER_Z
from .trend_pane import BAR_PX, CAPTION_PX, TrendPane

# Of more shifts than this, only those that the reader has made or judged get a line. The rest are ticks.
_MAX_SHIFT_LINES = 40
_TICK_PX = 6


class ReferencePane(TrendPane):
    title = "Reference"
    tip = "The ST level of the reference beat. Double-click to pin it in the active lead."
    is_heavy = True

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self._level = self.box.add(Curve(-1).cached())
        self._chosen = self.box.add(Spans(OVER_Z))
        self._shift_ticks = self.box.add(Spans(OVER_Z))
        self._shift_lines = Pool(self.box.add, self._new_shift_line)
        self._pin_items = Pool(self.box.add, self._new_pin)
        self._shift_of: dict[Line, Shift] = {}
        self._pin_of: dict[Pin, PinReference] = {}
        review.model.state_changed.connect(self._allow_drags)
        review.model.settled.connect(self._put_back)
        self.scene().sigMouseHover.connect(self._set_tooltip)
        self._has_dropped = False

    def series(self) -> Floats:
        return self.review.analysis.reference_uv

    def _pins(self) -> list[PinReference]:
        start_s, end_s = self.range_s
        pins = self.review.marks.reference_pins
        return [pin for pin in pins if pin.lead in self.leads() and start_s <= pin.time_s <= end_s]

    def also_in_view(self) -> Iterable[float]:
        return [pin.level_uv for pin in self._pins()]

    def update_items(self) -> None:
        super().update_items()
        lead = self.view.lead
        level = self.visible(self.review.analysis.trends.level_uv, lead)
        self._level.set_curve(*level, tinted(self.colour(lead), 0.18))
        self._update_shifts()
        self._update_chosen()
        pins = self._pins()
        self._pin_of = dict(zip(self._pin_items.take(len(pins)), pins, strict=True))
        for item, pin in self._pin_of.items():
            item.set_pin(pin.time_s, pin.level_uv, self.colour(pin.lead), self.theme)
        self._allow_drags()

    def headroom_px(self) -> int:
        return CAPTION_PX if self.review.marks.chosen_beats else super().headroom_px()

    def _update_chosen(self) -> None:
        """Mark each span for which the reader has chosen the reference beat."""
        heights = self.value.value(0), self.value.value(BAR_PX)
        shades = []
        for chosen in self.review.marks.chosen_beats:
            caption = f"Reference beat of {self.review.words.time(chosen.time_s)}"
            span_s = np.array([(chosen.start_s, chosen.end_s)])
            shades.append(Shade(span_s, self.theme.manual, heights, least_px=4, caption=caption))
        self._chosen.set_shades(*shades)

    def _update_shifts(self) -> None:
        theme = self.theme
        start_s, end_s = self.range_s
        shifts = list(self.review.analysis.shifts)
        if len(shifts) > _MAX_SHIFT_LINES:
            shifts = [shift for shift in shifts if start_s <= shift.time_s <= end_s]
        ticks_s = []
        if len(shifts) > _MAX_SHIFT_LINES:
            ticks_s = [shift.time_s for shift in shifts]
            shifts = [shift for shift in shifts if shift.is_manual or shift.status != Status.AUTOMATIC]
        heights = self.value.value(0), self.value.value(_TICK_PX)
        self._shift_ticks.set_shades(Shade(instants(ticks_s), theme.muted, heights))
        self._shift_of = dict(zip(self._shift_lines.take(len(shifts)), shifts, strict=True))
        for line, shift in self._shift_of.items():
            line.setValue(shift.time_s)
            if shift.status == Status.REJECTED:
                line.set_look(pen(theme.faint, DOTTED), head=CROSS, fill=theme.manual)
            else:
                colour = theme.manual if shift.is_manual or shift.status != Status.AUTOMATIC else theme.muted
                head = TRIANGLE if shift.kind == ShiftKind.AXIS else DIAMOND
                line.set_look(pen(colour, DASHED), head=head, fill=colour)

    def _set_tooltip(self, hovered: list[Any]) -> None:
        words = self.review.words
        for item in hovered:
            if shift := self._shift_of.get(item):
                item.setToolTip(plain_tip(words.shift(shift)))
            elif pin := self._pin_of.get(item):
                item.setToolTip(
                    plain_tip(f"Pinned to {words.level(pin.level_uv)} at {words.time(pin.time_s)}")
                )

    def _allow_drags(self) -> None:
        for line in self._shift_of:
            line.setMovable(self.review.model.can_edit)
        for item in self._pin_of:
            item.movable = self.review.model.can_edit

    def _new_shift_line(self) -> Line:
        line = Line(OVER_Z)
        line.sigClicked.connect(self._pick_shift)
        line.sigPositionChangeFinished.connect(self._drop_shift)
        return line

    def _new_pin(self) -> Pin:
        item = Pin(OVER_Z + 1)
        item.sigClicked.connect(self._pick_pin)
        item.sigPositionChangeFinished.connect(self._drop_pin)
        return item

    def _pick_shift(self, line: Line, event: MouseClickEvent) -> None:
        event.accept()
        self.review.navigation.go_to_shift(self._shift_of[line])

    def _pick_pin(self, item: Pin, event: MouseClickEvent) -> None:
        event.accept()
        self.review.cursor.go_to(self._pin_of[item].time_s, self._pin_of[item].lead)

    def _drop_shift(self, line: Line) -> None:
        self._has_dropped = True
        self.review.model.apply(MoveShift(self._shift_of[line].time_s, self.time_at(line.scenePos())))

    def _drop_pin(self, item: Pin) -> None:
        self._has_dropped = True
        old = self._pin_of[item]
        self.review.model.apply(
            PinReference(old.lead, self.time_at(item.scenePos()), round(item.pos().y()), old.time_s)
        )

    def _put_back(self) -> None:
        """A mark stays where it was dropped until the edit has settled, which may have refused it."""
        if self._has_dropped:
            self._has_dropped = False
            self.redraw()

    def double_click(self, pixel: QPointF) -> None:
        if self.box.frame.rect.contains(pixel):
            point = self.box.point_at(pixel)
            self.review.model.apply(PinReference(self.view.lead, point.x(), round(point.y())))
