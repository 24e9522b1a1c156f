"""Each lead on page one: its resting beat and ST level, and how far it moved from there."""

import math
from collections.abc import Sequence
from dataclasses import replace

from stcore.recording.clock import duration_text
from stcore.results import Deflection
from stcore.results.phrases import NOT_MEASURED, lasting_text
from stcore.results.report_ecg import AverageBeat

from .average_beats import BeatPaper, size_mv
from .ecg_strip import MM_PER_MV, MM_PER_S
from .flow import WIDTH_MM, Block, paragraph, side_by_side, space
from .subject import Subject
from .tables import Column, Row, table
from .text import NOTE, STRONG_CELL

_BESIDE = BeatPaper(width_mm=20, height_mm=18, mm_per_s=MM_PER_S, first_ms=-280, mm_per_mv=MM_PER_MV)
_APART_MM = 2
# Over a narrow column, the beat starts on the PQ segment.
_NARROW_FIRST_MS = -100
# The narrowest column that holds "−1.42", and the room for all columns beside the rows' titles.
_MIN_COLUMN_MM = 10.4
_COLUMNS_MM = 132

_Beats = Sequence[AverageBeat | None]
# Blocks, each stack with its distance from the left.
_Stacks = list[tuple[float, list[Block]]]


def lead_blocks(subject: Subject) -> list[Block]:
    beats = subject.ecg.resting_beats if subject.ecg and any(subject.ecg.resting_beats) else ()
    grid = _BESIDE.fitted([size_mv([beat], with_qrs=not beat.reading) for beat in beats if beat])
    notes = [
        f"A deviation, depression or elevation is {subject.method.deviation}.",
        "The resting ST level drifts, and this is its typical value."
        if subject.summary.fitness
        else "The release that made these results did not give resting levels.",
        "" if subject.words.in_mm else "100 µV is 1 mm on standard ECG paper.",
        f"Resting beats: {grid.scale_text}." if beats else "",
    ]
    figures = (_across if subject.has_many_leads else _down)(subject, beats, grid)
    return [side_by_side(figures, 2), *paragraph(" ".join(filter(None, notes)), NOTE, 0.6)]


def _down(subject: Subject, beats: _Beats, grid: BeatPaper) -> _Stacks:
    """A row for each lead, with the beats beside the table."""
    pitch_mm = grid.width_mm + _APART_MM
    table_mm = WIDTH_MM - len(beats) * pitch_mm
    unit = subject.words.unit
    shares = {
        f"Resting ST\nlevel, {unit}": 0.18,
        f"Worst ischemic\ndeviation, {unit}": 0.25,
        "Ischemic time\nin this lead": 0.22,
        "Time\nanalysed": 0.19,
    }
    columns = [Column(title, share * table_mm, "centre") for title, share in shares.items()]
    rows = []
    for lead, summary in enumerate(subject.summary.leads):
        burden = lasting_text(summary.burden_s) if summary.burden_s else _none(subject, lead)
        cells = [_resting(subject, lead), _change(subject, lead), burden, duration_text(summary.analysed_s)]
        rows.append(Row([subject.info.lead_names[lead], *cells]))
    stacks = [(0.0, table([Column("Lead", 0.16 * table_mm), *columns], rows, 2))]
    for lead, beat in enumerate(beats):
        name = paragraph(subject.lead_name(lead), STRONG_CELL, 0.4)
        stacks.append((table_mm + _APART_MM + lead * pitch_mm, [*name, _beat_block(beat, grid)]))
    return stacks


def _across(subject: Subject, beats: _Beats, grid: BeatPaper) -> _Stacks:
    """A column for each lead, with its beat on top."""
    leads, unit = subject.leads, subject.words.unit
    column_mm = max(_COLUMNS_MM / len(leads), _MIN_COLUMN_MM)
    titles_mm = WIDTH_MM - len(leads) * column_mm
    if (width_mm := math.floor(column_mm - 0.4)) < grid.width_mm:
        grid = replace(grid, width_mm=width_mm, first_ms=_NARROW_FIRST_MS)
    columns = [Column("Lead", titles_mm), *(Column(subject.lead_name(k), column_mm, "centre") for k in leads)]
    shares = (subject.summary.leads[lead].analysed_s / subject.info.duration_s for lead in leads)
    rows = [
        Row([f"Resting ST level, {unit}", *(_resting(subject, lead) for lead in leads)]),
        Row([f"Worst ischemic deviation, {unit}", *(_change(subject, lead) for lead in leads)]),
        Row(["Time analysed, %", *(f"{100 * share:.0f}" for share in shares)]),
    ]
    left = titles_mm + (column_mm - grid.width_mm) / 2
    above = [
        (left + k * column_mm, [_beat_block(beats[lead], grid)]) for k, lead in enumerate(leads) if beats
    ]
    return [(0, [space(grid.height_mm + 0.6 if beats else 0), *table(columns, rows, 3)]), *above]


def _beat_block(beat: AverageBeat | None, grid: BeatPaper) -> Block:
    return Block(
        grid.height_mm + 0.6, lambda sheet: grid.draw(sheet, beat, grid.zero([beat] if beat else []))
    )


def _resting(subject: Subject, lead: int) -> str:
    level_uv = subject.summary.leads[lead].resting_st_uv
    return NOT_MEASURED if level_uv is None else subject.words.number(level_uv) + subject.mark(lead)


def _change(subject: Subject, lead: int) -> str:
    """Return the deepest depression and the highest elevation of the lead's ischemic episodes."""
    episodes = sorted((each for each in subject.ischemic if each.lead == lead), key=lambda e: e.extremum_uv)
    extremes = [each for each in episodes[:1] if each.extremum_uv < 0]
    extremes += [each for each in episodes[-1:] if each.extremum_uv > 0]
    return " ".join(subject.peak(each, with_unit=False) for each in extremes) or _none(subject, lead)


def _none(subject: Subject, lead: int) -> str:
    is_assessed = (
        subject.summary.is_assessable and subject.summary.leads[lead].deflection != Deflection.UNKNOWN
    )
    return "none" if is_assessed else NOT_MEASURED
