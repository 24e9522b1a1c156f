"""Trends on one time axis. Every mark differs in shape, so that none depends on colour."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF

from stcore.results import TREND_STEP_S, Episode, Kind, Status
from stcore.series import Floats

from ..presentation.lead_colours import lead_colour
from ..presentation.marks import visible_spans
from ..presentation.scale import Scale
from .flow import WIDTH_MM, Block
from .sheet import FRAME, RULE, Sheet, Stroke
from .subject import Subject
from .text import GREY, INK, NOTE, STRONG_CELL, width_mm

TITLE_MM = 4.4
AXIS_MM = 4.0
BAR_MM = 1.4
_GUTTER_MM = 10
_BINS_PER_MM = 6
_LINE_MM = 0.18
_MIN_BAR_MM = 0.7
_EPISODE_SHADE = "#e2e2e2"
_GAP_SHADE = "#bdbdbd"
_BAR_FILLS = {Kind.ISCHEMIC: INK, Kind.RATE_RELATED: "#ffffff", None: "#8c8c8c"}
_HATCH = Stroke(0.1, "#8c8c8c")
_ZERO = Stroke(0.12, GREY)
_REFERENCE = Stroke(0.35, INK, (4, 2))
_SHIFT = Stroke(0.15, INK, (2, 3))
_DIARY_SPAN = Stroke(0.3)
_MIN_TICK_MM = 13
_DIARY_MARK_MM = 1.1
_FLAG_MARK_MM = 2.0
_FLAG_INK = "#b3261e"

# The words of a legend's entry, and what draws its sample in a rectangle.
Key = tuple[str, Callable[[Sheet, QRectF], None]]


@dataclass(frozen=True)
class Limits:
    """The ends of a vertical scale."""

    low: float
    high: float

    @classmethod
    def around(cls, series: Floats, at_least: Sequence[float], step: float) -> "Limits":
        """Hold `at_least` and all but the rarest spikes of a series, in whole steps."""
        known = series[np.isfinite(series)]
        ends = [*at_least, *(np.percentile(known, (0.02, 99.98)) if len(known) else ())]
        return cls(math.floor(min(ends) / step - 0.2) * step, math.ceil(max(ends) / step + 0.2) * step)


class TrendChart:
    """Makes the panels of one span of time."""

    def __init__(self, subject: Subject, start_s: float, end_s: float, width: float = WIDTH_MM) -> None:
        self._subject = subject
        self._width = width
        self.time = Scale(start_s, max(end_s, start_s + TREND_STEP_S), _GUTTER_MM, width)
        self._samples = slice(int(start_s // TREND_STEP_S), math.ceil(end_s / TREND_STEP_S) + 1)
        ticks = subject.words.ticks(self.time.low, self.time.high, (width - _GUTTER_MM) / _MIN_TICK_MM)
        self._ticks = [(self.time.px(time_s), text) for time_s, text in ticks]

    def deviation_limits(self, leads: Sequence[int]) -> Limits:
        peaks_uv = [episode.extremum_uv for lead in leads for _, episode in self._episodes(lead)]
        return Limits.around(
            self._subject.analysis.deviation_uv[self._samples, leads], [-110, 110, *peaks_uv], 50
        )

    def heart_rate(self, height_mm: float) -> Block:
        hr_bpm = self._subject.marks.hr_bpm

        def content(sheet: Sheet, plot: QRectF, scale: Scale) -> None:
            self._curve(sheet, hr_bpm, 0, scale, Stroke(_LINE_MM))
            self._mark_diary(sheet, plot)
            for flag in self._subject.flags:
                if flag.end_s >= self.time.low and flag.onset_s <= self.time.high:
                    _flag_mark(sheet, self._band(flag.onset_s, flag.end_s, plot))

        limits = Limits.around(hr_bpm[self._samples], (60, 90), 10)
        headroom_mm = 2 * _DIARY_MARK_MM if self._subject.diary else 0
        return self._panel("Heart rate", "bpm", height_mm, limits, None, content, headroom_mm)

    def deviation(self, lead: int, height_mm: float, limits: Limits, numbered: bool = False) -> Block:
        def content(sheet: Sheet, plot: QRectF, scale: Scale) -> None:
            self._curve(sheet, self._subject.analysis.deviation_uv, lead, scale, _lead_stroke(lead))
            self.draw_episodes(sheet, plot, [lead])
            if numbered:
                self._number_episodes(sheet, plot, lead)

        name = self._subject.info.lead_names[lead]
        measure = f"ST deviation, {self._subject.words.unit}{self._mark(lead)}"
        headroom_mm = BAR_MM + (NOTE.line_mm - 1) * numbered
        return self._panel(name, measure, height_mm, limits, lead, content, headroom_mm)

    def level(self, lead: int, height_mm: float) -> Block:
        analysis = self._subject.analysis
        level_uv = analysis.trends.level_uv

        def content(sheet: Sheet, plot: QRectF, scale: Scale) -> None:
            self._curve(sheet, level_uv, lead, scale, _lead_stroke(lead))
            if self._subject.method.has_reference:
                self._curve(sheet, analysis.reference_uv, lead, scale, _REFERENCE, smooth=True)
            for shift in (each for each in analysis.shifts if each.status != Status.REJECTED):
                x = self.time.px(shift.time_s)
                sheet.lines([(x, plot.top(), x, plot.bottom())], _SHIFT)
                _shift_mark(sheet, x, plot.top())

        peaks = [round(episode.extremum_s / TREND_STEP_S) for _, episode in self._episodes(lead)]
        peaks_uv = np.nan_to_num(level_uv[:, lead].take(peaks, mode="clip")).tolist()
        limits = Limits.around(level_uv[self._samples, lead], [-60, 60, *peaks_uv], 50)
        name = self._subject.info.lead_names[lead]
        measure = f"ST level, {self._subject.words.unit}{self._mark(lead)}"
        return self._panel(name, measure, height_mm, limits, lead, content)

    def axis(self) -> Block:
        def draw(sheet: Sheet) -> None:
            sheet.lines([(x, 0, x, 0.8) for x, _ in self._ticks], FRAME)
            free_from = 0.0
            for x, text in self._ticks:
                text_mm = width_mm(text, NOTE)
                # The last label is pushed inside the margin, where it may meet the one before.
                if (left := min(x - text_mm / 2, self._width - text_mm)) >= free_from:
                    free_from = left + sheet.text(left, 0.9, text, NOTE) + 1.5

        return Block(AXIS_MM, draw)

    def plot(self, height_mm: float) -> QRectF:
        """Return the room for the curves in a panel of this height."""
        return QRectF(_GUTTER_MM, TITLE_MM, self._width - _GUTTER_MM, height_mm - TITLE_MM)

    def draw_title(self, sheet: Sheet, plot: QRectF, name: str, measure: str) -> None:
        top = TITLE_MM - STRONG_CELL.line_mm - 0.1
        name_mm = sheet.text(plot.left(), top, name, STRONG_CELL, most_mm=plot.width() / 2)
        sheet.text(plot.left() + name_mm + 1.5, top + 0.25, measure, NOTE)

    def draw_episodes(self, sheet: Sheet, plot: QRectF, leads: Sequence[int]) -> None:
        """Draw a bar along the top for each episode, the ischemic ones last so that none is hidden."""
        episodes = [episode for lead in leads for _, episode in self._episodes(lead)]
        for episode in (each for group in self._subject.set_aside for each in group.episodes):
            if episode.lead in leads and episode.end_s > self.time.low and episode.onset_s < self.time.high:
                _episode_bar(sheet, self._band(episode.onset_s, episode.end_s, plot, _MIN_BAR_MM), None)
        for episode in sorted(episodes, key=lambda episode: episode.counts_as_ischemic):
            _episode_bar(sheet, self._band(episode.onset_s, episode.end_s, plot, _MIN_BAR_MM), episode.kind)

    def draw_unmeasured(self, sheet: Sheet, plot: QRectF, lead: int | None) -> None:
        marks = self._subject.marks
        if lead is not None:
            for band in self._bands(marks.unreadable((lead,)), plot):
                sheet.hatch(band, _HATCH)
        for band in self._bands(marks.gaps, plot):
            sheet.box(band, fill=_GAP_SHADE)

    def _panel(
        self,
        name: str,
        measure: str,
        height_mm: float,
        limits: Limits,
        lead: int | None,
        content: Callable[[Sheet, QRectF, Scale], None],
        headroom_mm: float = 0,
    ) -> Block:
        plot = self.plot(height_mm)
        scale = Scale(limits.low, limits.high, plot.bottom(), plot.top() + headroom_mm)

        def draw(sheet: Sheet) -> None:
            self.draw_title(sheet, plot, name, measure)
            for _, episode in self._episodes(lead):
                sheet.box(self._band(episode.onset_s, episode.end_s, plot), fill=_EPISODE_SHADE)
            self.draw_unmeasured(sheet, plot, lead)
            sheet.lines([(x, plot.top(), x, plot.bottom()) for x, _ in self._ticks], RULE)
            ticks = scale.ticks(3.3 if plot.height() > 13 else NOTE.line_mm - 0.8)
            # One label alone gives no scale.
            for value in ticks if len(ticks) > 1 else (limits.low, limits.high):
                y = scale.px(value)
                sheet.rule(plot.left(), plot.right(), y, RULE if value else _ZERO)
                label = f"{value:g}" if lead is None else self._subject.words.tick(value)
                sheet.text(plot.left() - 1, y - NOTE.line_mm / 2, label, NOTE, "right")
            with sheet.at(0, 0, clip=plot):
                content(sheet, plot, scale)
            sheet.box(plot, FRAME)

        return Block(height_mm, draw)

    def _mark(self, lead: int) -> str:
        return self._subject.mark(lead, self.time.low, self.time.high)

    def _mark_diary(self, sheet: Sheet, plot: QRectF) -> None:
        free_from = plot.left()
        for number, finding in self._subject.diary.items():
            x, y = self.time.px(finding.event.time_s), plot.top() + _DIARY_MARK_MM + 0.2
            if finding.event.end_s is not None:
                sheet.rule(x, self.time.px(finding.event.end_s), y + _DIARY_MARK_MM, _DIARY_SPAN)
            if plot.left() <= x <= plot.right():
                _diary_mark(sheet, x, y)
                left = x + _DIARY_MARK_MM + 0.2
                if free_from <= left <= plot.right() - width_mm(str(number), NOTE):
                    free_from = left + sheet.text(left, plot.top() - 0.2, str(number), NOTE) + 0.5

    def _curve(
        self, sheet: Sheet, series: Floats, lead: int, scale: Scale, stroke: Stroke, smooth: bool = False
    ) -> None:
        time = self.time
        bins = round((time.high_px - time.low_px) * _BINS_PER_MM)
        time_s, values = self._subject.marks.envelope(series, lead).curve(time.low, time.high, bins)
        # Dashes need a line that does not zigzag between each bin's extremes.
        every = 2 if smooth else 1
        sheet.curve(time.px(time_s[::every]), scale.px(values[::every]), stroke)

    def _number_episodes(self, sheet: Sheet, plot: QRectF, lead: int) -> None:
        free_from = plot.left()
        for number, episode in self._episodes(lead):
            half = width_mm(str(number), NOTE) / 2
            middle = self._band(episode.onset_s, episode.end_s, plot).center().x()
            x = min(max(middle, plot.left() + half), plot.right() - half)
            if x - half >= free_from:
                sheet.text(x, plot.top() + BAR_MM, str(number), NOTE, "centre")
                free_from = x + half + 1

    def _episodes(self, lead: int | None) -> list[tuple[int, Episode]]:
        """Return a lead's episodes that are in view, each with its number in the report."""
        return [
            (group.number, episode)
            for group in self._subject.standing
            for episode in group.kept
            if episode.lead == lead and episode.end_s > self.time.low and episode.onset_s < self.time.high
        ]

    def _bands(self, spans_s: Floats, plot: QRectF) -> Iterator[QRectF]:
        time = self.time
        for start_s, end_s in visible_spans(spans_s, time.low, time.high, plot.width() * 100).tolist():
            if (band := self._band(start_s, end_s, plot)).width() >= 0.1:
                yield band

    def _band(self, start_s: float, end_s: float, plot: QRectF, least_mm: float = 0) -> QRectF:
        left, right = max(self.time.px(start_s), plot.left()), min(self.time.px(end_s), plot.right())
        spare = max(least_mm - (right - left), 0) / 2
        return QRectF(left - spare, plot.top(), right - left + 2 * spare, plot.height())


