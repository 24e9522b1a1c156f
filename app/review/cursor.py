"""The cursor on the beats, and what a verdict at that place goes to."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from PySide6.QtCore import QObject, Signal

from stcore.edits.checks import EPISODE, SYMPTOM, VERDICT, Check, shift_check
from stcore.recording.base import DiaryEvent
from stcore.results import NO_SHAPE, TREND_STEP_S, Episode, Shape, Shift
from stcore.results.groups import EpisodeGroup, group_at
from stcore.results.lookup import beat_near, measured_beat
from stcore.series import Floats

from .model import StudyModel
from .view import Span, View

# A click lands on a beat that is this near.
_SNAP_S = 2
# The cursor sits on a beat, so it can be this far from a mark that it went to.
ON_MARK_S = _SNAP_S + 0.1
# A shift, a flag or a diary entry stays in hand while the reader looks at the beats on either side of it.
_BESIDE_S = 60


class Cursor(QObject):
    # The event, the episode, the subject or the finding in hand.
    changed = Signal()

    def __init__(self, model: StudyModel, view: View, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._model = model
        self._view = view
        # The event at the cursor, with the episodes of all its leads.
        self.group: EpisodeGroup | None = None
        # The episode at the cursor, in the active lead if that has one.
        self.episode: Episode | None = None
        # What the reader went to, until the cursor leaves it.
        self.subject: Check | DiaryEvent | None = None
        # The finding in hand, which takes a verdict: the subject, or else the one at the cursor.
        self.check: Check | None = None
        self._is_on_its_way = False
        for signal in (view.cursor_changed, view.leads_changed, model.analysis_changed):
            signal.connect(self._follow)
        self._follow()

    @property
    def shift(self) -> Shift | None:
        return self.check.shift if self.check else None

    @property
    def shape(self) -> Shape | None:
        """The shape of the beat at the cursor."""
        analysis = self._model.analysis
        beat = beat_near(analysis, self._view.cursor_s, _SNAP_S)
        number = NO_SHAPE if beat is None else analysis.beats.shape[beat]
        return next((each for each in analysis.shapes if each.number == number), None)

    @property
    def diary_event(self) -> DiaryEvent | None:
        if isinstance(self.subject, Check):
            return self.subject.symptoms[0] if self.subject.topic == SYMPTOM else None
        return self.subject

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

    @contextmanager
    def going_to(self, subject: Check | DiaryEvent | None) -> Iterator[None]:
        """Hold a subject once the lead and the cursor have moved, and tell of no finding on the way."""
        self._is_on_its_way = True
        try:
            yield
        finally:
            self._is_on_its_way = False
        self.hold(subject)

    def hold(self, subject: Check | DiaryEvent | None) -> None:
        before = self.group, self.episode, self.subject, self.check
        self.subject = subject
        self.check = self._check_here()
        counted = self.check.group if self.check and self.check.topic in (EPISODE, VERDICT) else None
        self.group = counted or group_at(self._model.findings.groups, self._view.cursor_s)
        self.episode = self._episode_here()
        if (self.group, self.episode, self.subject, self.check) != before:
            self.changed.emit()

    def _follow(self) -> None:
        if not self._is_on_its_way:
            self.hold(self._subject_here())

    def _check_here(self) -> Check | None:
        findings = self._model.findings
        if isinstance(self.subject, Check):
            return self.subject
        own = (each for each in findings.queue if each.topic == SYMPTOM and self.subject in each.symptoms)
        return next(own, None) or findings.check_at(self._view.cursor_s)

    def _episode_here(self) -> Episode | None:
        view = self._view
        episodes = self.group.episodes if self.group else ()
        return max(
            (each for each in episodes if each.onset_s <= view.cursor_s <= each.end_s),
            key=lambda each: (each.lead == view.lead, each.lead in view.leads, abs(each.extremum_uv)),
            default=None,
        )

    def _subject_here(self) -> Check | DiaryEvent | None:
        """Return the subject as the latest results have it, if the cursor is still on it."""
        analysis = self._model.analysis
        findings = self._model.findings
        cursor_s = self._view.cursor_s
        held = self.subject
        if held is None:
            return None
        is_beside = abs(held.time_s - cursor_s) <= _BESIDE_S
        if isinstance(held, DiaryEvent):
            # After a change of its text, it is the entry that now stands at that time.
            events = [each for each in analysis.info.events if each.time_s == held.time_s and is_beside]
            return held if held in events else next(iter(events), None)
        if held.shift:
            shifts = (each for each in analysis.shifts if each.time_s == held.time_s and is_beside)
            return next((shift_check(each, analysis.info.lead_names) for each in shifts), None)
        alike = [
            each
            for each in findings.queue
            if each.key[0] == held.key[0] and each.start_s <= held.end_s and held.start_s <= each.end_s
        ]
        check = max(alike, key=lambda each: each.key == held.key, default=None)
        if check is None or (is_beside and not check.group):
            return check
        # A fault can last all day, and must not hide the findings within it.
        is_foremost = check.group or check.flag or findings.check_at(cursor_s) is None
        return check if is_foremost and check.start_s <= cursor_s <= check.end_s else None
