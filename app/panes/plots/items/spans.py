"""Many spans of time as one item: shaded, or hatched where the signal cannot be read as it is."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from pyqtgraph.GraphicsScene.mouseEvents import HoverEvent
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter

from stcore.results.phrases import sentence_case
from stcore.series import Floats

from ....presentation.marks import Marks
from ....widgets.controls import plain_tip
from ....widgets.theme import LIGHT, Theme
from ..style import CENTRE, LINE_PX, Label, colour_of, pen, text_width, tinted
from .base import Mark
from .frame import Frame

Heights = tuple[float, float] | None
_HATCH_PITCH_PX = 6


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

    def set_span(self, span: tuple[float, float] | None, colour: str) -> None:
        if span or self._shades:
            self.set_shades(Shade(np.array([span] if span else []), colour))

    def paint_in(self, painter: QPainter, frame: Frame) -> None:
        for shade in self._shades:
            bands = frame.joined_bands(shade.spans, frame.row(shade.heights), shade.least_px)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour_of(shade.colour))
            painter.drawRects(bands)
            for band in bands if shade.caption else ():
                if band.width() > text_width(shade.caption):
                    Label(band.left() + 2, band.bottom() + 7, shade.caption, shade.colour).paint(painter)


class Hatching(Mark):
    """Hatches spans, and says why: on them where there is room, and under the pointer.

    A shade with no colour is left blank. A later shade hides those before it.
    """

    def __init__(self, z: float = 0) -> None:
        super().__init__(z)
        self._theme = LIGHT
        self._shades: list[Shade] = []

    def set_shades(self, shades: Iterable[Shade], theme: Theme) -> None:
        self._theme = theme
        self._shades = [each for each in shades if len(each.spans)]
        self.changed(bool(self._shades))

    def set_rows(self, marks: Marks, theme: Theme, rows: Sequence[tuple[tuple[int, ...], Heights]]) -> None:
        """Hatch where none of a row's leads was measured."""
        shades = []
        for leads, heights in rows:
            shades.append(Shade(marks.unreadable(leads), theme.faint, heights, caption="Not measured"))
            shades += fault_shades(marks, leads, heights, theme)
            shades.append(Shade(marks.excluded(leads), theme.manual, heights, caption="Excluded"))
            shades.append(Shade(marks.gaps, "", heights, caption="Not recorded"))
        self.set_shades(shades, theme)

    def _bands(self, frame: Frame) -> list[tuple[Shade, QRectF]]:
        return [
            (shade, band)
            for shade in self._shades
            for band in frame.joined_bands(shade.spans, frame.row(shade.heights))
        ]

    def hoverEvent(self, event: HoverEvent) -> None:
        if not event.isExit():
            bands = self._bands(self.frame)
            here = (shade for shade, band in bands if band.adjusted(-2, 0, 2, 0).contains(event.scenePos()))
            self.setToolTip(plain_tip("\n".join(dict.fromkeys(shade.caption for shade in here))))

    def paint_in(self, painter: QPainter, frame: Frame) -> None:
        theme = self._theme
        captions: list[Label] = []
        for shade, band in self._bands(frame):
            colour = shade.colour
            painter.fillRect(band, theme.window)
            if colour and band.width() < 4:
                painter.fillRect(band, tinted(colour, 0.3))
            elif colour:
                _hatch(painter, band, tinted(colour, 0.5))
            if band.width() > text_width(shade.caption) + 12 and band.height() >= LINE_PX:
                x, y = band.center().x(), band.center().y()
                captions = [each for each in captions if not each.rect.intersects(band)]
                captions.append(Label(x, y, shade.caption, theme.muted, CENTRE, backing=theme.window))
        for label in captions:
            label.paint(painter)


def fault_shades(marks: Marks, leads: tuple[int, ...], heights: Heights, theme: Theme) -> list[Shade]:
    faults = marks.faults(leads).items()
    return [Shade(spans_s, theme.faint, heights, caption=sentence_case(reason)) for reason, spans_s in faults]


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
