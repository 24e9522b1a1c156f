"""The heart rate, with the rhythm flags."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QPointF

from stcore.results import Status
from stcore.results.phrases import figure
from stcore.results.rhythm import RhythmFlag
from stcore.series import Floats

from ...review.review import Review
from .flagged import rhythm_flags
from .items.flags import Flags
from .items.spans import Shade, Spans
from .time_pane import OVER_Z
from .trend_pane import TrendPane

_FLAGS_PX = 15
_RESTING_BPM = 70


class HeartRatePane(TrendPane):
    title = "Heart rate"
    tip = "The curve is smoothed. A stroke under a flag lies at the rate that was flagged."
    least_span = 30
    step = 10

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self._flags = self.box.add(Flags(OVER_Z, top_px=2, shade=0.14).cached())
        self._rates = self.box.add(Spans(OVER_Z))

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

    def _flagged(self) -> list[tuple[RhythmFlag, float]]:
        """Return the flags in view that have a rate, which the smoothed curve may never reach."""
        start_s, end_s = self.range_s
        return [
            (flag, flag.hr_bpm)
            for flag in self.review.analysis.rhythm_flags or ()
            if flag.hr_bpm
            and flag.status != Status.REJECTED
            and flag.onset_s <= end_s
            and flag.end_s >= start_s
        ]

    def also_in_view(self) -> Iterable[float]:
        mean_bpm = self.review.analysis.summary.mean_hr_bpm or _RESTING_BPM
        return mean_bpm, *(hr_bpm for _, hr_bpm in self._flagged())

    def headroom_px(self) -> int:
        return _FLAGS_PX if self.review.analysis.rhythm_flags else super().headroom_px()

    def measured_leads(self) -> tuple[int, ...]:
        return ()

    def update_items(self) -> None:
        super().update_items()
        theme = self.theme
        self._flags.set_flags(rhythm_flags(self.review.analysis, self.range_s, theme))
        spans_s: dict[int, list[tuple[float, float]]] = {}
        for flag, hr_bpm in self._flagged():
            spans_s.setdefault(round(self.value.px(hr_bpm)), []).append((flag.onset_s, flag.end_s))
        rate_at = self.value.value
        self._rates.set_shades(
            *(
                Shade(np.array(spans), theme.warning, (rate_at(y - 1), rate_at(y + 1)), least_px=5)
                for y, spans in spans_s.items()
            )
        )

    def click(self, pixel: QPointF) -> None:
        if flags := self._flags.at(pixel):
            self.review.queue.go_to_flag(flags[0].subject)
        else:
            super().click(pixel)
