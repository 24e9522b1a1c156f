"""Average beats on ECG paper, with the points that the ST level is read between."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QRectF

from stcore.measure.averages import BEAT_TIME_MS
from stcore.results.report_ecg import AverageBeat, BeatPair, StReading
from stcore.series import Floats

from ..presentation.wording import paper_text
from .ecg_strip import paper
from .flow import WIDTH_MM, Block, paragraph
from .sheet import Sheet, Stroke
from .subject import Subject
from .text import CELL, GREY, INK, NOTE, STRONG_CELL, width_mm
from .trend_chart import AXIS_MM, TITLE_MM

_GAINS_MM_PER_MV = (20, 10, 5, 2.5)
_MARGIN_MM = 1
_APART_MM = 3
_ABREAST = 4
_WAVE = Stroke(0.3)
_BEHIND = Stroke(0.2, GREY, (4, 2.5))
_MARKER = Stroke(0.13, INK, (3, 3))
_ISOELECTRIC = Stroke(0.13, GREY)
# The ST segment and the T wave end within this long after J.
_ST_T_MS = 300
# Where a beat's QRS complex is taken to lie if it was not measured.
_UNMEASURED = StReading(irp_ms=-100, j_ms=100, st_ms=np.nan, st_uv=np.nan)


@dataclass(frozen=True)
class BeatPaper:
    """A piece of ECG paper for one beat. Its left edge is at `first_ms` from the fiducial point."""

    width_mm: int
    height_mm: int
    mm_per_s: float
    first_ms: float
    mm_per_mv: float = _GAINS_MM_PER_MV[0]

    @property
    def scale_text(self) -> str:
        return paper_text(self.mm_per_s, self.mm_per_mv)

    def x(self, time_ms: Floats) -> Floats:
        return (time_ms - self.first_ms) * self.mm_per_s / 1000

    def fitted(self, sizes_mv: Sequence[float]) -> "BeatPaper":
        """Return this with its gain halved as often as the largest size needs."""
        room_mm = self.height_mm - 2 * _MARGIN_MM
        gains = [gain for gain in _GAINS_MM_PER_MV if gain <= self.mm_per_mv]
        fitting = (gain for gain in gains if max(sizes_mv, default=0) * gain <= room_mm)
        return replace(self, mm_per_mv=next(fitting, gains[-1]))

    def zero(self, beats: Sequence[AverageBeat]) -> int:
        """Return where 0 µV lies. A tall QRS may leave the paper, but the ST segment and T wave stay."""
        room_mm = self.height_mm - 2 * _MARGIN_MM
        low_mm, high_mm = _extremes_mv(beats, with_qrs=False) * self.mm_per_mv
        centred = room_mm / 2 + _extremes_mv(beats, with_qrs=True).mean() * self.mm_per_mv
        return round(_MARGIN_MM + min(max(centred, high_mm), room_mm + low_mm))

    def draw(
        self, sheet: Sheet, beat: AverageBeat | None, zero: int, behind: AverageBeat | None = None
    ) -> None:
        rect = QRectF(0, 0, self.width_mm, self.height_mm)
        paper(sheet, rect)
        if not beat:
            return
        sheet.rule(0, self.width_mm, zero, _ISOELECTRIC)
        with sheet.at(0, 0, clip=rect):
            for each, stroke in ((behind, _BEHIND), (beat, _WAVE)):
                if each:
                    sheet.curve(self.x(BEAT_TIME_MS), zero - each.wave_uv * self.mm_per_mv / 1000, stroke)


_LARGE = BeatPaper(width_mm=40, height_mm=35, mm_per_s=50, first_ms=-280)
# The paper, and under it the names of the markers and the level.
PANEL_HEIGHT_MM = _LARGE.height_mm + 2 * CELL.line_mm + 0.6


def size_mv(beats: Sequence[AverageBeat], *, with_qrs: bool) -> float:
    return float(np.ptp(_extremes_mv(beats, with_qrs)))


def beat_pair_block(subject: Subject, pair: BeatPair) -> Block:
    beats = [beat for beat in (pair.rest, pair.peak) if beat]
    grid = _LARGE.fitted([size_mv(beats, with_qrs=False)])

    def draw(sheet: Sheet) -> None:
        lead = subject.lead_name(pair.lead)
        zero = grid.zero(beats)
        for x, moment, beat, behind in (
            (0, "rest", pair.rest, None),
            (grid.width_mm + _APART_MM, "peak", pair.peak, pair.rest),
        ):
            with sheet.at(x, 0):
                when = subject.words.time(beat.time_s) if beat else ""
                _draw_title(sheet, f"{lead} at {moment}", when)
                _draw_marked(sheet, subject, grid, beat, zero, behind)
        scale = f"Average beats at {grid.scale_text}; the resting one dashed"
        sheet.text(0, TITLE_MM + PANEL_HEIGHT_MM + 0.2, scale, NOTE)

    return Block(TITLE_MM + PANEL_HEIGHT_MM + AXIS_MM, draw)


def resting_beat_blocks(subject: Subject, beats: Sequence[AverageBeat | None]) -> list[Block]:
    """Return every lead's whole beat at one gain. Twelve leads run down the columns, as on an ECG."""
    grid = _LARGE.fitted([size_mv([beat], with_qrs=True) for beat in beats if beat])
    leads = subject.leads
    rows = [leads[first : first + _ABREAST] for first in range(0, len(leads), _ABREAST)]
    rows[: len(subject.grid)] = subject.grid
    pitch_mm = (WIDTH_MM - grid.width_mm) / (_ABREAST - 1)

    def block(row: Sequence[int]) -> Block:
        def draw(sheet: Sheet) -> None:
            for column, lead in enumerate(row):
                beat = beats[lead]
                with sheet.at(column * pitch_mm, 0):
                    _draw_title(sheet, subject.info.lead_names[lead], "")
                    _draw_marked(sheet, subject, grid, beat, grid.zero([beat] if beat else []), None)

        return Block(TITLE_MM + PANEL_HEIGHT_MM, draw, space_above_mm=0.5)

    note = f"{grid.scale_text}. The ST level is read after the J point, against the isoelectric point (IRP)."
    return [*map(block, rows), *paragraph(note, NOTE, 0.4)]


