"""Widgets as a PNG or an SVG, one above the other."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QPoint, QRect, QSize
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QWidget

from stcore.export.whole_file import ExportError, write_whole


def image_of(widgets: Sequence[QWidget]) -> QImage:
    ratio = widgets[0].devicePixelRatioF()
    image = QImage(_size_of(widgets) * ratio, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(ratio)
    with QPainter(image) as painter:
        _paint(painter, widgets)
    return image


def save_picture(widgets: Sequence[QWidget], path: Path) -> None:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    if path.suffix.lower() == ".png":
        image_of(widgets).save(buffer, "PNG")  # type: ignore[call-overload]
    elif path.suffix.lower() == ".svg":
        _write_svg(widgets, buffer)
    else:
        raise ExportError(f"{path}: the name of a picture must end in .png or .svg")
    with write_whole(path) as temporary:
        temporary.write_bytes(buffer.data().data())


def _write_svg(widgets: Sequence[QWidget], buffer: QBuffer) -> None:
    # The default profile, SVG Tiny, cannot clip.
    svg, size = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11), _size_of(widgets)
    svg.setOutputDevice(buffer)
    svg.setSize(size)
    svg.setViewBox(QRect(QPoint(), size))
    svg.setResolution(widgets[0].logicalDpiX())
    svg.setTitle("Isoline")
    with QPainter(svg) as painter:
        _paint(painter, widgets)


def _size_of(widgets: Sequence[QWidget]) -> QSize:
    return QSize(max(each.width() for each in widgets), sum(each.height() for each in widgets))


def _paint(painter: QPainter, widgets: Sequence[QWidget]) -> None:
    top = 0
    for widget in widgets:
        widget.render(painter, QPoint(0, top))
        top += widget.height()
