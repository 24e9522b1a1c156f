"""Scales, lines and text for the panes. All of it stays vector when painted into an SVG."""

import math
from collections.abc import Iterable
from functools import cache, lru_cache

import numpy as np
from pyqtgraph import arrayToQPath
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QPaintEngine,
    QPainter,
    QPainterPath,
    QPen,
    QPixmap,
    QPolygonF,
)

from stcore.arrays import Bools, Floats

LEFT = Qt.AlignmentFlag.AlignLeft
RIGHT = Qt.AlignmentFlag.AlignRight
CENTRE = Qt.AlignmentFlag.AlignHCenter
SOLID = Qt.PenStyle.SolidLine
DASHED = Qt.PenStyle.DashLine
DOTTED = Qt.PenStyle.DotLine
LINE_PX = 14
_TILE_MM = 25
_TEXT_PX, _CAPITAL_PX = 11, 8
# The width left of every plot on the time axis and of the ECG strip, and the margin right of them.
GUTTER_PX = 150
MARGIN_PX = 10


def tinted(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def is_raster(painter: QPainter) -> bool:
    return painter.paintEngine().type() == QPaintEngine.Type.Raster


@cache
def small_font(bold: bool) -> QFont:
    font = QFont()
    font.setPixelSize(_TEXT_PX)
    font.setBold(bold)
    return font


@lru_cache(4096)
def text_width(text: str, bold: bool = False) -> float:
    return QFontMetricsF(small_font(bold)).horizontalAdvance(text)


def write(
    painter: QPainter,
    x: float,
    y: float,
    text: str,
    colour: str,
    align: Qt.AlignmentFlag = LEFT,
    *,
    bold: bool = False,
    most_px: float | None = None,
    backing: str | None = None,
) -> float:
    """Write one line with its middle at height `y`, shortened to `most_px`. Return its width."""
    font, width = small_font(bold), text_width(text, bold)
    if most_px is not None and width > most_px:
        text = QFontMetricsF(font).elidedText(text, Qt.TextElideMode.ElideMiddle, most_px)
        width = text_width(text, bold)
    left = round(x - (0 if align == LEFT else width if align == RIGHT else width / 2))
    if backing:
        painter.fillRect(QRectF(left - 3, y - LINE_PX / 2, width + 6, LINE_PX), QColor(backing))
    painter.setFont(font)
    painter.setPen(QColor(colour))
    painter.drawText(left, round(y + _CAPITAL_PX / 2), text)
    return width


def rules(painter: QPainter, lines: list[QLineF], colour: str | QColor, style: Qt.PenStyle = SOLID) -> None:
    """Draw sharp lines, one pixel wide."""
    if lines:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(QPen(QColor(colour), 1, style))
        painter.drawLines(lines)


def upright(xs: Iterable[float], rect: QRectF) -> list[QLineF]:
    top, bottom = rect.top(), rect.bottom()
    return [QLineF(x, top, x, bottom) for x in map(round, xs)]


def across(ys: Iterable[float], rect: QRectF) -> list[QLineF]:
    left, right = rect.left(), rect.right()
    return [QLineF(left, y, right, y) for y in map(round, ys)]


def curve(painter: QPainter, x: Floats, y: Floats, colour: str | QColor, *, heavy: bool = False) -> None:
    """Draw a line through points in pixels, broken at each NaN."""
    if not is_raster(painter) and painter.hasClipping():
        x, y = _within(x, y, painter.clipBoundingRect())
    path = arrayToQPath(np.asarray(x, np.float64), np.asarray(y, np.float64), connect="finite")
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if not is_raster(painter):
        painter.strokePath(path, QPen(QColor(colour), 1.4 if heavy else 1))
        return
    # A wide antialiased pen is hundreds of times slower than a hairline, so weight comes from repeats.
    pen = QPen(QColor(colour), 0)
    painter.strokePath(path, pen)
    ratio = painter.device().devicePixelRatioF()
    if heavy or ratio > 1:
        offset = min((1.5 if heavy else 1) * ratio - 1, 1) / ratio
        painter.strokePath(path.translated(offset, 0), pen)
        painter.strokePath(path.translated(0, offset), pen)


def _within(x: Floats, y: Floats, rect: QRectF) -> tuple[Floats, Floats]:
    """Cut a line off at the edges of a rectangle, since not every reader of SVG clips."""

    def is_outside() -> Bools:
        return (x < rect.left()) | (x > rect.right()) | (y < rect.top()) | (y > rect.bottom())

    crossings = np.flatnonzero(np.diff(is_outside()))
    if len(crossings):
        places = np.union1d(np.arange(len(x)), crossings[:, None] + np.linspace(0, 1, 50))
        x, y = (np.interp(places, np.arange(len(each)), each) for each in (x, y))
    return x, np.where(is_outside(), np.nan, y)


def shape(painter: QPainter, path: QPainterPath, fill: str | QColor | None, edge: str | None = None) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if fill is not None:
        painter.fillPath(path, QColor(fill))
    if edge is not None:
        painter.strokePath(path, QPen(QColor(edge), 1.2))


def polygon(*corners: tuple[float, float]) -> QPainterPath:
    path = QPainterPath()
    path.addPolygon(QPolygonF([QPointF(x, y) for x, y in corners]))
    path.closeSubpath()
    return path


def dot(x: float, y: float, radius: float) -> QPainterPath:
    path = QPainterPath()
    path.addEllipse(QPointF(x, y), radius, radius)
    return path


def band(left: float, right: float, rect: QRectF, least_px: float = 1) -> QRectF:
    """Return the part of `rect` between two positions, on whole pixels and wide enough to be seen."""
    return bands(np.array([[left, right]]), rect, least_px)[0]


def bands(edges: Floats, rect: QRectF, least_px: float = 1) -> list[QRectF]:
    """Return a band for each row (left, right)."""
    spare = np.maximum(least_px - (edges[:, 1:] - edges[:, :1]), 0) * (-0.5, 0.5)
    edges = np.rint(edges + spare).clip(rect.left() - 2 - least_px, rect.right() + 2 + least_px)
    top, height = rect.top(), rect.height()
    return [QRectF(left, top, max(right - left, 1), height) for left, right in edges.tolist()]


def hatch(painter: QPainter, rect: QRectF, colour: str | QColor, pitch_px: int = 6) -> None:
    """Fill with slanted lines. A pattern brush would become a bitmap in an SVG."""
    left, right, bottom, height = rect.left(), rect.right(), rect.bottom(), rect.height()
    lines = []
    for foot in range(math.ceil((left - height) / pitch_px) * pitch_px, math.ceil(right), pitch_px):
        start, end = max(foot, left), min(foot + height, right)
        lines.append(QLineF(start, bottom - (start - foot), end, bottom - (end - foot)))
    rules(painter, lines, colour)


def paper(painter: QPainter, rect: QRectF, origin: QPointF, mm_px: float, minor: str, major: str) -> None:
    """Draw ECG paper: square millimetres, with a heavier line every fifth, counted from `origin`."""
    ratio = painter.device().devicePixelRatioF()
    if is_raster(painter) and (mm_px * ratio).is_integer():
        tile, side_px = _paper_tile(mm_px, minor, major, ratio), _TILE_MM * mm_px
        corner = rect.topLeft() - origin
        painter.drawTiledPixmap(rect, tile, QPointF(corner.x() % side_px, corner.y() % side_px))
    else:
        _rule_paper(painter, rect, origin, mm_px, minor, major)


@lru_cache(4)
def _paper_tile(mm_px: float, minor: str, major: str, ratio: float) -> QPixmap:
    side_px = _TILE_MM * mm_px
    tile = QPixmap(round(side_px * ratio), round(side_px * ratio))
    tile.setDevicePixelRatio(ratio)
    tile.fill(Qt.GlobalColor.transparent)
    with QPainter(tile) as painter:
        _rule_paper(painter, QRectF(0, 0, side_px + 1, side_px + 1), QPointF(), mm_px, minor, major)
    return tile


def _rule_paper(
    painter: QPainter, rect: QRectF, origin: QPointF, mm_px: float, minor: str, major: str
) -> None:
    for pitch, colour in ((mm_px, minor), (5 * mm_px, major)):
        if pitch >= 3:
            xs = np.arange(rect.left() + (origin.x() - rect.left()) % pitch, rect.right(), pitch)
            ys = np.arange(rect.top() + (origin.y() - rect.top()) % pitch, rect.bottom(), pitch)
            rules(painter, upright(xs.tolist(), rect) + across(ys.tolist(), rect), colour)
