"""Sending a report to a PDF file or a printer."""

import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QLoggingCategory, QMarginsF
from PySide6.QtGui import QGuiApplication, QPagedPaintDevice, QPageLayout, QPageSize, QPainter, QPdfWriter
from PySide6.QtPrintSupport import QPrinter

from stcore.errors import IsolineError
from stcore.files.whole_file import ExportError, refuse_to_replace, write_whole
from stcore.runtime.job import Job
from stcore.version import VERSION

from ..presentation.stationery import Paper
from .document import Report
from .identity import TITLE_TEXT
from .text import DOTS_PER_INCH

PAGE_SIZES = {Paper.A4: QPageSize.PageSizeId.A4, Paper.LETTER: QPageSize.PageSizeId.Letter}
_GLYPH_MEANINGS = re.compile(rb"> \[(?:<[0-9A-F]{4}> )+\]\n")
_STAGE = "Drawing pages"


def start_without_display() -> None:
    """Make Qt's fonts available to a command, with or without a display."""
    if not QGuiApplication.instance():
        # Qt lists each font that lacks a script; the report's own notice says it once.
        QLoggingCategory.setFilterRules("qt.text.font.db=false")
        if sys.platform == "win32":
            # Without this, Qt's offscreen platform finds no font there.
            os.environ.setdefault("QT_QPA_FONTDIR", os.path.expandvars(r"%WINDIR%\Fonts"))
        # Outside Linux the system's own platform needs no display, and knows the fonts best.
        is_offscreen = sys.platform == "linux" and not os.environ.get("QT_QPA_PLATFORM")
        QGuiApplication(["isoline", "-platform", "offscreen"] if is_offscreen else ["isoline"])


def write_pdf(report: Report, path: Path, job: Job | None = None, sources: Sequence[Path] = ()) -> None:
    """Write the file whole or not at all, and no more readable than `sources`. Only a PDF is replaced."""
    refuse_to_replace([path], sources)
    _check_replaceable(path)
    # Qt says nothing when a write fails, as on a full disk, so it writes to memory.
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(TITLE_TEXT)
    writer.setCreator(f"Isoline {VERSION}")
    writer.setResolution(DOTS_PER_INCH)
    writer.setPageSize(QPageSize(PAGE_SIZES[report.paper]))
    writer.setPageMargins(QMarginsF())
    _paint_pages(report, writer, range(report.page_count), job or Job())
    with write_whole(path, sources=sources) as temporary:
        temporary.write_bytes(_with_true_spaces(bytes(buffer.data().data())))


def print_report(report: Report, printer: QPrinter, job: Job) -> None:
    """Print the pages that the printer's settings ask for. They are never scaled to fit."""
    paper = printer.pageLayout().fullRect(QPageLayout.Unit.Millimeter)
    width_mm, height_mm = report.paper.value
    if paper.width() < width_mm - 1 or paper.height() < height_mm - 1:
        raise IsolineError(
            "the strips are printed at true size, so the report needs upright A4 or Letter paper"
        )
    ranges = printer.pageRanges()
    pages = [page for page in range(report.page_count) if ranges.isEmpty() or ranges.contains(page + 1)]
    if not pages:
        raise IsolineError(f"the report has only pages 1 to {report.page_count}")
    if printer.pageOrder() == printer.PageOrder.LastPageFirst:
        pages.reverse()
    printer.setFullPage(True)
    printer.setDocName(TITLE_TEXT)
    _paint_pages(
        report, printer, pages * (1 if printer.supportsMultipleCopies() else printer.copyCount()), job
    )


def _with_true_spaces(pdf: bytes) -> bytes:
    """Qt tells readers that the space glyph is a tab, which spoils searching and copying. No offset moves."""
    return _GLYPH_MEANINGS.sub(lambda letters: letters[0].replace(b"<0009>", b"<0020>"), pdf)


def _check_replaceable(path: Path) -> None:
    if path.suffix.lower() != ".pdf" and path.is_file() and path.stat().st_size:
        raise ExportError(f"{path}: this file exists and is not a PDF, so it has been left as it is")


def _paint_pages(report: Report, device: QPagedPaintDevice, pages: Sequence[int], job: Job) -> None:
    """Paint at true size on a device whose origin is the corner of the paper."""
    painter = QPainter()
    if not painter.begin(device):
        raise IsolineError("the printer could not be started")
    try:
        for done, page in enumerate(pages):
            job.report(_STAGE, done / len(pages))
            if done and not device.newPage():
                raise IsolineError("the printer stopped taking pages")
            report.paint(painter, page, device.logicalDpiX() / 25.4)
    except BaseException:
        if isinstance(device, QPrinter):
            device.abort()
        raise
    finally:
        painter.end()
