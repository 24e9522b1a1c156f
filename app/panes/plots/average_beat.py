"""The average beat at the cursor, a panel a lead, with the IRP and J markers to drag."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from stcore.arrays import Floats
from stcore.edits.values import PointName
from stcore.edits.wording import counted, signed
from stcore.episodes.evidence import slope_in_words

from ...presentation.scale import Scale
from ...presentation.wording import SLOPE_WORDS, paper_text
from ...review.review import Review
from .canvas import GRIP_PX, Canvas
from .drawing import (
    CENTRE,
    DASHED,
    DOTTED,
    LEFT,
    RIGHT,
    across,
    curve,
    dot,
    paper,
    rules,
    shape,
    tinted,
    upright,
    write,
)

if TYPE_CHECKING:
    from ...review.beat_source import AverageBeat, Markers

_MARGIN_PX, _GAP_PX = 6, 6
_HEAD_PX, _LABELS_PX, _FOOT_PX = 32, 15, 17
_NARROW_PX = 120
# A panel shows at least this much of the beat, and this share of it before the fiducial point.
_LEAST_MS = 560
_SHARE_BEFORE = 0.34
# A tall QRS is cut off rather than drawn so small that the ST segment cannot be read.
_LEAST_MM_PX = 8
_MOST_OVERFLOW = 2
# A panel with the width for it takes a faster paper than 25 mm/s.
_SPEEDS_MM_PER_S = (100, 50)
_DRAG_STEP_MS = 2


@dataclass(frozen=True)
class _Panel:
    lead: int
    cell: QRectF
    plot: QRectF
    ms: Scale
    uv: Scale


@dataclass(frozen=True)
class _Layout:
    panels: list[_Panel]
    mm_px: float
    speed_mm_per_s: float
    gain_mm_per_mv: float


class AverageBeatPane(Canvas):
    title = "Average beat"

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.setMinimumSize(440, 170)
        # The move under the pointer. It stays after the drop until the results have it.
        self._move: tuple[PointName, float, int | None] | None = None
        self._moved_in: object = None
        review.close_up.beat_changed.connect(self._follow_beat)
        review.state_changed.connect(self._follow_state)

    def _follow_beat(self) -> None:
        beat = self.review.close_up.beat
        if self.pointer is None and (beat is None or beat.analysis is not self._moved_in):
            self._move = None
        self.redraw()

    def _follow_state(self) -> None:
        if self._move and self.pointer is None and not (self.review.is_busy or self.review.close_up.is_busy):
            self._move = None
            self.redraw()

    def let_go(self) -> None:
        self._move = None
        super().let_go()
        self.redraw()

    def markers(self) -> "Markers | None":
        """Return the markers and readings as they are drawn."""
        beat = self.review.close_up.beat
        return beat.markers(*self._move or ()) if beat else None

    def arrange(self) -> _Layout:
        """Lay out the panels on one scale, in the proportions of ECG paper."""
        leads = self.view.leads
        columns = len(leads) if len(leads) <= 3 else 2 if len(leads) == 4 else 3 if len(leads) <= 9 else 4
        rows = math.ceil(len(leads) / columns)
        width = (self.width() - 2 * _MARGIN_PX + _GAP_PX) // columns - _GAP_PX
        height = (self.height() - _FOOT_PX - 5) // rows
        head_px, labels_px = (_HEAD_PX, _LABELS_PX) if height > 130 else (18, 0)
        plot_px = max(height - head_px - labels_px, 10)
        extent_uv, least_mm_px = self.review.close_up.extent_uv, _LEAST_MM_PX / math.sqrt(rows)
        tallest_mv = float(np.ptp(extent_uv[list(leads)], axis=1).max()) / 1000
        gain = self.review.options.gain_for(tallest_mv, _MOST_OVERFLOW * plot_px / least_mm_px)
        tallest_mm = max(tallest_mv * gain * 1.15, 12)
        before_ms = self._before_ms()
        least_ms = before_ms + (1 - _SHARE_BEFORE) * _LEAST_MS
        mm_px = min(width / (least_ms * 25 / 1000), max(plot_px / tallest_mm, least_mm_px))
        speeds = _SPEEDS_MM_PER_S if rows == 1 else ()
        speed = next((each for each in speeds if width / mm_px / each * 1000 >= least_ms), 25)
        length_ms, height_uv = width / mm_px / speed * 1000, plot_px / mm_px / gain * 1000
        start_ms = -before_ms - (length_ms - least_ms) * _SHARE_BEFORE
        panels = []
        for place, lead in enumerate(leads):
            left, top = _MARGIN_PX + place % columns * (width + _GAP_PX), 5 + place // columns * height
            plot = QRectF(left, top + head_px, width, plot_px)
            middle_uv = float(np.clip(extent_uv[lead].mean(), -0.25 * height_uv, 0.25 * height_uv))
            ms = Scale(start_ms, start_ms + length_ms, plot.left(), plot.right())
            uv = Scale(middle_uv - height_uv / 2, middle_uv + height_uv / 2, plot.bottom(), plot.top())
            panels.append(_Panel(lead, QRectF(left, top, width, height), plot, ms, uv))
        return _Layout(panels, mm_px, speed, gain)

    def _before_ms(self) -> float:
        """Return how much to show before the fiducial point: more for an IRP before the P wave."""
        usual_ms, beat = _SHARE_BEFORE * _LEAST_MS, self.review.close_up.beat
        irp_ms = beat.analysis.points.irp_ms[beat.beat] if beat else np.empty(0)
        return 400 if (irp_ms < 25 - usual_ms).any() else usual_ms

    def draw(self, painter: QPainter) -> None:
        theme, layout, beat, markers = self.theme, self.arrange(), self.review.close_up.beat, self.markers()
        for panel in layout.panels:
            origin = QPointF(panel.ms.px(0), panel.uv.px(0))
            paper(painter, panel.plot, origin, layout.mm_px, theme.paper_minor, theme.paper_major)
            self._draw_heading(painter, panel, markers)
            if beat and markers and np.isfinite(markers.level_uv[panel.lead]):
                self._draw_waves(painter, panel, beat, markers)
                self._draw_markers(painter, panel, beat, markers)
            elif beat:
                middle = panel.plot.center()
                write(
                    painter,
                    middle.x(),
                    middle.y(),
                    "Not measured",
                    theme.muted,
                    CENTRE,
                    backing=theme.surface,
                )
        if beat is None:
            close_up = self.review.close_up
            text = close_up.problem or ("No average beat here" if close_up.strip else "Reading…")
            x, y, most_px = self.width() / 2, self.height() / 2, self.width() - 30
            write(painter, x, y, text, theme.muted, CENTRE, backing=theme.surface, most_px=most_px)
        y = self.height() - _FOOT_PX / 2 - 1
        scale = paper_text(layout.speed_mm_per_s, layout.gain_mm_per_mv)
        taken_px = write(painter, self.width() - _MARGIN_PX, y, scale, theme.muted, RIGHT)
        if beat and markers:
            self._draw_footer(painter, y, beat, markers, self.width() - taken_px - 3 * _MARGIN_PX)

    def _draw_heading(self, painter: QPainter, panel: _Panel, markers: "Markers | None") -> None:
        theme, words, lead = self.theme, self.review.words, panel.lead
        tile = QRectF(panel.cell.topLeft(), panel.plot.topRight())
        painter.fillRect(tile, tinted(theme.lead(lead), 0.16 if lead == self.view.lead else 0.06))
        if lead == self.view.lead:
            painter.fillRect(QRectF(tile.left(), tile.top(), 2, tile.height()), QColor(theme.lead(lead)))
        room, taken_px = tile.adjusted(6, 0, -5, 0), 0.0
        y = room.top() + 9
        if markers and np.isfinite(level_uv := markers.level_uv[lead]):
            text = f"ST {words.level(level_uv)}" if tile.width() >= _NARROW_PX else words.number(level_uv)
            taken_px = write(painter, room.right(), y, text, theme.text, RIGHT, bold=True)
            if tile.height() == _HEAD_PX:
                slope_uv_per_s = float(markers.slope_uv_per_s[lead])
                slope = SLOPE_WORDS[slope_in_words(slope_uv_per_s)] if np.isfinite(slope_uv_per_s) else ""
                deviation = f"Δ {words.level(markers.deviation_uv[lead])}"
                used_px = write(painter, room.right(), y + 14, deviation, theme.text, RIGHT)
                write(painter, room.left(), y + 14, slope, theme.muted, most_px=room.width() - used_px - 4)
        name, most_px = self.review.info.lead_names[lead], room.width() - taken_px - 4
        write(painter, room.left(), y, name, theme.lead(lead), bold=True, most_px=most_px)

    def _draw_waves(self, painter: QPainter, panel: _Panel, beat: "AverageBeat", markers: "Markers") -> None:
        theme, lead, x = self.theme, panel.lead, panel.ms.px(beat.time_ms)

        def trace(wave_uv: Floats, colour: str | QColor, heavy: bool = False) -> None:
            curve(painter, x, panel.uv.px(wave_uv), colour, heavy=heavy)

        painter.save()
        painter.setClipRect(panel.plot)
        rules(painter, across([panel.uv.px(0)], panel.plot), theme.faint, DOTTED)
        for single_uv in beat.singles_uv[lead] if beat.singles_uv else ():
            trace(single_uv, tinted(theme.lead(lead), 0.2))
        trace(beat.reference_uv[lead], theme.faint, heavy=True)
        trace(beat.wave_uv[lead] - markers.isoelectric_uv[lead], theme.lead(lead), heavy=True)
        painter.restore()

    def _draw_markers(
        self, painter: QPainter, panel: _Panel, beat: "AverageBeat", markers: "Markers"
    ) -> None:
        theme, plot, lead = self.theme, panel.plot, panel.lead
        is_moving = {"j": False, "irp": False}
        if self._move:
            is_moving[self._move[0]] = self._move[2] in (None, lead)
        places = (
            ("IRP", markers.irp_ms[lead], is_moving["irp"] or beat.is_manual("irp", lead), RIGHT, 7),
            ("J", markers.j_ms, is_moving["j"] or beat.is_manual("j", lead), CENTRE, 0),
            ("ST", markers.st_ms, False, LEFT, -5),
        )
        for name, at_ms, is_manual, align, nudge_px in places:
            x = round(panel.ms.px(float(at_ms)))
            if not plot.left() <= x <= plot.right():
                continue
            colour = theme.manual if is_manual else theme.muted if name == "ST" else theme.text
            if name == "ST":
                rules(painter, upright([x], plot), theme.faint, DASHED)
            else:
                rules(painter, upright([x], plot), tinted(colour, 1 if is_manual else 0.55))
                painter.fillRect(QRectF(x - 2, plot.bottom() - 9, 5, 9), QColor(colour))
            if panel.cell.bottom() > plot.bottom():
                write(painter, x + nudge_px, plot.bottom() + 8, name, colour, align, bold=is_manual)
        reading = QPointF(panel.ms.px(markers.st_ms), panel.uv.px(float(markers.level_uv[lead])))
        if plot.contains(reading):
            shape(painter, dot(reading.x() + 0.5, reading.y(), 2.6), theme.surface, theme.text)

    def _draw_footer(
        self, painter: QPainter, y: float, beat: "AverageBeat", markers: "Markers", most_px: float
    ) -> None:
        theme, lead = self.theme, self.view.lead
        if self._move:
            text = f"{self._move[0].upper()} moved by {signed(self._move[1])} ms"
            write(painter, _MARGIN_PX, y, text, theme.manual, bold=True)
            return
        text = f"{counted(beat.counts[lead], 'beat')}, J+{markers.st_ms - markers.j_ms:.0f} ms"
        x = _MARGIN_PX + write(painter, _MARGIN_PX, y, text, theme.muted, most_px=most_px) + 12
        if (reference_s := beat.reference_s[lead]) is not None and most_px - x > 60:
            painter.fillRect(QRectF(x, y - 1, 10, 2), QColor(theme.faint))
            text = f"reference {self.review.words.time(reference_s)}"
            write(painter, x + 14, y, text, theme.muted, most_px=most_px - x - 6)

    def _panel_at(self, point: QPointF) -> _Panel | None:
        return next((panel for panel in self.arrange().panels if panel.cell.contains(point)), None)

    def handle_at(self, point: QPointF) -> tuple[PointName, _Panel] | None:
        panel, markers = self._panel_at(point), self.markers()
        if not (panel and markers and self.review.can_edit and np.isfinite(markers.level_uv[panel.lead])):
            return None
        # The measuring point hangs on J, so dragging it moves J.
        places: list[tuple[float, PointName]] = [(markers.j_ms, "j"), (markers.st_ms, "j")]
        places.append((float(markers.irp_ms[panel.lead]), "irp"))
        away_px, name = min((abs(panel.ms.px(at_ms) - point.x()), name) for at_ms, name in places)
        return (name, panel) if away_px <= GRIP_PX and point.y() >= panel.plot.top() else None

    def tip_at(self, point: QPointF) -> str:
        panel, beat, markers = self._panel_at(point), self.review.close_up.beat, self.markers()
        if not (panel and beat and markers and np.isfinite(markers.level_uv[panel.lead])):
            return ""
        return (
            f"IRP at {signed(markers.irp_ms[panel.lead])} ms and J at {signed(markers.j_ms)} ms from the "
            f"fiducial point, on an average of {counted(beat.counts[panel.lead], 'beat')}. Drag either "
            "marker to move it. Δ is the deviation from the reference, whose beat is grey."
        )

    def click(self, point: QPointF) -> None:
        if panel := self._panel_at(point):
            self.view.activate(panel.lead)

    def drag(self, start: QPointF, point: QPointF) -> None:
        if self.held is None or (beat := self.review.close_up.beat) is None:
            return
        self.review.navigation.pause()
        name, panel = self.held
        x = min(max(point.x(), panel.plot.left()), panel.plot.right())
        by_ms = round((panel.ms.value(x) - panel.ms.value(start.x())) / _DRAG_STEP_MS) * _DRAG_STEP_MS
        self._move = (
            name,
            beat.allowed_move(name, by_ms, panel.lead),
            self.review.corrections.lead_of(name, panel.lead),
        )
        self._moved_in = beat.analysis
        self.redraw()

    def drop(self, start: QPointF, point: QPointF) -> None:
        self.drag(start, point)
        if self._move and self._move[1]:
            self.review.corrections.move_point(self._move[0], self._move[1], self.held[1].lead)
        if not self.review.is_busy:
            self._move = None
        self.redraw()
