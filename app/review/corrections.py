"""From what the reader asks for, at the cursor and in the scope, to the edits that do it."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from stcore.edits import values
from stcore.edits.points import POINT_LIMITS_MS
from stcore.edits.values import PointName
from stcore.edits.verdicts import judge
from stcore.results import Episode, Kind, Shift
from stcore.results.reviewed import ReportStrip

from ..presentation.lookup import beat_near, measured_beat
from .scope import Reach
from .view import Span

if TYPE_CHECKING:
    from .review import Review

# The keys take a shift or a pin that is within this share of the trends' width from the cursor.
_NEAR_SHARE = 0.01
_NEAR_S = 30
# One that is moved to the cursor may be further away.
_FETCH_SHARE = 0.25
_ON_BEAT_S = 1
_SAME_STRIP_S = 5


class Corrections:
    def __init__(self, review: "Review") -> None:
        self._review, self._view = review, review.view
        # The last pin, from which a nudge counts while the results do not have it yet.
        self._pin: values.PinPoint | None = None

    def lead_of(self, point: PointName, lead: int | None = None) -> int | None:
        """Return the one lead in which a point would move, or None for all."""
        if point == "j" or self._review.options.irp_in_all_leads:
            return None
        return self._view.lead if lead is None else lead

    def move_point(self, point: PointName, by_ms: float, lead: int | None = None) -> None:
        scope = self._review.scope
        if (span := self._scope_span()) is None:
            return
        if scope.reach is Reach.PIN:
            self.pin_point(point, by_ms, lead)
        else:
            scope.keep()
            self._review.apply(values.MovePoint(point, *span, by_ms, self.lead_of(point, lead)))

    def pin_point(self, point: PointName, by_ms: float = 0, lead: int | None = None) -> None:
        """Pin a point of the beat at the cursor, this far from where it is."""
        review, seen = self._review, self._view.lead if lead is None else lead
        analysis = review.analysis
        beat = measured_beat(analysis, self._view.cursor_s, None if point == "j" else seen)
        if beat is None:
            review.said.emit("There is no measured beat at the cursor to pin.")
            return
        at_ms = float(analysis.points.j_ms[beat] if point == "j" else analysis.points.irp_ms[beat, seen])
        pin = values.PinPoint(point, float(analysis.beats.time_s[beat]), at_ms, self.lead_of(point, lead))
        if review.is_busy and self._pin and replace(self._pin, at_ms=at_ms) == pin:
            at_ms = self._pin.at_ms
        self._pin = replace(pin, at_ms=float(np.clip(at_ms + by_ms, *POINT_LIMITS_MS[point])))
        review.apply(self._pin)

    def reset_point(self, point: PointName) -> None:
        if span := self._scope_span():
            self._review.apply(values.ResetPoint(point, *span, self.lead_of(point)))

    def _scope_span(self) -> Span | None:
        scope = self._review.scope
        if scope.span is None:
            self._review.said.emit(f"{scope.text}, or choose another scope.")
        return scope.span

    def exclude(self, *, in_lead: bool = False, restore: bool = False) -> None:
        """Exclude or restore the selection, or else the beat at the cursor."""
        span = self._view.selection
        if span is None:
            beat = beat_near(self._review.analysis, self._view.cursor_s, _ON_BEAT_S)
            if beat is None:
                self._review.said.emit("There is no beat at the cursor. Select a span instead.")
                return
            span = (float(self._review.analysis.beats.time_s[beat]),) * 2
        edit = values.Restore if restore else values.Exclude
        self._review.apply(edit(*span, self._view.lead if in_lead else None))

    def exclude_lead(self, *, restore: bool = False) -> None:
        edit = values.Restore if restore else values.Exclude
        self._review.apply(edit(0, self._view.duration_s, self._view.lead))

    def pin_reference(self, *, move: bool = False) -> None:
        """Make the level at the cursor the reference there, by a new pin or by the nearest."""
        review, view = self._review, self._view
        level_uv = float(review.at_cursor(review.analysis.trends.level_uv)[view.lead])
        pin = self.pin_near(_FETCH_SHARE) if move else None
        if np.isnan(level_uv):
            review.said.emit("The active lead has no ST level at the cursor to pin the reference to.")
        else:
            review.apply(values.PinReference(view.lead, view.cursor_s, level_uv, pin.time_s if pin else None))

    def unpin_reference(self) -> None:
        """Delete the active lead's pins in the selection, or else the one at the cursor."""
        pin = self.pin_near()
        if span := self._view.selection or (pin and (pin.time_s, pin.time_s)):
            self._review.apply(values.UnpinReference(*span, self._view.lead))
        else:
            self._review.said.emit("Put the cursor on a pin of the active lead, or select a span.")

    def reset_reference(self) -> None:
        self._review.apply(values.UnpinReference(*self._selection_or_all()))

    def pin_near(self, share: float = _NEAR_SHARE) -> values.PinReference | None:
        return self._nearest(
            [pin for pin in self._review.marks.reference_pins if pin.lead == self._view.lead], share
        )

    def shift_near(self, share: float = _NEAR_SHARE) -> Shift | None:
        return self._nearest(list(self._review.analysis.shifts), share)

    def _nearest(self, marks: list[Any], share: float) -> Any:
        cursor_s, within_s = self._view.cursor_s, max(share * self._view.length_s, _NEAR_S)
        mark = min(marks, key=lambda each: abs(each.time_s - cursor_s), default=None)
        return mark if mark and abs(mark.time_s - cursor_s) <= within_s else None

    def add_shift(self, kind: Literal["axis", "conduction"]) -> None:
        self._review.apply(values.AddShift(self._view.cursor_s, kind))

    def move_shift(self) -> None:
        if shift := self.shift_near(_FETCH_SHARE):
            self._review.apply(values.MoveShift(shift.time_s, self._view.cursor_s))
        else:
            self._review.said.emit("There is no shift near the cursor to move.")

    def delete_shift(self) -> None:
        if shift := self.shift_near():
            self._review.apply(values.DeleteShift(shift.time_s))
        else:
            self._review.said.emit("Put the cursor on the shift to delete.")

    def reset_shifts(self) -> None:
        self._review.apply(values.ResetShifts(*self._selection_or_all()))

    def _selection_or_all(self) -> Span:
        return self._view.selection or (0.0, self._view.duration_s)

    def answer(self, *, confirm: bool) -> None:
        """Confirm or reject the place to check that the user is on, or else the episode at the cursor."""
        if check := self._review.navigation.check:
            self._review.apply(*(check.confirm if confirm else check.reject))
        else:
            self.judge(status="confirmed" if confirm else "rejected")

    def judge(self, **verdict: Any) -> None:
        if episode := self._review.episode:
            self._review.apply(judge(episode, **verdict))

    def reclassify(self) -> None:
        if episode := self._review.episode:
            self.judge(kind=(Kind.RATE_RELATED if episode.kind == Kind.ISCHEMIC else Kind.ISCHEMIC).value)

    def move_edge(self, episode: Episode, is_onset: bool, time_s: float) -> None:
        self._review.apply(
            judge(episode, **{"new_onset_s" if is_onset else "new_end_s": float(round(time_s))})
        )

    def move_edge_to_cursor(self, *, is_onset: bool) -> None:
        """Move an edge of the episode at the cursor, or of the next one that would grow to reach it."""
        view = self._view
        own = [each for each in self._review.analysis.episodes if each.lead == view.lead]
        reaching = [
            each
            for each in (own if is_onset else own[::-1])
            if (view.cursor_s < each.end_s if is_onset else view.cursor_s > each.onset_s)
            and each.end_s >= view.range_s[0]
            and each.onset_s <= view.range_s[1]
        ]
        if reaching:
            self.move_edge(reaching[0], is_onset, view.cursor_s)
        else:
            self._review.said.emit("No episode of the active lead is in view to resize.")

    def add_episode(self) -> None:
        if span := self._view.selection:
            self._review.apply(values.AddEpisode(self._view.lead, *span))
            self._view.select(None)

    def reset_episode(self) -> None:
        if episode := self._review.episode:
            self._review.apply(values.ResetEpisode(episode.lead, episode.onset_s, episode.end_s))

    def strip_here(self) -> ReportStrip | None:
        """Return the report's strip that shows the time at the cursor."""
        strips = self._review.reviewed.strips
        return next(
            (each for each in strips if abs(each.time_s - self._view.cursor_s) <= _SAME_STRIP_S), None
        )

    def add_strip(self, caption: str) -> None:
        strip = ReportStrip(self._view.cursor_s, self._view.leads, caption)
        self._set_strips([strip], "This strip will be in the report.")

    def remove_strip(self) -> None:
        self._set_strips([], "The strip has been taken out of the report.")

    def _set_strips(self, new: list[ReportStrip], said: str) -> None:
        study, old = self._review.study, self.strip_here()
        self._review.write(
            lambda: study.set_strips([*(s for s in study.snapshot().strips if s != old), *new]), said
        )
