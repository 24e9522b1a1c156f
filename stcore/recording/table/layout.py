"""How a text table is laid out, worked out from its first lines."""

import csv
import re
from collections import Counter, deque
from dataclasses import dataclass
from enum import IntEnum
from itertools import islice, pairwise

from stcore.recording import limits
from stcore.recording.format_detection import READABLE
from stcore.recording.limits import FormatError
from stcore.recording.text import tidy
from stcore.recording.units import microvolts_in

SECONDS_IN = {
    r"s|secs?|seconds?|sek(?:unden)?": 1.0,
    r"ms|msecs?|millis(?:econds?)?": 1e-3,
    r"[uµμ]s(?:ec)?|micros(?:econds?)?": 1e-6,
    r"ns|nanos(?:econds?)?": 1e-9,
    r"min|minutes?": 60.0,
    r"h|hours?": 3600.0,
}
_SAMPLE_LINES = 2000
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_PLAIN = re.compile(r"[-+−]?(?:\d[\d.,'’ ]*|[.,]\d+)(?:e[-+]?\d+)?", re.I)
_CLOCK = re.compile(r"[^:]*\d:\d\d.*", re.I)
_WITH_UNIT = re.compile(r"[-+−]?[\d.,]+ ?[muµμ]?V")
_DIGIT = re.compile(r"\d")
_NO_TABLE = f"is text, but holds no rows of plain numbers such as −0.125; {READABLE}"
_MISSING = re.compile(r"|[-?]|[-+]?(?:nan?|n/a|null|none|inf)|#(?:n/a|\S+[!?])", re.I)
_KEY = r"(?:units?|name|patient.*|lead|device|sampl\w+.?(?:rate|freq).*|fs|start.*|record.*|date of birth):?"
_TIME_NAME = r"time|zeit|temps|tiempo|tempo|tijd|elapsed|clock|stamp|^(?:t|ts)$"
_INDEX_NAME = (
    r"(?:samples?|index|idx|row|n|no|nr|seq\w*|counter|frame)(?:[ _]?(?:#|no|nr|number|index|id))?\.?|#"
)


class Role(IntEnum):
    """What a column holds. The kernel that parses rows gets these numbers."""

    IGNORED = 0
    SIGNAL = 1
    TIME = 2
    CLOCK = 3


@dataclass(frozen=True)
class Column:
    name: str
    unit: str
    role: Role
    # "." or ",", the other one grouping thousands; empty where either is a decimal mark.
    decimal: str


@dataclass(frozen=True)
class Layout:
    # A space stands for any run of blanks, and a line feed for a single column.
    delimiter: str
    columns: tuple[Column, ...]
    # The lines before the first row of samples, and that row.
    preamble: tuple[str, ...]
    first_row: str
    # The numbers, from 1, of those lines that are damaged rows of samples.
    damaged_lines: tuple[int, ...]


def seconds_in(unit: str) -> float | None:
    return next((size for pattern, size in SECONDS_IN.items() if re.fullmatch(pattern, unit.lower())), None)


def _split(line: str, delimiter: str) -> list[str]:
    line = line.replace("\0", "")
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    cells = (
        next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        if delimiter != "\n"
        else [line]
    )
    return [tidy(cell).translate(_WIDE_BRACKETS).strip("'\" ") for cell in cells]


def _is_number(cell: str) -> bool:
    is_date = cell.count(".") == 2 and re.fullmatch(r"\d\d?\.\d\d?\.\d+|\d{4}\.\d\d?\.\d\d?", cell)
    return len(cell) < 64 and bool(_PLAIN.fullmatch(cell)) and not is_date


def _is_value(cell: str) -> bool:
    return _is_number(cell) or (len(cell) < 64 and bool(_CLOCK.fullmatch(cell)))


def _has_value(row: list[str]) -> bool:
    return any(map(_is_value, row))