def _extremes_mv(beats: Sequence[AverageBeat], with_qrs: bool) -> Floats:
    """Return the lowest and highest value up to the end of the T wave, the baseline included."""
    parts_uv: list[Floats] = [np.zeros(1)]
    for beat in beats:
        reading = beat.reading or _UNMEASURED
        first_ms = reading.irp_ms if with_qrs else reading.j_ms
        parts_uv.append(beat.wave_uv[(first_ms <= BEAT_TIME_MS) & (reading.j_ms + _ST_T_MS >= BEAT_TIME_MS)])
    values_uv = np.concatenate(parts_uv)
    return np.array([np.nanmin(values_uv), np.nanmax(values_uv)]) / 1000


def _draw_title(sheet: Sheet, title: str, when: str) -> None:
    top = TITLE_MM - STRONG_CELL.line_mm - 0.1
    when_mm = sheet.text(_LARGE.width_mm, top + 0.25, when, NOTE, "right")
    sheet.text(0, top, title, STRONG_CELL, most_mm=_LARGE.width_mm - when_mm - 1)


def _draw_marked(
    sheet: Sheet,
    subject: Subject,
    grid: BeatPaper,
    beat: AverageBeat | None,
    zero: int,
    behind: AverageBeat | None,
) -> None:
    top = grid.height_mm + 0.6
    with sheet.at(0, TITLE_MM):
        grid.draw(sheet, beat, zero, behind)
        if not beat or not beat.reading:
            sheet.text(0, top, "" if beat else "No such beat was measured", CELL)
            return
        reading = beat.reading
        irp, j, st = grid.x(np.array([reading.irp_ms, reading.j_ms, reading.st_ms])).tolist()
        sheet.lines([(x, 0, x, top + 0.2) for x in (irp, j, st)], _MARKER)
        sheet.text(min(irp + width_mm("IRP", CELL) / 2, j - 1.4), top, "IRP", CELL, "right")
        sheet.text(j, top, "J", CELL, "centre")
        sheet.text(max(st - width_mm("ST", CELL) / 2, j + 1.4), top, "ST", CELL)
        level = f"ST level {subject.words.level(reading.st_uv)}"
        sheet.text(grid.width_mm / 2, top + CELL.line_mm, level, STRONG_CELL, "centre")
