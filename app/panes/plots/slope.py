"""The slope of the ST segment."""

from PySide6.QtGui import QPainter

from stcore.arrays import Floats

from ...presentation.wording import figure
from .drawing import across, rules
from .trend_pane import TrendPane


class SlopePane(TrendPane):
    title = "ST slope"
    least_span = 1000
    step = 500

    def series(self) -> Floats:
        return self.review.analysis.trends.slope_uv_per_s

    def unit(self) -> str:
        return "mV/s"

    def number(self, value: float) -> str:
        return figure(value / 1000, decimals=1, signed=True)

    def draw_under(self, painter: QPainter) -> None:
        self.draw_unmeasured(painter, self.plot, self.view.leads)
        rules(painter, across([self.value.px(0)], self.plot), self.theme.faint)
