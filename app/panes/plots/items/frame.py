"""A view box in the pixels of its pane."""

from dataclasses import dataclass

from PySide6.QtCore import QRectF

from stcore.series import Floats

from ....presentation.marks import visible_spans
from ....presentation.scale import Scale


@dataclass(frozen=True)
class Frame:
    x: Scale
    y: Scale
    rect: QRectF

    def row(self, heights: tuple[float, float] | None) -> QRectF:
        """Return the part between two values of y, or all."""
        if heights is None:
            return self.rect
        top, bottom = sorted(round(self.y.px(each)) for each in heights)
        return QRectF(self.rect.left(), top, self.rect.width(), bottom - top)

    def bands(self, spans: Floats, row: QRectF, least_px: float = 1) -> list[QRectF]:
        """Return a part of `row` for each span (start, end), wide enough to be seen."""
        first_px, last_px = row.left() - 2 - least_px, row.right() + 2 + least_px
        top, height = row.top(), row.height()
        bands = []
        for start_px, end_px in self.x.px(spans).tolist():
            spare_px = max(least_px - (end_px - start_px), 0) / 2
            left, right = (
                round(min(max(px, first_px), last_px)) for px in (start_px - spare_px, end_px + spare_px)
            )
            bands.append(QRectF(left, top, max(right - left, 1), height))
        return bands

    def joined_bands(self, spans: Floats, row: QRectF, least_px: float = 1) -> list[QRectF]:
        """As `bands`, for spans in order: only those in view, and those that would touch as one."""
        if len(spans) > 1 or not self.x.low <= spans[0, 0] <= self.x.high:
            spans = visible_spans(spans, self.x.low, self.x.high, row.width())
        return self.bands(spans, row, least_px)
