"""The ST deviation against the protocol's thresholds, with a second method's behind it on request."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtGui import QPainter

from stcore.arrays import Floats
from stcore.episodes.detect import PROTOCOLS, Protocol

from .drawing import DASHED, DOTTED, RIGHT, across, curve, rules, tinted, write
from .trend_pane import Curve, TrendPane


class DeviationPane(TrendPane):
    title = "Deviation"

    def series(self) -> Floats:
        return self.review.analysis.deviation_uv

    @property
    def _protocol(self) -> Protocol:
        return PROTOCOLS[self.review.analysis.settings.protocol]

    def _compared(self) -> Curve | None:
        overlay = self.review.overlay
        if overlay is None or overlay.deviation_uv is None:
            return None
        return self.visible(overlay.deviation_uv, self.view.lead)

    def also_in_view(self) -> Iterable[float]:
        reach_uv = 1.2 * self._protocol.peak_uv
        compared = self._compared()
        return np.append(compared[1] if compared else [], (-reach_uv, reach_uv))

    def draw_under(self, painter: QPainter) -> None:
        plot, theme, protocol = self.plot, self.theme, self._protocol
        shade = tinted(theme.accent, 0.08)
        for part in self.bands(self.review.marks.episode_spans, plot):
            painter.fillRect(part, shade)
        rules(painter, across([self.value.px(0)], plot), theme.faint)
        for size_uv, style in ((protocol.edge_uv, DOTTED), (protocol.peak_uv, DASHED)):
            rules(painter, across(map(self.value.px, (-size_uv, size_uv)), plot), theme.faint, style)
        self.draw_unmeasured(painter, plot, self.view.leads)
        if compared := self._compared():
            curve(painter, self.time.px(compared[0]), self.value.px(compared[1]), tinted(theme.text, 0.55))

    def draw_over(self, painter: QPainter) -> None:
        overlay, theme = self.review.overlay, self.theme
        if overlay and overlay.deviation_uv is not None:
            caption = f"Grey: {self.lead_name(self.view.lead)} by {overlay.name}"
            write(painter, self.plot.right() - 6, 10, caption, theme.muted, RIGHT, backing=theme.surface)
