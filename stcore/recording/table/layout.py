"""How a text table is laid out, worked out from its first lines."""

import re
from collections import Counter, deque
from dataclasses import dataclass, replace
from heapq import nlargest
from itertools import islice, takewhile

from stcore.recording import limits
from stcore.recording.format_detection import READABLE
from stcore.recording.limits import FormatError
from stcore.recording.table.cell_text import (
    UNIT_IN_CELL,
    has_value,
    is_missing,
    is_number,
    is_value,
    split,
    without_units,
)
from stcore.recording.table.columns import Column, Role, find_columns
from stcore.recording.table.delimiter import find_delimiter, refuse_decimal_commas
from stcore.recording.table.titles import (
    Title,
    is_count_row,
    is_setting,
    is_title_row,
    row_titles,
    with_listed_titles,
)

_SAMPLE_LINES = 2000
_SAMPLE_CELLS = 6000
_BODY_LINES = 300
_LAST_LINES = 20
_BEGINS_AS_ROW = re.compile(r'[\s",;]*(?:[-+−]?[.,]?\d|nan?\b)', re.I)
# All that a row of empty cells holds.
_DELIMITERS = ',;\t"'
_DIGIT = re.compile(r"\d")
_YEAR_0 = re.compile(r"(?<![\d.,])1970")
_NO_TABLE = f"is text, but holds no rows of plain numbers such as −0.125; {READABLE}"


@dataclass(frozen=True)
class Layout:
    delimiter: str
    columns: tuple[Column, ...]
    has_units_in_cells: bool
    # The lines before the first row of samples.
    preamble: tuple[str, ...]
    # The numbers, from 1, of those lines that are damaged rows of samples.
    damaged_lines: tuple[int, ...]
    # The first row's cells that hold a date or a time of day.
    first_stamp: str

    @property
    def signals(self) -> list[Column]:
        return [column for column in self.columns if column.role is Role.SIGNAL]

    @property
    def time(self) -> Column | None:
        return next((column for column in self.columns if column.role >= Role.TIME), None)


