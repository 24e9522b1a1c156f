"""Times as a reader types them. What could mean two things is refused."""

import re
from dataclasses import dataclass, replace
from datetime import date, timedelta

from stcore.errors import IsolineError
from stcore.recording.base import RecordingInfo
from stcore.recording.dates import DAY_S, HOUR_S, make_clock, month_number, possible_dates
from stcore.recording.text import quote, tidy

# What may stand before a time, and between a time and its text.
FILLER = r"(?:at|around|about|approx\.?|ca\.?|um|~)"
MARKS = ' ,;:|"-–—'
PART_OF_DAY = r"\b(?:morning|afternoon|evening|(?:to)?night|morgens|(?:vor|nach)mittags|abends|nachts)\b"
HALF_DAY_S = DAY_S / 2

_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_MONTH = r"""(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)
    (?:r?uary|ch|il|e|y|ust|t|[a-z]{1,3}ber)?\b"""
_DAY = re.compile(
    rf"""(?: (?:d|day|tag|jour|d[ií]a|giorno|dag) \s? (?P<number>\d{{1,3}})
    | (?: (?P<weekday>{"|".join(_WEEKDAYS)}) (?:s|rs?|[a-z]{{0,3}}day)? \b [.,\s]* )?
      (?P<date> \d{{4}} [-/.] \d\d? [-/.] \d\d?                                  # 2024-03-14
        | \d\d? [-/.] \d\d? [-/.] (?:\d{{4}} | \d\d(?=\s\d\d?[:.]\d))            # 14.03.2024, 3/14/24
        | \d\d? / \d\d? | \d\d? \. \d\d? (?:\.$ | \.?(?=[,;]?\s?\b\d\d?[:.h]\d))   # 14/3, 14.03.
        | \d\d? (?:st|nd|rd|th)? [-.\s]+ {_MONTH} (?:[-.,\s]+\d{{4}})?           # 14 March
        | {_MONTH} \.? \s \d\d? (?:st|nd|rd|th)? (?:,?\s\d{{4}})?                # March 14
      )?
    ) (?![\d:]\d) (?:T(?=\d))?""",
    re.IGNORECASE | re.VERBOSE,
)
_PART_AFTER = rf"[\s,(]+(?:(?:in\sthe|at|this|that|last)\s)?{PART_OF_DAY}"
_CLOCK = re.compile(
    rf"""(?P<plus>\+\s?)?
    (?: (?:12(?:[:.]00)?\s?)? (?P<word>noon|midday|midnight)\b
      | (?P<hours>\d{{1,4}}(?=:) | \d\d?)
        (?: (?:[:.h] | (?<=^\d\d)(?=\d\d(?:\b|h)) | (?=\d\d\s?[ap]\.?m\b))       # 14:05, 14h05, 1405, 205pm
            (?P<minutes>\d\d) (?:[:.] (?P<seconds>\d\d(?:\.\d+)?))?
          | (?= \s?(?:[ap]\.?\s?m|uhr|o.clock)\b | h\b | {_PART_AFTER}) )         # 2 pm, 14h, 8 at night
    ) (?!\d) (?:(?:\s(?=[ap]\.?\s?m\b))? (?P<half_day>[ap])(?:\.?\s?m)?\b\.?)?
    (?:\s?(?:h|hrs|uhr|o.clock)\b)?""",
    re.IGNORECASE | re.VERBOSE,
)
_DURATION = re.compile(
    r"""(?P<plus>\+\s?)?
    (?: (?P<hours>\d{1,7}(?:[.,]\d+)?) \s? h(?:ours?|rs?)? (?![a-z]) \s? )?
    (?: (?P<minutes>\d{1,7}(?:[.,]\d+)?) \s? m(?:in(?:ute)?s?)? (?![a-z]) \s? )?
    (?: (?P<seconds>\d{1,7}(?:[.,]\d+)?) \s? s(?:ec(?:ond)?s?)? \b )?""",
    re.IGNORECASE | re.VERBOSE,
)
_NO_START = "the recording's start is not known; set it first, or give elapsed time such as +1:30:00"


class TimeError(IsolineError):
    """A typed time, start or diary cannot be read."""


