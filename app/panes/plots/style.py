"""The measures, pens and small text that the plots share."""

from functools import cache, lru_cache
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

# The share of a label's width that lies left of its position.
LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0
SOLID = Qt.PenStyle.SolidLine
DASHED = Qt.PenStyle.DashLine
DOTTED = Qt.PenStyle.DotLine
LINE_PX = 14
# The width left of every plot on the time axis and of the ECG strip, and the margin right of them.
GUTTER_PX = 150
MARGIN_PX = 10
# How near the pointer must be to take hold of a mark.
GRIP_PX = 6
_TEXT_PX = 11
_CAPITAL_PX = 8


@lru_cache(256)
def tinted(colour: str, opacity: float) -> str:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result.name(QColor.NameFormat.HexArgb)


@lru_cache(256)
def colour_of(name: str) -> QColor:
    return QColor(name)


@lru_cache(256)
def pen(colour: str, style: Qt.PenStyle = SOLID, width_px: float = 1) -> QPen:
    """Return a shared pen. A width of 0 is one pixel of the device, which is the quickest."""
    return QPen(QColor(colour), width_px, style)


@cache
def small_font(bold: bool = False) -> QFont:
    font = QFont()
    font.setPixelSize(_TEXT_PX)
    font.setBold(bold)
    return font


@lru_cache(4096)
def text_width(text: str, bold: bool = False) -> float:
    return QFontMetricsF(small_font(bold)).horizontalAdvance(text)


def shortened(text: str, most_px: float, bold: bool = False, *, at_end: bool = False) -> str:
    """Names tend to differ at their ends, so the middle goes unless the text is a sentence."""
    if text_width(text, bold) <= most_px:
        return text
    mode = Qt.TextElideMode.ElideRight if at_end else Qt.TextElideMode.ElideMiddle
    return QFontMetricsF(small_font(bold)).elidedText(text, mode, most_px)


class Label(NamedTuple):
    """One line of plain text, in pixels, with its middle at the height `y`."""

    x: float
    y: float
    text: str
    colour: str
    align: float = LEFT
    bold: bool = False
    backing: str | None = None

    @property
    def width(self) -> float:
        return text_width(self.text, self.bold)

    @property
    def left(self) -> int:
        return round(self.x - self.align * text_width(self.text, self.bold))

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def rect(self) -> QRectF:
        width = text_width(self.text, self.bold)
        return QRectF(round(self.x - self.align * width) - 3, round(self.y) - LINE_PX / 2, width + 6, LINE_PX)

    def paint(self, painter: QPainter) -> None:
        if self.backing:
            painter.fillRect(self.rect, colour_of(self.backing))
        painter.setFont(small_font(self.bold))
        painter.setPen(pen(self.colour))
        painter.drawText(self.left, round(self.y + _CAPITAL_PX / 2), self.text)
