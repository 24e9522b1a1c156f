"""One lead's histogram of trend samples, with the band that the moments leave out."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QColor

from stcore.methods.smrdel.moments import Histogram

from ...presentation.wording import size_text
from ...review.review import Review
from .items.line import Line
from .items.plot import Plot
from .pane import Pane
from .style import CENTRE, DASHED, RIGHT, Label, tinted

_MAX_BARS = 160
_MIN_REACH_UV = 100
# The axis begins a little below a count of one, which would otherwise have no height.
_FLOOR_DECADES = -0.3


class HistogramPane(Pane):
    """The episodes are in the tails, which a linear count would flatten, so its axis counts decades."""

    title = "Histogram"

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.setMinimumSize(560, 180)
        self._shown: tuple[Histogram, int, float, str] | None = None
        self._plot = Plot((0, 26, 18, 22), 62, 18)
        self.setCentralItem(self._plot)
        self._bars = self._plot.box.add(pg.BarGraphItem(x0=[0], width=1, height=[0], pen=pg.mkPen(None)))
        self._band_edges = [self._plot.box.add(Line(1)) for _ in range(2)]

    def show_histogram(self, histogram: Histogram, lead: int, dead_band_uv: float, axis_name: str) -> None:
        self._shown = histogram, lead, dead_band_uv, axis_name
        self.redraw()

    def update_items(self) -> None:
        theme = self.theme
        words = self.review.words
        box = self._plot.box
        if self._shown is None or not self._shown[0].count.any():
            self._plot.hide()
            self.legend.set_parts([self.message("Nothing was measured")])
            return
        self._plot.show()
        histogram, lead, dead_band_uv, axis_name = self._shown
        furthest_uv = float(np.abs(histogram.value_uv[histogram.count > 0]).max())
        reach_uv = max(1.1 * furthest_uv, 2 * dead_band_uv, _MIN_REACH_UV)
        bin_uv = math.ceil(2 * reach_uv / _MAX_BARS)
        edges_uv = np.arange(-math.ceil(reach_uv / bin_uv), math.ceil(reach_uv / bin_uv) + 1) * bin_uv - 0.5
        counts, _ = np.histogram(histogram.value_uv, edges_uv, weights=histogram.count)
        decades = range(max(math.ceil(math.log10(counts.max())), 1) + 1)
        box.show_range((edges_uv[0], edges_uv[-1]), (_FLOOR_DECADES, decades[-1]))
        self._plot.y_axis.set_ticks([(decade, f"{10**decade:,}") for decade in decades], theme)
        self._plot.x_axis.set_round_ticks(box.frame.x, 48, words.number, theme)
        self._plot.grid.set_lines((), decades, theme.grid)
        lefts_uv = edges_uv[:-1][counts > 0]
        colours = [
            theme.lead(lead) if abs(left_uv + bin_uv / 2) > dead_band_uv else tinted(theme.faint, 0.6)
            for left_uv in lefts_uv
        ]
        heights = np.log10(counts[counts > 0]) - _FLOOR_DECADES
        self._bars.setOpts(
            x0=lefts_uv, width=bin_uv, y0=_FLOOR_DECADES, height=heights, brushes=list(map(QColor, colours))
        )
        for line, sign in zip(self._band_edges, (-1, 1), strict=True):
            line.set_level(sign * dead_band_uv, theme.muted, DASHED)
        area = box.frame.rect
        self.legend.set_parts(
            [
                Label(
                    area.center().x(), area.bottom() + 28, f"{axis_name}, {words.unit}", theme.muted, CENTRE
                ),
                Label(10, 12, f"Trend samples in each {size_text(bin_uv, words.in_mm)}", theme.muted),
                Label(area.right(), 12, "Grey: left out of the moments", theme.muted, RIGHT),
            ]
        )
