"""An axis with small labels and no line, whose ticks its pane chooses."""

from collections.abc import Callable

import pyqtgraph as pg

from ....presentation.scale import Scale
from ....widgets.theme import Theme
from ..style import pen, small_font

Ticks = list[tuple[float, str]]
# The first and the last label of a time axis may reach this far beyond the plot.
_OVERHANG_PX = 40


class Axis(pg.AxisItem):
    def __init__(self, side: str, size_px: int) -> None:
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

    def set_ticks(self, ticks: Ticks, theme: Theme) -> None:
        if theme is not self._theme:
            self._theme = theme
            self.setTextPen(pen(theme.muted))
            self.setTickPen(pen(theme.faint))
        if ticks != self._ticks:
            self._ticks = ticks
            self.setTicks([ticks])

    def set_round_ticks(
        self, scale: Scale, least_px: float, text: Callable[[float], str], theme: Theme
    ) -> list[float]:
        """Label round values at least `least_px` apart, and return them."""
        values = scale.ticks(least_px)
        if len(values) < 2:
            # One number is no scale.
            values = [scale.low, scale.high]
        self.set_ticks([(value, text(value).removeprefix("+")) for value in values], theme)
        return values
