"""A small study for the report's tests, and ways to read its pages back."""

from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
from pypdf import PdfReader
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter, QPicture, QPolygonF

from isoline.report.flow import WIDTH_MM
from stcore.recording.base import Patient
from stcore.results.reviewed import SignOff
from stcore.simulate import Scenario, StChange

# One episode in V5 and II, and one in V2.
SCENARIO = Scenario(
    duration_s=2400,
    st_changes=(StChange(500, 900, (-240, -160)), StChange(1500, 1800, (0, 0, 300), hr_rise_bpm=0)),
)
PATIENT = Patient(
    "Test Patient", "X-4711", "1950-02-03", "76", "F", "Smokes", "Dr Test", "Angina", "A nitrate"
)
SIGN_OFF = SignOff("Test Reader", datetime(2030, 1, 2, 3, 4, tzinfo=UTC), 1, "3F9A-12C4-77B0")
MM_PER_PT = 25.4 / 72


def page_texts(path):
    """Return the text of each page on one line."""
    return [" ".join(page.extract_text().split("\n")) for page in PdfReader(path).pages]


def polylines(page):
    """Return every path of a page as an array of (x, y) in mm on the paper, with y up."""
    paths = []

    def visit(operator, operands, matrix, _):
        if operator == b"m":
            paths.append([])
        if operator in (b"m", b"l"):
            x, y = map(float, operands)
            paths[-1].append(
                (matrix[0] * x + matrix[2] * y + matrix[4], matrix[1] * x + matrix[3] * y + matrix[5])
            )

    page.extract_text(visitor_operand_before=visit)
    return [np.array(path) * MM_PER_PT for path in paths]


@dataclass
class Drawn:
    """A text, or a shape with its colour, and its points in mm from the page's top left corner."""

    kind: str
    label: str
    points: np.ndarray

    @property
    def centre(self):
        return (self.points.min(axis=0) + self.points.max(axis=0)) / 2

    @property
    def x(self):
        return self.points[:, 0]

    @property
    def y(self):
        return self.points[:, 1]


class _Recorder(QPainter):
    def __init__(self, device):
        super().__init__(device)
        self.drawn = []

    def _note(self, kind, label, points):
        on_page = self.transform().map(QPolygonF(points))
        self.drawn.append(Drawn(kind, label, np.array([point.toTuple() for point in on_page])))

    def drawText(self, origin, text):
        metrics = QFontMetricsF(self.font())
        self._note(
            "text", text, [origin, origin + QPointF(metrics.horizontalAdvance(text), -metrics.capHeight())]
        )

    def drawPolyline(self, points):
        self._note("curve" if self.pen().style() == Qt.PenStyle.SolidLine else "dashed curve", "", points)

    def drawLines(self, lines):
        kind = "line" if self.pen().style() == Qt.PenStyle.SolidLine else "dashed line"
        for line in lines:
            self._note(kind, self.pen().color().name(), [line.p1(), line.p2()])

    def drawRect(self, rect):
        is_filled = self.brush().style() != Qt.BrushStyle.NoBrush
        self._note(
            "box" if is_filled else "frame", self.brush().color().name(), [rect.topLeft(), rect.bottomRight()]
        )

    def drawPolygon(self, points):
        self._note("mark", str(len(points)), points)


def drawn_on(report, page):
    """Return all that a page of a report paints, in order."""
    picture = QPicture()
    with _Recorder(picture) as recorder:
        report.paint(recorder, page, 1)
    return recorder.drawn


def misplaced_texts(report):
    """Return the texts that run into each other or over the margins, with their page numbers."""
    found = []
    width_mm, height_mm = report.paper.value
    margin_mm = (width_mm - WIDTH_MM) / 2 - 0.1
    for page in range(report.page_count):
        texts = [each for each in drawn_on(report, page) if each.kind == "text" and each.label.strip()]
        low = np.array([each.points.min(axis=0) for each in texts])
        high = np.array([each.points.max(axis=0) for each in texts])
        overlaps = ((low[:, None] < high - 0.05) & (low < high[:, None] - 0.05)).all(axis=2).sum(axis=1) > 1
        is_outside = (low < [margin_mm, 5]).any(axis=1) | (high > [width_mm - margin_mm, height_mm - 5]).any(
            axis=1
        )
        found += [(page + 1, texts[k].label) for k in np.flatnonzero(overlaps | is_outside)]
    return found


class _TextRecorder(QPainter):
    def __init__(self, device):
        super().__init__(device)
        self.texts = []

    def drawText(self, _, text):
        self.texts.append(text)


def report_texts(report):
    """Like `page_texts`, but many times quicker, since no PDF is parsed."""
    pages, picture = [], QPicture()
    for page in range(report.page_count):
        with _TextRecorder(picture) as recorder:
            report.paint(recorder, page, 1)
        pages.append(" ".join(" ".join(recorder.texts).split()))
    return pages
