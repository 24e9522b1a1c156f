"""The heart rate."""

from collections.abc import Iterable

from stcore.series import Floats

from ...presentation.wording import figure
from .trend_pane import TrendPane

_RESTING_BPM = 70


class HeartRatePane(TrendPane):
    title = "Heart rate"
    least_span = 30
    step = 10

    def series(self) -> Floats:
        return self.review.marks.hr_bpm

    def unit(self) -> str:
        return "bpm"

    def number(self, value: float) -> str:
        return figure(value)

    def leads(self) -> tuple[int, ...]:
        return (0,)

    def lead_name(self, lead: int) -> str:
        return ""

    def colour(self, lead: int) -> str:
        return self.theme.muted

    def also_in_view(self) -> Iterable[float]:
        return (self.review.analysis.summary.mean_hr_bpm or _RESTING_BPM,)

    def measured_leads(self) -> tuple[int, ...]:
        return ()
