"""One lead's histogram of trend samples, with the band that the moments leave out."""

import math

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from stcore.episodes.smrdel_moments import Histogram

from ...presentation.scale import Scale
from ...review.review import Review
from .canvas import Canvas
from .drawing import CENTRE, DASHED, RIGHT, across, band, rules, tinted, upright, write

_MOST_BARS = 160


class HistogramPane(Canvas):
    title = "Histogram"

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.setMinimumSize(560, 280)
        self._shown: tuple[Histogram, int, float, str] | None = None

    def show_histogram(self, histogram: Histogram, lead: int, dead_band_uv: float, axis_name: str) -> None:
        self._shown = histogram, lead, dead_band_uv, axis_name
        self.redraw()

    def draw(self, painter: QPainter) -> None:
        theme, words = self.theme, self.review.words
        if self._shown is None or not self._shown[0].count.any():
            write(painter, self.width() / 2, self.height() / 2, "Nothing was measured", theme.muted, CENTRE)
            return
        histogram, lead, dead_band_uv, axis_name = self._shown
        plot = QRectF(62, 26, self.width() - 80, self.height() - 66)
        reach_uv = max(
            float(np.abs(histogram.value_uv[histogram.count > 0]).max()) * 1.1, 2 * dead_band_uv, 100
        )
        bin_uv = math.ceil(2 * reach_uv / _MOST_BARS)
        edges_uv = np.arange(-math.ceil(reach_uv / bin_uv), math.ceil(reach_uv / bin_uv) + 1) * bin_uv - 0.5
        counts, _ = np.histogram(histogram.value_uv, edges_uv, weights=histogram.count)
        size = Scale(edges_uv[0], edges_uv[-1], plot.left(), plot.right())
        # The episodes are in the tails, which a linear count would flatten.
        decades = Scale(-0.3, max(math.ceil(math.log10(counts.max())), 1), plot.bottom(), plot.top())
        for decade in range(int(decades.high) + 1):
            rules(painter, across([decades.px(decade)], plot), theme.grid)
            write(painter, plot.left() - 6, decades.px(decade), f"{10**decade:,}", theme.muted, RIGHT)
        for left_uv, count in zip(edges_uv.tolist(), counts.tolist(), strict=False):
            if count:
                top = decades.px(math.log10(count))
                bar = band(
                    size.px(left_uv), size.px(left_uv + bin_uv), plot.adjusted(0, top - plot.top(), 0, 0)
                )
                counts_in_moments = abs(left_uv + bin_uv / 2) > dead_band_uv
                painter.fillRect(
                    bar, QColor(theme.lead(lead)) if counts_in_moments else tinted(theme.faint, 0.6)
                )
        rules(painter, across([plot.bottom()], plot), theme.faint)
        rules(painter, upright(map(size.px, (-dead_band_uv, dead_band_uv)), plot), theme.muted, DASHED)
        for tick_uv in size.ticks(least_px=48):
            write(painter, size.px(tick_uv), plot.bottom() + 10, words.number(tick_uv), theme.muted, CENTRE)
        write(
            painter, plot.center().x(), plot.bottom() + 28, f"{axis_name}, {words.unit}", theme.muted, CENTRE
        )
        write(painter, 10, 12, f"Trend samples in each {bin_uv} µV", theme.muted)
        write(painter, plot.right(), 12, "Grey: left out of the moments", theme.muted, RIGHT)
