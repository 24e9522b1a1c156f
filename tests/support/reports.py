"""A small study for the report's tests, and ways to read a PDF back."""

from datetime import UTC, datetime

import numpy as np
from pypdf import PdfReader

from stcore.results.reviewed import SignOff
from stcore.simulate import Scenario, StChange

# One episode in V5 and II, and one in V2.
SCENARIO = Scenario(
    duration_s=2400,
    st_changes=(StChange(500, 900, (-240, -160)), StChange(1500, 1800, (0, 0, 300), hr_rise_bpm=0)),
)
SIGN_OFF = SignOff("Test Reader", datetime(2030, 1, 2, 3, 4, tzinfo=UTC))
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
