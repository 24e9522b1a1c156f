"""The names and units that the lines above a table give to its columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from stcore.recording.origin import Origin, Trust
from stcore.recording.table import words
from stcore.recording.table.cell_text import has_value, is_missing, is_number, is_unit, split
from stcore.recording.text import fold, tidy
from stcore.recording.units import microvolts_in

_TITLES = Origin(Trust.STATED, "the column titles")
_LIST = Origin(Trust.STATED, "the units above the table")
_RANGE = Origin(Trust.STATED, "the range above the table")
# A unit that the user must be asked about.
_DOUBTFUL = "?"
_LABEL = rf"(?:{words.LEAD}|{words.UNIT}|{words.RANGE})\W*"
_SETTING = rf"(?:units?|name|patient.*|device|start.*|record.*|date of birth|(?:{words.RATE}).*):?"
_CHANNEL_COUNT = r"(\d{1,3}) (?:channels?|kanale?n?|voies?|cana(?:l|ux|les|li|is))"
_COUNT = r"\d{3,}(?: [^\W\d]+)?"
_NUMBERED = re.compile(r"ch\d+|", re.I)
# No converter has steps this coarse, so a size like it is a range.
_COARSEST_STEP_UV = 100


@dataclass(frozen=True)
class Title:
    name: str = ""
    unit: str = ""
    unit_origin: Origin = _TITLES
    # The name in the title row, where a list above the table gives a better one.
    alias: str = ""


def names_time(title: str) -> bool:
    return bool(re.search(words.TIME, fold(title)))


def _is_list(row: list[str]) -> bool:
    """Tell a row with a label and then an entry for each signal, such as "Range=, 2 mV, 2 mV"."""
    key = fold(row[0].lstrip("#% "))
    is_labelled = re.fullmatch(_LABEL, key) and any(row[1:]) and not any(map(names_time, row[1:]))
    return bool(is_labelled) or key.endswith("=")


def is_setting(row: list[str]) -> bool:
    """Tell a list, or a row such as "Name, Ada", from titles and samples."""
    return _is_list(row) or (not any(row[2:]) and bool(re.fullmatch(_SETTING, fold(row[0].lstrip("#% ")))))


def is_title_row(row: list[str]) -> bool:
    """Tell a row that names a time column, an ECG or a unit, and so cannot be a remark."""
    titles = map(_split_title, row)
    is_telling = any(
        is_unit(t.unit) or names_time(t.name) or re.search("e[ck]g", t.name, re.I) for t in titles
    )
    return is_telling and not has_value(row) and not is_setting(row)


def is_count_row(row: list[str], row_above: list[str]) -> bool:
    """BIOPAC writes each channel's number of samples under the titles CH1, CH2 and so on."""
    is_under_titles = any(_NUMBERED.fullmatch(cell) for cell in row_above if cell)
    counts = set(filter(None, row))
    is_count = bool(counts) and all(re.fullmatch(_COUNT, cell) for cell in counts)
    return is_under_titles and is_count and (not row[0] or len(counts) == 1)


def row_titles(above: list[list[str]], is_data: list[bool]) -> list[Title]:
    """Read the row of titles, and the row of units under it if there is one."""
    width = len(is_data)
    rows = _title_rows(above, is_data) or [[""] * width]
    units = ["" if is_missing(cell) else cell.strip("()[] ") for cell in rows[-1]]
    # Among lead names, V is one more lead.
    known = [unit for unit in units if unit != "V" or units.count("V") >= width - 1]
    has_units = any(is_unit(unit) or unit.startswith("hh:") for unit in known)
    is_named = any(map(names_time, units))
    if len(rows) < 2 or not has_units or is_named or sum(map(bool, rows[0])) < width - 1:
        return [_split_title(cell) for cell in rows[-1]]
    # After a label that is not understood, "2 µV" may be a step, a range or anything else.
    label = fold(units[0])
    is_labelled = re.fullmatch(r"[^\d:]+", label) and not (
        is_unit(label) or re.match(words.RESOLUTION, label)
    )
    most_uv = 0 if is_labelled else _COARSEST_STEP_UV
    units = [
        _DOUBTFUL if unit[:1].isdecimal() and (microvolts_in(unit) or 0) >= most_uv else unit
        for unit in units
    ]
    titles = map(_split_title, rows[0])
    return [replace(title, unit=unit or title.unit) for title, unit in zip(titles, units, strict=True)]


