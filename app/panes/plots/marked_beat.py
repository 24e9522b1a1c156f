"""The base of the panes that show the average beat at the cursor with the IRP and J markers to drag."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QPointF, QRectF

from stcore.results.edit_values import PointName
from stcore.series import Floats

from ...review.review import Review
from ...widgets.controls import plain_tip
from .beat_box import MarkedBeatBox
from .beat_captions import BeatCaptions, PointMove
from .beat_layout import widened
from .pane import Pane
from .style import Label

if TYPE_CHECKING:
    from ...review.beat_source import MarkedBeat, Markers

_DRAG_STEP_MS = 2
_TIP = "Drag either to move it. Δ is the deviation from the grey reference beat."


class MarkedBeatPane(Pane):
    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.boxes: list[MarkedBeatBox] = []
        # The move under the pointer. After the drop it stays until the beat on show has it, or it is refused.
        self._move: PointMove | None = None
        self._dropped_on: MarkedBeat | None = None
        review.close_up.beat_changed.connect(self._follow_beat)
        review.model.settled.connect(self._follow_settling)
        review.model.state_changed.connect(self._allow_drags)
        self.scene().sigMouseMoved.connect(self._set_tooltip)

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
        return widened(close_up.extent_uv, beat.comparison.wave_uv, beat.comparison.reference_uv)

    def captions(self) -> BeatCaptions:
        beat = self.review.close_up.beat
        return BeatCaptions(beat, self.markers(), self._move, self.view.lead, self.review.words, self.theme)

    def show_beat(self, box: MarkedBeatBox, captions: BeatCaptions) -> list[Label]:
        """Return a note for the box if its lead has no level."""
        if captions.beat and captions.markers:
            colours = captions.colour("irp", box.lead), captions.colour("j", box.lead)
            box.show_beat(captions.beat, captions.markers, *colours, self.theme)
        else:
            box.show_nothing()
        box.allow_drags(self.review.model.can_edit)
        return [self.message("Not measured", box.frame.rect)] if captions.lacks_level(box.lead) else []

    def missing_beat(self) -> list[Label]:
        """Return why there is no beat, if there is none."""
        close_up = self.review.close_up
        reason = close_up.problem or ("No average beat here" if close_up.strip else "Reading…")
        return [] if close_up.beat else [self.message(reason)]

    def _set_tooltip(self, pointer: QPointF) -> None:
        for box in self.boxes:
            if box.frame.rect.contains(pointer):
                positions = self.captions().positions(box.lead)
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
        self._move = PointMove(point, by_ms, corrections.lead_of(point, lead), is_off_pane)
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

    def cancel_drag(self) -> None:
        super().cancel_drag()
        if self._move and not self._dropped_on:
            self._end_move()
