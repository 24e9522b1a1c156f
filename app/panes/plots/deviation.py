"""The ST deviation against the protocol's thresholds, with a second method's behind it on request."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import Qt

from stcore.episodes.detect import protocol_of
from stcore.series import Floats

from ...review.review import Review
from .items.curve import Curve
from .items.legend import Legend
from .items.line import Line
from .items.spans import Shade, Spans
from .style import DASHED, DOTTED, MARGIN_PX, RIGHT, SOLID, Label, tinted
from .time_pane import UNDER_Z
from .trend_pane import Points, TrendPane

# The axis reaches this many times the size that an episode must hold.
_THRESHOLD_ROOM = 1.2


class DeviationPane(TrendPane):
    title = "Deviation"
    shows_episodes = True
    tip = "Beat less reference beat. An episode must hold the dashed line, and ends at the dotted one."

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self._episodes = self.box.add(Spans(UNDER_Z))
        self._levels = [self.box.add(Line(UNDER_Z, is_level=True)) for _ in self._thresholds()]
        self._compared = self.box.add(Curve(-1).cached())
        self._caption = self.add(Legend())
        review.comparison.changed.connect(self.redraw)

    def series(self) -> Floats:
        return self.review.analysis.deviation_uv

    def _thresholds(self) -> list[tuple[float, Qt.PenStyle]]:
        protocol = protocol_of(self.review.analysis.settings)
        sizes = [(sign * protocol.size_uv(sign), DASHED) for sign in (-1, 1)]
        return [(0, SOLID), (-protocol.edge_uv, DOTTED), (protocol.edge_uv, DOTTED), *sizes]

    def _compared_points(self) -> Points | None:
        overlay = self.review.comparison.overlay
        if overlay is None or overlay.deviation_uv is None:
            return None
        return self.visible(overlay.deviation_uv, self.view.lead)

    def also_in_view(self) -> Iterable[float]:
        compared = self._compared_points()
        thresholds_uv = [_THRESHOLD_ROOM * level_uv for level_uv, _ in self._thresholds()]
        return np.append(compared[1] if compared else [], thresholds_uv)

    def update_items(self) -> None:
        super().update_items()
        theme = self.theme
        overlay = self.review.comparison.overlay
        compared = self._compared_points()
        self._episodes.set_shades(Shade(self.review.marks.episode_spans, tinted(theme.accent, 0.08)))
        for line, (level_uv, style) in zip(self._levels, self._thresholds(), strict=True):
            line.set_level(level_uv, theme.faint, style)
        for item in (self._compared, self._caption):
            item.setVisible(compared is not None)
        if overlay and compared:
            self._compared.set_curve(*compared, tinted(theme.text, 0.55))
            text = f"Grey: {self.lead_name(self.view.lead)} by {overlay.name}"
            right = self.width() - MARGIN_PX - 6
            self._caption.set_parts([Label(right, 10, text, theme.muted, RIGHT, backing=theme.surface)])