@dataclass(frozen=True)
class TypedTime:
    seconds: float
    is_elapsed: bool
    # With am, pm or the like, it cannot be elapsed time.
    is_clock: bool = False
    # "a" or "p", or empty on the 24-hour clock.
    half_day: str = ""
    # A time written to the minute stands for the whole minute.
    precision_s: float = 1
    # It is written like "2:05" or "10:30", as it would be on either clock.
    has_two_halves: bool = False

    def in_half(self, half_day: str) -> "TypedTime":
        """Return the time in the morning ("a") or after noon ("p"), if it leaves that open."""
        if self.half_day or self.is_elapsed or not HOUR_S <= self.seconds < HALF_DAY_S + HOUR_S:
            return self
        seconds = self.seconds % HALF_DAY_S + HALF_DAY_S * (half_day == "p")
        return replace(self, seconds=seconds, is_clock=True, half_day=half_day, has_two_halves=False)

    def in_part_of_day(self, word: str) -> "TypedTime":
        """Return the time in the part of the day that a `PART_OF_DAY` names."""
        hour = self.seconds % HALF_DAY_S // HOUR_S
        if re.search("night|nachts", word, re.IGNORECASE):
            return self.in_half("p" if hour >= 6 else "a")
        is_early = re.search(
            "morning|morgens|vor" if hour else "morning|morgens|evening", word, re.IGNORECASE
        )
        return self.in_half("a" if is_early else "p")


def parse_moment(text: str, info: RecordingInfo, near_s: float = 0) -> float:
    """Return the seconds from the start for "14:05", "2:05 pm", "Day 2 03:10", "+1:30:00" or "90 min".

    A clock time with no day is taken on the day that brings it nearest to `near_s`. Where the start is not
    known, every time is elapsed time. Raises `TimeError`.
    """
    day, rest = take_day(tidy(text), info)
    time, rest = take_time(rest)
    if time is None or rest:
        raise TimeError(f"{quote(text)} is not a time such as 14:05, Day 2 03:10 or +1:30:00")
    return min(occurrences(time, day, info), key=lambda time_s: abs(time_s - near_s))


def parse_start(text: str) -> tuple[float, date | None]:
    """Return the seconds after midnight, and any date, of "09:30" or "2024-03-14 9:30 am"."""
    text = tidy(text)
    # The date may stand before the time or after it.
    for at in (found.start() for found in re.finditer(r"^|(?<=[ T,])\d", text)):
        time, rest = take_time(text[at:])
        written = f"{text[:at]} {rest}".strip(f"{MARKS}T")
        dates = sorted({day for day in possible_dates(written) if day})
        if time is None or time.is_elapsed or time.seconds >= DAY_S or (written and not dates):
            continue
        if len(dates) > 1:
            raise TimeError(f"{quote(written)} could be {dates[0]} or {dates[1]}; write it like one of these")
        return time.seconds, dates[0] if dates else None
    raise TimeError(f"{quote(text)} is not a start such as 09:30 or 2024-03-14 09:30")


def take_day(text: str, info: RecordingInfo) -> tuple[int | None, str]:
    """Split off a leading day number, weekday or date. Days count from 0."""
    found = _DAY.match(text)
    if not found or not any(found.groupdict().values()):
        return None, text
    rest = text[found.end() :].lstrip(MARKS)
    # "Sat down at 14:05" does not begin with a weekday.
    if not (found["number"] or found["date"]) and rest[:1].isalpha() and take_time(rest)[0] is None:
        return None, text
    if info.start_clock_s is None:
        raise TimeError(_NO_START)
    if found["number"]:
        return int(found["number"]) - 1, rest
    if info.start_date is None:
        raise TimeError("the recording's date is not known; set it first, or write “Day 1” or “Day 2”")
    dates = [info.start_date + timedelta(days=day) for day in _days(info)]
    days = [day for day, each in enumerate(dates) if _is_written_as(each, found["date"], found["weekday"])]
    if len(days) != 1:
        cause = "fits several days" if days else f"is not a day of the recording, {dates[0]} to {dates[-1]}"
        raise TimeError(f"{quote(found[0])} {cause}")
    return days[0], rest


