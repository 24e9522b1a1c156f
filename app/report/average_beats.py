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
from .text import CELL, GREY, NOTE, STRONG_CELL, width_mm, wrapped
from .trend_chart import TITLE_MM

_GAINS_MM_PER_MV = (20, 10, 5, 2.5)
_MARGIN_MM = 1
_APART_MM = 3
_ABREAST = 4
_WAVE = Stroke(0.3)
_BEHIND = Stroke(0.45, "#9a9a9a")
_MARKER = Stroke(0.13, GREY, (3, 3))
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


_LARGE = BeatPaper(width_mm=40, height_mm=30, mm_per_s=50, first_ms=-280)
_DIFFERENCE_MM = 15
# A title, the beats, the names of the markers, the difference, and a note of two lines.
PAIR_HEIGHT_MM = TITLE_MM + _LARGE.height_mm + CELL.line_mm + 0.6 + _DIFFERENCE_MM + 2 * NOTE.line_mm


def size_mv(beats: Sequence[AverageBeat], *, with_qrs: bool) -> float:
    return float(np.ptp(_extremes_mv(beats, with_qrs)))


def beat_pairs_block(subject: Subject, pairs: Sequence[BeatPair]) -> Block:
    """Return each lead's peak beat over its reference beat, and under them their difference."""
    if not subject.method.has_reference:
        pairs = [replace(pair, rest=None) for pair in pairs]
    grid = _LARGE.fitted([size_mv(_beats_of(pair), with_qrs=False) for pair in pairs])
    differences = [_difference(pair) for pair in pairs]
    lower = replace(grid, height_mm=_DIFFERENCE_MM)
    lower = lower.fitted([size_mv([each], with_qrs=False) for each in differences if each])
    note = f"{subject.beats_name} at {grid.scale_text}"
    if any(differences):
        grey = "the reference beat" if pairs[0].is_subtracted else "a quiet beat nearby"
        gain = "" if lower.mm_per_mv == grid.mm_per_mv else f", at {lower.mm_per_mv:g} mm/mV"
        note += f". Grey: {grey}. Below: the difference of the two{gain}"

    def draw(sheet: Sheet) -> None:
        for place, (pair, difference) in enumerate(zip(pairs, differences, strict=True)):
            with sheet.at(place * (grid.width_mm + _APART_MM), 0):
                when = subject.words.time(pair.peak_s)
                _draw_title(sheet, f"{subject.lead_name(pair.lead)} at peak", when)
                _draw_marked(sheet, subject, grid, pair.peak, grid.zero(_beats_of(pair)), pair.rest)
                if difference:
                    with sheet.at(0, PAIR_HEIGHT_MM - _DIFFERENCE_MM - 2 * NOTE.line_mm):
                        lower.draw(sheet, difference, lower.zero([difference]))
        lines = wrapped(f"{note}.", NOTE, 2 * grid.width_mm + _APART_MM)
        sheet.paragraph(0, PAIR_HEIGHT_MM - 2 * NOTE.line_mm + 0.2, lines, NOTE)

    return Block(PAIR_HEIGHT_MM, draw)


def _beats_of(pair: BeatPair) -> list[AverageBeat]:
    """Both beats are read at the points of the peak."""
    return [replace(beat, reading=pair.peak.reading) for beat in (pair.rest, pair.peak) if beat and pair.peak]


def _difference(pair: BeatPair) -> AverageBeat | None:
    return pair.peak and pair.rest and replace(pair.peak, wave_uv=pair.peak.wave_uv - pair.rest.wave_uv)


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
                    level = subject.words.level(subject.summary.leads[lead].resting_st_uv)
                    _draw_title(sheet, subject.lead_name(lead), f"resting ST {level}{subject.mark(lead)}")
                    _draw_marked(sheet, subject, grid, beat, grid.zero([beat] if beat else []), None)

        return Block(TITLE_MM + grid.height_mm + CELL.line_mm + 0.6, draw, space_above_mm=0.5)

    note = f"{grid.scale_text}. The ST level is read at ST, against the isoelectric point (IRP)."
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
        has_j = subject.method.has_j_point
        sheet.lines([(x, 0, x, top + 0.2) for x in ((irp, j, st) if has_j else (irp, st))], _MARKER)
        sheet.text(min(irp + width_mm("IRP", CELL) / 2, j - 1.4), top, "IRP", CELL, "right")
        sheet.text(j, top, "J" if has_j else "", CELL, "centre")
        sheet.text(max(st - width_mm("ST", CELL) / 2, j + 1.4), top, "ST", CELL)
