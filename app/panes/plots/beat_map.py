"""Every average beat of the active lead as a column of colour, with the J and IRP lines on it."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QRectF

from stcore.results import SAMPLE_MS
from stcore.results.phrases import figure

from ...review.close_up import WaveRequest
from ...review.review import Review
from .items.colour_map import ColourMap
from .items.curve import Curve
from .style import MARGIN_PX, RIGHT, Label, shortened, tinted
from .time_pane import VALUE_AXIS_PX, TimePane

if TYPE_CHECKING:
    from ...review.beat_source import BeatMap

_FIRST_MS, _LAST_MS = -160, 400
_FULL_COLOUR_UV = 400
_COLUMNS = 480


class BeatMapPane(TimePane):
    title = "Beat map"

    def __init__(self, review: Review) -> None:
        super().__init__(review, left_px=VALUE_AXIS_PX)
        self.setMinimumHeight(58)
        self._image = self.box.add(ColourMap(_FULL_COLOUR_UV, is_smooth=True))
        self._irp = self.box.add(Curve(-15))
        self._j = self.box.add(Curve(-15))
        self.beat_map: WaveRequest[BeatMap] = review.close_up.request(self.redraw)

    def ask_for_waves(self) -> None:
        span = self.range_s
        lead = self.view.lead
        self.beat_map.ask((span, lead), lambda waves, job: waves.beat_map(span, lead, _COLUMNS, job))

    def update_items(self) -> None:
        theme = self.theme
        lead = self.view.lead
        self.show_range((_FIRST_MS, _LAST_MS))
        ms = self.box.frame.y
        self.plot.y_axis.set_round_ticks(ms.inset(6, 6), 18, figure, theme)
        self.unmeasured.set_rows(self.review.marks, theme, [((lead,), None)])
        name = shortened(self.review.info.lead_names[lead], 96, bold=True)
        parts = [*self.heading("ms"), Label(10, 25, name, theme.lead(lead), bold=True)]
        parts += self._image.key(10, 34, theme, self.review.words)
        beat_map = self.beat_map.result
        is_shown = beat_map is not None and beat_map.lead == lead
        for item in (self._image, self._irp, self._j):
            item.setVisible(is_shown)
        if beat_map and is_shown:
            start_s, end_s = beat_map.span
            rows = (beat_map.time_ms >= _FIRST_MS) & (beat_map.time_ms <= _LAST_MS)
            rect = QRectF(start_s, _FIRST_MS - SAMPLE_MS / 2, end_s - start_s, rows.sum() * SAMPLE_MS)
            self._image.set_values(beat_map.waves_uv[:, rows].T, rect, theme)
            self._irp.set_curve(beat_map.time_s, beat_map.irp_ms, tinted(theme.text, 0.4))
            self._j.set_curve(beat_map.time_s, beat_map.j_ms, theme.text)
            if len(j_ms := beat_map.j_ms[np.isfinite(beat_map.j_ms)]):
                x, y = self.width() - MARGIN_PX - 4, ms.px(float(j_ms[-1])) - 8
                parts.append(Label(x, y, "J", theme.text, RIGHT, bold=True))
        self.legend.set_parts(parts)