def _is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def _is_one_column_with_commas(body: list[str]) -> bool:
    """Tell "−12,05" as one number from "512,498" as two."""
    found = [re.fullmatch(r"([-+−]?\d+)(?:,(\d+)(?:e[-+]?\d+)?)?", line.strip(), re.I) for line in body]
    pairs = [(match[1], match[2] or "") for match in found if match]
    fractions = [fraction for _, fraction in pairs if fraction]
    if len(pairs) < 0.9 * len(body):
        return False
    return (
        len(fractions) < 0.9 * len(pairs)
        or any(whole == "-0" or re.match(r"0\d", fraction) for whole, fraction in pairs)
        or (len(set(fractions)) > 5 and all(len(fraction) == 1 for fraction in fractions))
        or (len(set(fractions)) > 60 and not any(fraction.endswith("0") for fraction in fractions))
    )


def _find_delimiter(body: list[str]) -> str:
    for delimiter in "\t;|, ":
        rows = [_split(line, delimiter) for line in body]
        fitting = sum(len(row) > 1 and _has_value(row) for row in rows)
        if fitting > 0.6 * len(rows) and not (delimiter == "," and _is_one_column_with_commas(body)):
            return delimiter
    return "\n"


def _find_decimal(cells: list[str]) -> str:
    """Return the column's decimal mark, or nothing if it has no marks at all."""
    votes: Counter[str] = Counter()
    marked = [cell.lstrip("-+−") for cell in cells if "." in cell or "," in cell]
    for cell in marked:
        mark = cell[max(cell.rfind("."), cell.rfind(","))]
        if cell.count(mark) > 1:
            votes[".,".replace(mark, "")] += 1
        elif not re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell):
            votes[mark] += 1
    if votes or not marked:
        return max(votes, key=votes.__getitem__, default="")
    # Every mark is as in "1,234": it groups thousands if the unmarked numbers run up to the hundreds.
    mark = marked[0][-4]
    hundreds = sum(bool(re.fullmatch(r"[-+−]?\d{3}", cell)) for cell in cells)
    return ".,".replace(mark, "") if hundreds > 0.01 * len(marked) else mark


def _to_float(cell: str, decimal: str) -> float:
    plain = re.sub(rf"[^-+\deE{decimal or '.,'}]", "", cell.replace("−", "-")).replace(",", ".")
    return float(plain) if plain.count(".") < 2 else 0


def _name_and_unit(title: str) -> tuple[str, str]:
    """Split "V5 (mV)", "V5_uV" or "time/s". A bare V is a lead, not volts."""
    # In "V5 x10 uV" or "V5_2.5uV" a factor may belong to the unit, so the user is asked.
    if re.search(r"[ _](?:[x×*] ?\d+|\d+[.,]\d+)[ _]*[(\[]?[^\W\d]?V[)\]]?$", title, re.I):
        return title, "?"
    if found := re.fullmatch(r"(.*?)[ _]*[(\[{]([^()\[\]]*)[)\]}]", title):
        is_lead = not microvolts_in(found[2]) and re.fullmatch(
            r"(?:lead )?(?:[IV]+\d?|aV[RLF]|\d+)", found[2]
        )
        return (title, "") if is_lead else (found[1], found[2].strip().removeprefix("in "))
    found = re.fullmatch(r"(?:(.*?)(?: in | ?[_/, .-] ?))?([^_/, .-]+)", title)
    if found and (seconds_in(found[2]) or (microvolts_in(found[2]) and found[2].upper() != "V")):
        is_lead = re.fullmatch(r"[A-Z]-S", title)
        return (title, "") if is_lead else (found[1] or "", found[2])
    return title, ""


def _damaged_rows(above: list[list[str]], width: int) -> int:
    """Count the rows of samples that stand between the titles and the first sound row."""
    for count, row in enumerate(reversed(above)):
        is_broken = _has_value(row) and not re.fullmatch(_KEY, row[0], re.I)
        if not (is_broken and (len(row) == width or _is_number(row[0]))):
            return count if len(row) >= max(2, width - 1) else 0
    return 0


