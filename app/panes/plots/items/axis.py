"""An axis with small labels and no line, whose ticks its pane chooses."""

from collections.abc import Callable

import pyqtgraph as pg
from PySide6.QtCore import QRectF

from ....presentation.scale import Scale
from ....widgets.theme import Theme
from ..style import pen, small_font, text_width
from .base import InBox

Ticks = list[tuple[float, str]]
# The first and the last label of a time axis may reach this far beyond the plot.
_OVERHANG_PX = 40
_LABEL_GAP_PX = 6
_CROWDED_SHARE = 0.75


class Axis(InBox, pg.AxisItem):
    def __init__(self, side: str, size_px: int) -> None:
        self._short_px = 0.0
        self._bounds: QRectF | None = None
        super().__init__(side, pen=pg.mkPen(None), maxTickLength=0)
        self.enableAutoSIPrefix(False)
        self.setStyle(tickFont=small_font(), autoExpandTextSpace=False, tickAlpha=0)
        if side == "left":
            self.setWidth(size_px)
        else:
            self.setHeight(size_px)
            self.setStyle(hideOverlappingLabels=_OVERHANG_PX, tickTextOffset=1)
        self._ticks: Ticks | None = None
        self._theme: Theme | None = None
        self.cached()
        self.geometryChanged.connect(self._forget_bounds)

    def set_ticks(self, ticks: Ticks, theme: Theme) -> None:
        if theme is not self._theme:
            self._theme = theme
            self.setTextPen(pen(theme.muted))
            self.setTickPen(pen(theme.faint))
        if ticks != self._ticks:
            self._ticks = ticks
            if self.orientation == "left":
                widest_px = max((text_width(text) for _, text in ticks), default=0)
                self._short_px = max(widest_px + _LABEL_GAP_PX - self.fixedWidth, 0)
            self._forget_bounds()
            self.setTicks([ticks])

    def boundingRect(self) -> QRectF:
        """With room for the widest label, which pyqtgraph would leave out. It asks once for each label."""
        if self._bounds is None:
            self._bounds = super().boundingRect().adjusted(-self._short_px, 0, 0, 0)
            # Qt scrolls the cache of an item that is larger than its view, and old labels then stay in it.
            if pane := self.getViewWidget():
                self._bounds &= self.mapRectFromScene(QRectF(pane.rect()))
        return self._bounds

    def _forget_bounds(self) -> None:
        self._bounds = None

    def set_round_ticks(
        self, scale: Scale, least_px: float, text: Callable[[float], str], theme: Theme
    ) -> list[float]:
        """Label round values at least `least_px` apart, and return them."""
        # One number is no scale, so the labels first move closer, and then to the ends.
        choices = scale.ticks(least_px), scale.ticks(_CROWDED_SHARE * least_px), [scale.low, scale.high]
        values = next(each for each in choices if len(each) >= 2)
        self.set_ticks([(value, text(value).removeprefix("+")) for value in values], theme)
        return values