def _days(info: RecordingInfo) -> range:
    return range(int(((info.start_clock_s or 0) + info.duration_s) // DAY_S) + 1)


def _is_written_as(day: date, written: str | None, weekday: str | None) -> bool:
    if not written:
        return _WEEKDAYS[day.weekday()] == (weekday or "").lower()
    numbers = [month_number(word) for word in re.findall(r"\d+|[a-zA-Z]{3,}", written)]
    years = [[], [day.year], [day.year % 100]]
    orders = [[day.day, day.month], [day.month, day.day]]
    return numbers in [[day.year, day.month, day.day], *(order + year for order in orders for year in years)]


def take_time(text: str) -> tuple[TypedTime | None, str]:
    """Split off a leading time."""
    text = re.sub(rf"^{FILLER} ?(?=\d|noon|mid)", "", text, flags=re.IGNORECASE)
    lasting = _DURATION.match(text)
    clock = _CLOCK.match(text)
    # "14h" alone is a time of day in much of Europe.
    if lasting and (lasting["minutes"] or lasting["seconds"] or (lasting["hours"] and not clock)):
        hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in lasting.groups()[1:])
        if lasting["plus"] or minutes or seconds or not hours:
            time = TypedTime(hours * HOUR_S + minutes * 60 + seconds, is_elapsed=True)
            return time, text[lasting.end() :].lstrip(MARKS)
    if not clock:
        return None, text
    time, rest = _clock_time(clock), text[clock.end() :]
    part = re.match(_PART_AFTER, rest, re.IGNORECASE)
    if part and time.has_two_halves:
        time = time.in_part_of_day(part[0])
    # In "8:30 evening walk" the word belongs to the text too.
    is_only_of_time = part and (len(part[0].split()) > 1 or not rest[part.end() :].startswith(" "))
    return time, rest[part.end() if part and is_only_of_time else 0 :].lstrip(MARKS)


def _clock_time(found: re.Match[str]) -> TypedTime:
    hour = int(found["hours"] or (24 if found["word"].lower() == "midnight" else 12))
    half_day = (found["half_day"] or "").lower()
    if half_day and hour <= 12:
        hour = hour % 12 + (12 if half_day == "p" else 0)
    past_hour_s = make_clock(0, int(found["minutes"] or 0), float(found["seconds"] or 0))
    if past_hour_s is None or (half_day == "a" and hour > 12):
        raise TimeError(f"{quote(found[0])} is not a time")
    return TypedTime(
        seconds=hour * HOUR_S + past_hour_s,
        is_elapsed=bool(found["plus"]),
        is_clock=bool(half_day or found["word"] or re.search("uhr|clock", found[0], re.IGNORECASE)),
        half_day=half_day,
        precision_s=1 if found["seconds"] else 60,
        has_two_halves=bool(re.match(r"(?:[1-9]|1[0-2])(?:[:. ]|$)(?!.*uhr)", found[0], re.I))
        and not half_day,
    )


def occurrences(time: TypedTime, day: int | None, info: RecordingInfo) -> list[float]:
    """Return each moment of the recording that a time can mean, in seconds from the start."""
    start_s = info.start_clock_s
    if start_s is None and time.is_clock:
        raise TimeError(_NO_START)
    if start_s is None or time.is_elapsed:
        times_s = [time.seconds]
    elif time.seconds > DAY_S:
        raise TimeError("an hour over 24 is not a time of day; elapsed time is written like +25:30:00")
    elif day is None:
        times_s = [each * DAY_S + time.seconds % DAY_S - start_s for each in _days(info)]
    else:
        times_s = [day * DAY_S + time.seconds - start_s]
    # The minute or second in which the recording starts counts as its start.
    inside_s = [max(time_s, 0.0) for time_s in times_s if -time.precision_s < time_s <= info.duration_s]
    if not inside_s:
        raise TimeError(f"that time is outside the recording, which runs {_extent(info)}")
    return inside_s


def _extent(info: RecordingInfo) -> str:
    if info.start_clock_s is None:
        return f"for {timedelta(seconds=int(info.duration_s))} from an unknown start"
    ends_s = (int(info.start_clock_s), int(info.start_clock_s + info.duration_s))
    first, last = (f"Day {s // DAY_S + 1} {s % DAY_S // HOUR_S:02}:{s // 60 % 60:02}" for s in ends_s)
    return f"from {first} to {last}"
