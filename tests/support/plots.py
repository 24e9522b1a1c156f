"""Reading a pane as its user does: positions from its pixels, and scales from the numbers printed on it."""

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QImage, QTransform

from isoline.window.pictures import save_picture
from stcore.results import ANALYSIS_RATE_HZ

GUTTER_PX = 150
# From the baseline of a small label to the middle of its digits.
_HALF_DIGIT_PX = 4


@dataclass(frozen=True)
class Printed:
    text: str
    # Of the middle of the text.
    x: float
    y: float
    right: float


def printed(widget):
    """Return each text of a pane and where it stands, from the pane's vector picture."""
    with tempfile.TemporaryDirectory() as folder:
        save_picture([widget], path := Path(folder, "pane.svg"))
        return list(_texts(ElementTree.parse(path).getroot(), QTransform()))


def _texts(element, transform):
    if matrix := re.fullmatch(r"matrix\((.*)\)", element.get("transform", "")):
        transform = QTransform(*map(float, matrix[1].split(",")))
    if element.tag.endswith("}text"):
        font = QFont()
        font.setPixelSize(11)
        font.setBold(element.get("font-weight") == "700")
        width = QFontMetricsF(font).horizontalAdvance(element.text)
        left, baseline = transform.map(float(element.get("x")), float(element.get("y")))
        yield Printed(element.text, left + width / 2, baseline - _HALF_DIGIT_PX, left + width)
    for child in element:
        yield from _texts(child, transform)


def words_on(widget):
    return [each.text for each in printed(widget)]


def find(widget, text):
    return next(each for each in printed(widget) if each.text == text)


class Ruler:
    """The scale that labels give, each a value and its pixel. They must lie on one straight line."""

    def __init__(self, labels):
        values, pixels = np.array(labels, float).T
        assert len(set(values)) >= 2
        self.px_per_unit, self._zero_px = np.polyfit(values, pixels, 1)
        np.testing.assert_allclose(self.px(values), pixels, atol=1.5)

    def px(self, value):
        return self._zero_px + self.px_per_unit * np.asarray(value)


def number(text):
    is_number = re.fullmatch(r"[−+]?\d[\d,.]*", text)
    return float(text.replace("−", "-").replace(",", "")) if is_number else None


def left_ruler(widget, scale=1, rows=(0, np.inf)):
    """Return the scale of the numbers that stand right-aligned beside the plot. Up must be more."""
    numbers = [each for each in printed(widget) if number(each.text) is not None]
    numbers = [each for each in numbers if rows[0] < each.y < rows[1]]
    columns = [[other for other in numbers if abs(other.right - each.right) < 1.5] for each in numbers]
    column = max((each for each in columns if len(each) > 1), key=lambda each: each[0].right)
    ruler = Ruler([(scale * number(each.text), each.y) for each in column])
    assert ruler.px_per_unit < 0
    return ruler


def bottom_ruler(widget):
    """Return the scale of the lowest row of numbers."""
    numbers = [each for each in printed(widget) if number(each.text) is not None]
    lowest = max(each.y for each in numbers if sum(other.y == each.y for other in numbers) > 1)
    ruler = Ruler([(number(each.text), each.x) for each in numbers if each.y == lowest])
    assert ruler.px_per_unit > 0
    return ruler


def seconds(text, info):
    """Return the time in the recording of a label such as 09:30 or 09:30:10, or None."""
    if clock := re.fullmatch(r"(\d+):(\d\d)(?::(\d\d))?", text):
        return np.dot([int(part or 0) for part in clock.groups()], (3600, 60, 1)) - (info.start_clock_s or 0)
    return None


def clock_ruler(widget):
    times = ((seconds(each.text, widget.review.info), each.x) for each in printed(widget))
    ruler = Ruler([pair for pair in times if pair[0] is not None])
    assert ruler.px_per_unit > 0
    return ruler


def pixels_of(widget):
    """Return [row, column, RGB]."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
    rgbx = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), image.width(), 4)
    return rgbx[..., :3].astype(float)


def ink(widget, colour, least=0.4):
    """Return [row, column]: where at least this much of a colour lies on the light theme's white."""
    darkness, full = 255 - pixels_of(widget), 255.0 - np.array(QColor(colour).getRgb()[:3])
    share = darkness @ full / (full @ full)
    is_that_hue = np.abs(darkness - share[..., None] * full).max(axis=2) < 22
    return is_that_hue & (share >= least) & (share <= 1.1)


def rows_at(mask, x):
    return np.flatnonzero(mask[:, int(x)]) + 0.5


def passes(mask, x, y, within_px=2):
    """Return whether there is ink this near a point."""
    rows, columns = (slice(max(int(at) - within_px, 0), int(at) + within_px + 1) for at in (y, x))
    return mask[rows, columns].any()


def extent(is_inked):
    """Return the edges of the first and the last inked pixel of a row or a column."""
    inked = np.flatnonzero(is_inked)
    return inked[0], inked[-1] + 1


def uprights(mask, share=0.6):
    """Return the middles of the columns that are inked for this share of their height."""
    return np.flatnonzero(mask.mean(axis=0) >= share) + 0.5


def sample_times_s(strip):
    return strip.start_s + np.arange(strip.signal_uv.shape[1]) / ANALYSIS_RATE_HZ


def beats_in_strip_s(review):
    beats_s, (start_s, end_s) = review.analysis.beats.time_s, review.view.strip_s
    return beats_s[(start_s <= beats_s) & (beats_s <= end_s)]
