"""An episode's reference and peak average beats, with the points that the ST level is read between."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF

from stcore.arrays import Floats
from stcore.measure.averages import BEAT_TIME_MS, Averager
from stcore.measure.levels import Reading, mean_around
from stcore.results import Analysis, Episode

from ..presentation.lookup import measured_beat, reference_beat
from .ecg_strip import paper
from .flow import Block
from .sheet import Sheet, Stroke
from .subject import Subject
from .text import CELL, GREY, INK, NOTE, STRONG_CELL, width_mm
from .trend_chart import AXIS_MM, TITLE_MM

_PAPER_MM = 35
# The paper, and the names of the markers under it.
PANEL_HEIGHT_MM = _PAPER_MM + CELL.line_mm + 0.6
_PANEL_WIDTH_MM, _APART_MM = 40, 3
_MM_PER_S, _FIRST_MS = 50, -280
_GAINS_MM_PER_MV = (20, 10, 5, 2.5)
_WAVE, _BEHIND = Stroke(0.3), Stroke(0.2, GREY, (4, 2.5))
_MARKER, _ISOELECTRIC = Stroke(0.13, INK, (3, 3)), Stroke(0.13, GREY)


@dataclass(frozen=True, eq=False)
class _Average:
    """One lead's average beat, counted from the level at its IRP."""

    time_s: float
    wave_uv: Floats
    irp_ms: float
    j_ms: float
    st_ms: float
    st_uv: float


def average_beats_block(subject: Subject, averager: Averager, episode: Episode) -> Block:
    def draw(sheet: Sheet) -> None:
        analysis, lead = subject.analysis, episode.lead
        reference, peak = (
            _average_of(analysis, averager, lead, pick(analysis, episode.extremum_s, lead))
            for pick in (reference_beat, measured_beat)
        )
        gain, zero = _fit([each for each in (reference, peak) if each])
        _draw_panel(sheet, subject, "Reference", reference, None, gain, zero)
        with sheet.at(_PANEL_WIDTH_MM + _APART_MM, 0):
            _draw_panel(sheet, subject, "Peak", peak, reference, gain, zero)
        scale = f"Average beats at {_MM_PER_S} mm/s, {gain:g} mm/mV; reference dashed"
        sheet.text(0, TITLE_MM + PANEL_HEIGHT_MM + 0.2, scale, NOTE)

    return Block(TITLE_MM + PANEL_HEIGHT_MM + AXIS_MM, draw)


def _average_of(analysis: Analysis, averager: Averager, lead: int, beat: int | None) -> _Average | None:
    if beat is None:
        return None
    beats, points, levels = analysis.beats, analysis.points, analysis.levels
    wave_uv, irp_ms = averager.averages(np.array([beat]))[0, lead], float(points.irp_ms[beat, lead])
    return _Average(
        float(beats.time_s[beat]),
        wave_uv - mean_around(wave_uv, irp_ms, Reading.irp_width_ms),
        irp_ms,
        float(points.j_ms[beat]),
        float(levels.st_ms[beat]),
        float(levels.st_uv[beat, lead]),
    )


def _fit(averages: list[_Average]) -> tuple[float, float]:
    """Return the gain and where 0 µV lies. A tall QRS may leave the panel, to keep the ST segment large."""
    room_mm = _PAPER_MM - 2
    whole_uv: list[Floats] = []
    st_t_uv: list[Floats] = [np.zeros(1)]
    for average in averages:
        is_st_t = (average.j_ms <= BEAT_TIME_MS) & (average.j_ms + 300 >= BEAT_TIME_MS)
        whole_uv.append(average.wave_uv[(average.irp_ms <= BEAT_TIME_MS) & (average.j_ms > BEAT_TIME_MS)])
        st_t_uv.append(average.wave_uv[is_st_t])
    needed_mv, whole_mv = np.concatenate(st_t_uv) / 1000, np.concatenate(whole_uv + st_t_uv) / 1000
    low, high = float(np.nanmin(needed_mv)), float(np.nanmax(needed_mv))
    gain = next((each for each in _GAINS_MM_PER_MV if (high - low) * each <= room_mm), _GAINS_MM_PER_MV[-1])
    centred = room_mm / 2 + gain * float(np.nanmin(whole_mv) + np.nanmax(whole_mv)) / 2
    return gain, round(1 + min(max(centred, gain * high), room_mm + gain * low))


def _draw_panel(
    sheet: Sheet,
    subject: Subject,
    title: str,
    average: _Average | None,
    behind: _Average | None,
    gain: float,
    zero: float,
) -> None:
    rect = QRectF(0, 0, _PANEL_WIDTH_MM, _PAPER_MM)
    top = TITLE_MM - STRONG_CELL.line_mm - 0.1
    title_mm = sheet.text(0, top, title, STRONG_CELL)
    if average:
        sheet.text(title_mm + 1.5, top + 0.25, subject.words.time(average.time_s), NOTE)
    with sheet.at(0, TITLE_MM):
        paper(sheet, rect)
        if not average:
            sheet.text(0, _PAPER_MM + 0.6, "No such beat was measured", CELL)
            return
        sheet.rule(0, rect.width(), zero, _ISOELECTRIC)
        with sheet.at(0, 0, clip=rect):
            for each, stroke in ((behind, _BEHIND), (average, _WAVE)):
                if each:
                    sheet.curve(_x(BEAT_TIME_MS), zero - each.wave_uv * gain / 1000, stroke)
        _draw_markers(sheet, subject, average)


def _draw_markers(sheet: Sheet, subject: Subject, average: _Average) -> None:
    irp, j, st = _x(np.array([average.irp_ms, average.j_ms, average.st_ms])).tolist()
    top = _PAPER_MM + 0.6
    sheet.lines([(x, 0, x, top + 0.2) for x in (irp, j, st)], _MARKER)
    sheet.text(min(irp + width_mm("IRP", CELL) / 2, j - 1.4), top, "IRP", CELL, "right")
    sheet.text(j, top, "J", CELL, "centre")
    sheet.text(max(st - 1.7, j + 1.4), top, f"ST {subject.words.level(average.st_uv)}", STRONG_CELL)


def _x(time_ms: Floats) -> Floats:
    return (time_ms - _FIRST_MS) * _MM_PER_S / 1000
