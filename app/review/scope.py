"""Which beats a correction of J or the IRP goes to."""

from enum import Enum

import numpy as np
from PySide6.QtCore import QObject, Signal

from stcore.edits.checks import UNCOUNTED
from stcore.edits.spans import beats_within
from stcore.edits.wording import counted
from stcore.results import NO_SHAPE
from stcore.results.lookup import measured_beat

from .cursor import Cursor
from .model import StudyModel
from .view import Span, View

# With nothing selected and no episode. Long enough to move the smoothed trend, and to hold an episode.
_AROUND_S = 300


class Reach(Enum):
    AUTOMATIC = "Automatic"
    BEAT = "This beat"
    SELECTION = "Selection"
    EPISODE = "This episode"
    RECORDING = "Whole recording"
    PIN = "Pin at this beat"
    SHAPE = "This shape"


class Scope(QObject):
    changed = Signal()

    def __init__(self, model: StudyModel, view: View, cursor: Cursor, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._model = model
        self._view = view
        self._cursor = cursor
        self.reach = Reach.AUTOMATIC
        # A correction can move or remove the episode that gave it its span. The next one, and a reset, must
        # still go to the same beats, so the span is kept until the cursor leaves it.
        self._kept: Span | None = None
        view.cursor_changed.connect(self._follow_cursor)
        view.selection_changed.connect(self.release)
        cursor.changed.connect(self.changed)
        model.analysis_changed.connect(self.changed)

    def choose(self, reach: Reach) -> None:
        self.reach = reach
        self.release()

    def keep(self) -> None:
        if self.reach in (Reach.AUTOMATIC, Reach.EPISODE):
            self._kept = self.span

    def release(self) -> None:
        self._kept = None
        self.changed.emit()

    def _follow_cursor(self) -> None:
        if self._kept and not self._kept[0] <= self._view.cursor_s <= self._kept[1]:
            self._kept = None
        self.changed.emit()

    @property
    def span(self) -> Span | None:
        return self._resolved()[0]

    @property
    def shape_s(self) -> float | None:
        """The time of a beat whose shape is the scope, if a shape is."""
        beat = self._beat() if self.reach is Reach.SHAPE else None
        return None if beat is None else float(self._model.analysis.beats.time_s[beat])

    @property
    def text(self) -> str:
        span, name = self._resolved()
        if span is None:
            return name
        analysis = self._model.analysis
        words = self._model.words
        if span[0] == span[1]:
            return f"{name} at {words.time(span[0])}"
        if self.reach is Reach.SHAPE:
            number = analysis.beats.shape[self._beat()]
            count = next(each.count for each in analysis.shapes if each.number == number)
            return f"{name} {number}: {counted(count, 'beat')} in the whole recording"
        rows = beats_within(analysis.beats, *span)
        count = int(np.count_nonzero(np.isfinite(analysis.points.j_ms[rows])))
        return f"{name}: {counted(count, 'beat')}, {words.span(*span)}"

    def _beat(self) -> int | None:
        """Return the beat whose average is on show."""
        return measured_beat(self._model.analysis, self._view.cursor_s)

    def _resolved(self) -> tuple[Span | None, str]:
        """Return the span and its name, or None and what is missing."""
        analysis = self._model.analysis
        view = self._view
        reach = self.reach
        check = self._cursor.check
        episode = (check and check.group) or self._cursor.group
        if reach in (Reach.BEAT, Reach.PIN, Reach.SHAPE):
            if (beat := self._beat()) is None:
                return None, "No measured beat at the cursor"
            if reach is Reach.SHAPE:
                has_shape = analysis.beats.shape[beat] != NO_SHAPE
                return ((0.0, view.duration_s), "Shape") if has_shape else (None, "This beat has no shape")
            time_s = float(analysis.beats.time_s[beat])
            return (time_s, time_s), "One beat" if reach is Reach.BEAT else "A pin"
        if reach is Reach.RECORDING:
            return (0.0, view.duration_s), "All"
        if reach is Reach.SELECTION or (reach is Reach.AUTOMATIC and view.selection):
            return view.selection, "Selection" if view.selection else "Select a span first"
        episode_s = (episode.onset_s, episode.end_s) if episode else None
        if self._kept and self._kept != episode_s:
            return self._kept, "Same span"
        if episode or reach is Reach.EPISODE:
            name = UNCOUNTED.get(check.topic, "Episode") if check else "Episode"
            return episode_s, name if episode else "No episode at the cursor"
        start_s, end_s = view.cursor_s - _AROUND_S / 2, view.cursor_s + _AROUND_S / 2
        return (max(start_s, 0.0), min(end_s, view.duration_s)), "Nearby"
