"""The slope of the ST segment."""

from stcore.results.phrases import UV_PER_MM, figure
from stcore.series import Floats

from ...review.review import Review
from .items.line import Line
from .time_pane import UNDER_Z
from .trend_pane import TrendPane


class SlopePane(TrendPane):
    title = "ST slope"
    least_span = 1000
    step = 500

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self._zero = self.box.add(Line(UNDER_Z, is_level=True))

    def series(self) -> Floats:
        return self.review.analysis.trends.slope_uv_per_s

    def unit(self) -> str:
        return "mm/s" if self.review.options.in_mm else "mV/s"

    def number(self, value: float) -> str:
        if self.review.options.in_mm:
            return figure(value / UV_PER_MM, signed=True)
        return figure(value / 1000, decimals=1, signed=True)

    def update_items(self) -> None:
        super().update_items()
        self._zero.set_level(0, self.theme.faint)
