"""The ST level, with the spans in which it is in doubt, or the reader has moved J or the IRP."""

from collections.abc import Iterator

from stcore.results.phrases import listed
from stcore.series import Floats

from ...presentation.wording import sentence_case
from ...review.review import Review
from .items.flags import Flag, Flags
from .items.line import TRIANGLE
from .items.spans import Shade, Spans
from .time_pane import OVER_Z
from .trend_pane import BAR_PX, CAPTION_PX, TrendPane


class LevelPane(TrendPane):
    title = "ST level"
    tip = "The trend is smoothed, so it can differ a little from the average beat at the cursor."

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self._moved = self.box.add(Spans(OVER_Z))
        self._cautions = self.box.add(Flags(OVER_Z, top_px=BAR_PX + 1, shade=0.08))
        self._pins = self.box.add(Flags(OVER_Z))

    def series(self) -> Floats:
        return self.review.analysis.trends.level_uv

    def headroom_px(self) -> int:
        marks = self.review.marks
        return CAPTION_PX if len(marks.moved_points) or marks.cautions else super().headroom_px()

    def update_items(self) -> None:
        super().update_items()
        marks = self.review.marks
        colour = self.theme.manual
        value = self.value
        heights = value.value(0), value.value(BAR_PX)
        self._moved.set_shades(
            Shade(marks.moved_points, colour, heights, least_px=4, caption="Manual points")
        )
        self._pins.set_flags(Flag(time_s, time_s, TRIANGLE, colour) for time_s in marks.point_pins_s)
        self._cautions.set_flags(self._caution_flags(), self.theme.warning_surface)

    def _caution_flags(self) -> Iterator[Flag]:
        names: dict[tuple[float, float, str], list[str]] = {}
        for fault in self.review.marks.cautions:
            name = "all leads" if fault.lead is None else self.lead_name(fault.lead)
            names.setdefault((fault.start_s, fault.end_s, fault.reason), []).append(name)
        for (start_s, end_s, reason), own in names.items():
            text = f"{sentence_case(reason)}: {listed(own)}"
            yield Flag(start_s, end_s, TRIANGLE, self.theme.warning, text, text)
