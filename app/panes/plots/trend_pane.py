"""The base of the panes that plot a trend for each lead on show, with its values at the cursor."""

import math
from collections.abc import Iterable

import numpy as np

from stcore.series import Floats

from ...presentation.lead_layout import MAX_OVERLAID
from ...presentation.scale import Scale
from ...review.review import Review
from .items.base import Pool
from .items.curve import Curve
from .items.legend import Legend
from .style import GUTTER_PX, LINE_PX, RIGHT, Label, shortened
from .time_pane import VALUE_AXIS_PX, TimePane

Points = tuple[Floats, Floats]
# A span that the reader has changed has a bar at the top, with a caption under it.
BAR_PX = 3
CAPTION_PX = 17
_INSET_PX = 7
_READOUT_PX = GUTTER_PX - VALUE_AXIS_PX - 6


class TrendPane(TimePane):
    # The axis is at least this long, and its ends are multiples of the step.
    least_span = 100.0
    step = 25.0
    is_heavy = False

    def __init__(self, review: Review) -> None:
        super().__init__(review, left_px=VALUE_AXIS_PX)
        self.setMinimumHeight(34)
        self._curves = Pool(self.box.add, lambda: Curve(is_heavy=self.is_heavy).cached())
        self._readout = self.add(Legend())

    @property
    def value(self) -> Scale:
        return self.box.frame.y

    def series(self) -> Floats:
        """Return the trend, [time, lead]."""
        raise NotImplementedError

    def unit(self) -> str:
        return self.review.words.unit

    def number(self, value: float) -> str:
        return self.review.words.number(value)

    def leads(self) -> tuple[int, ...]:
        return self.view.leads if len(self.view.leads) <= MAX_OVERLAID else (self.view.lead,)

    def lead_name(self, lead: int) -> str:
        return self.review.info.lead_names[lead]

    def colour(self, lead: int) -> str:
        return self.theme.lead(lead)

    def also_in_view(self) -> Iterable[float]:
        """Return the values, beyond the curves' own, that the axis must reach."""
        return ()

    def headroom_px(self) -> int:
        return _INSET_PX

    def visible(self, series: Floats, lead: int) -> Points:
        return self.review.marks.envelope(series, lead).curve(*self.range_s, self.width_px)

    def update_items(self) -> None:
        # The active lead goes last, so that it lies on top.
        leads = sorted(self.leads(), key=lambda lead: lead == self.view.lead)
        curves = [self.visible(self.series(), lead) for lead in leads]
        scale = self._fitted(curves)
        ticks = self.plot.y_axis.set_round_ticks(
            scale, 15 if self.height() < 120 else 22, self.number, self.theme
        )
        self.show_range((scale.value(self.height()), scale.value(0)), ticks)
        for item, lead, points in zip(self._curves.take(len(leads)), leads, curves, strict=True):
            item.set_curve(*points, self.colour(lead))
        self.unmeasured.set_rows(self.review.marks, self.theme, [(self.measured_leads(), None)])
        self.legend.set_parts(self.heading(self.unit()))

    def measured_leads(self) -> tuple[int, ...]:
        """Return the leads whose unmeasured spans are hatched."""
        return self.leads()

    def _fitted(self, curves: list[Points]) -> Scale:
        values = np.concatenate([*(values for _, values in curves), list(self.also_in_view())])
        values = values[np.isfinite(values)]
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
        spare = max(self.least_span - (high - low), 0) / 2
        low, high = math.floor((low - spare) / self.step), math.ceil((high + spare) / self.step)
        return Scale(low * self.step, high * self.step, self.height() - _INSET_PX, self.headroom_px())

    def update_cursor_items(self) -> None:
        super().update_cursor_items()
        values = self.review.cursor.value_of(self.series())
        room = (self.height() - 19) // (LINE_PX - 1)
        labels = []
        for row, lead in enumerate(
            sorted(sorted(self.leads(), key=lambda lead: lead != self.view.lead)[:room])
        ):
            y = 25 + row * (LINE_PX - 1)
            is_active = lead == self.view.lead
            reading = Label(_READOUT_PX, y, self.number(values[lead]), self.theme.text, RIGHT)
            name = shortened(self.lead_name(lead), reading.left - 14, is_active)
            labels += [reading, Label(10, y, name, self.colour(lead), bold=is_active)]
        self._readout.set_parts(labels)
