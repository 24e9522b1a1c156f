"""The deviation of many leads as colour, a row for each lead. As curves they would hide each other."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from ...presentation.lead_layout import in_standard_order
from ...review.review import Review
from .items.colour_map import ColourMap
from .items.legend import Legend, Patch
from .style import GUTTER_PX, RIGHT, Label, shortened
from .time_pane import VALUE_AXIS_PX, TimePane

_FULL_COLOUR_UV = 200
_NAME_PX = 9


class LeadMapPane(TimePane):
    title = "Deviation"
    tip = "Blue is depression and orange is elevation. Click a row to make its lead the active one."

    def __init__(self, review: Review) -> None:
        super().__init__(review, left_px=VALUE_AXIS_PX)
        self.setMinimumHeight(60)
        self.box.invertY()
        self.plot.grid.setZValue(-15)
        self._image = self.box.add(ColourMap(_FULL_COLOUR_UV, is_smooth=False))
        self._readout = self.add(Legend())

    def _leads(self) -> list[int]:
        return in_standard_order(self.view.leads, self.review.info.lead_names)

    def update_items(self) -> None:
        theme = self.theme
        words = self.review.words
        marks = self.review.marks
        leads = self._leads()
        self.show_range((0, len(leads)), list(range(1, len(leads))))
        deviation_uv = self.review.analysis.deviation_uv
        peaks = [marks.envelope(deviation_uv, lead).peaks(*self.range_s, self.width_px) for lead in leads]
        start_s, end_s = peaks[0][0]
        rect = QRectF(start_s, 0, end_s - start_s, len(leads))
        self._image.set_values(np.array([values_uv for _, values_uv in peaks]), rect, theme)
        self.unmeasured.set_rows(marks, theme, [((lead,), (row, row + 1)) for row, lead in enumerate(leads)])
        # Where the rows are too low for every name, the active lead's is among those that are kept.
        active = leads.index(self.view.lead)
        row_px = self.height() / len(leads)
        every = int(np.ceil(_NAME_PX / row_px))
        names = (shortened(self.review.info.lead_names[lead], VALUE_AXIS_PX - 8) for lead in leads)
        self.plot.y_axis.set_ticks(
            [(row + 0.5, name) for row, name in enumerate(names)][active % every :: every], theme
        )
        pointer = Patch(
            QRectF(GUTTER_PX - 3, round(active * row_px), 3, round(row_px)), theme.lead(self.view.lead)
        )
        self.legend.set_parts([*self.heading(words.unit), pointer, *self._image.key(10, 36, theme, words)])

    def update_cursor_items(self) -> None:
        super().update_cursor_items()
        theme = self.theme
        lead = self.view.lead
        deviation_uv = self.review.cursor.value_of(self.review.analysis.deviation_uv)[lead]
        reading = Label(GUTTER_PX - 44, 25, self.review.words.number(deviation_uv), theme.text, RIGHT)
        name = shortened(self.review.info.lead_names[lead], reading.left - 14, bold=True)
        self._readout.set_parts([reading, Label(10, 25, name, theme.lead(lead), bold=True)])

    def click(self, pixel: QPointF) -> None:
        leads = self._leads()
        self.view.activate(leads[min(int(self.box.point_at(pixel).y()), len(leads) - 1)])
        super().click(pixel)
