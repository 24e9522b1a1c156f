"""Each lead on page one: its resting beat and ST level, and how far it moved from there."""

import math

from stcore.recording.clock import duration_text
from stcore.results import Deflection
from stcore.results.phrases import NOT_MEASURED, lasting_text

from .average_beats import BeatPaper, size_mv
from .ecg_strip import MM_PER_MV, MM_PER_S
from .flow import WIDTH_MM, Block, paragraph, side_by_side
from .sheet import Sheet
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


def lead_blocks(subject: Subject) -> list[Block]:
    figures, grid = _across(subject) if subject.has_many_leads else _down(subject)
    scale = "" if subject.words.in_mm else " 100 µV is 1 mm on standard ECG paper."
    beats = f" Resting beats: {grid.scale_text}." if _has_beats(subject) else ""
    note = f"A deviation, depression or elevation is {subject.method.deviation}."
    if subject.summary.fitness is None:
        note += " The release that made these results did not give resting levels."
    else:
        note += " The resting ST level drifts, and this is its typical value."
    return [figures, *paragraph(note + scale + beats, NOTE, 0.6)]


def _down(subject: Subject) -> tuple[Block, BeatPaper]:
    """A row for each lead, with the beats beside the table."""
    grid = _fitted(subject, _BESIDE)
    pitch_mm = grid.width_mm + _APART_MM
    table_mm = WIDTH_MM - (len(subject.leads) * pitch_mm if _has_beats(subject) else 0)
    unit = subject.words.unit
    shares = {
        f"Resting ST\nlevel, {unit}": 0.18,
        f"Worst ischemic\ndeviation, {unit}": 0.25,
        "Ischemic time\nin this lead": 0.22,
        "Time\nanalysed": 0.19,
    }
    columns = [Column(title, share * table_mm, "centre") for title, share in shares.items()]
    rows = []
    for lead in subject.leads:
        summary = subject.summary.leads[lead]
        burden = lasting_text(summary.burden_s) if summary.burden_s else _none(subject, lead)
        cells = [_resting(subject, lead), _change(subject, lead), burden, duration_text(summary.analysed_s)]
        rows.append(Row([subject.info.lead_names[lead], *cells]))
    parts = [(0.0, table([Column("Lead", 0.16 * table_mm), *columns], rows, 2))]
    if _has_beats(subject):
        parts.append((table_mm + _APART_MM, [_beats(subject, grid, pitch_mm, named=True)]))
    return side_by_side(parts, 2), grid


def _across(subject: Subject) -> tuple[Block, BeatPaper]:
    """A column for each lead, with its beat on top."""
    leads = subject.leads
    words = subject.words
    column_mm = max(_COLUMNS_MM / len(leads), _MIN_COLUMN_MM)
    titles_mm = WIDTH_MM - len(leads) * column_mm
    width_mm = min(math.floor(column_mm - 0.4), _BESIDE.width_mm)
    first_ms = _BESIDE.first_ms if width_mm == _BESIDE.width_mm else _NARROW_FIRST_MS
    grid = _fitted(subject, BeatPaper(width_mm, _BESIDE.height_mm, MM_PER_S, first_ms, MM_PER_MV))
    columns = [Column("Lead", titles_mm), *(Column(subject.lead_name(k), column_mm, "centre") for k in leads)]
    rows = [
        Row([f"Resting ST level, {words.unit}", *(_resting(subject, lead) for lead in leads)]),
        Row([f"Worst ischemic deviation, {words.unit}", *(_change(subject, lead) for lead in leads)]),
        Row(["Time analysed, %", *(_analysed_percent(subject, lead) for lead in leads)]),
    ]
    blocks = table(columns, rows, 3)
    if _has_beats(subject):
        left = titles_mm + (column_mm - width_mm) / 2
        blocks.insert(0, side_by_side([(left, [_beats(subject, grid, column_mm, named=False)])]))
    return side_by_side([(0, blocks)], 2), grid


def _has_beats(subject: Subject) -> bool:
    return bool(subject.ecg and any(subject.ecg.resting_beats))


def _fitted(subject: Subject, grid: BeatPaper) -> BeatPaper:
    beats = subject.ecg.resting_beats if subject.ecg else ()
    return grid.fitted([size_mv([beat], with_qrs=not beat.reading) for beat in beats if beat])


def _beats(subject: Subject, grid: BeatPaper, pitch_mm: float, *, named: bool) -> Block:
    top = STRONG_CELL.line_mm + 0.4 if named else 0

    def draw(sheet: Sheet) -> None:
        for place, lead in enumerate(subject.leads):
            beat = subject.ecg.resting_beats[lead] if subject.ecg else None
            if named:
                sheet.text(place * pitch_mm, 0.4, subject.lead_name(lead), STRONG_CELL)
            with sheet.at(place * pitch_mm, top):
                grid.draw(sheet, beat, grid.zero([beat] if beat else []))

    return Block(top + grid.height_mm + 0.6, draw)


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


def _analysed_percent(subject: Subject, lead: int) -> str:
    return f"{100 * subject.summary.leads[lead].analysed_s / subject.info.duration_s:.0f}"