def find_layout(written: list[str]) -> Layout:
    has_units = sum(bool(UNIT_IN_CELL.search(line)) for line in _body(written)) > len(_body(written)) / 2
    lines = list(map(without_units, written)) if has_units else written
    delimiter = find_delimiter(lines, _body(lines))
    body = [split(line, delimiter) for line in _body(lines)]
    width = _usual_width(body)
    is_data = [sum(has_value(row[at : at + 1]) for row in body) > len(body) / 2 for at in range(width)]
    first = _first_row(lines, delimiter, is_data, is_ragged=sum(len(row) != width for row in body) > 1)
    # Empty rows below the titles may be samples that are missing.
    while first and not lines[first - 1].strip(_DELIMITERS):
        first -= 1
    preamble = written[:first]
    above, damaged_lines = _rows_above(preamble, delimiter, width)
    if delimiter == ",":
        refuse_decimal_commas(body, above[-1] if above else [])

    samples = list(filter(_DIGIT.search, lines[first:]))
    rows = [
        split(line, delimiter) for line in samples[: min(_SAMPLE_LINES, max(100, _SAMPLE_CELLS // width))]
    ]
    spread = [split(line, delimiter) for line in samples[:: 1 + len(samples) // _BODY_LINES]]
    widest = [split(line, delimiter) for line in nlargest(2, samples, key=lambda line: line.count(delimiter))]
    is_data += [False] * (_full_width(widest, above, width) - width)
    titles = row_titles(above, is_data)
    if has_units:
        titles = _with_cell_units(titles, [split(line, delimiter) for line in _body(written)])
    columns = _with_lists(find_columns(titles, rows, spread, len(samples)), preamble, delimiter)
    stamps = (" ".join(cell for cell in row if not is_number(cell)) for row in rows)
    # A stamp of zero, which a logger writes for one that it lacks, reads as the year 1970.
    first_stamp = min(islice((each for each in stamps if ":" in each), 2), key=_YEAR_0.findall, default="")
    return Layout(delimiter, tuple(columns), has_units, tuple(preamble), damaged_lines, first_stamp)


def _body(lines: list[str]) -> list[str]:
    """Return lines from far enough down to be rows of samples."""
    filled = list(islice(filter(_DIGIT.search, lines), 2 * _SAMPLE_LINES))
    return filled[len(filled) // 2 :][-_BODY_LINES:]


def refuse_long_preamble(first_lines: list[str], last_lines: list[str]) -> None:
    """Name the cause where a file ends in rows of numbers, but its first lines hold none."""
    filled = (line for line in first_lines if not line or line.strip(_DELIMITERS))
    early, late = list(islice(filled, limits.MAX_PREAMBLE_LINES + 1)), last_lines[-_LAST_LINES:]
    early_count, late_count = (len(list(filter(_BEGINS_AS_ROW.match, some))) for some in (early, late))
    if len(early) > _LAST_LINES and early_count <= len(early) // 200 and late_count == _LAST_LINES:
        limit = f"{limits.MAX_PREAMBLE_LINES:,} lines or 1 MiB"
        raise FormatError(f"has too many lines above the table; the limit is {limit}")


def _usual_width(body: list[list[str]]) -> int:
    width = max(Counter(map(len, body)).items(), key=lambda item: item[::-1], default=(0,))[0]
    if width > limits.MAX_CHANNELS:
        cause = f"has {width:,} columns; the limit is {limits.MAX_CHANNELS}, with a row for each sample"
        raise FormatError(cause)
    return width


def _full_width(widest: list[list[str]], above: list[list[str]], usual: int) -> int:
    """Count the columns that most rows omit because they are empty. One row that is too wide is a fault."""
    widths = sorted(
        max((at + 1 for at, cell in enumerate(row) if is_value(cell)), default=0) for row in widest
    )
    seen = widths[-2] if len(widths) > 1 else 0
    titles = next((row for row in reversed(above[-2:]) if is_title_row(row)), above[-1] if above else [])
    titled = max((at + 1 for at, cell in enumerate(titles) if cell), default=0)
    is_believed = titled and (is_title_row(titles) or (widths[-1] > usual and not is_setting(titles)))
    return min(max(usual, titled if is_believed and titled >= usual else seen), limits.MAX_CHANNELS)


def _first_row(lines: list[str], delimiter: str, is_data: list[bool], *, is_ragged: bool) -> int:
    """Find the first of several rows in succession with values where the body has them."""

    def fits(row: list[str]) -> bool:
        cells = [cell for cell, wanted in zip(row, is_data, strict=False) if wanted]
        is_whole = (is_ragged and has_value(cells)) or len(cells) == sum(is_data)
        is_remark = (row[0].startswith(("#", "%")) and not is_missing(row[0])) or row[0].endswith("=")
        has_values = all(is_value(cell) or is_missing(cell) for cell in (cells if has_value(row) else row))
        is_keyed = any(re.match(r"[^\W\d][^:]*: ", cell) for cell in cells)
        return is_whole and has_values and not is_remark and not is_keyed and set("".join(row)) != {"-"}

    filled = ((at, line) for at, line in enumerate(lines if any(is_data) else ()) if line.strip(_DELIMITERS))
    rows = ((at, split(line, delimiter)) for at, line in islice(filled, limits.MAX_PREAMBLE_LINES + 4))
    recent: deque[tuple[int, bool]] = deque(maxlen=4)
    last: list[str] = []
    for at, row in ((at, row) for at, row in rows if any(row)):
        # pandas names columns 0, 1, 2 when they have no names.
        names = [cell for cell in row if cell]
        is_numbering = not recent and len(row) > 1 and names == [str(number) for number in range(len(names))]
        recent.append((at, fits(row) and not is_numbering and not is_count_row(row, last)))
        if recent[0][1] and sum(is_fitting for _, is_fitting in recent) >= 3:
            return recent[0][0]
        last = row
    raise FormatError(_NO_TABLE)


def _rows_above(lines: list[str], delimiter: str, width: int) -> tuple[list[list[str]], tuple[int, ...]]:
    """Return the rows that may hold titles, and the line numbers of any broken samples below them."""
    rows: dict[int, list[str]] = {}
    last: list[str] = []
    for number, line in enumerate(lines, 1):
        # Where blanks divide the columns, "V5 (mV)" is still one title.
        joined = re.sub(r" ([(\[])", r"\1", line) if delimiter == " " else line
        row = split(joined.strip().replace("\t", ";") if delimiter == "\n" else joined, delimiter)
        if re.search(r"\w", line.replace("_", "")) and not is_count_row(row, last):
            rows[number] = last = row

    def is_broken(number: int) -> bool:
        row = rows[number]
        return has_value(row) and not is_setting(row) and (len(row) == width or is_number(row[0]))

    damaged = sorted(takewhile(is_broken, reversed(rows)))
    sound = [row for number, row in rows.items() if number not in damaged]
    # With no titles above them, rows that have a few numbers may be titles themselves.
    if not sound or len(sound[-1]) < max(2, width - 1):
        damaged = [
            number for number in damaged if sum("." in cell and is_number(cell) for cell in rows[number]) > 1
        ]
    return [row for number, row in rows.items() if number not in damaged], tuple(damaged)


def _with_cell_units(titles: list[Title], rows: list[list[str]]) -> list[Title]:
    """Numbers with a unit in the cell are parsed into that unit without its prefix."""
    units = {
        at: found["base"]
        for row in rows
        for at, cell in enumerate(row)
        if (found := UNIT_IN_CELL.search(cell))
    }
    return [Title(title.name, units[at]) if at in units else title for at, title in enumerate(titles)]


def _with_lists(columns: list[Column], preamble: list[str], delimiter: str) -> list[Column]:
    signals = [at for at, column in enumerate(columns) if column.role is Role.SIGNAL]
    if not signals:
        raise FormatError("is a table with no column of samples written as plain numbers")
    listed = with_listed_titles([columns[at].title for at in signals], preamble, delimiter)
    titles = dict(zip(signals, listed, strict=True))
    return [replace(column, title=titles.get(at, column.title)) for at, column in enumerate(columns)]
