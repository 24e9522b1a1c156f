"""Many spans of time as one item: shaded, or hatched where nothing was measured."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter

from stcore.series import Floats

from ....presentation.marks import Marks
from ....widgets.theme import LIGHT, Theme
from ..style import CENTRE, LINE_PX, Label, colour_of, pen, text_width, tinted
from .base import Mark
from .frame import Frame

Heights = tuple[float, float] | None
_HATCH_PITCH_PX = 6
_CAPTIONED_PX = 90


class Shade(NamedTuple):
    """Rows of (start, end), in order and apart. Without `heights`, they are as high as the plot."""

    spans: Floats
    colour: str
    heights: Heights = None
    least_px: float = 1
    # Written under each span that is wide enough.
    caption: str = ""


class Spans(Mark):
    def __init__(self, z: float = 0) -> None:
        super().__init__(z)
        self._shades: list[Shade] = []

    def set_shades(self, *shades: Shade) -> None:
        self._shades = [each for each in shades if len(each.spans)]
        self.changed(bool(self._shades))

    def paint_in(self, painter: QPainter, frame: Frame) -> None:
        for shade in self._shades:
            bands = frame.joined_bands(shade.spans, frame.row(shade.heights), shade.least_px)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour_of(shade.colour))
            painter.drawRects(bands)
            for band in bands if shade.caption else ():
                if band.width() > _CAPTIONED_PX:
                    Label(band.left() + 2, band.bottom() + 7, shade.caption, shade.colour).paint(painter)


class Unmeasured(Mark):
    """Hatches the spans in which none of a row's leads was measured, and says why where there is room."""

    def __init__(self, z: float = 0) -> None:
        super().__init__(z)
        self._theme = LIGHT
        self._shades: list[Shade] = []

    def set_rows(self, marks: Marks, theme: Theme, rows: Sequence[tuple[tuple[int, ...], Heights]]) -> None:
        self._theme = theme
        self._shades = [
            Shade(spans_s, colour, heights, caption=caption)
            for leads, heights in rows
            for spans_s, colour, caption in (
                (marks.unreadable(leads), theme.faint, "Not measured"),
                (marks.excluded(leads), theme.manual, "Excluded"),
                (marks.gaps, "", "Not recorded"),
            )
            if len(spans_s)
        ]
        self.changed(bool(self._shades))

    def paint_in(self, painter: QPainter, frame: Frame) -> None:
        theme = self._theme
        for spans_s, colour, heights, _, caption in self._shades:
            for band in frame.joined_bands(spans_s, frame.row(heights)):
                painter.fillRect(band, theme.window)
                if colour and band.width() < 4:
                    painter.fillRect(band, tinted(colour, 0.3))
                elif colour:
                    _hatch(painter, band, tinted(colour, 0.5))
                if band.width() > text_width(caption) + 12 and band.height() >= LINE_PX:
                    x, y = band.center().x(), band.center().y()
                    Label(x, y, caption, theme.muted, CENTRE, backing=theme.window).paint(painter)


def _hatch(painter: QPainter, rect: QRectF, colour: str) -> None:
    """Fill with slanted lines. A pattern brush would become a bitmap in an SVG."""
    left = rect.left()
    right = rect.right()
    bottom = rect.bottom()
    height = rect.height()
    first = math.ceil((left - height) / _HATCH_PITCH_PX) * _HATCH_PITCH_PX
    lines = []
    for foot in range(first, math.ceil(right), _HATCH_PITCH_PX):
        start, end = max(foot, left), min(foot + height, right)
        lines.append(QLineF(start, bottom - (start - foot), end, bottom - (end - foot)))
    painter.setPen(pen(colour))
    painter.drawLines(lines)


def instants(times_s: Sequence[float]) -> Floats:
    """Return moments as spans without length."""
    return np.repeat(np.sort(np.asarray(times_s, np.float64))[:, None], 2, axis=1)
