"""Type on paper, measured in millimetres. Text is only ever laid out as plain text."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QFontMetricsF, QRawFont, QTextLayout, QTextOption

# Everything is painted at this resolution and scaled from there, so lines break alike on every device.
DOTS_PER_INCH = 1200
DOTS_PER_MM = DOTS_PER_INCH / 25.4
INK = "#000000"
GREY = "#505050"
_MM_PER_PT = 25.4 / 72
# The first is the widest, so a layout that holds in it holds in the others.
_FAMILIES = ["DejaVu Sans", "Segoe UI", "Helvetica Neue", "Noto Sans", "Arial"]
_JOINERS = "\u200c\u200d"
_SPACE_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(?:µV|mm|ms|bpm)\b|%)")


@dataclass(frozen=True)
class Style:
    size_pt: float
    bold: bool = False
    colour: str = INK

    @property
    def line_mm(self) -> float:
        return 1.36 * self.size_pt * _MM_PER_PT


TITLE = Style(15, bold=True)
FIGURE = Style(13, bold=True)
HEADING = Style(10, bold=True)
BODY = Style(8)
STRONG = Style(8, bold=True)
LABEL = Style(8, colour=GREY)
CELL = Style(7.2)
STRONG_CELL = Style(7.2, bold=True)
FAINT_CELL = Style(7.2, colour=GREY)
NOTE = Style(6.5, colour=GREY)


@cache
def font_of(style: Style) -> QFont:
    font = QFont(_FAMILIES)
    font.setStyleHint(QFont.StyleHint.SansSerif)
    font.setPixelSize(round(style.size_pt * _MM_PER_PT * DOTS_PER_MM))
    font.setBold(style.bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    # A search of the PDF for "confirmed" would miss the word if "fi" were one glyph.
    font.setFeature(QFont.Tag("liga"), 0)
    return font


@cache
def _metrics(style: Style) -> QFontMetricsF:
    return QFontMetricsF(font_of(style))


def without_false_bold(text: str, style: Style) -> Style:
    """Qt emboldens a fallback font by printing each letter twice, and a copy of the text would repeat it."""
    if not style.bold or text.isascii() or all(map(_bold_face().supportsCharacter, map(ord, text))):
        return style
    return replace(style, bold=False)


@cache
def _bold_face() -> QRawFont:
    return QRawFont.fromFont(font_of(STRONG))


def width_mm(text: str, style: Style) -> float:
    return _metrics(style).horizontalAdvance(text) / DOTS_PER_MM


def printable(text: str) -> str:
    """Return one line in which no character is lost unseen or steers the text around it."""
    return text if text.isascii() and text.isprintable() else "".join(map(_printable_letter, text))


@cache
def lacks_font(letter: str) -> bool:
    """Return whether a letter, digit or sign would come out as an empty box on this machine."""
    is_visible = unicodedata.category(letter)[0] in "LMNPS"
    return is_visible and not _metrics(BODY).inFontUcs4(ord(letter))


def _printable_letter(letter: str) -> str:
    category = unicodedata.category(letter)
    if category in ("Cc", "Zl", "Zp"):
        return " "
    if category in ("Cf", "Cs") and letter not in _JOINERS:
        return ""
    return f"[U+{ord(letter):04X}]" if lacks_font(letter) else letter


def shortened(text: str, style: Style, most_mm: float, *, keep_end: bool = False) -> str:
    mode = Qt.TextElideMode.ElideLeft if keep_end else Qt.TextElideMode.ElideRight
    return _metrics(style).elidedText(printable(text), mode, most_mm * DOTS_PER_MM)


def wrapped(text: str, style: Style, most_mm: float, most_lines: int | None = None) -> list[str]:
    """Return the lines of a text. If there are more than `most_lines`, the last ends in an ellipsis."""
    lines = [line for part in text.splitlines() or [""] for line in _lines(printable(part), style, most_mm)]
    if most_lines is not None and len(lines) > most_lines:
        lines[most_lines - 1 :] = [shortened(lines[most_lines - 1] + " …", style, most_mm)]
    return lines


def _lines(paragraph: str, style: Style, most_mm: float) -> list[str]:
    if width_mm(paragraph, style) <= most_mm:
        return [paragraph]
    option = QTextOption()
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    layout = QTextLayout(_SPACE_BEFORE_UNIT.sub("\u00a0", paragraph), font_of(style))
    layout.setTextOption(option)
    # Qt counts in UTF-16 code units.
    units = paragraph.encode("utf-16-le")
    lines = []
    layout.beginLayout()
    while (line := layout.createLine()).isValid():
        line.setLineWidth(most_mm * DOTS_PER_MM)
        start = 2 * line.textStart()
        lines.append(units[start : start + 2 * line.textLength()].decode("utf-16-le").rstrip())
    layout.endLayout()
    return lines
