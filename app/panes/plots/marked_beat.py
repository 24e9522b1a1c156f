"""The base of the panes that show the average beat at the cursor with the IRP and J markers to drag."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from stcore.arrays import Floats
from stcore.edits.values import PointName
from stcore.edits.wording import counted, signed
from stcore.episodes.evidence import slope_in_words
from stcore.results.episodes import SLOPE_TERMS

from ...review.review import Review
from ...widgets.controls import plain_tip
from .beat_box import MarkedBeatBox
from .beat_layout import FULL_HEAD_PX, widened
from .items.legend import Patch
from .pane import Pane
from .style import CENTRE, LEFT, RIGHT, Label, shortened, tinted

if TYPE_CHECKING:
    from ...review.beat_source import AverageBeat, Markers

EDGE_PX = 6
FOOT_PX = 17
# A heading narrower than this has the level as a bare number.
_NARROW_PX = 120
_DRAG_STEP_MS = 2
_TIP = "Drag either to move it. Δ is the deviation from the reference, whose beat is grey."


@dataclass(frozen=True)
class _Move:
    point: PointName
    by_ms: float
    # None for all leads.
    lead: int | None
    is_off_pane: bool


class MarkedBeatPane(Pane):
    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.boxes: list[MarkedBeatBox] = []
        # The move under the pointer. After the drop it stays until the beat on show has it, or it is refused.
        self._move: _Move | None = None
        self._dropped_on: AverageBeat | None = None
        review.close_up.beat_changed.connect(self._follow_beat)
        review.model.settled.connect(self._follow_settling)
        review.model.state_changed.connect(self._allow_drags)
        self.scene().sigMouseMoved.connect(self._word_tips)

    def new_box(self, *, is_zoomable: bool = False) -> MarkedBeatBox:
        box = MarkedBeatBox(is_zoomable=is_zoomable)
        box.sigPointDragged.connect(self._drag_point)
        self.boxes.append(box)
        return box

    def markers(self) -> "Markers | None":
        """Return the markers and readings as they are drawn."""
        if (beat := self.review.close_up.beat) is None:
            return None
        move = self._move
        return beat.markers(move.point, move.by_ms, move.lead) if move else beat.markers()

    def extent_uv(self) -> Floats:
        """Return each lead's lowest and highest level, [lead, 2]. A drag does not change it."""
        close_up = self.review.close_up
        if (beat := close_up.beat) is None:
            return widened(close_up.extent_uv)
        return widened(close_up.extent_uv, beat.levelled_uv, beat.reference_uv)

    def show_beat(self, box: MarkedBeatBox, markers: "Markers | None") -> None:
        if (beat := self.review.close_up.beat) and markers:
            box.show_beat(beat, markers, self._colours(beat, box.lead), self.theme)
        else:
            box.show_nothing()
        box.allow_drags(self.review.model.can_edit)

    def _colours(self, beat: "AverageBeat", lead: int) -> dict[PointName, str]:
        moving = self._move.point if self._move and self._move.lead in (None, lead) else None
        points: tuple[PointName, ...] = ("irp", "j")
        return {
            point: self.theme.manual if point == moving or beat.is_manual(point, lead) else self.theme.text
            for point in points
        }

    def heading(self, tile: QRectF, lead: int, markers: "Markers | None") -> list[Label | Patch]:
        theme, words, is_active = self.theme, self.review.words, lead == self.view.lead
        parts: list[Label | Patch] = [Patch(tile, tinted(theme.lead(lead), 0.16 if is_active else 0.06))]
        if is_active:
            parts.append(Patch(QRectF(tile.left(), tile.top(), 2, tile.height()), theme.lead(lead)))
        left, right, y = tile.left() + 6, tile.right() - 5, tile.top() + min(tile.height() / 2, 9)
        free_px = right
        if markers and np.isfinite(level_uv := markers.level_uv[lead]):
            text = f"ST {words.level(level_uv)}" if tile.width() >= _NARROW_PX else words.number(level_uv)
            parts.append(level := Label(right, y, text, theme.text, RIGHT, bold=True))
            free_px = level.left - 2
            if tile.height() == FULL_HEAD_PX:
                deviation = Label(
                    right, y + 14, f"Δ {words.level(markers.deviation_uv[lead])}", theme.text, RIGHT
                )
                slope_uv_per_s = float(markers.slope_uv_per_s[lead])
                slope = SLOPE_TERMS[slope_in_words(slope_uv_per_s)] if np.isfinite(slope_uv_per_s) else ""
                slope = shortened(slope, deviation.left - left - 2, at_end=True)
                parts += [deviation, Label(left, y + 14, slope, theme.muted)]
        name = shortened(self.review.info.lead_names[lead], free_px - left, bold=True)
        return [*parts, Label(left, y, name, theme.lead(lead), bold=True)]

    def marker_names(self, box: MarkedBeatBox, y: float | None, markers: "Markers | None") -> list[Label]:
        """Return the names of the markers at a height, or else why there are none."""
        theme, beat, lead = self.theme, self.review.close_up.beat, box.lead
        if not (beat and markers) or beat.unmeasured_shape:
            return []
        if np.isnan(markers.level_uv[lead]):
            return [self.message("Not measured", box.frame.rect)]
        if y is None:
            return []
        colours, ms = self._colours(beat, lead), box.frame.x
        names = (
            ("IRP", float(markers.irp_ms[lead]), colours["irp"], RIGHT, 7),
            ("J", markers.j_ms, colours["j"], CENTRE, 0),
            ("ST", markers.st_ms, theme.muted, LEFT, -5),
        )
        return [
            Label(round(ms.px(at_ms)) + nudge_px, y, name, colour, align, bold=colour == theme.manual)
            for name, at_ms, colour, align, nudge_px in names
            if ms.low <= at_ms <= ms.high
        ]

    def footer(self, markers: "Markers | None", note: str) -> list[Label | Patch]:
        """Return what the beat is made of, or what the drag would do, with a note at the right."""
        theme, close_up, y = self.theme, self.review.close_up, self.height() - FOOT_PX / 2 - 1
        beat, lead = close_up.beat, self.view.lead
        if move := self._move:
            text = (
                "Let go here to cancel"
                if move.is_off_pane
                else f"{move.point.upper()} moved by {signed(move.by_ms)} ms"
            )
            return [Label(EDGE_PX, y, text, theme.manual, bold=True)]
        right = Label(self.width() - EDGE_PX, y, note, theme.muted, RIGHT)
        if not (beat and markers):
            return [
                right,
                self.message(close_up.problem or ("No average beat here" if close_up.strip else "Reading…")),
            ]
        if shape := beat.unmeasured_shape:
            text = f"Shape {shape.number}, {shape.kind}: not measured"
            return [right, Label(EDGE_PX, y, shortened(text, right.left - 2 * EDGE_PX), theme.warning)]
        text = f"{counted(beat.counts[lead], 'beat')}, J+{markers.st_ms - markers.j_ms:.0f} ms"
        made_of = Label(EDGE_PX, y, shortened(text, right.left - 2 * EDGE_PX), theme.muted)
        parts: list[Label | Patch] = [right, made_of]
        if (reference_s := beat.reference_s[lead]) is not None:
            key = Label(
                made_of.right + 26, y, f"reference {self.review.words.time(reference_s)}", theme.muted
            )
            if key.right < right.left - EDGE_PX:
                parts += [Patch(QRectF(key.left - 14, y - 1, 10, 2), theme.faint), key]
        return parts

    def positions(self, lead: int, markers: "Markers | None") -> str:
        if markers is None or np.isnan(markers.level_uv[lead]):
            return ""
        irp, j = (signed(round(float(at_ms))) for at_ms in (markers.irp_ms[lead], markers.j_ms))
        return f"IRP at {irp} ms and J at {j} ms from the fiducial point"

    def _word_tips(self, pointer: QPointF) -> None:
        for box in self.boxes:
            if box.frame.rect.contains(pointer):
                positions = self.positions(box.lead, self.markers())
                box.setToolTip(plain_tip(positions and f"{positions}. {_TIP}"))

    def _allow_drags(self) -> None:
        for box in self.boxes:
            box.allow_drags(self.review.model.can_edit)

    def _drag_point(
        self, point: PointName, lead: int, by_ms: float, pointer: QPointF, is_dropped: bool
    ) -> None:
        if (beat := self.review.close_up.beat) is None:
            return
        corrections = self.review.corrections
        self.review.navigation.pause()
        is_off_pane = not QRectF(self.rect()).contains(pointer)
        by_ms = (
            0 if is_off_pane else beat.allowed_move(point, round(by_ms / _DRAG_STEP_MS) * _DRAG_STEP_MS, lead)
        )
        self._move = _Move(point, by_ms, corrections.lead_of(point, lead), is_off_pane)
        self._dropped_on = None
        if is_dropped and by_ms and corrections.move_point(point, by_ms, lead):
            self._dropped_on = beat
        elif is_dropped:
            self._move = None
        self.redraw()

    def _follow_beat(self) -> None:
        beat = self.review.close_up.beat
        if self._dropped_on and (beat is None or beat.analysis is not self._dropped_on.analysis):
            self._end_move()
        self.redraw()

    def _follow_settling(self) -> None:
        if self._dropped_on and self._dropped_on.analysis is self.review.analysis:
            self._end_move()

    def _end_move(self) -> None:
        self._move = self._dropped_on = None
        self.redraw()

    def let_go(self) -> None:
        super().let_go()
        if self._move and not self._dropped_on:
            self._end_move()
