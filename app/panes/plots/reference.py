"""The reference with its shifts and pins, which can be dragged. A double click pins the active lead."""

from collections.abc import Iterable

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QMouseEvent, QPainter

from stcore.arrays import Floats
from stcore.edits.values import MoveShift, PinReference
from stcore.results import Shift, ShiftKind

from .canvas import GRIP_PX
from .drawing import DASHED, curve, dot, polygon, rules, shape, tinted, upright
from .trend_pane import TrendPane


class ReferencePane(TrendPane):
    title = "Reference"
    is_heavy = True

    def series(self) -> Floats:
        return self.review.analysis.reference_uv

    def _pins(self) -> list[PinReference]:
        start_s, end_s = self.view.range_s
        pins = self.review.marks.reference_pins
        return [pin for pin in pins if pin.lead in self.view.leads and start_s <= pin.time_s <= end_s]

    def _shifts(self) -> list[Shift]:
        start_s, end_s = self.view.range_s
        return [shift for shift in self.review.analysis.shifts if start_s <= shift.time_s <= end_s]

    def also_in_view(self) -> Iterable[float]:
        return [pin.level_uv for pin in self._pins()]

    def draw_under(self, painter: QPainter) -> None:
        self.draw_unmeasured(painter, self.plot, self.view.leads)
        time_s, level_uv = self.visible(self.review.analysis.trends.level_uv, self.view.lead)
        curve(
            painter, self.time.px(time_s), self.value.px(level_uv), tinted(self.colour(self.view.lead), 0.18)
        )

    def draw_over(self, painter: QPainter) -> None:
        time = self.time
        shifts = self._shifts()
        if self.is_crowded(len(shifts)):
            ticks = upright((time.px(shift.time_s) for shift in shifts), QRectF(0, 0, 1, 6))
            rules(painter, ticks, self.theme.muted)
            shifts = [shift for shift in shifts if shift.is_manual]
        for shift in shifts:
            colour = self.theme.manual if shift.is_manual else self.theme.muted
            self._draw_shift(painter, time.px(shift.time_s), shift, colour)
        for pin in self._pins():
            self._draw_pin(painter, self._place(pin), pin)

    def _draw_shift(self, painter: QPainter, x: float, shift: Shift, colour: str) -> None:
        rules(painter, upright([x], self.plot), colour, DASHED)
        x = round(x) + 0.5
        triangle = polygon((x - 5, 1), (x + 5, 1), (x, 9))
        diamond = polygon((x, 0), (x + 5, 5), (x, 10), (x - 5, 5))
        shape(painter, triangle if shift.kind == ShiftKind.AXIS else diamond, colour)

    def _draw_pin(self, painter: QPainter, point: QPointF, pin: PinReference) -> None:
        shape(painter, dot(point.x(), point.y(), 5), self.theme.surface, self.theme.manual)
        shape(painter, dot(point.x(), point.y(), 3), self.colour(pin.lead))

    def _place(self, pin: PinReference) -> QPointF:
        return QPointF(self.time.px(pin.time_s), self.value.px(pin.level_uv))

    def draw_live(self, painter: QPainter) -> None:
        super().draw_live(painter)
        if self.pointer is not None and isinstance(self.held, Shift):
            self._draw_shift(painter, self.pointer.x(), self.held, self.theme.manual)
        elif self.pointer is not None and self.held is not None:
            self._draw_pin(painter, self.pointer, self.held)

    def _mark_at(self, point: QPointF) -> PinReference | Shift | None:
        pins = [pin for pin in self._pins() if (self._place(pin) - point).manhattanLength() <= 1.5 * GRIP_PX]
        shifts = [shift for shift in self._shifts() if abs(self.time.px(shift.time_s) - point.x()) <= GRIP_PX]
        marks: list[PinReference | Shift] = [*(pins or shifts)]
        return min(marks, key=lambda mark: abs(mark.time_s - self.time_at(point)), default=None)

    def handle_at(self, point: QPointF) -> PinReference | Shift | None:
        return self._mark_at(point) if self.review.can_edit else None

    def tip_at(self, point: QPointF) -> str:
        mark, words = self._mark_at(point), self.review.words
        if isinstance(mark, Shift):
            return words.shift(mark)
        if mark:
            return f"Pinned to {words.level(mark.level_uv)} at {words.time(mark.time_s)}"
        return "Double-click to pin the reference of the active lead, whose ST level is drawn faintly."

    def click(self, point: QPointF) -> None:
        mark = self._mark_at(point)
        if mark is None:
            super().click(point)
        else:
            self.review.go_to(mark.time_s, mark.lead if isinstance(mark, PinReference) else None)

    def drop(self, start: QPointF, point: QPointF) -> None:
        if isinstance(self.held, Shift):
            self.review.apply(MoveShift(self.held.time_s, self.time_at(point)))
        elif self.held is not None:
            level_uv = round(self.value.value(point.y()))
            self.review.apply(PinReference(self.held.lead, self.time_at(point), level_uv, self.held.time_s))
        else:
            super().drop(start, point)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if self.plot.contains(point) and self._mark_at(point) is None:
            level_uv = round(self.value.value(point.y()))
            self.review.apply(PinReference(self.view.lead, self.time_at(point), level_uv))
