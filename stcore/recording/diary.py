"""A patient's diary as a reader pastes it: a line for each event."""

import math
import re
from dataclasses import dataclass

from stcore.recording.base import DiaryEvent, RecordingInfo
from stcore.recording.dates import DAY_S
from stcore.recording.text import quote, tidy
from stcore.recording.typed_times import FILLER, MARKS, TimeError, TypedTime, occurrences, take_day, take_time

UNNAMED_EVENT = "Event"

_HALF_DAY_S = DAY_S / 2
_BULLET = re.compile(r'^(?:[-*•·"|] ?|\d\d?[.)] (?=\d\d?:))+')
_COLUMN_TITLES = re.compile(
    r"\W*(?:\w+ )?(?:time|date|day|clock|diary|\w*zeit|datum|heure|h?ora)(?:\b|_)", re.I
)
_SPAN = re.compile(r"(\S+(?: [ap]\.?m\.?)?) ?(?:[-–—]|to\b|until\b) ?(\d\d?[:.h]\d\d.*)", re.I)
_TIME_INSIDE = re.compile(rf"(?<![\w:.+])(?:{FILLER} ?)?\+?\d\d?(?::\d\d|h\d\d| ?[ap]\.?m\b)", re.I)


@dataclass(frozen=True)
class _Entry:
    line_number: int
    # Every moment of the recording that its time can mean.
    times_s: list[float]
    text: str


def parse_diary(text: str, info: RecordingInfo) -> tuple[DiaryEvent, ...]:
    """Read a time and a text from each line, and return the events in time order.

    A day or date holds for the lines below it. Without one, the order of the lines tells the day where it
    can. Raises `TimeError`, which names the line.
    """
    entries: list[_Entry] = []
    day: int | None = None
    last_clock_s = 0.0
    uses_half_days = bool(re.search(r"\d ?p\.? ?m\b", text, re.I))
    for number, line in enumerate(map(tidy, text.splitlines()), 1):
        try:
            named_day, rest = take_day(_BULLET.sub("", line), info)
            time, words = _time_and_words(rest)
            if named_day is not None:
                day = named_day
                last_clock_s = 0
            if time is None:
                if not re.search(r"\w", rest) or (not entries and _COLUMN_TITLES.match(line)):
                    continue
                raise TimeError(f"{quote(line)} needs one time, such as 14:05, before its text")
            if uses_half_days and not (time.is_elapsed or time.half_day) and re.match(r"[1-9]\D", rest):
                raise TimeError("its time needs am or pm, as other lines have")
            if not time.is_elapsed:
                # A night's entries are usually listed under the day on which the night began.
                if day is not None and time.seconds < last_clock_s - _HALF_DAY_S:
                    day += 1
                last_clock_s = time.seconds
            entries.append(_Entry(number, occurrences(time, day, info), words.strip(MARKS) or UNNAMED_EVENT))
        except TimeError as error:
            raise TimeError(f"Line {number}: {error}") from None
    return tuple(sorted(_placed(entries), key=lambda event: event.time_s))


def _time_and_words(line: str) -> tuple[TypedTime | None, str]:
    """A time that does not lead the line must be its only one."""
    time, words = take_time(line)
    if time is None:
        inside = [found.start() for found in _TIME_INSIDE.finditer(line)]
        if len(inside) != 1:
            return None, line
        time, after = take_time(line[inside[0] :])
        return time, f"{line[: inside[0]].strip(MARKS + '(@')} {after.strip(').')}"
    span = _SPAN.match(line)
    end = take_time(span[2])[0] if span else None
    if not span or not end:
        return time, words
    # In "2:05-2:20 pm" and "11:50-12:10 pm" the end tells the beginning's half of the day.
    if end.half_day and not time.half_day:
        is_same_half = time.seconds % _HALF_DAY_S <= end.seconds % _HALF_DAY_S
        time = take_time(f"{span[1]} {end.half_day if is_same_half else 'ap'.replace(end.half_day, '')}m")[0]
    return time, f"until {span[2]}"


def _placed(entries: list[_Entry]) -> list[DiaryEvent]:
    """Give each entry its only possible time, or the only one that keeps the lines in order."""
    earliest_s, latest_s = [0.0], [math.inf]
    for entry in entries:
        earliest_s.append(min((s for s in entry.times_s if s >= earliest_s[-1]), default=entry.times_s[0]))
    for entry in reversed(entries):
        latest_s.append(max((s for s in entry.times_s if s <= latest_s[-1]), default=entry.times_s[-1]))
    is_ordered = earliest_s == sorted(earliest_s)
    events = []
    for entry, first_s, last_s in zip(entries, earliest_s[1:], latest_s[:0:-1], strict=True):
        if len(entry.times_s) > 1 and not (is_ordered and first_s == last_s):
            cause = "its time occurs on several days; put “Day 1” or “Day 2” before it"
            raise TimeError(f"Line {entry.line_number}: {cause}")
        events.append(DiaryEvent(first_s, entry.text))
    return events
