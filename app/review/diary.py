"""From what the reader types or pastes to the edits of the diary and of the recording's start."""

from collections.abc import Sequence
from typing import NamedTuple

from stcore.recording.base import DiaryEvent, EventKind, RecordingInfo
from stcore.recording.typed_times import parse_moment, parse_start
from stcore.results import edit_values as values
from stcore.study.arguments import diary_edits
from stcore.study.errors import EditError

from .cursor import Cursor
from .model import StudyModel
from .view import View


class TypedEntry(NamedTuple):
    """An entry as it stands in its dialog. An empty `end` means none."""

    time: str
    text: str
    kind: EventKind
    end: str


class Diary:
    """A method that takes typed text raises an `IsolineError` that says what is wrong with it."""

    def __init__(self, model: StudyModel, view: View, cursor: Cursor) -> None:
        self._model = model
        self._view = view
        self._cursor = cursor

    def add(self, typed: TypedEntry) -> None:
        new = self._event_of(typed)
        self._model.apply(
            values.AddEvent(new.time_s, new.text, self._is_by_clock(typed.time), new.kind, new.end_s)
        )

    def read_lines(self, lines: str) -> list[values.AddEvent]:
        """Return the entries of a typed diary that are not there yet, each with its likely kind."""
        return diary_edits(lines, self._info)

    def add_entries(self, entries: Sequence[values.AddEvent]) -> None:
        """Add a whole diary as one undo step."""
        self._model.apply(*entries)

    def change(self, old: DiaryEvent, typed: TypedEntry) -> None:
        new = self._event_of(typed, old)
        if new != old:
            by_clock = new.time_s != old.time_s and self._is_by_clock(typed.time)
            self._model.apply(
                values.ChangeEvent(old.time_s, old.text, new.time_s, new.text, by_clock, new.kind, new.end_s)
            )

    def delete(self) -> None:
        if event := self._cursor.diary_event:
            self._model.apply(values.DeleteEvent(event.time_s, event.text))

    def set_start(self, text: str) -> None:
        self._model.apply(values.SetStart(*parse_start(text)))

    @property
    def _info(self) -> RecordingInfo:
        """With the true date and entries, also while identifiers are hidden."""
        return self._model.identified.analysis.info

    def _event_of(self, typed: TypedEntry, old: DiaryEvent | None = None) -> DiaryEvent:
        time_s = self._time_of(typed.time, self._view.cursor_s, old.time_s if old else None)
        end_s = self._time_of(typed.end, time_s, old.end_s if old else None) if typed.end else None
        if not typed.text:
            raise EditError("say what the patient felt or did")
        if end_s is not None and end_s <= time_s:
            raise EditError("its end must lie after its time")
        return DiaryEvent(time_s, typed.text, typed.kind, end_s)

    def _time_of(self, when: str, near_s: float, shown_s: float | None) -> float:
        # The clock is shown to the second, and a time that was left alone must not move.
        if shown_s is not None and when == self._model.words.time(shown_s):
            return shown_s
        return parse_moment(when, self._info, near_s)

    def _is_by_clock(self, when: str) -> bool:
        """The time that is offered is the cursor's, and an entry made there belongs to that piece of ECG."""
        is_at_cursor = when == self._model.words.time(self._view.cursor_s)
        return self._info.start_clock_s is not None and not (is_at_cursor or when.startswith("+"))