def _title_rows(above: list[list[str]], is_data: list[bool]) -> list[list[str]]:
    """Return the one or two rows above the data that have a cell for each column."""
    width = len(is_data)
    rows: list[list[str]] = []
    for row in reversed(above[-2:]):
        row = [row[0].lstrip("#% "), *row[1:]]
        row = row[1:] if len(row) > width and not row[0] else row
        is_setting = not any(row[2:]) and re.fullmatch(_KEY, row[0], re.I)
        if is_setting or (width == 1 and re.search(r"[:=;,\t]", row[0])):
            break
        if any(row[width:]) or len(row) < max(width - 1, min(width, 2)):
            break
        # One title short: R omits that of the row names; others end only their data with a delimiter.
        lacks_first = len(row) < width and is_data[-1] and not re.search(_TIME_NAME, row[0], re.I)
        rows.insert(0, ([""] * lacks_first + row + [""])[:width])
    return rows


def _titles(above: list[list[str]], is_data: list[bool]) -> list[tuple[str, str]]:
    """Return each column's name and unit."""
    width = len(is_data)
    rows = _title_rows(above, is_data) or [[""] * width]
    units = ["" if _is_missing(cell) else cell.strip("()[] ") for cell in rows[-1]]
    # Among lead names, V is one more lead.
    known = [unit for unit in units if unit != "V" or units.count("V") >= width - 1]
    has_units = any(microvolts_in(unit) or seconds_in(unit) or unit.startswith("hh:") for unit in known)
    is_named = any(re.search(_TIME_NAME, unit, re.I) for unit in units)
    if len(rows) == 2 and has_units and not is_named and sum(map(bool, rows[0])) >= width - 1:
        named = map(_name_and_unit, rows[0])
        return [(name, unit or own) for (name, own), unit in zip(named, units, strict=True)]
    return [_name_and_unit(cell) for cell in rows[-1]]


def _first_row(lines: list[str], delimiter: str, is_data: list[bool]) -> int:
    """Find the first of several rows in succession with values where the body has them."""

    def fits(row: list[str]) -> bool:
        cells = [cell for cell, wanted in zip(row, is_data, strict=False) if wanted]
        is_whole = len(cells) == sum(is_data) and all(_is_value(cell) or _is_missing(cell) for cell in cells)
        is_comment = row[0].startswith(("#", "%")) and not _is_missing(row[0])
        return is_whole and not is_comment and set("".join(row)) != {"-"}

    rows = ((at, _split(line, delimiter)) for at, line in enumerate(lines[:_SAMPLE_LINES]))
    recent: deque[tuple[int, bool]] = deque(maxlen=4)
    for at, row in ((at, row) for at, row in rows if any(row)):
        # pandas names columns 0, 1, 2 when they have no names.
        names = [cell for cell in row if cell]
        is_numbering = not recent and len(row) > 1 and names == [str(number) for number in range(len(names))]
        recent.append((at, fits(row) and not is_numbering))
        if recent[0][1] and sum(is_fitting for _, is_fitting in recent) >= 3:
            return recent[0][0]
    raise FormatError(_NO_TABLE)


def _time_rank(name: str, unit: str, values: list[float], is_first: bool) -> int:
    """Rank a column of numbers as the time column: 0 for a signal, 1 for a row number, more for times."""
    if microvolts_in(unit):
        return 0
    steps = [after - before for before, after in pairwise(values)]
    rising, falling = sum(step > 0 for step in steps), sum(step < 0 for step in steps)
    is_steady = rising > 0.9 * len(steps)
    if re.search(_TIME_NAME, name, re.I) or (seconds_in(unit) and (not name or rising > 9 * falling)):
        return 6 if is_steady else 3
    if re.fullmatch(_INDEX_NAME, name, re.I) and rising > 9 * falling:
        return 1
    if not (is_steady or (is_first and rising > 2 and not falling)):
        return 0
    return 2 if set(steps) == {1} else 4


