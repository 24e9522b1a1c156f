"""ECG strips at a true scale. The samples are the recording's own, unfiltered."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF

from stcore.results.report_ecg import STRIP_S, Strip
from stcore.series import Floats
from stcore.study.report_ecg import leads_by_deviation

from ..presentation.wording import paper_text
from .flow import WIDTH_MM, Block, paragraph, stacked, together
from .sheet import Sheet, Stroke
from .subject import GRID_LEADS, Subject
from .text import CELL, NOTE, STRONG, STRONG_CELL

MM_PER_S = 25
MM_PER_MV = 10
USUAL_LEADS = 2
_TRACE = Stroke(0.22)
_MINOR = Stroke(0.06, "#ecc9c9")
_MAJOR = Stroke(0.14, "#d49a9a")
_SQUARE_MM = 5
_PULSE_MM = WIDTH_MM - STRIP_S * MM_PER_S
_MIN_ROW_MM = 20
_MAX_ROW_MM = 70
# More leads go into further strips, so that each page states its time and scale.
_MAX_CHOSEN_LEADS = 6
# The corners of the 1 mV, 200 ms calibration pulse.
_PULSE_S = np.array([0, 0.08, 0.08, 0.28, 0.28, 0.34])
_PULSE_UV = np.array([0, 0, 1000, 1000, 0, 0])


@dataclass(frozen=True, eq=False)
class _Trace:
    name: str
    x: Floats
    # Above the trace's own median.
    height_mm: Floats


def paper(sheet: Sheet, rect: QRectF) -> None:
    """Draw square millimetres, with a heavier line every fifth."""
    left, top, right, bottom = rect.left(), rect.top(), rect.right(), rect.bottom()
    for pitch, stroke in ((1, _MINOR), (_SQUARE_MM, _MAJOR)):
        upright = [(left + k, top, left + k, bottom) for k in range(0, round(rect.width()) + 1, pitch)]
        across = [(left, top + k, right, top + k) for k in range(0, round(rect.height()) + 1, pitch)]
        sheet.lines(upright + across, stroke)


def strip_blocks(subject: Subject, strip: Strip, rows: Sequence[Sequence[int]]) -> list[Block]:
    """Return the beats' labels, the rows, and the time and scale. The leads of one row follow each other."""

    def caption(sheet: Sheet) -> None:
        sheet.text(_PULSE_MM, 0.4, f"From {subject.when(strip.start_s)}", NOTE)
        sheet.text(
            WIDTH_MM, 0.4, f"{paper_text(_mm_per_s(subject, strip), MM_PER_MV)}, as recorded", NOTE, "right"
        )

    blocks = [_row(_traces(subject, strip, leads), _mm_per_s(subject, strip)) for leads in rows]
    blocks[0] = stacked([_beat_labels(subject, strip), blocks[0]])
    blocks[-1] = stacked([blocks[-1], Block(NOTE.line_mm + 0.4, caption)])
    return blocks


def titled_strip(
    subject: Subject, strip: Strip, title: str, remark: str = "", most_leads: int | None = None
) -> list[Block]:
    """Return the leads of a strip that deviate most. With no `most_leads`, twelve stand in their grid."""
    leads = leads_by_deviation(subject.analysis, strip.start_s + STRIP_S / 2, strip.leads)[
        : most_leads or USUAL_LEADS
    ]
    rows = [[lead] for lead in subject.leads if lead in leads]
    if subject.grid and not most_leads:
        rows = subject.grid
    words = [*paragraph(title, STRONG, 4, 2), *(paragraph(remark, CELL, 0, 3) if remark else ())]
    return together([*words, *strip_blocks(subject, strip, rows)])


