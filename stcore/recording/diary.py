"""A patient's diary as a reader types or pastes it: a line for each entry."""

import math
import re
from contextlib import suppress
from dataclasses import replace

from stcore.recording.base import DiaryEvent, RecordingInfo
from stcore.recording.dates import DAY_S, HOUR_S
from stcore.recording.diary_line import Line, is_title, read_line
from stcore.recording.symptoms import suggest_kind
from stcore.recording.text import tidy
from stcore.recording.typed_times import HALF_DAY_S, PART_OF_DAY, TimeError, TypedTime, occurrences

UNNAMED_EVENT = "Event"

# A longer span more likely has its ends the wrong way round.
_MAX_SPAN_S = 18 * HOUR_S
_WHICH_HALF = "its time needs am or pm, or the 24-hour clock, as in 02:05 or 14:05"
_WHICH_DAY = "its time occurs on several days; put “Day 1” or “Day 2” before it"


def parse_diary(text: str, info: RecordingInfo) -> tuple[DiaryEvent, ...]:
    """Read a time or a span and a text from each line, and return the entries in time order.

    A day or date holds for the lines below it. The order of the lines tells the day, and the half of the
    day, where it can. Each entry gets its likely kind.

    Args:
        text: The diary, with a line for each entry.
        info: The recording, for its start and length.

    Raises:
        TimeError: A line has no time, or could mean several. The message names the line.
    """
    lines: dict[int, Line] = {}
    for number, written in enumerate(map(tidy, text.replace("：", ":").splitlines()), 1):
        try:
            lines[number] = read_line(written, info)
        except TimeError as error:
            if not is_title(written):
                raise TimeError(f"Line {number}: {error}") from None
    events = []
    for number, time_s in _placed(lines, info).items():
        line = lines[number]
        length_s = _length_s(line.time, line.end, info) if line.time and line.end else line.lasting_s
        if line.end and not 0 <= (length_s or 0) <= _MAX_SPAN_S:
            raise TimeError(f"Line {number}: its end lies before its beginning")
        end_s = min(time_s + length_s, info.duration_s) if length_s else None
        events.append(DiaryEvent(time_s, line.words or UNNAMED_EVENT, suggest_kind(line.words), end_s))
    return tuple(sorted(events, key=lambda event: event.time_s))


def _length_s(time: TypedTime, end: TypedTime, info: RecordingInfo) -> float:
    if time.is_elapsed or end.is_elapsed or info.start_clock_s is None:
        return end.seconds - time.seconds
    # "11:30-1:00" ends after noon.
    is_either = end.has_two_halves and (time.has_two_halves or bool(time.half_day))
    length_s = (end.seconds - time.seconds) % (HALF_DAY_S if is_either else DAY_S)
    return -length_s if is_either and length_s > HALF_DAY_S - HOUR_S else length_s


def _placed(lines: dict[int, Line], info: RecordingInfo) -> dict[int, float]:
    """Give each line its only possible time, or the only one that keeps the lines in order."""
    clocks = [
        time for line in lines.values() for time in (line.time, line.end) if time and not time.is_elapsed
    ]
    is_24_hour = any(not time.half_day and not time.has_two_halves for time in clocks)
    # From a start at 09:00, "9:45" is taken as written, but "2:05" may well be the same afternoon.
    first_s = min(info.start_clock_s or 0, 10 * HOUR_S) - 60
    is_12_hour = not is_24_hour and any(time.half_day or time.seconds <= first_s for time in clocks)
    moments = _moments(lines, info, is_12_hour)
    possible = _in_order(moments)
    for number, times_s in (possible or moments).items():
        if len(times_s) > 1:
            is_half = any(round((time_s - times_s[-1]) / HALF_DAY_S) % 2 for time_s in times_s)
            raise TimeError(f"Line {number}: {_WHICH_HALF if is_half else _WHICH_DAY}")
    # Lines that are out of order may only lack a "pm".
    if not possible:
        for number, times_s in _in_order(_moments(lines, info, True)).items():
            if moments[number][0] not in times_s:
                raise TimeError(f"Line {number}: {_WHICH_HALF}")
    return {number: times_s[0] for number, times_s in (possible or moments).items()}


def _moments(lines: dict[int, Line], info: RecordingInfo, is_12_hour: bool) -> dict[int, list[float]]:
    """Return every moment of the recording that each line's time can mean."""
    moments, day, last_clock_s = {}, None, 0.0
    for number, line in lines.items():
        if line.day is not None:
            day, last_clock_s = line.day, 0
        if not (time := line.time):
            continue
        times_s: list[float] = []
        part = re.search(PART_OF_DAY, line.words, re.IGNORECASE)
        is_doubted = is_12_hour or (part and time.in_part_of_day(part[0]).seconds != time.seconds)
        if is_doubted and time.has_two_halves and info.start_clock_s is not None:
            with suppress(TimeError):
                times_s = occurrences(replace(time, seconds=(time.seconds + HALF_DAY_S) % DAY_S), day, info)
        elif not time.is_elapsed:
            # A night's entries are usually listed under the day on which the night began.
            if day is not None and time.seconds < last_clock_s - HALF_DAY_S:
                day += 1
            last_clock_s = time.seconds
        try:
            times_s += occurrences(time, day, info)
        except TimeError as error:
            if not times_s:
                raise TimeError(f"Line {number}: {error}") from None
        moments[number] = sorted(times_s)
    return moments


def _in_order(moments: dict[int, list[float]]) -> dict[int, list[float]]:
    """Keep the moments that leave the lines in order. Return nothing if there is no such choice."""
    kept, first_s, last_s = {}, 0.0, math.inf
    for number, times_s in moments.items():
        kept[number] = [time_s for time_s in times_s if time_s >= first_s]
        if not kept[number]:
            return {}
        first_s = kept[number][0]
    for number in reversed(kept):
        kept[number] = [time_s for time_s in kept[number] if time_s <= last_s]
        last_s = kept[number][-1]
    return kept
