"""Which columns of a table hold signals, and which one the time."""

import re
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise

from stcore.recording.limits import FormatError
from stcore.recording.table import words
from stcore.recording.table.cell_text import (
    find_decimal,
    has_value,
    is_missing,
    is_number,
    is_value,
    seconds_in,
    to_float,
)
from stcore.recording.table.titles import Title, names_time
from stcore.recording.text import fold
from stcore.recording.units import microvolts_in

# A stamp such as 10:15 that lasts for more rows than this counts minutes, not seconds.
_MAX_ROWS_A_SECOND = 2100


class Role(IntEnum):
    """What a column holds. The kernel that parses rows gets these numbers."""

    IGNORED = 0
    SIGNAL = 1
    TIME = 2
    CLOCK = 3
    # Time stamps that a spreadsheet has cut to hours and minutes.
    MINUTES = 4


class _Rank(IntEnum):
    """How good a time column a column is."""

    NONE = 0
    INDEX = 1
    COUNTER = 2
    CREEPS = 3
    NAMED = 4
    RISES = 5
    CLOCK = 6
    NAMED_AND_RISES = 7


@dataclass(frozen=True)
class Column:
    title: Title
    role: Role
    # "." or ",", the other one grouping thousands; empty where either is a decimal mark.
    decimal: str
    # Most of its cells are empty, as where only one row of a packet is stamped.
    is_sparse: bool

    @property
    def is_index(self) -> bool:
        return bool(re.fullmatch(words.INDEX, fold(self.title.name)))

    @property
    def is_called_time(self) -> bool:
        return self.role in (Role.CLOCK, Role.MINUTES) or _is_called_time(self.title)


def find_columns(
    titles: list[Title], rows: list[list[str]], spread: list[list[str]], row_count: int
) -> list[Column]:
    """Judge by a table's first `rows`, and by `spread`, which is spread over its first `row_count`."""
    cells = [_cells(rows, at) for at in range(len(titles))]
    _refuse_stacked_leads(titles, cells)
    numbers = [list(filter(is_number, column)) for column in cells]
    decimals = list(map(find_decimal, numbers))
    roles, ranks = [], []
    for at, title in enumerate(titles):
        rank = _Rank.NONE
        if len(numbers[at]) > len(cells[at]) / 2:
            rank = _rank(title, [to_float(cell, decimals[at]) for cell in numbers[at]], is_first=at == 0)
            role = Role.TIME if rank else Role.SIGNAL
        elif sum(map(is_value, cells[at])) > len(cells[at]) / 2:
            rank = _Rank.CLOCK
            role = Role.MINUTES if _counts_minutes(cells[at] + _cells(spread, at), row_count) else Role.CLOCK
        else:
            # A lead may be off at first, and one with many unreadable cells must be reported.
            is_used = title.name or title.unit or any("".join(row[at : at + 1]) for row in rows)
            is_signal = len(numbers[at]) > len(cells[at]) / 10 if cells[at] else is_used
            role = Role.SIGNAL if is_signal or microvolts_in(title.unit) else Role.IGNORED
        roles.append(role)
        ranks.append(rank)
    best = ranks.index(max(ranks))
    usual = next(filter(None, decimals), "")
    return [
        Column(
            title=titles[at],
            role=role if role is Role.SIGNAL or at == best else Role.IGNORED,
            decimal=decimals[at] or usual,
            is_sparse=len(cells[at]) <= 0.7 * len(rows),
        )
        for at, role in enumerate(roles)
    ]


def _cells(rows: list[list[str]], at: int) -> list[str]:
    return [row[at] for row in rows if at < len(row) and not is_missing(row[at])]


def _is_called_time(title: Title) -> bool:
    return bool(names_time(title.name) or (seconds_in(title.unit) and not title.name))


def _rank(title: Title, values: list[float], *, is_first: bool) -> _Rank:
    if microvolts_in(title.unit):
        return _Rank.NONE
    steps = [after - before for before, after in pairwise(values)]
    rising, falling = sum(step > 0 for step in steps), sum(step < 0 for step in steps)
    is_steady = rising > max(2, 0.9 * len(steps))
    if _is_called_time(title) or (seconds_in(title.unit) and rising > max(2, 9 * falling)):
        return _Rank.NAMED_AND_RISES if is_steady else _Rank.NAMED
    if re.fullmatch(words.INDEX, fold(title.name)) and rising > 9 * falling:
        return _Rank.INDEX
    if not (is_steady or (is_first and rising > 2 and not falling)):
        return _Rank.NONE
    wraps = min(steps) < (min(values) - max(values)) / 2
    return (
        _Rank.COUNTER
        if wraps or steps.count(1) > len(steps) / 2
        else _Rank.RISES
        if is_steady
        else _Rank.CREEPS
    )


def _counts_minutes(stamps: list[str], row_count: int) -> bool:
    """10:15 is hours and minutes if it has a date or am, or lasts too long for a second."""
    if any(re.search(r":\d\d[:.,]\d", stamp) for stamp in stamps):
        return False
    return not re.fullmatch(r"\d+:\d\d", stamps[0]) or row_count > _MAX_ROWS_A_SECOND * len(set(stamps))


def _refuse_stacked_leads(titles: list[Title], cells: list[list[str]]) -> None:
    """Leads that take turns in one column would be read as one lead, at a multiple of their rate."""
    for title, column in zip(titles, cells, strict=True):
        count = len(set(column))
        takes_turns = 1 < count < len(column) / 10 and column[count:] == column[:-count]
        is_label = re.fullmatch(r"(?:lead|chan|signal)[a-z_ ]*", title.name, re.I) or not has_value(column)
        if takes_turns and is_label:
            raise FormatError("has its leads in turn in one column; a table needs a column for each lead")
