"""The base of the panes that plot a trend for each lead on show, with its values at the cursor."""

import math
from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter

from stcore.arrays import Floats

from ...presentation.scale import Scale
from ...review.review import Review
from .drawing import GUTTER_PX, LINE_PX, RIGHT, across, curve, rules, write
from .time_pane import TimePane

Curve = tuple[Floats, Floats]
_INSET_PX = 7
_READOUT_PX = GUTTER_PX - 44


class TrendPane(TimePane):
    # The axis is at least this long, and its ends are multiples of the step.
    least_span = 100.0
    step = 25.0
    is_heavy = False

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.setMinimumHeight(44)
        self.value = Scale(0, 1, 1, 0)

    def series(self) -> Floats:
        """Return the trend, [time, lead]."""
        raise NotImplementedError

    def unit(self) -> str:
        return self.review.words.unit

    def number(self, value: float) -> str:
        return self.review.words.number(value)

    def leads(self) -> tuple[int, ...]:
        return self.view.leads

    def colour(self, lead: int) -> str:
        return self.theme.lead(lead)

    def also_in_view(self) -> Iterable[float]:
        """Return the values, beyond the curves' own, that the axis must reach."""
        return ()

    def headroom_px(self) -> int:
        return _INSET_PX

    def draw_under(self, painter: QPainter) -> None:
        pass

    def draw_over(self, painter: QPainter) -> None:
        pass

    def visible(self, series: Floats, lead: int) -> Curve:
        envelope = self.review.marks.envelope(series, lead)
        return envelope.curve(*self.view.range_s, int(self.plot.width()))

    def draw(self, painter: QPainter) -> None:
        plot = self.plot
        curves = {lead: self.visible(self.series(), lead) for lead in self.leads()}
        self.value = self._fitted(curves.values(), plot)
        self._draw_axis(painter, plot)
        painter.setClipRect(plot)
        self.draw_under(painter)
        time = self.time
        # The active lead goes last, so that it lies on top.
        for lead in sorted(curves, key=lambda lead: lead == self.view.lead):
            time_s, values = curves[lead]
            curve(painter, time.px(time_s), self.value.px(values), self.colour(lead), heavy=self.is_heavy)
        self.draw_over(painter)

    def _fitted(self, curves: Iterable[Curve], plot: QRectF) -> Scale:
        values = np.concatenate([*(values for _, values in curves), list(self.also_in_view())])
        values = values[np.isfinite(values)]
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
        spare = max(self.least_span - (high - low), 0) / 2
        low, high = math.floor((low - spare) / self.step), math.ceil((high + spare) / self.step)
        return Scale(
            low * self.step, high * self.step, plot.bottom() - _INSET_PX, plot.top() + self.headroom_px()
        )

    def _draw_axis(self, painter: QPainter, plot: QRectF) -> None:
        theme, bottom = self.theme, self.height() - 1
        self.draw_grid(painter)
        ticks = self.value.ticks(least_px=15 if plot.height() < 120 else 22)
        if len(ticks) < 2:
            # One number is no scale.
            ticks = [self.value.low, self.value.high]
        rules(painter, across(map(self.value.px, ticks), plot), theme.grid)
        for tick in ticks:
            text = self.number(tick).removeprefix("+")
            write(painter, GUTTER_PX - 5, self.value.px(tick), text, theme.muted, RIGHT)
        width = write(painter, 10, 11, self.title, theme.text, bold=True)
        write(painter, 14 + width, 11, self.unit(), theme.muted)
        edges = [QLineF(0, bottom, self.width(), bottom), QLineF(GUTTER_PX - 1, 0, GUTTER_PX - 1, bottom)]
        rules(painter, edges, theme.border)

    def draw_live(self, painter: QPainter) -> None:
        super().draw_live(painter)
        values = self.review.at_cursor(self.series())
        room = (self.height() - 19) // (LINE_PX - 1)
        leads = sorted(sorted(self.leads(), key=lambda lead: lead != self.view.lead)[:room])
        for place, lead in enumerate(leads):
            y = 25 + place * (LINE_PX - 1)
            width = write(painter, _READOUT_PX, y, self.number(values[lead]), self.theme.text, RIGHT)
            name, is_active = self.lead_name(lead), lead == self.view.lead
            write(painter, 10, y, name, self.colour(lead), bold=is_active, most_px=_READOUT_PX - width - 14)

    def lead_name(self, lead: int) -> str:
        return self.review.info.lead_names[lead]
