"""The table with a row for each hour of the clock."""

from itertools import pairwise

import numpy as np

from stcore.episodes.summary import merged_spans, minute_rates
from stcore.recording.clock import duration_text
from stcore.results import TREND_STEP_S
from stcore.results.phrases import NOT_MEASURED, figure, lasting_text
from stcore.series import Floats

from .flow import WIDTH_MM, Block, paragraph, together
from .subject import Subject
from .tables import Column, Row, table
from .text import CELL, NOTE, STRONG_CELL

_HOUR_S = 3600
_COLUMNS = (
    Column("Analysed", 18, "right"),
    Column("Rate, bpm\nlow / mean / high", 29, "centre"),
    Column("Ischemic\nonsets", 17, "right"),
    Column("Ischemic\ntime", 22, "right"),
)


def hourly_blocks(subject: Subject) -> list[Block]:
    info = subject.info
    analysis = subject.analysis
    unit = subject.words.unit
    titles = [f"{subject.lead_name(lead)}, {unit}\nlow / high" for lead in subject.leads]
    if subject.has_many_leads:
        titles = [f"Lowest, {unit}\nand its lead", f"Highest, {unit}\nand its lead"]
    columns = [Column(subject.time_title("Hour from"), 20.5), *_COLUMNS]
    spare_mm = WIDTH_MM - sum(column.width_mm for column in columns)
    columns += [Column(title, spare_mm / len(titles), "centre") for title in titles]
    first_s = _HOUR_S - (info.start_clock_s or 0) % _HOUR_S
    edges_s = [0.0, *np.arange(first_s, info.duration_s, _HOUR_S).tolist(), info.duration_s]
    spans_s = np.array(merged_spans(subject.ischemic), np.float64).reshape(-1, 2)
    minutes_bpm = minute_rates(analysis.trends.hr_bpm)
    rows = [_row(subject, start_s, end_s, spans_s, minutes_bpm) for start_s, end_s in pairwise(edges_s)]
    note = (
        "The ST columns give the deviation however brief, in an episode or not. Low and high rates are those "
        "of whole minutes. Likely ischemic episodes count as ischemic. A dash: not measured."
    )
    return together([*table(columns, rows, most_lines=2), *paragraph(note, NOTE, 1.2)])


def _row(subject: Subject, start_s: float, end_s: float, spans_s: Floats, minutes_bpm: Floats) -> Row:
    first, stop = np.searchsorted(subject.analysis.trends.time_s, (start_s, end_s))
    deviation_uv = subject.analysis.deviation_uv[first:stop]
    measured = int(np.count_nonzero(np.isfinite(deviation_uv).any(axis=1)))
    analysed_s = min(float(measured * TREND_STEP_S), end_s - start_s)
    onsets = np.count_nonzero((spans_s[:, 0] >= start_s) & (spans_s[:, 0] < end_s))
    ischemic_s = float(np.diff(spans_s.clip(start_s, end_s)).sum())
    ischemia = [str(onsets), lasting_text(ischemic_s) if ischemic_s else "0"]
    if not ischemic_s and not (analysed_s and subject.summary.is_assessable):
        ischemia = [NOT_MEASURED] * 2
    rates = _rates(
        subject.analysis.trends.hr_bpm[first:stop], minutes_bpm[round(start_s / 60) : round(end_s / 60)]
    )
    analysed = f"{analysed_s / 60:.0f} min" if analysed_s >= 60 else duration_text(analysed_s)
    cells = [
        subject.words.time(start_s + 1e-3, seconds=subject.info.start_clock_s is None),
        analysed,
        rates,
        *ischemia,
    ]
    return Row(cells + _extremes(subject, deviation_uv, start_s, end_s), STRONG_CELL if ischemic_s else CELL)


def _rates(hr_bpm: Floats, minutes_bpm: Floats) -> str:
    if not np.isfinite(hr_bpm).any():
        return NOT_MEASURED
    low, high = (extreme.reduce(minutes_bpm, initial=np.nan) for extreme in (np.fmin, np.fmax))
    return " / ".join(map(figure, (low, float(np.nanmean(hr_bpm)), high)))


def _extremes(subject: Subject, deviation_uv: Floats, start_s: float, end_s: float) -> list[str]:
    lows, highs = (extreme.reduce(deviation_uv, axis=0, initial=np.nan) for extreme in (np.fmin, np.fmax))
    number = subject.words.number
    marks = [subject.mark(lead, start_s, end_s) for lead in range(len(lows))]
    if not subject.has_many_leads:
        return [
            f"{number(low)} / {number(high)}{mark}" if np.isfinite(low) else NOT_MEASURED
            for low, high, mark in zip(lows, highs, marks, strict=True)
        ]
    if np.isnan(lows).all():
        return [NOT_MEASURED] * 2
    extremes = (lows, int(np.nanargmin(lows))), (highs, int(np.nanargmax(highs)))
    return [f"{number(values[lead])}{marks[lead]} in {subject.lead_name(lead)}" for values, lead in extremes]
