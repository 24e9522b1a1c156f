"""Vector drawing in millimetres, with y down."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

import numpy as np
from PySide6.QtCore import QByteArray, QDataStream, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

from stcore.series import Floats, runs

from .text import DOTS_PER_MM, INK, Style, font_of, printable, shortened, width_mm, without_false_bold

Align = Literal["left", "centre", "right"]
Line = tuple[float, float, float, float]


@dataclass(frozen=True)
class Stroke:
    width_mm: float
    colour: str = INK
    # The lengths of dashes and spaces, in line widths.
    dashes: tuple[float, ...] = ()


FRAME = Stroke(0.15, "#707070")
RULE = Stroke(0.1, "#c4c4c4")
HEAVY = Stroke(0.35)
SHADE = "#f0f0f0"


class Sheet:
    def __init__(self, painter: QPainter) -> None:
        self._painter = painter

    @contextmanager
    def at(self, x: float, y: float, clip: QRectF | None = None) -> Iterator[None]:
        """Move the origin for the length of the block, and draw nothing outside `clip`."""
        self._painter.save()
        self._painter.translate(x * DOTS_PER_MM, y * DOTS_PER_MM)
        if clip is not None:
            self._painter.setClipRect(_in_dots(clip))
        try:
            yield
        finally:
            self._painter.restore()

    def text(
        self,
        x: float,
        top: float,
        text: str,
        style: Style,
        align: Align = "left",
        most_mm: float | None = None,
    ) -> float:
        """Write one line, `style.line_mm` high. Return its width."""
        text = printable(text) if most_mm is None else shortened(text, style, most_mm)
        style = without_false_bold(text, style)
        width = width_mm(text, style)
        left = x - {"left": 0, "centre": width / 2, "right": width}[align]
        self._painter.setFont(font_of(style))
        self._painter.setPen(QColor(style.colour))
        self._painter.drawText(QPointF(left, top + 0.76 * style.line_mm) * DOTS_PER_MM, text)
        return width

    def paragraph(
        self, x: float, top: float, lines: Iterable[str], style: Style, align: Align = "left"
    ) -> None:
        for number, line in enumerate(lines):
            self.text(x, top + number * style.line_mm, line, style, align)

    def lines(self, lines: Iterable[Line], stroke: Stroke) -> None:
        if scaled := [QLineF(*(value * DOTS_PER_MM for value in line)) for line in lines]:
            self._painter.setPen(_pen(stroke))
            self._painter.drawLines(scaled)

    def rule(self, left: float, right: float, y: float, stroke: Stroke = RULE) -> None:
        self.lines([(left, y, right, y)], stroke)

    def box(self, rect: QRectF, stroke: Stroke | None = None, fill: str | None = None) -> None:
        self._painter.setPen(_pen(stroke) if stroke else Qt.PenStyle.NoPen)
        self._painter.setBrush(QColor(fill) if fill else Qt.BrushStyle.NoBrush)
        self._painter.drawRect(_in_dots(rect))

    def shape(self, corners: Iterable[tuple[float, float]], fill: str = INK) -> None:
        self._painter.setPen(Qt.PenStyle.NoPen)
        self._painter.setBrush(QColor(fill))
        self._painter.drawPolygon([QPointF(x, y) * DOTS_PER_MM for x, y in corners])

    def picture(self, rect: QRectF, image: QImage) -> None:
        self._painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        self._painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        self._painter.drawImage(_in_dots(rect), image)

    def curve(self, x: Floats, y: Floats, stroke: Stroke) -> None:
        """Draw a line through points, broken at each NaN."""
        points = np.column_stack([x, y]) * DOTS_PER_MM
        self._painter.setPen(_pen(stroke))
        for start, stop in runs(np.isfinite(y)).tolist():
            self._painter.drawPolyline(_polygon(points[start:stop]))

    def hatch(self, rect: QRectF, stroke: Stroke, pitch_mm: float = 1.2) -> None:
        """Fill with slanted lines. A pattern brush would become a bitmap."""
        left, right, bottom, height = rect.left(), rect.right(), rect.bottom(), rect.height()
        feet = np.arange(np.ceil((left - height) / pitch_mm) * pitch_mm, right, pitch_mm)
        starts, ends = np.maximum(feet, left), np.minimum(feet + height, right)
        self.lines(
            np.column_stack([starts, bottom - starts + feet, ends, bottom - ends + feet]).tolist(), stroke
        )


def _in_dots(rect: QRectF) -> QRectF:
    return QRectF(rect.topLeft() * DOTS_PER_MM, rect.size() * DOTS_PER_MM)


def _pen(stroke: Stroke) -> QPen:
    pen = QPen(QColor(stroke.colour), stroke.width_mm * DOTS_PER_MM)
    pen.setCapStyle(Qt.PenCapStyle.FlatCap)
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    if stroke.dashes:
        pen.setDashPattern(stroke.dashes)
    return pen


def _polygon(points: Floats) -> QPolygonF:
    """Hand Qt all the points at once, in its own stream format: a count, then big-endian doubles."""
    data = QByteArray(len(points).to_bytes(4, "big") + points.astype(">f8").tobytes())
    polygon = QPolygonF()
    QDataStream(data) >> polygon
    return polygon
