"""What the text of one cell looks like. Only a table's first lines are read this way."""

import csv
import re
from collections import Counter

from stcore.recording.table.words import SECONDS_IN
from stcore.recording.text import tidy
from stcore.recording.units import microvolts_in

# A unit after a number, as in "4 ms" or "-0.425mV".
UNIT_IN_CELL = re.compile(
    r"(?<=\d)(?:[eE](?P<exponent>[-+]?\d{1,3}))? ?"
    r"(?P<prefix>[munµμ]?)(?P<base>s(?:ec(?:ond)?s?)?|V|min)(?![^\W\d])"
)

_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_PLAIN = re.compile(r"[-+−]?(?:\d[\d.,'’ ]*|[.,]\d+)(?:e[-+]?\d+)?", re.I)
_CLOCK = re.compile(r"[^:]*\d:\d\d.*")
_MISSING = re.compile(r"-{0,2}|[?*]|[-+]?(?:nan?|n/a|null|none|inf)|#(?:n/a|\S+[!?])", re.I)
_LONGEST_VALUE = 64
_EXPONENTS = {"": 0, "m": -3, "u": -6, "µ": -6, "μ": -6, "n": -9}


def split(line: str, delimiter: str) -> list[str]:
    line = line.replace("\0", "")
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    cells = (
        [line]
        if delimiter == "\n"
        else next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    )
    # LabChart's "Range= 2 mV" is two cells, whatever stands between them.
    if cells and (keyed := re.fullmatch(r"([A-Z]\w+=) +(\S.*)", cells[0])):
        cells = [*keyed.groups(), *cells[1:]]
    return [tidy(cell).translate(_WIDE_BRACKETS).strip("'\" ") for cell in cells]


def is_number(cell: str) -> bool:
    is_date = cell.count(".") == 2 and re.fullmatch(r"\d\d?\.\d\d?\.\d+|\d{4}\.\d\d?\.\d\d?", cell)
    return len(cell) < _LONGEST_VALUE and bool(_PLAIN.fullmatch(cell)) and not is_date


def is_value(cell: str) -> bool:
    """Tell a number or a time stamp."""
    return is_number(cell) or (len(cell) < _LONGEST_VALUE and bool(_CLOCK.fullmatch(cell)))


def has_value(row: list[str]) -> bool:
    return any(map(is_value, row))


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def seconds_in(unit: str) -> float | None:
    return next((size for pattern, size in SECONDS_IN.items() if re.fullmatch(pattern, unit.lower())), None)


def is_unit(text: str) -> bool:
    return bool(microvolts_in(text) or seconds_in(text))


def without_units(text: str) -> str:
    """Write "4 ms" as "4e-3": a plain number, in the unit without its prefix."""
    return UNIT_IN_CELL.sub(
        lambda found: f"e{int(found['exponent'] or 0) + _EXPONENTS[found['prefix']]}", text
    )


def find_decimal(cells: list[str]) -> str:
    """Return a column's decimal mark, or nothing if it has no marks at all."""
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


def to_float(cell: str, decimal: str) -> float:
    plain = re.sub(rf"[^-+\deE{decimal or '.,'}]", "", cell.replace("−", "-")).replace(",", ".")
    return float(plain) if plain.count(".") < 2 else 0