def chosen_strip_blocks(subject: Subject) -> list[Block]:
    if not subject.ecg:
        return []
    blocks: list[Block] = []
    for chosen, strip in zip(subject.reviewed.strips, subject.ecg.chosen, strict=True):
        rows = [[lead] for lead in chosen.leads or subject.leads]
        if subject.grid and not chosen.leads:
            rows[:GRID_LEADS] = subject.grid
        caption = paragraph(chosen.caption, CELL) if chosen.caption.strip() else []
        for first in range(0, len(rows), _MAX_CHOSEN_LEADS):
            words = f"Strip at {subject.when(strip.time_s)}" + (", continued" if first else "")
            title = paragraph(words, STRONG, 5 if blocks else 0) + ([] if first else caption)
            blocks += together(title + strip_blocks(subject, strip, rows[first : first + _MAX_CHOSEN_LEADS]))
    return blocks


def _mm_per_s(subject: Subject, strip: Strip) -> float:
    """A strip that holds a long pause is a multiple of the usual length, on slower paper."""
    return MM_PER_S / max(round(strip.signal_uv.shape[1] / subject.info.rate_hz / STRIP_S), 1)


def _beat_labels(subject: Subject, strip: Strip) -> Block:
    beats, start_s, mm_per_s = subject.analysis.beats, strip.start_s, _mm_per_s(subject, strip)
    shown = slice(*np.searchsorted(beats.time_s, (start_s, start_s + (WIDTH_MM - _PULSE_MM - 1) / mm_per_s)))

    def draw(sheet: Sheet) -> None:
        for time_s, label in zip(beats.time_s[shown].tolist(), beats.label[shown].tolist(), strict=True):
            sheet.text(_PULSE_MM + (time_s - start_s) * mm_per_s, 0, label, NOTE, "centre")

    return Block(NOTE.line_mm, draw, space_above_mm=0.5)


def _traces(subject: Subject, strip: Strip, leads: Sequence[int]) -> list[_Trace]:
    traces = []
    parts = np.array_split(np.arange(strip.signal_uv.shape[1]), len(leads))
    for lead, samples in zip(leads, parts, strict=True):
        signal_uv = strip.signal_uv[strip.leads.index(lead), samples]
        known_uv = signal_uv[np.isfinite(signal_uv)]
        height_mm = (signal_uv - (np.median(known_uv) if len(known_uv) else 0)) * MM_PER_MV / 1000
        x = _PULSE_MM + samples / subject.info.rate_hz * _mm_per_s(subject, strip)
        traces.append(_Trace(subject.info.lead_names[lead], x, height_mm))
    return traces


def _row(traces: list[_Trace], mm_per_s: float) -> Block:
    """The row grows to hold the traces and the pulse, since the gain never changes."""
    all_mm = np.concatenate([trace.height_mm for trace in traces])
    above_mm = float(np.fmax.reduce(all_mm, initial=MM_PER_MV + STRONG_CELL.line_mm)) + 0.5
    below_mm = 0.5 - float(np.fmin.reduce(all_mm, initial=-1))
    needed_mm = math.ceil(above_mm) + math.ceil(below_mm)
    height = min(max(math.ceil(needed_mm / _SQUARE_MM) * _SQUARE_MM, _MIN_ROW_MM), _MAX_ROW_MM)
    zero = math.ceil(above_mm) + (height - needed_mm) // 2
    if needed_mm > height:
        zero = min(max(round(height * above_mm / needed_mm), 15), height - 10)
    rect = QRectF(0, 0, WIDTH_MM, height)

    def draw(sheet: Sheet) -> None:
        paper(sheet, rect)
        sheet.curve(1 + _PULSE_S * mm_per_s, zero - _PULSE_UV * MM_PER_MV / 1000, _TRACE)
        for trace in traces:
            y = zero - trace.height_mm
            with sheet.at(0, 0, clip=rect):
                sheet.curve(trace.x, y, _TRACE)
            left = 0.0 if trace is traces[0] else float(trace.x[0])
            if left:
                sheet.lines([(left, zero - 3, left, zero + 3)], _TRACE)
            name_mm = sheet.text(left + 1, 0.2, trace.name, STRONG_CELL, most_mm=WIDTH_MM / 3)
            if np.isnan(y).all():
                sheet.text(left + name_mm + 3, 0.2, "no signal", CELL)
            elif np.nanmin(y) < 0 or np.nanmax(y) > height:
                sheet.text(left + name_mm + 3, 0.2, "runs off the paper", CELL)

    return Block(height, draw)
