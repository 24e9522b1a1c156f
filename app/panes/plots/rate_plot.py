"""The deviation against the heart rate through an episode. Ischemia lags the rate and so opens a loop."""

import numpy as np

from stcore.results.phrases import figure

from ...presentation.lookup import rate_loop
from ...review.review import Review
from ...widgets.controls import plain_tip
from .items.curve import Curve
from .items.line import Line
from .items.plot import Plot
from .items.points import Dot
from .pane import Pane
from .style import RIGHT, Label

_AXIS_PX = 42
# A steady rate must look steady, so the axis is never shorter than this.
_MIN_BPM = 40


class RatePlot(Pane):
    title = "ST against heart rate"

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.setMinimumSize(150, 90)
        self._plot = Plot((0, 16, 10, 0), _AXIS_PX, 16)
        self._plot.setToolTip(plain_tip("Deviation against heart rate: heavy up to the peak, thin after it."))
        self.setCentralItem(self._plot)
        self._zero = self._plot.box.add(Line(-2, is_level=True))
        self._recovery = self._plot.box.add(Curve(-1))
        self._onset = self._plot.box.add(Curve(is_heavy=True))
        self._peak = self._plot.box.add(Dot(1))
        review.cursor.changed.connect(self.redraw)
        review.model.analysis_changed.connect(self.redraw)

    def update_items(self) -> None:
        check = self.review.cursor.check
        if check is None or check.episode is None:
            return
        theme = self.theme
        words = self.review.words
        box = self._plot.box
        hr_bpm, deviation_uv, peak = rate_loop(self.review.analysis, check.episode)
        is_known = np.isfinite(hr_bpm + deviation_uv)
        for item in (self._plot, self.legend):
            item.setVisible(bool(is_known.any()))
        if not is_known.any():
            return
        rates_bpm = hr_bpm[is_known]
        sizes_uv = np.append(deviation_uv[is_known], 0)
        spare_bpm = max(_MIN_BPM - float(np.ptp(rates_bpm)), 6) / 2
        spare_uv = 15 + 0.07 * float(np.ptp(sizes_uv))
        box.show_range(
            (float(rates_bpm.min()) - spare_bpm, float(rates_bpm.max()) + spare_bpm),
            (float(sizes_uv.min()) - spare_uv, float(sizes_uv.max()) + spare_uv),
        )
        self._plot.grid.set_lines(
            self._plot.x_axis.set_round_ticks(box.frame.x.inset(6, 0), 34, figure, theme),
            self._plot.y_axis.set_round_ticks(box.frame.y.inset(5, 3), 16, words.number, theme),
            theme.grid,
        )
        colour = theme.lead(check.episode.lead)
        self._zero.set_level(0, theme.faint)
        self._recovery.set_curve(hr_bpm[peak:], deviation_uv[peak:], theme.faint)
        self._onset.set_curve(hr_bpm[: peak + 1], deviation_uv[: peak + 1], colour)
        self._peak.set_point(float(hr_bpm[peak]), float(deviation_uv[peak]), theme)
        recovery = Label(self.width() - 4, 6, "recovery", theme.muted, RIGHT)
        self.legend.set_parts(
            [
                Label(_AXIS_PX - 5, 6, words.unit, theme.muted, RIGHT),
                Label(_AXIS_PX - 5, box.frame.rect.bottom() + 8, "bpm", theme.muted, RIGHT),
                Label(recovery.left - 8, 6, "onset", colour, RIGHT, bold=True),
                recovery,
            ]
        )
