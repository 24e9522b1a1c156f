"""ECG strips at a true 25 mm/s and 10 mm/mV. The samples are the recording's own, unfiltered."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRectF

from stcore.arrays import Floats
from stcore.recording.base import Recording

from .flow import WIDTH_MM, Block, paragraph, together
from .sheet import Sheet, Stroke
from .subject import Subject
from .text import CELL, NOTE, STRONG, STRONG_CELL

MM_PER_S, MM_PER_MV = 25, 10
TRACE = Stroke(0.22)
MISSING_RECORDING = "The recording could not be found, so no ECG can be shown."
_MINOR, _MAJOR = Stroke(0.06, "#ecc9c9"), Stroke(0.14, "#d49a9a")
_SQUARE_MM = 5
_PULSE_MM = 10
_STRIP_S = (WIDTH_MM - _PULSE_MM) / MM_PER_S
_LEAST_ROW_MM, _MOST_ROW_MM = 20, 70
# More leads go into further strips, so that each page states its time and scale.
_MOST_LEADS = 6
# The corners of the 1 mV, 200 ms calibration pulse.
_PULSE_X, _PULSE_UV = np.array([1, 3, 3, 8, 8, 9.5]), np.array([0, 0, 1000, 1000, 0, 0])


def paper(sheet: Sheet, rect: QRectF) -> None:
    """Draw square millimetres, with a heavier line every fifth."""
    left, top, right, bottom = rect.left(), rect.top(), rect.right(), rect.bottom()
    for pitch, stroke in ((1, _MINOR), (_SQUARE_MM, _MAJOR)):
        upright = [(left + k, top, left + k, bottom) for k in range(0, round(rect.width()) + 1, pitch)]
        across = [(left, top + k, right, top + k) for k in range(0, round(rect.height()) + 1, pitch)]
        sheet.lines(upright + across, stroke)


def strip_blocks(
    subject: Subject, recording: Recording, centre_s: float, leads: Sequence[int]
) -> list[Block]:
    """Return the beats' labels, a row for each lead, and a line that gives the time and the scale."""
    rate_hz = recording.info.rate_hz
    # On a whole second, so that the time printed is the time of the first sample.
    start_s = max(min(round(centre_s - _STRIP_S / 2), math.ceil(subject.info.duration_s - _STRIP_S)), 0)
    first = math.ceil(start_s * rate_hz)
    signal_uv = recording.read(first, first + math.floor(_STRIP_S * rate_hz))
    x = _PULSE_MM + ((first + np.arange(signal_uv.shape[1])) / rate_hz - start_s) * MM_PER_S
    rows = [_lead_row(subject.info.lead_names[lead], x, signal_uv[lead]) for lead in leads]

    def caption(sheet: Sheet) -> None:
        sheet.text(_PULSE_MM, 0.4, f"From {subject.words.time(start_s)}", NOTE)
        sheet.text(WIDTH_MM, 0.4, f"{MM_PER_S} mm/s, {MM_PER_MV} mm/mV, as recorded", NOTE, "right")

    return [_beat_labels(subject, start_s), *rows, Block(NOTE.line_mm + 0.4, caption)]


def chosen_strip_blocks(subject: Subject) -> list[Block]:
    if not subject.recording:
        return paragraph(MISSING_RECORDING) if subject.reviewed.strips else []
    blocks: list[Block] = []
    for strip in subject.reviewed.strips:
        leads = strip.leads or subject.leads
        caption = paragraph(strip.caption, CELL) if strip.caption.strip() else []
        for first in range(0, len(leads), _MOST_LEADS):
            words = f"Strip at {subject.words.time(strip.time_s)}" + (", continued" if first else "")
            title = paragraph(words, STRONG, 5 if blocks else 0) + ([] if first else caption)
            rows = strip_blocks(subject, subject.recording, strip.time_s, leads[first : first + _MOST_LEADS])
            blocks += together(title + rows)
    return blocks


def _beat_labels(subject: Subject, start_s: float) -> Block:
    beats = subject.analysis.beats
    shown = slice(*np.searchsorted(beats.time_s, (start_s, start_s + _STRIP_S)))

    def draw(sheet: Sheet) -> None:
        for time_s, label in zip(beats.time_s[shown].tolist(), beats.label[shown].tolist(), strict=True):
            sheet.text(_PULSE_MM + (time_s - start_s) * MM_PER_S, 0, label, NOTE, "centre")

    return Block(NOTE.line_mm, draw, space_above_mm=0.5)


def _lead_row(name: str, x: Floats, signal_uv: Floats) -> Block:
    """The row grows to hold the trace and the pulse, since the gain never changes."""
    known_uv = signal_uv[np.isfinite(signal_uv)]
    trace_mm = (signal_uv - (np.median(known_uv) if len(known_uv) else 0)) * MM_PER_MV / 1000
    above_mm = float(np.fmax.reduce(trace_mm, initial=MM_PER_MV + STRONG_CELL.line_mm)) + 0.5
    below_mm = 0.5 - float(np.fmin.reduce(trace_mm, initial=-1))
    needed_mm = math.ceil(above_mm) + math.ceil(below_mm)
    height = min(max(math.ceil(needed_mm / _SQUARE_MM) * _SQUARE_MM, _LEAST_ROW_MM), _MOST_ROW_MM)
    zero = math.ceil(above_mm) + (height - needed_mm) // 2
    remark = "" if len(known_uv) else "no signal"
    if needed_mm > height:
        zero = min(max(round(height * above_mm / needed_mm), 15), height - 10)
        remark = "runs off the paper"
    rect = QRectF(0, 0, WIDTH_MM, height)

    def draw(sheet: Sheet) -> None:
        paper(sheet, rect)
        with sheet.at(0, 0, clip=rect):
            sheet.curve(_PULSE_X, zero - _PULSE_UV * MM_PER_MV / 1000, TRACE)
            sheet.curve(x, zero - trace_mm, TRACE)
        name_mm = sheet.text(1, 0.2, name, STRONG_CELL, most_mm=WIDTH_MM / 3)
        sheet.text(name_mm + 3, 0.2, remark, CELL)

    return Block(height, draw)
