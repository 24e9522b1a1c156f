"""Widgets as a PNG or an SVG, one above the other."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QBuffer, QPoint, QRect, QSize
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QWidget

from stcore.files.whole_file import ExportError, write_whole

from ..panes.plots.pane import Pane

# Qt writes these into an SVG as they are, and no reader then opens it.
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def image_of(widgets: Sequence[QWidget]) -> QImage:
    ratio = widgets[0].devicePixelRatioF()
    image = QImage(_size_of(widgets) * ratio, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(ratio)
    with QPainter(image) as painter:
        _paint(painter, widgets)
    return image


def save_picture(widgets: Sequence[QWidget], path: Path, sources: Iterable[Path] = ()) -> None:
    """The picture is no more readable than the files that it shows."""
    if path.suffix.lower() == ".png":
        content = _png_of(widgets)
    elif path.suffix.lower() == ".svg":
        content = _svg_of(widgets)
    else:
        raise ExportError(f"{path}: the name of a picture must end in .png or .svg")
    with write_whole(path, sources) as temporary:
        temporary.write_bytes(content)


def _png_of(widgets: Sequence[QWidget]) -> bytes:
    buffer = QBuffer()
    image_of(widgets).save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def _svg_of(widgets: Sequence[QWidget]) -> bytes:
    buffer = QBuffer()
    # The default profile, SVG Tiny, cannot clip.
    svg = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    size = _size_of(widgets)
    svg.setOutputDevice(buffer)
    svg.setSize(size)
    svg.setViewBox(QRect(QPoint(), size))
    svg.setResolution(widgets[0].logicalDpiX())
    svg.setTitle("Isoline")
    with _exporting(widgets), QPainter(svg) as painter:
        _paint(painter, widgets)
    return _NOT_IN_XML.sub("\ufffd", bytes(buffer.data().data()).decode(errors="replace")).encode()


@contextmanager
def _exporting(widgets: Sequence[QWidget]) -> Iterator[None]:
    """Tell the plots' items that they are being exported, so that none comes from a cached bitmap."""
    views = [view for each in widgets for view in (each, *each.findChildren(Pane)) if isinstance(view, Pane)]
    for view in views:
        if view.isVisible():
            view.catch_up()
    items = [item for view in views for item in view.items() if hasattr(item, "setExportMode")]
    for item in items:
        item.setExportMode(True)
    try:
        yield
    finally:
        for item in items:
            item.setExportMode(False)


def _size_of(widgets: Sequence[QWidget]) -> QSize:
    return QSize(max(each.width() for each in widgets), sum(each.height() for each in widgets))


def _paint(painter: QPainter, widgets: Sequence[QWidget]) -> None:
    # A viewer that scales the picture would show its own background in the seams.
    painter.fillRect(QRect(QPoint(), _size_of(widgets)), widgets[0].palette().base())
    top = 0
    for widget in widgets:
        # A graphics view has a `render` of its own, which takes other arguments.
        QWidget.render(widget, painter, QPoint(0, top))
        top += widget.height()
