"""The deviation against the heart rate through an episode. Ischemia lags the rate and so opens a loop."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from stcore.results import Episode

from ...presentation.lookup import rate_loop
from ...presentation.scale import Scale
from ...review.review import Review
from .canvas import Canvas
from .drawing import CENTRE, RIGHT, across, curve, dot, rules, shape, upright, write


class RatePlot(Canvas):
    title = "ST against heart rate"

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.setMinimumSize(150, 90)
        self.episode: Episode | None = None

    def show_episode(self, episode: Episode | None) -> None:
        self.episode = episode
        self.setVisible(episode is not None)
        self.redraw()

    def draw(self, painter: QPainter) -> None:
        if self.episode is None:
            return
        theme, words = self.theme, self.review.words
        hr_bpm, deviation_uv, peak = rate_loop(self.review.analysis, self.episode)
        is_known = np.isfinite(hr_bpm + deviation_uv)
        if not is_known.any():
            return
        plot = QRectF(38, 16, self.width() - 48, self.height() - 32)
        rates_bpm, sizes_uv = hr_bpm[is_known], np.append(deviation_uv[is_known], 0)
        # A steady rate must look steady, so the axis is never short.
        spare_bpm = max(40 - float(np.ptp(rates_bpm)), 6) / 2
        spare_uv = 15 + 0.07 * float(np.ptp(sizes_uv))
        rate = Scale(rates_bpm.min() - spare_bpm, rates_bpm.max() + spare_bpm, plot.left(), plot.right())
        size = Scale(sizes_uv.min() - spare_uv, sizes_uv.max() + spare_uv, plot.bottom(), plot.top())
        rates, sizes = rate.ticks(least_px=34), size.ticks(least_px=16)
        rules(painter, upright(map(rate.px, rates), plot) + across(map(size.px, sizes), plot), theme.grid)
        rules(painter, across([size.px(0)], plot), theme.faint)
        for tick in sizes:
            if plot.top() + 3 < size.px(tick) < plot.bottom() - 5:
                write(painter, plot.left() - 4, size.px(tick), words.number(tick), theme.muted, RIGHT)
        for tick in rates:
            if rate.px(tick) > plot.left() + 6:
                write(painter, rate.px(tick), plot.bottom() + 8, f"{tick:g}", theme.muted, CENTRE)
        write(painter, plot.left() - 4, 6, words.unit, theme.muted, RIGHT)
        write(painter, plot.left() - 4, plot.bottom() + 8, "bpm", theme.muted, RIGHT)
        x, y, colour = rate.px(hr_bpm), size.px(deviation_uv), theme.lead(self.episode.lead)
        curve(painter, x[peak:], y[peak:], theme.faint)
        curve(painter, x[: peak + 1], y[: peak + 1], colour, heavy=True)
        if is_known[peak]:
            shape(painter, dot(x[peak], y[peak], 2.6), theme.surface, theme.text)
        width = write(painter, self.width() - 4, 6, "recovery", theme.muted, RIGHT)
        write(painter, self.width() - 12 - width, 6, "onset", colour, RIGHT, bold=True)

    def tip_at(self, point: QPointF) -> str:
        return "Deviation against heart rate: heavy up to the peak, thin after it."
