"""Levels as colour: blue below zero and orange above it, which colour-blind readers tell apart."""

from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from stcore.series import Floats

from ....presentation.wording import Wording
from ....widgets.theme import Theme
from ..style import RIGHT, Label
from .legend import Patch

_BELOW, _ABOVE = "#2f7ec2", "#e07b1a"
_KEY_STEPS = 24
_KEY_STEP_PX = 4


@cache
def _colours(zero: str) -> pg.ColorMap:
    return pg.ColorMap([0, 0.5, 1], [_BELOW, zero, _ABOVE])


@cache
def _lookup_table(zero: str) -> Any:
    return _colours(zero).getLookupTable(nPts=255, alpha=False)


class ColourMap(pg.ImageItem):
    def __init__(self, full_colour_uv: float, *, is_smooth: bool) -> None:
        super().__init__(axisOrder="row-major")
        self.setZValue(-20)
        self._full_uv = full_colour_uv
        self._is_smooth = is_smooth

    def set_values(self, values_uv: Floats, rect: QRectF, theme: Theme) -> None:
        """Spread values [row, column] over a rectangle of the plot. NaN stays clear."""
        self.setVisible(bool(np.isfinite(values_uv).any()))
        if self.isVisible():
            levels = -self._full_uv, self._full_uv
            self.setImage(values_uv, autoLevels=False, levels=levels, lut=_lookup_table(theme.surface))
            self.setRect(rect)

    def key(self, left: float, top: float, theme: Theme, words: Wording) -> list[Label | Patch]:
        """Return the parts of a legend that explains the colours."""
        colours = _colours(theme.surface).getLookupTable(nPts=_KEY_STEPS, mode="qcolor")
        right = left + _KEY_STEPS * _KEY_STEP_PX
        return [
            *(
                Patch(QRectF(left + step * _KEY_STEP_PX, top, _KEY_STEP_PX, 6), colour.name())
                for step, colour in enumerate(colours)
            ),
            Label(left, top + 15, words.number(-self._full_uv), theme.muted),
            Label(right, top + 15, words.number(self._full_uv), theme.muted, RIGHT),
        ]

    def paint(self, painter: QPainter, *options: Any) -> None:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, self._is_smooth)
        super().paint(painter, *options)
