"""Times and durations in words: the recorder's clock, or elapsed time where the start is unknown."""

import math

from stcore.recording.base import RecordingInfo
from stcore.recording.dates import DAY_S


def day_number(time_s: float, info: RecordingInfo) -> int:
    """Return the calendar day of a time, the first being 1."""
    return int(((info.start_clock_s or 0) + time_s) // DAY_S) + 1


def clock_text(time_s: float, info: RecordingInfo, *, seconds: bool = True, day: bool | None = None) -> str:
    """Return "18:31:05", or elapsed "2:05:10".

    Unless `day` says otherwise, "Day 2 18:31:05" in a recording so long that clock times repeat.
    """
    whole_s = math.floor((info.start_clock_s or 0) + max(time_s, 0))
    hours = whole_s // 3600
    rest = f":{whole_s // 60 % 60:02}" + (f":{whole_s % 60:02}" if seconds else "")
    if info.start_clock_s is None:
        return f"{hours}{rest}"
    shows_day = info.duration_s > DAY_S if day is None else day
    return (f"Day {hours // 24 + 1} " if shows_day else "") + f"{hours % 24:02}{rest}"


def span_text(start_s: float, end_s: float, info: RecordingInfo, *, seconds: bool = True) -> str:
    """Return "18:31:05–18:35:40". The day is named again only if it changes."""
    day = False if day_number(start_s, info) == day_number(end_s, info) else None
    return f"{clock_text(start_s, info, seconds=seconds)}–{clock_text(end_s, info, seconds=seconds, day=day)}"


def duration_text(duration_s: float) -> str:
    """Return "45 s", "4 min 20 s", "34 min", "21 h 05 min" or "14 d 02 h"."""
    whole_s = round(duration_s)
    if whole_s < 60:
        return f"{whole_s} s"
    if whole_s < 600 and whole_s % 60:
        return f"{whole_s // 60} min {whole_s % 60:02} s"
    minutes = round(whole_s / 60)
    if minutes < 60:
        return f"{minutes} min"
    if minutes < 72 * 60:
        return f"{minutes // 60} h {minutes % 60:02} min"
    hours = round(minutes / 60)
    return f"{hours // 24} d {hours % 24:02} h"
