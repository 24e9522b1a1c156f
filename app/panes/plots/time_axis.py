"""The time axis under the trends, with the diary and the span that a move of J or the IRP would cover."""

import numpy as np
from pyqtgraph.GraphicsScene.mouseEvents import MouseDragEvent
from PySide6.QtCore import QPointF, Qt

from ...review.review import Review
from .flagged import diary_flags
from .items.box import Range
from .items.flags import Flags
from .items.legend import Legend
from .items.spans import Shade, Spans
from .style import CENTRE, Label, text_width
from .time_pane import TimePane

_SCOPE_PX = 3
_AXIS_PX = 17
_DIARY_PX = 17


class TimeAxis(TimePane):
    title = "Time axis"
    tip = "Drag to pan. The bar marks the beats that moving J or the IRP would change."

    def __init__(self, review: Review) -> None:
        super().__init__(review, bottom_px=_AXIS_PX)
        self.plot.setCursor(Qt.CursorShape.OpenHandCursor)
        self.cursor_line.hide()
        self.box.invertY()
        self._diary = self.box.add(Flags(top_px=3))
        self._scope = self.box.add(Spans())
        self._cursor_time = self.add(Legend())
        self._scope_s: Range | None = None
        review.scope.changed.connect(self._follow_scope)
        review.model.analysis_changed.connect(self._fit_height)
        review.preferences.changed.connect(self._fit_height)
        self._fit_height()

    @property
    def _diary_px(self) -> int:
        return _DIARY_PX if self.review.info.events else 0

    def _fit_height(self) -> None:
        self.setFixedHeight(self._diary_px + _SCOPE_PX + _AXIS_PX)

    def update_items(self) -> None:
        theme = self.theme
        self.box.show_range(self.range_s, (0, self._diary_px + _SCOPE_PX))
        self._diary.set_flags(diary_flags(self.review.analysis, self.range_s, self.review.words, theme))
        self._show_scope()
        titles = [Label(10, 8, "Diary", theme.text, bold=True)] if self._diary_px else []
        self.legend.set_parts([*titles, Label(10, self._text_y, self.review.words.axis_name, theme.muted)])

    def _follow_scope(self) -> None:
        if self.review.scope.span != self._scope_s:
            self._show_scope()

    def _show_scope(self) -> None:
        self._scope_s = self.review.scope.span
        spans_s = np.array([self._scope_s] if self._scope_s else [])
        heights = self._diary_px, self._diary_px + _SCOPE_PX
        self._scope.set_shades(Shade(spans_s, self.theme.accent, heights, least_px=5))

    @property
    def _text_y(self) -> int:
        return self._diary_px + _SCOPE_PX + 9

    def update_cursor_items(self) -> None:
        theme = self.theme
        time = self.time
        cursor_s = self.view.cursor_s
        ticks = self.ticks()
        tags = []
        if time.low <= cursor_s <= time.high:
            text = self.review.words.time(cursor_s)
            half_px = text_width(text) / 2 + 3
            x = round(min(time.px(cursor_s), self.width() - half_px))
            tags = [Label(x, self._text_y, text, theme.surface, CENTRE, backing=theme.text)]
            ticks = [
                (at_s, label if abs(time.px(at_s) - x) > half_px + text_width(label) / 2 + 4 else "")
                for at_s, label in ticks
            ]
        self._cursor_time.set_parts(tags)
        self.plot.x_axis.set_ticks(ticks, theme)

    def click(self, pixel: QPointF) -> None:
        if flags := self._diary.at(pixel):
            self.review.navigation.go_to_diary_event(flags[0].subject)
        else:
            super().click(pixel)

    def drag(self, event: MouseDragEvent) -> None:
        self.view.pan((event.lastScenePos().x() - event.scenePos().x()) / self.width_px)
