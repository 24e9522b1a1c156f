"""From what the reader types or pastes to the edits of the diary and of the recording's start."""

from stcore.recording.base import DiaryEvent
from stcore.recording.diary import parse_diary
from stcore.recording.typed_times import parse_moment, parse_start
from stcore.results import edit_values as values
from stcore.study.errors import EditError

from .cursor import Cursor
from .model import StudyModel
from .view import View


class Diary:
    """A method that takes typed text raises an `IsolineError` that says what is wrong with it."""

    def __init__(self, model: StudyModel, view: View, cursor: Cursor) -> None:
        self._model = model
        self._view = view
        self._cursor = cursor

    def add(self, when: str, text: str) -> None:
        self._model.apply(values.AddEvent(self._time_of(when), _required(text), self._is_by_clock(when)))

    def add_lines(self, lines: str) -> None:
        """Add a whole diary as one undo step. A diary that is pasted twice is there once."""
        info = self._model.info
        if not (events := parse_diary(lines, info)):
            raise EditError("there is no entry to add")
        new = [each for each in dict.fromkeys(events) if each not in info.events]
        if not new:
            raise EditError("these entries are in the diary already")
        by_clock = info.start_clock_s is not None
        self._model.apply(*(values.AddEvent(each.time_s, each.text, by_clock) for each in new))

    def change(self, event: DiaryEvent, when: str, text: str) -> None:
        # The clock is shown to the second, and an entry whose time was left alone must not move.
        is_moved = when != self._model.words.time(event.time_s)
        changed = DiaryEvent(self._time_of(when) if is_moved else event.time_s, _required(text))
        if changed != event:
            by_clock = is_moved and self._is_by_clock(when)
            self._model.apply(
                values.ChangeEvent(event.time_s, event.text, changed.time_s, changed.text, by_clock)
            )

    def delete(self) -> None:
        if event := self._cursor.diary_event:
            self._model.apply(values.DeleteEvent(event.time_s, event.text))

    def set_start(self, text: str) -> None:
        self._model.apply(values.SetStart(*parse_start(text)))

    def _time_of(self, when: str) -> float:
        return parse_moment(when, self._model.info, self._view.cursor_s)

    def _is_by_clock(self, when: str) -> bool:
        """The time that is offered is the cursor's, and an entry made there belongs to that piece of ECG."""
        is_at_cursor = when == self._model.words.time(self._view.cursor_s)
        return self._model.info.start_clock_s is not None and not (is_at_cursor or when.startswith("+"))


def _required(text: str) -> str:
    if not text.strip():
        raise EditError("say what the patient felt or did")
    return text.strip()
