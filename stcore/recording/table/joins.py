"""Several exports in one file, and LabChart's blocks: a head comes again among the samples."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from stcore.recording import limits
from stcore.recording.dates import DAY_S
from stcore.recording.origin import Trust
from stcore.recording.table.cell_text import has_value, split
from stcore.recording.table.layout import Layout
from stcore.recording.table.preamble import Preamble
from stcore.recording.table.titles import Title, is_setting, is_title_row, with_listed_titles
from stcore.recording.units import microvolts_in
from stcore.series import Floats, Ints

# Between blocks that give no start: long enough that no beat is measured across the join.
_UNKNOWN_PAUSE_S = 2
_NAMES_UNIT = re.compile(r"[muµμ]V\b|\(V\)")


def has_blocks(lines: Sequence[str]) -> bool:
    """Tell LabChart's head, which it repeats wherever recording began again."""
    return any(line.startswith("Interval=") for line in lines)


def refuse_other_settings(layout: Layout, later: Iterable[list[str]]) -> None:
    """All rows are read by the first head, so a later one may say nothing else."""
    first = _settings(layout, layout.preamble)
    for lines in {tuple(lines[: limits.MAX_PREAMBLE_LINES]) for lines in later}:
        if not _settings(layout, lines) <= first:
            cause = "has blocks with different rates, channels or units, as when exports are joined"
            raise limits.FormatError(f"{cause}; export each block on its own")


def _settings(layout: Layout, lines: Sequence[str]) -> set[object]:
    """Return what these lines state: the rate, the unit, lists of signals and rows of titles."""
    preamble = Preamble(lines)
    rate, unit = preamble.rate(), preamble.unit()
    found: set[object] = {rate[0]} if rate and rate[1].trust is Trust.STATED else set()
    found |= {("unit", microvolts_in(unit[0]))} if unit else set()
    listed = with_listed_titles([Title()] * len(layout.signals), lines, layout.delimiter)
    found |= {("name", at, title.name) for at, title in enumerate(listed) if title.name}
    found |= {("unit", at, title.unit) for at, title in enumerate(listed) if title.unit}
    names = {column.title.name for column in layout.signals}
    for line in lines:
        row = split(line.lstrip("#% "), layout.delimiter)
        # After an export with no last line end, the first title is lost in the last sample.
        cells = list(filter(None, row[len(layout.columns) :] if has_value(row) else row))
        # A remark may name a lead or the time too, but not in a cell for each column.
        is_wide = len(cells) > 1 or (len(layout.signals) == 1 and _NAMES_UNIT.search(line))
        if cells and is_wide and not is_setting(cells) and (is_title_row(cells) or names & set(cells)):
            found |= {("lost", *cells)} if has_value(row) else {tuple(cells), ("lost", *cells[1:])}
    return found


def block_onsets(
    layout: Layout, later: dict[int, list[str]], count: int, rate_hz: float
) -> tuple[Ints, Floats]:
    """Return the rows at which a table's blocks begin and the last one ends, and each block's onset."""
    edges, onsets_s = [0], [0.0]
    first = Preamble(layout.preamble).start(0)
    for row in (row for row, lines in later.items() if 0 < row < count and has_blocks(lines)):
        end_s = onsets_s[-1] + (row - edges[-1]) / rate_hz
        start = Preamble(later[row]).start(0)
        onset_s = -1.0
        if first.day and start.day and first.clock_s is not None and start.clock_s is not None:
            onset_s = (start.day - first.day).days * DAY_S + start.clock_s - first.clock_s
        edges.append(row)
        onsets_s.append(onset_s if onset_s > end_s - 1 / rate_hz else end_s + _UNKNOWN_PAUSE_S)
    return np.array([*edges, count]), np.array(onsets_s)
