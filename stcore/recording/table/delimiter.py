"""What divides a table's cells, and whether a comma is a decimal mark instead."""

import re
from statistics import mode

from stcore.recording import limits
from stcore.recording.limits import FormatError
from stcore.recording.table.cell_text import has_value, is_number, is_unit, split
from stcore.recording.table.titles import is_title_row, names_time

_ONLY_NUMBERS = re.compile(r'[-+−\s"]*[.,]?\d[-+−\d\s.,;:|/"eETZ]*')


def find_delimiter(lines: list[str], body: list[str]) -> str:
    """A space stands for any run of blanks, and a line feed for a single column."""
    for delimiter in "\t;|, ":
        rows = [split(line, delimiter) for line in body]
        fitting = sum(len(row) > 1 and has_value(row) for row in rows)
        if fitting > 0.6 * len(rows) and not (delimiter == "," and _is_one_column_with_commas(body)):
            return delimiter
    # Where most rows omit all cells but the first, only the titles show the delimiter.
    early = lines[: limits.MAX_PREAMBLE_LINES]
    first = next((at for at, line in enumerate(early) if _ONLY_NUMBERS.fullmatch(line)), 0)
    for delimiter in "\t;," if first else "":
        titles = split(lines[first - 1], delimiter)
        is_rare = sum(delimiter in line for line in body) < len(body) / 2
        if (
            is_rare
            and len(titles) > 1
            and is_title_row(titles)
            and all(titles)
            and not any(map(is_unit, titles))
        ):
            return delimiter
    return "\n"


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


def refuse_decimal_commas(body: list[list[str]], titles: list[str]) -> None:
    """Between commas, a fraction falls into two cells and a whole number into one: no reading is safe."""
    numbers = [cell for row in body for cell in row if is_number(cell)]
    spare_cells = mode(sum(map(bool, row)) for row in body) - len(titles)
    if spare_cells <= 0 or any("." in cell or "," in cell for cell in numbers):
        return
    has_fragments = sum(bool(re.fullmatch(r"-0|0\d+", cell)) for cell in numbers) > len(body) / 20
    # R writes row names, and no title above them.
    has_row_names = len({row[0] for row in body}) == len(body) and not any(map(names_time, titles[:1]))
    if has_fragments or (is_title_row(titles) and spare_cells > has_row_names):
        cause = "seems to have decimal commas between commas, which cannot be told apart"
        raise FormatError(f"{cause}; export it with semicolons or tabs, or with decimal points")