def _refuse_stacked_leads(names: list[str], cells: list[list[str]]) -> None:
    """Leads that take turns in one column would be read as one lead, at a multiple of their rate."""
    for name, column in zip(names, cells, strict=True):
        count = len(set(column))
        takes_turns = 1 < count < len(column) / 10 and column[count:] == column[:-count]
        if takes_turns and (re.match(r"lead|chan|signal", name, re.I) or not _has_value(column)):
            raise FormatError("has its leads in turn in one column; a table needs a column for each lead")


def _columns(titles: list[tuple[str, str]], rows: list[list[str]]) -> tuple[Column, ...]:
    cells = [
        [row[at] for row in rows if at < len(row) and not _is_missing(row[at])] for at in range(len(titles))
    ]
    _refuse_stacked_leads([name for name, _ in titles], cells)
    numbers = [list(filter(_is_number, column)) for column in cells]
    decimals = list(map(_find_decimal, numbers))
    roles, ranks = [], []
    for at, (name, unit) in enumerate(titles):
        if len(numbers[at]) > len(cells[at]) / 2:
            values = [_to_float(cell, decimals[at]) for cell in numbers[at]]
            ranks.append(_time_rank(name, unit, values, at == 0))
            roles.append(Role.TIME if ranks[-1] else Role.SIGNAL)
        elif sum(map(_is_value, cells[at])) > len(cells[at]) / 2:
            ranks.append(5)
            roles.append(Role.CLOCK)
        else:
            ranks.append(0)
            # A lead may be off at first, and one with many unreadable cells must be reported.
            is_used = name or unit or any("".join(row[at : at + 1]) for row in rows)
            is_signal = len(numbers[at]) > len(cells[at]) / 10 if cells[at] else is_used
            is_voltage = microvolts_in(unit) or any(map(_WITH_UNIT.fullmatch, cells[at]))
            roles.append(Role.SIGNAL if is_signal or is_voltage else Role.IGNORED)
    best = ranks.index(max(ranks)) if max(ranks) > 1 else None
    usual = next(filter(None, decimals), "")
    return tuple(
        Column(
            *titles[at], role if role is Role.SIGNAL or at == best else Role.IGNORED, decimals[at] or usual
        )
        for at, role in enumerate(roles)
    )


def find_layout(lines: list[str]) -> Layout:
    filled = list(islice(filter(_DIGIT.search, lines), _SAMPLE_LINES))
    body = filled[len(filled) // 2 :][-300:]
    delimiter = _find_delimiter(body)
    body_rows = [_split(line, delimiter) for line in body]
    width = max(Counter(map(len, body_rows)).items(), key=lambda item: item[::-1], default=(0,))[0]
    if width > limits.MOST_CHANNELS:
        raise FormatError(
            f"has {width:,} columns; the limit is {limits.MOST_CHANNELS}, with a row for each sample"
        )
    is_data = [
        sum(_is_value(row[at]) for row in body_rows if at < len(row)) > len(body) / 2 for at in range(width)
    ]
    if not any(is_data):
        raise FormatError(_NO_TABLE)
    first = _first_row(lines, delimiter, is_data)
    # Where blanks divide the columns, "V5 (mV)" is still one title.
    above = [re.sub(r" ([(\[])", r"\1", line) if delimiter == " " else line for line in lines[:first]]
    numbers = [at + 1 for at, line in enumerate(above) if re.search(r"\w", line.replace("_", ""))]
    rows = [_split(above[number - 1], delimiter) for number in numbers]
    sound = len(rows) - _damaged_rows(rows, width)
    titles = _titles(rows[:sound], is_data)
    sample = islice(filter(_DIGIT.search, lines[first:]), min(_SAMPLE_LINES, max(100, 6000 // width)))
    columns = _columns(titles, [_split(line, delimiter) for line in sample])
    if not any(column.role is Role.SIGNAL for column in columns):
        raise FormatError("is a table with no column of samples written as plain numbers")
    return Layout(delimiter, columns, tuple(lines[:first]), lines[first], tuple(numbers[sound:]))