def legend(subject: Subject, with_levels: bool) -> Block:
    """Explain the marks that this study's charts have."""
    keys = episode_keys(subject)
    if with_levels and subject.method.has_reference:
        keys.append(
            ("reference level", lambda sheet, at: sheet.rule(0, at.right(), at.center().y(), _REFERENCE))
        )
    if with_levels and subject.analysis.shifts:
        keys.append(("shift", lambda sheet, at: _shift_mark(sheet, at.right() - 1, at.top() + 0.3)))
    return key_row(subject, [*keys, *common_keys(subject)])


def episode_keys(subject: Subject) -> list[Key]:
    def key(words: str, kind: Kind | None) -> Key:
        return words, lambda sheet, at: _episode_bar(sheet, at.translated(0, 0.4), kind)

    kinds = {group.kind_text for group in subject.standing}
    ischemic = kinds - {Kind.RATE_RELATED}
    keys = (
        [key("(likely) ischemic" if len(ischemic) > 1 else min(ischemic), Kind.ISCHEMIC)] if ischemic else []
    )
    keys += [key("rate-related", Kind.RATE_RELATED)] * (Kind.RATE_RELATED in kinds)
    return keys + [key("not counted", None)] * bool(subject.set_aside)


def common_keys(subject: Subject) -> list[Key]:
    keys: list[Key] = [("not measured", lambda sheet, at: sheet.hatch(at, _HATCH, 0.8))]
    if subject.info.gaps:
        keys.append(("not recorded", lambda sheet, at: sheet.box(at, fill=_GAP_SHADE)))
    if subject.diary:
        keys.append(("diary", lambda sheet, at: _diary_mark(sheet, at.right() - 1, at.center().y())))
    if subject.flags:
        keys.append(("rhythm flag", lambda sheet, at: _flag_mark(sheet, at.adjusted(2.4, 0, -1.1, 0))))
    return keys


