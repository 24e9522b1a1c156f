"""The cursor on the beats, and what a verdict at that place goes to."""

import numpy as np
from PySide6.QtCore import QObject, Signal

from stcore.edits.checks import Check
from stcore.edits.verdicts import overlap
from stcore.recording.base import DiaryEvent
from stcore.results import NO_SHAPE, TREND_STEP_S, Episode, Shape, Shift
from stcore.results.diary import EVENT_REACH_S
from stcore.results.groups import EpisodeGroup
from stcore.results.lookup import beat_near, measured_beat
from stcore.series import Floats

from .model import StudyModel
from .view import Span, View

# A click lands on a beat that is this near.
_SNAP_S = 2
# The cursor sits on a beat, so it can be this far from a mark that it went to.
ON_MARK_S = _SNAP_S + 0.1
# A shift stays under review while the reader looks at the beats on either side of it.
_BESIDE_SHIFT_S = 60

Subject = Check | Shift | DiaryEvent | Episode


class Cursor(QObject):
    episode_changed = Signal()
    # The event, the episode or the subject.
    changed = Signal()

    def __init__(self, model: StudyModel, view: View, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._model = model
        self._view = view
        # The event at the cursor, with the episodes of all its leads.
        self.group: EpisodeGroup | None = None
        # The episode at the cursor, in the active lead if that has one.
        self.episode: Episode | None = None
        # What the reader went to. Until the cursor leaves it, it takes a verdict before the event does.
        self.subject: Subject | None = None
        for signal in (view.cursor_changed, view.leads_changed, model.analysis_changed):
            signal.connect(self._follow)
        self._follow()

    @property
    def check(self) -> Check | None:
        return self.subject if isinstance(self.subject, Check) else None

    @property
    def shift(self) -> Shift | None:
        return self.subject if isinstance(self.subject, Shift) else None

    @property
    def shape(self) -> Shape | None:
        """The shape of the beat at the cursor."""
        analysis = self._model.analysis
        beat = beat_near(analysis, self._view.cursor_s, _SNAP_S)
        number = NO_SHAPE if beat is None else analysis.beats.shape[beat]
        return next((each for each in analysis.shapes if each.number == number), None)

    @property
    def diary_event(self) -> DiaryEvent | None:
        return self.subject if isinstance(self.subject, DiaryEvent) else None

    @property
    def single_episode(self) -> Episode | None:
        """The one lead of the event that the reader has picked out, if any."""
        return self.subject if isinstance(self.subject, Episode) else None

    @property
    def episodes_in_question(self) -> tuple[Episode, ...]:
        if episode := self.single_episode:
            return (episode,)
        return self.group.episodes if self.group else ()

    def value_of(self, series: Floats) -> Floats:
        """Return the row of a trend at the cursor."""
        row = min(round(self._view.cursor_s / TREND_STEP_S), len(series) - 1)
        return series[row] if row >= 0 else np.full(series.shape[1:], np.nan)

    def go_to(self, time_s: float, lead: int | None = None, within: Span | None = None) -> None:
        """Go to the beat at a time, or to the time itself where there is no beat, but not out of `within`."""
        analysis = self._model.analysis
        # A finding is shown on a beat that it was measured on, not on a premature beat that lies nearer.
        beat = measured_beat(analysis, time_s, lead) if within else None
        if beat is None:
            beat = beat_near(analysis, time_s, _SNAP_S)
        if beat is not None:
            time_s = float(analysis.beats.time_s[beat])
        if within:
            time_s = min(max(time_s, within[0]), within[1])
        if lead is not None:
            self._view.activate(lead)
        self._view.set_cursor(time_s)

    def select(self, span: Span) -> None:
        """Select a span, and bring the cursor into it."""
        start_s, end_s = sorted(span)
        if not start_s <= self._view.cursor_s <= end_s:
            self.go_to((start_s + end_s) / 2, within=(start_s, end_s))
        self._view.select(span)

    def start_selection(self) -> None:
        self._view.start_selection()
        self._model.say(
            "The selection follows the cursor. Shift+S or a correction ends it, and Esc drops it."
        )

    def hold(self, subject: Subject | None) -> None:
        if subject != self.subject:
            self.subject = subject
            self.changed.emit()

    def _follow(self) -> None:
        before = self.group, self.episode, self.subject
        self.group = self._model.findings.group_at(self._view.cursor_s)
        self.episode = self._episode_here()
        self.subject = self._subject_here()
        if self.episode != before[1]:
            self.episode_changed.emit()
        if (self.group, self.episode, self.subject) != before:
            self.changed.emit()

    def _episode_here(self) -> Episode | None:
        view = self._view
        episodes = self.group.episodes if self.group else ()
        return max(
            (each for each in episodes if each.onset_s <= view.cursor_s <= each.end_s),
            key=lambda each: (each.lead == view.lead, each.lead in view.leads, abs(each.extremum_uv)),
            default=None,
        )

    def _subject_here(self) -> Subject | None:
        """Return the subject as the latest results have it, if the cursor is still on it."""
        view = self._view
        if check := self.check:
            checks = (
                each
                for each in self._model.checks
                if (each.topic, each.lead) == (check.topic, check.lead)
                and each.lead in (None, view.lead)
                and each.start_s <= view.cursor_s <= each.end_s
            )
            return next(checks, None)
        if (shift := self.shift) and abs(shift.time_s - view.cursor_s) <= _BESIDE_SHIFT_S:
            return next((each for each in self._model.analysis.shifts if each.time_s == shift.time_s), None)
        if (event := self.diary_event) and abs(event.time_s - view.cursor_s) <= EVENT_REACH_S:
            # After a change of its text, it is the entry that now stands at that time.
            events = [each for each in self._model.info.events if each.time_s == event.time_s]
            return event if event in events else next(iter(events), None)
        if (picked := self.single_episode) and self.episode and overlap(picked, self.episode):
            return self.episode
        return None
