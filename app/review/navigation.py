"""Moving the cursor: by beat, finding, episode, diary entry and shift, or by playing."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from stcore.edits.checks import Check, shift_check
from stcore.edits.doubts import J_POINT, NOISE
from stcore.recording.base import DiaryEvent
from stcore.results import Episode, Shift
from stcore.results.lookup import beat_near
from stcore.results.reviewed import ReportStrip

from .cursor import ON_MARK_S, Cursor
from .model import StudyModel
from .view import Span, View

_Mark = TypeVar("_Mark", Shift, ReportStrip, DiaryEvent)

_PLAY_STEP_MS = 120
# Going to a finding that fills less of the trends than this zooms in on it, with this much around it.
_MIN_SHARE = 0.02
_CONTEXT_S = 3600


class Navigation(QObject):
    playing_changed = Signal()
    # The user has gone to a finding or a diary entry.
    visited = Signal()

    def __init__(self, model: StudyModel, view: View, cursor: Cursor, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._model = model
        self._view = view
        self._cursor = cursor
        self._player = QTimer(self, interval=_PLAY_STEP_MS)
        self._player.timeout.connect(self._play_on)

    def go_to_beginning(self) -> None:
        """Start at the first finding that waits, or else where something is first measured."""
        analysis = self._model.analysis
        findings = self._model.findings
        if checks := findings.checks or findings.queue:
            self._take(checks[0])
        elif len(measured := np.flatnonzero(np.isfinite(analysis.levels.st_uv[:, self._view.lead]))):
            self._view.set_cursor(analysis.beats.time_s[measured[min(5, len(measured) // 2)]])

    def step_beat(self, step: int) -> bool:
        """Go one beat forward or back, and return whether there was one."""
        beats_s = self._model.analysis.beats.time_s
        beat = int(beats_s.searchsorted(self._view.cursor_s, "right" if step > 0 else "left")) - (step < 0)
        if 0 <= beat < len(beats_s):
            self._view.set_cursor(beats_s[beat])
        return 0 <= beat < len(beats_s)

    def step_page(self, step: int) -> None:
        self._view.turn_page(step)
        self._cursor.go_to(self._view.cursor_s)

    def step_episode(self, step: int) -> None:
        """Go to the next or the previous episode in time, however many leads show it."""
        findings = self._model.findings
        here = self._cursor.group
        from_s = here.onset_s if here else self._view.cursor_s
        beyond = (each for each in findings.groups[::step] if (each.onset_s - from_s) * step > 0)
        if group := next(beyond, None):
            self.go_to_check(findings.check_of(group))
        else:
            self._say_none(step, "episode")

    def pick_episode(self, episode: Episode) -> None:
        """Take its event in hand, in its lead and without zooming."""
        check = next((each for each in self._model.findings.queue if episode in each.episodes), None)
        with self._cursor.going_to(check):
            self._cursor.go_to(episode.extremum_s, episode.lead, (episode.onset_s, episode.end_s))

    def step_diary(self, step: int) -> None:
        events = self._model.info.events
        here = self._cursor.diary_event
        # Two entries can have one time.
        if here is not None and 0 <= (index := events.index(here) + step) < len(events):
            self.go_to_diary_event(events[index])
        elif event := self._step_to(events, step, "diary entry"):
            self.go_to_diary_event(event)

    def go_to_diary_event(self, event: DiaryEvent) -> None:
        self._show_span((event.time_s, event.time_s))
        with self._cursor.going_to(event):
            self._cursor.go_to(event.time_s)
        self.visited.emit()

    def step_shift(self, step: int) -> None:
        if shift := self._step_to(self._model.analysis.shifts, step, "shift"):
            self.go_to_shift(shift)

    def go_to_shift(self, shift: Shift) -> None:
        self._take(shift_check(shift, self._model.info.lead_names))

    def go_to_shape(self, number: int) -> None:
        """Go to a typical beat of a shape, or from one of its beats to the next."""
        if (here := self._cursor.shape) and here.number == number:
            self.step_in_shape(1)
        elif shape := next((each for each in self._model.analysis.shapes if each.number == number), None):
            self._cursor.go_to(shape.example_s)

    def step_shape(self, step: int) -> None:
        shapes = self._model.analysis.shapes
        here = self._cursor.shape
        if shapes:
            index = shapes.index(here) + step if here else 0
            self._cursor.go_to(shapes[index % len(shapes)].example_s)
        else:
            self._model.say("The beats of this recording have not been sorted into shapes.")

    def step_in_shape(self, step: int) -> None:
        """Go to the next or the previous beat that has the shape of this one, and round at the ends."""
        if shape := self._cursor.shape:
            beats = self._model.analysis.beats
            view = self._view
            here = beat_near(self._model.analysis, view.cursor_s, ON_MARK_S)
            own = np.flatnonzero(beats.shape == shape.number)
            index = (int(own.searchsorted(here or 0)) + step) % len(own)
            view.set_cursor(beats.time_s[own[index]])
            self._model.say(f"Shape {shape.number}, {shape.kind}: beat {index + 1:,} of {len(own):,}.")

    def step_strip(self, step: int) -> None:
        if self._step_to(self._model.reviewed.strips, step, "strip for the report"):
            self._view.centre_strip(self._view.strip_s[1] - self._view.strip_s[0])

    def _step_to(self, marks: Sequence[_Mark], step: int, name: str) -> _Mark | None:
        beyond = (each for each in marks[::step] if (each.time_s - self._view.cursor_s) * step > ON_MARK_S)
        if mark := next(beyond, None):
            self._cursor.go_to(mark.time_s)
        else:
            self._say_none(step, name)
        return mark

    def _say_none(self, step: int, name: str) -> None:
        self._model.say(f"There is no {'later' if step > 0 else 'earlier'} {name}.")

    def go_to_check(self, check: Check) -> None:
        span = check.start_s, check.end_s
        self._show_span((check.time_s, check.time_s) if check.faults else span)
        self._take(check)
        if check.topic in (J_POINT, NOISE) and not check.is_unmeasured and self._view.anchor_s is None:
            # Nothing else shows the span that an answer, or a move of J, would go to.
            self._view.select(span)
        self.visited.emit()

    def _take(self, check: Check) -> None:
        view = self._view
        span = (check.start_s, check.end_s) if check.start_s < check.end_s else None
        with self._cursor.going_to(check):
            if check.flag or check.is_unmeasured:
                # No beat may pull the cursor off a pause or a dropout.
                view.set_cursor(check.time_s)
            else:
                self._cursor.go_to(check.time_s, check.lead, span)
            view.centre_strip(view.strip_s[1] - view.strip_s[0])

    def _show_span(self, span: Span) -> None:
        view = self._view
        length_s = span[1] - span[0]
        if view.anchor_s is None:
            view.select(None)
        if length_s < _MIN_SHARE * view.length_s or length_s > view.length_s:
            self.zoom_to(span, min(_CONTEXT_S, view.length_s))
        elif span[0] < view.range_s[0] or span[1] > view.range_s[1]:
            view.centre_on(sum(span) / 2)

    def zoom_to(self, span: Span, least_s: float = 0) -> None:
        """Show a span with as much again on either side."""
        half_s = max(3 * (span[1] - span[0]), least_s) / 2
        self._view.set_range(sum(span) / 2 - half_s, sum(span) / 2 + half_s)

    def zoom_to_subject(self) -> None:
        """Show the selection, or else the episode at the cursor, or else an hour."""
        view = self._view
        group = self._cursor.group
        if view.selection:
            view.set_range(*view.selection)
        elif group:
            self.zoom_to((group.onset_s, group.end_s))
        else:
            self.zoom_to((view.cursor_s, view.cursor_s), _CONTEXT_S)

    @property
    def is_playing(self) -> bool:
        return self._player.isActive()

    def toggle_play(self) -> None:
        if self.is_playing:
            self._player.stop()
        else:
            self._player.start()
        self.playing_changed.emit()

    def pause(self) -> None:
        if self.is_playing:
            self.toggle_play()

    def _play_on(self) -> None:
        if not self.step_beat(1):
            self.pause()