def key_row(subject: Subject, keys: Sequence[Key]) -> Block:
    """Return the keys side by side, on a second line if they need it."""
    sample = QRectF(0, 0.5, 3.5, 2.2)
    places, x, y = [], 0.0, 0.0
    for words, _ in keys:
        key_mm = sample.width() + 0.8 + width_mm(words, NOTE)
        if x + key_mm > WIDTH_MM:
            x, y = 0.0, y + NOTE.line_mm
        places.append((x, y))
        x += key_mm + 1.8

    def draw(sheet: Sheet) -> None:
        for place, (words, draw_sample) in zip(places, keys, strict=True):
            with sheet.at(*place):
                draw_sample(sheet, sample)
                sheet.text(sample.width() + 0.8, 0, words, NOTE)
        if x + width_mm(subject.words.axis_name, NOTE) <= WIDTH_MM:
            sheet.text(WIDTH_MM, y, subject.words.axis_name, NOTE, "right")

    return Block(y + NOTE.line_mm, draw, space_above_mm=0.6)


def _lead_stroke(lead: int) -> Stroke:
    return Stroke(_LINE_MM, lead_colour(lead))


def _episode_bar(sheet: Sheet, band: QRectF, kind: Kind | None) -> None:
    """A change that is not counted has no kind."""
    bar = QRectF(band.left(), band.top(), band.width(), BAR_MM)
    sheet.box(bar, Stroke(0.15) if kind else None, _BAR_FILLS[kind])


def _shift_mark(sheet: Sheet, x: float, top: float) -> None:
    sheet.shape([(x - 1, top), (x + 1, top), (x, top + 1.7)])


def _flag_mark(sheet: Sheet, band: QRectF) -> None:
    """Draw a spike on the floor of a panel, as wide as the flag lasts."""
    left, right, floor, top = band.left(), band.right(), band.bottom(), band.bottom() - _FLAG_MARK_MM
    sheet.shape([(left - 1, floor), (left, top), (right, top), (right + 1, floor)], _FLAG_INK)


def _diary_mark(sheet: Sheet, x: float, y: float) -> None:
    reach = _DIARY_MARK_MM
    sheet.shape([(x - reach, y), (x, y - reach), (x + reach, y), (x, y + reach)])
