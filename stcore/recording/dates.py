"""Dates and times of day as people and recorders write them."""

import re
from datetime import date, timedelta

from stcore.recording.text import fold

DAY_S = 86_400
HOUR_S = 3600

# How each month's name begins in the main European languages, without accents.
_MONTHS = (
    "jan|ene|gen|sty",
    "fe[bv]|lut",
    "mae?r|mrz|mrt|maart",
    "a[pvb]r|kwi",
    "ma[yijg]|mei",
    "jun|juin|giu|cze",
    "jul|juil|lug|lip",
    "aug|aou|ago|sie",
    "se[pt]|wrz",
    "o[cktu]t|paz",
    "nov|lis",
    "de[cz]|dic|gru",
)
_MONTH_NAME = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,9}}"
_BETWEEN = r"(?:[-/., ]+| de )"
_CLOCK = re.compile(
    r"(?<![\d:+])(\d{1,2}):(\d{1,2})(?::(\d{1,2}(?:[.,]\d+(?![\d:/-]))?))?(?![\d:])(?: ?([ap])\.? ?m\b)?",
    re.I,
)
_DATES = (
    r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d\d?|[a-z]{3,9})(?P=mark)(?P<day>\d\d?)",
    r"(?P<day>\d\d?)(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<year>\d{4})",
    rf"(?P<day>\d\d?)(?:st|nd|rd|th|er)?{_BETWEEN}(?P<month>{_MONTH_NAME}){_BETWEEN}(?P<year>\d{{4}})",
    rf"\b(?P<month>{_MONTH_NAME})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?:\d\d?:\S+ )?(?P<year>\d{{4}})",
)


def make_date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day) if 1850 < year < 3000 else None
    except ValueError:
        return None


def make_clock(hour: int, minute: int, second: float) -> float | None:
    """Return seconds after midnight; 24:00:00 is the end of the day."""
    clock_s = hour * HOUR_S + minute * 60 + second
    return clock_s if hour >= 0 and 0 <= minute < 60 and 0 <= second < 61 and clock_s <= DAY_S else None


def month_number(word: str) -> int:
    """Return the month that a name or number stands for, or 0."""
    if word.isdecimal():
        return int(word)
    return next((number for number, start in enumerate(_MONTHS, 1) if re.match(start, fold(word))), 0)


def find_clock(text: str, *, requires_seconds: bool = True) -> float | None:
    """Find a time of day. Two numbers alone may be minutes and seconds, so by default they are none."""
    found = next((each for each in _CLOCK.finditer(text) if each[3] or not requires_seconds), None)
    if not found:
        return None
    hour = int(found[1])
    if found[4]:
        hour = hour % 12 + 12 * (found[4].lower() == "p")
    return make_clock(hour, int(found[2]), float((found[3] or "0").replace(",", ".")))


def possible_dates(text: str) -> tuple[date | None, date | None]:
    """Find a date with a four-digit year, and read it with the day first and with the month first."""
    text = fold(text)
    for pattern in _DATES:
        if found := re.search(rf"(?<![\d:]){pattern}(?![\d:])", text):
            year, month, day = int(found["year"]), month_number(found["month"]), int(found["day"])
            may_swap = re.fullmatch(r"\d\d?[-/]\d\d?[-/]\d{4}", found[0])
            return make_date(year, month, day), make_date(year, day, month) if may_swap else None
    return None, None


def find_date(text: str, *, day_first: bool = False) -> date | None:
    """Find a date. 01/02/2024 is ambiguous, and gives None, unless `day_first`."""
    dates = [day for day in dict.fromkeys(possible_dates(text)) if day]
    return dates[0] if len(dates) == 1 or (dates and day_first) else None


def settle_start(clock_s: float | None, day: date | None) -> tuple[float | None, date | None]:
    """Carry a clock that has reached midnight into the next day."""
    if clock_s is None:
        return None, day
    days, clock_s = divmod(clock_s, DAY_S)
    return clock_s, day and day + timedelta(days=days)