def _title_rows(above: list[list[str]], is_data: list[bool]) -> list[list[str]]:
    """Return the one or two rows above the data that have a cell for each column."""
    width = len(is_data)
    above = list(above)
    while above and _is_list(above[-1]) and len(above[-1]) >= width > 1:
        above.pop()
    rows: list[list[str]] = []
    for row in reversed(above[-2:]):
        row = [row[0].lstrip("#% "), *row[1:]]
        row = row[1:] if len(row) > width and not row[0] else row
        if is_setting(row) or (width == 1 and re.search(r"[:=;,\t]", row[0])):
            break
        if any(row[width:]) or len(row) < max(width - 1, min(width, 2)):
            break
        # One title short: R omits that of the row names; others end only their data with a delimiter.
        lacks_first = len(row) < width and is_data[-1] and not names_time(row[0])
        rows.insert(0, ([""] * lacks_first + row + [""])[:width])
    return rows


def _split_title(title: str) -> Title:
    """Split "V5 (mV)", "V5_uV" or "time/s". A bare V is a lead, not volts."""
    # In "V5 x10 uV" or "V5_2.5uV" a factor may belong to the unit, so the user is asked.
    if re.search(r"[ _](?:[x×*] ?\d+|\d+[.,]\d+)[ _]*[(\[]?[^\W\d]?V[)\]]?$", title, re.I):
        return Title(title, _DOUBTFUL)
    if found := re.fullmatch(r"(.*?)[ _]*[(\[{]([^()\[\]]*)[)\]}]", title):
        unit = re.sub(r"^[ie]n ", "", found[2].strip())
        if re.search(rf"±|\+/?-|{words.RANGE}", fold(f"{found[1]} {unit}")):
            unit = _unit_of_range(unit)
        is_lead = not microvolts_in(unit) and re.fullmatch(r"(?:lead )?(?:[IV]+\d?|aV[RLF]|\d+)", unit)
        return Title(title) if is_lead else Title(found[1], unit)
    found = re.fullmatch(r"(?:(.*?)(?: in | ?[_/, .-] ?))?([^_/, .-]+)", title)
    if found and is_unit(found[2]) and found[2].upper() != "V" and not re.fullmatch(r"[A-Z]-S", title):
        return Title(found[1] or "", found[2])
    return Title(title)


def _unit_of_range(text: str) -> str:
    """A range is no factor: the values under "2.000 mV" are in mV."""
    return re.sub(r"^.*\d ?", "", text)


def with_listed_titles(titles: list[Title], lines: Sequence[str], delimiter: str) -> list[Title]:
    """Add what lists above the table, with an entry for each of these signals, say of them."""
    rows = [split(line, "," if delimiter == "\n" else delimiter) for line in lines]
    rows += [split(line, other) for line in lines for other in "\t;" if other in line and other != delimiter]
    lists = [(fold(row[0]).strip("#%=: "), row[1:]) for row in rows if row and _is_list(row)]
    # A stated unit goes before the unit of a range.
    lists = sorted(lists + _channel_list(lines), key=lambda each: bool(re.fullmatch(words.RANGE, each[0])))
    for key, cells in lists:
        if len(cells) >= len(titles) and not any(cells[len(titles) :]):
            titles = [_with_entry(title, key, cell) for title, cell in zip(titles, cells, strict=False)]
    return titles


def _with_entry(title: Title, key: str, cell: str) -> Title:
    if is_missing(cell) or is_number(cell):
        return title
    if re.fullmatch(words.LEAD, key) and _NUMBERED.fullmatch(title.name):
        own = _split_title(cell)
        name, unit = (own.name, own.unit) if microvolts_in(own.unit) else (cell, title.unit)
        return replace(title, name=name, unit=unit, alias=title.name)
    if re.fullmatch(words.UNIT, key) and not title.unit:
        return replace(title, unit=cell.strip("()[]"), unit_origin=_LIST)
    if re.fullmatch(words.RANGE, key) and not title.unit:
        return replace(title, unit=_unit_of_range(cell), unit_origin=_RANGE)
    return title


def _channel_list(lines: Sequence[str]) -> list[tuple[str, list[str]]]:
    """BIOPAC gives the number of channels, and then a line for each name and a line for its unit."""
    lines = [tidy(line).strip(' ,;"') for line in lines]
    for at, line in enumerate(lines):
        if found := re.fullmatch(_CHANNEL_COUNT, fold(line)):
            pairs = lines[at + 1 : at + 1 + 2 * int(found[1])]
            if any(map(microvolts_in, pairs[1::2])):
                return [("lead", pairs[::2]), ("unit", pairs[1::2])]
    return []
