"""Tables and lists of labelled values, a block a row."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QRectF

from .flow import BOX_INSET_MM, WIDTH_MM, Block, boxed, paragraph, space, together
from .sheet import FRAME, SHADE, Align, Sheet
from .text import BODY, CELL, LABEL, STRONG, STRONG_CELL, Style, wrapped

_INSET_MM = 1.2
_PADDING_MM = 0.45
_FIELDS_APART_MM = 0.2
_MAX_CELL_LINES = 12


@dataclass(frozen=True)
class Column:
    title: str
    width_mm: float
    align: Align = "left"


@dataclass(frozen=True)
class Row:
    cells: Sequence[str]
    style: Style = CELL


def table(columns: Sequence[Column], rows: Iterable[Row], most_lines: int = _MAX_CELL_LINES) -> list[Block]:
    """Return a header and rows. Cells wrap, and the header comes again on each page."""
    header = _row(columns, Row([column.title for column in columns], STRONG_CELL), None, 3)
    return [header, *(_row(columns, row, header, most_lines) for row in rows)]


def titled_table(title: str, columns: Sequence[Column], rows: Sequence[Row]) -> list[Block]:
    """Return a table under its title; nothing if it has no rows."""
    header, *rest = table(columns, rows)
    return [*together([*paragraph(title, STRONG, 4), space(1), header]), *rest] if rows else []


def _row(columns: Sequence[Column], row: Row, header: Block | None, most_lines: int) -> Block:
    cells = [
        wrapped(text, row.style, column.width_mm - _INSET_MM - _right_inset_mm(column), most_lines)
        for text, column in zip(row.cells, columns, strict=True)
    ]
    width = sum(column.width_mm for column in columns)
    height = max(map(len, cells)) * row.style.line_mm + 2 * _PADDING_MM

    def draw(sheet: Sheet) -> None:
        if header:
            sheet.rule(0, width, height)
        else:
            sheet.box(QRectF(0, 0, width, height), fill=SHADE)
            sheet.rule(0, width, height, FRAME)
        left = 0.0
        for lines, column in zip(cells, columns, strict=True):
            inset = {
                "left": _INSET_MM,
                "centre": column.width_mm / 2,
                "right": column.width_mm - _right_inset_mm(column),
            }
            sheet.paragraph(left + inset[column.align], _PADDING_MM, lines, row.style, column.align)
            left += column.width_mm

    return Block(height, draw, stays_with_next=header is None, repeated=header)


def _right_inset_mm(column: Column) -> float:
    """Keep numbers clear of the words in the next column."""
    return 3.0 if column.align == "right" else _INSET_MM


def field(
    label: str,
    value: str,
    label_mm: float,
    width_mm: float = WIDTH_MM,
    style: Style = BODY,
    most_lines: int | None = None,
    label_style: Style = LABEL,
) -> Block:
    """Return a label with its value beside it."""
    lines = wrapped(value, style, width_mm - label_mm, most_lines)
    return _labelled(label, label_style, label_mm, lines, style, _FIELDS_APART_MM)


def long_field(label: str, value: str, label_mm: float) -> list[Block]:
    """Like `field`, with a block for each line, so that the value can run on to the next page."""
    first, *rest = wrapped(value, BODY, WIDTH_MM - label_mm)
    head = replace(_labelled(label, LABEL, label_mm, [first], BODY), space_above_mm=1)
    return [head, *(_labelled("", LABEL, label_mm, [line], BODY) for line in rest)]


def notice(rows: Sequence[tuple[str, str]], label_mm: float) -> Block:
    """Return labelled values in a frame, in line with the fields around it."""
    label_mm -= BOX_INSET_MM
    width_mm = WIDTH_MM - 2 * BOX_INSET_MM
    return boxed([field(*row, label_mm, width_mm, label_style=STRONG) for row in rows])


def _labelled(
    label: str, label_style: Style, label_mm: float, lines: list[str], style: Style, below_mm: float = 0
) -> Block:
    def draw(sheet: Sheet) -> None:
        sheet.text(0, 0, label, label_style)
        sheet.paragraph(label_mm, 0, lines, style)

    return Block(len(lines) * style.line_mm + below_mm, draw)
