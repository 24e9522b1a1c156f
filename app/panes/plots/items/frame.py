"""A view box in the pixels of its pane."""

from dataclasses import dataclass

import numpy as np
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
        edges = self.x.px(spans)
        spare = np.maximum(least_px - (edges[:, 1:] - edges[:, :1]), 0) * (-0.5, 0.5)
        edges = np.rint(edges + spare).clip(row.left() - 2 - least_px, row.right() + 2 + least_px)
        top = row.top()
        height = row.height()
        return [QRectF(left, top, max(right - left, 1), height) for left, right in edges.tolist()]

    def joined_bands(self, spans: Floats, row: QRectF, least_px: float = 1) -> list[QRectF]:
        """As `bands`, for spans in order: only those in view, and those that would touch as one."""
        return self.bands(visible_spans(spans, self.x.low, self.x.high, row.width()), row, least_px)
