"""From what the reader asks for, at the cursor and in the scope, to the edits that do it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, TypeVar

import numpy as np

from stcore.edits.points import POINT_LIMITS_MS
from stcore.edits.verdicts import judge
from stcore.results import Episode, Shift
from stcore.results import edit_values as values
from stcore.results.beats import SAME_BEAT_S
from stcore.results.edit_values import PointName
from stcore.results.lookup import beat_near, measured_beat
from stcore.results.reviewed import ReportStrip

from .cursor import Cursor
from .model import StudyModel
from .scope import Reach, Scope
from .view import Span, View

if TYPE_CHECKING:
    from .beat_source import MarkedBeat

_Mark = TypeVar("_Mark", Shift, values.PinReference)

# The keys take a shift or a pin that is within this share of the trends' width from the cursor.
_NEAR_SHARE = 0.01
_NEAR_S = 30
# One that is moved to the cursor may be further away.
_FETCH_SHARE = 0.25
_SAME_STRIP_S = 5


@dataclass
class _Nudged:
    """The moves by key that the average beat on show does not have yet."""

    beat: "MarkedBeat"
    point: PointName
    cursor_s: float
    by_ms: float = 0


class Corrections:
    def __init__(self, model: StudyModel, view: View, cursor: Cursor, scope: Scope) -> None:
        self._model = model
        self._view = view
        self._cursor = cursor
        self._scope = scope
        # The last pin, from which a nudge counts while the results do not have it yet.
        self._pin: values.PinPoint | None = None
        self._nudged: _Nudged | None = None

    def lead_of(self, point: PointName, lead: int | None = None) -> int | None:
        """Return the one lead in which a point would move, or None for all."""
        if point == "j" or self._model.options.irp_in_all_leads:
            return None
        return self._view.lead if lead is None else lead

    def move_point(self, point: PointName, by_ms: float, lead: int | None = None) -> bool:
        """Move a point within the scope. Return whether an edit is on its way."""
        if (span := self._scope_span()) is None:
            return False
        if self._scope.reach is Reach.PIN:
            return self.pin_point(point, by_ms, lead)
        self._scope.keep()
        lead = self.lead_of(point, lead)
        return self._apply(values.MovePoint(point, *span, by_ms, lead, shape_s=self._scope.shape_s))

    def nudge_point(self, point: PointName, by_ms: float, shown: "MarkedBeat | None") -> None:
        """Move a point by a key, but no further than it could be dragged on the average beat on show."""
        view = self._view
        nudged = self._nudged
        is_current = shown and shown.analysis is self._model.analysis and not self._model.scheduler.is_busy
        if is_current or nudged is None or (nudged.point, nudged.cursor_s) != (point, view.cursor_s):
            nudged = self._nudged = _Nudged(shown, point, view.cursor_s) if shown else None
        name = "J" if point == "j" else "The IRP"
        if nudged:
            markers = nudged.beat.markers()
            if np.isnan(markers.j_ms if point == "j" else markers.irp_ms[view.lead]):
                self._model.say(f"{name} is not placed on this beat. Go to one that is measured.")
                return
            total_ms = nudged.beat.allowed_move(point, nudged.by_ms + by_ms, view.lead)
            by_ms = total_ms - nudged.by_ms
            nudged.by_ms = total_ms
        if by_ms:
            self.move_point(point, by_ms)
        else:
            self._model.say(f"{name} can go no further that way.")

    def pin_point(self, point: PointName, by_ms: float = 0, lead: int | None = None) -> bool:
        """Pin a point of the beat at the cursor, this far from where it is."""
        analysis = self._model.analysis
        seen = self._view.lead if lead is None else lead
        beat = measured_beat(analysis, self._view.cursor_s, None if point == "j" else seen)
        if beat is None:
            self._model.say("There is no measured beat at the cursor to pin.")
            return False
        at_ms = float(analysis.points.j_ms[beat] if point == "j" else analysis.points.irp_ms[beat, seen])
        pin = values.PinPoint(point, float(analysis.beats.time_s[beat]), at_ms, self.lead_of(point, lead))
        if self._model.scheduler.is_busy and self._pin and replace(self._pin, at_ms=at_ms) == pin:
            at_ms = self._pin.at_ms
        self._pin = replace(pin, at_ms=float(np.clip(at_ms + by_ms, *POINT_LIMITS_MS[point])))
        return self._apply(self._pin)

    def reset_point(self, point: PointName) -> None:
        if span := self._scope_span():
            self._apply(values.ResetPoint(point, *span, self.lead_of(point), shape_s=self._scope.shape_s))

    def _scope_span(self) -> Span | None:
        scope = self._scope
        if scope.span is None:
            self._model.say(f"{scope.text}, or choose another scope.")
        return scope.span

    def exclude(self, *, in_lead: bool = False, restore: bool = False) -> None:
        """Exclude or restore the selection, or else the beat at the cursor."""
        if span := self._view.selection or self._beat_span():
            edit = values.Restore if restore else values.Exclude
            self._apply(edit(*span, self._view.lead if in_lead else None))

    def label_beats(self, label: values.LabelName) -> None:
        """Label the beats of the selection, or else the one at the cursor."""
        if span := self._view.selection or self._beat_span():
            self._apply(values.LabelBeats(*span, label))

    def delete_beat(self) -> None:
        if span := self._beat_span():
            self._apply(values.DeleteBeat(span[0]))

    def add_beat(self) -> None:
        if beat_near(self._model.analysis, self._view.cursor_s, SAME_BEAT_S) is None:
            self._apply(values.AddBeat(self._view.cursor_s))
        else:
            self._model.say("There is a beat here. Alt+Left and Alt+Right move the cursor to a missed one.")

    def _beat_span(self) -> Span | None:
        analysis = self._model.analysis
        if (beat := beat_near(analysis, self._view.cursor_s, SAME_BEAT_S)) is None:
            self._model.say("There is no beat at the cursor. Left and Right go from beat to beat.")
            return None
        return (float(analysis.beats.time_s[beat]),) * 2

    def exclude_lead(self, *, restore: bool = False) -> None:
        edit = values.Restore if restore else values.Exclude
        self._apply(edit(0, self._view.duration_s, self._view.lead))

    def choose_reference_beat(self, time_s: float, span: Span) -> None:
        self._apply(values.ChooseReferenceBeat(time_s, *span))

    def pin_reference(self, *, move: bool = False) -> None:
        """Make the level at the cursor the reference there, by a new pin or by the nearest."""
        view = self._view
        level_uv = float(self._cursor.value_of(self._model.analysis.trends.level_uv)[view.lead])
        pin = self._pin_near(_FETCH_SHARE) if move else None
        if np.isnan(level_uv):
            self._model.say("The active lead has no ST level at the cursor to pin the reference to.")
        else:
            self._apply(values.PinReference(view.lead, view.cursor_s, level_uv, pin.time_s if pin else None))

    def unpin_reference(self) -> None:
        """Delete the active lead's pins in the selection, or else the one at the cursor."""
        pin = self._pin_near()
        if span := self._view.selection or (pin and (pin.time_s, pin.time_s)):
            self._apply(values.UnpinReference(*span, self._view.lead))
        else:
            self._model.say("Put the cursor on a pin of the active lead, or select a span.")

    def reset_reference(self) -> None:
        self._apply(values.UnpinReference(*self._selection_or_all()))

    def _pin_near(self, share: float = _NEAR_SHARE) -> values.PinReference | None:
        pins = [pin for pin in self._model.marks.reference_pins if pin.lead == self._view.lead]
        return self._nearest(pins, share)

    def _nearest(self, marks: Sequence[_Mark], share: float) -> _Mark | None:
        cursor_s = self._view.cursor_s
        within_s = max(share * self._view.length_s, _NEAR_S)
        mark = min(marks, key=lambda each: abs(each.time_s - cursor_s), default=None)
        return mark if mark and abs(mark.time_s - cursor_s) <= within_s else None

    def add_shift(self, kind: Literal["axis", "conduction"]) -> None:
        self._apply(values.AddShift(self._view.cursor_s, kind))

    def move_shift(self) -> None:
        if shift := self._nearest(self._model.analysis.shifts, _FETCH_SHARE):
            self._apply(values.MoveShift(shift.time_s, self._view.cursor_s))
        else:
            self._model.say("There is no shift near the cursor to move.")

    def delete_shift(self) -> None:
        if shift := self._nearest(self._model.analysis.shifts, _NEAR_SHARE):
            self._apply(values.DeleteShift(shift.time_s))
        else:
            self._model.say("Put the cursor on the shift to delete.")

    def reset_shifts(self) -> None:
        self._apply(values.ResetShifts(*self._selection_or_all()))

    def _selection_or_all(self) -> Span:
        return self._view.selection or (0.0, self._view.duration_s)

    def move_edge(self, episode: Episode, is_onset: bool, time_s: float) -> None:
        self._apply(judge(episode, **{"new_onset_s" if is_onset else "new_end_s": float(round(time_s))}))

    def move_edge_to_cursor(self, *, is_onset: bool) -> None:
        """Move an edge of the episode at the cursor, or of the next one that would grow to reach it."""
        view = self._view
        own = [each for each in self._model.analysis.episodes if each.lead == view.lead]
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
            self._model.say("No episode of the active lead is in view to resize.")

    def add_episode(self) -> None:
        if span := self._view.selection:
            self._apply(values.AddEpisode(self._view.lead, *span))
            self._view.select(None)

    def strip_here(self) -> ReportStrip | None:
        """Return the report's strip that shows the time at the cursor."""
        strips = self._model.reviewed.strips
        return next(
            (each for each in strips if abs(each.time_s - self._view.cursor_s) <= _SAME_STRIP_S), None
        )

    def add_strip(self, caption: str) -> None:
        strip = ReportStrip(self._view.cursor_s, self._view.leads, caption)
        self._set_strips([strip], "This strip will be in the report.")

    def remove_strip(self) -> None:
        self._set_strips([], "The strip has been taken out of the report.")

    def _set_strips(self, new: list[ReportStrip], said: str) -> None:
        study = self._model.study
        old = self.strip_here()

        def change() -> None:
            kept = (each for each in study.reviewed().strips if not (old and each.time_s == old.time_s))
            study.set_strips([*kept, *new])

        self._model.write(change, said)

    def _apply(self, edit: values.Edit) -> bool:
        self._view.end_selection()
        return self._model.apply(edit)
