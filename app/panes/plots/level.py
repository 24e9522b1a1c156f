"""The ST level, with the spans in which the reader has moved J or the IRP."""

from stcore.series import Floats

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
        self._pins = self.box.add(Flags(OVER_Z))

    def series(self) -> Floats:
        return self.review.analysis.trends.level_uv

    def headroom_px(self) -> int:
        return CAPTION_PX if len(self.review.marks.moved_points) else super().headroom_px()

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
