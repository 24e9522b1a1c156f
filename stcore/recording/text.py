"""Text, numbers and dates as people and recorders write them in headers."""

import codecs
import math
import re
from datetime import date, timedelta

from stcore.clock import DAY_S

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CLOCK = re.compile(r"(?<![\d:])(\d{1,2}):(\d{1,2}):(\d{1,2}(?:[.,]\d+)?)(?![\d:])(?: ?([ap])\.?m\b)?", re.I)
_DATE = re.compile(r"(?<![\d:])(\d{1,4})([-/.]| (?=[a-z]))(\d{1,2}|[a-z]{3,9})\2(\d{1,4})(?![\d:])", re.I)


def wide_encoding(head: bytes) -> str | None:
    """Name the encoding of UTF-16 or UTF-32 text, with a byte-order mark or without."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for encoding, low, high in (("utf-16-le", 0, 1), ("utf-16-be", 1, 0)):
        letters, zeros = head[low:512:2], head[high:512:2]
        if len(zeros) > 8 and zeros.count(0) > 0.9 * len(zeros) and is_text(letters):
            return encoding
    return None


def is_text(head: bytes) -> bool:
    """Tell text in a one-byte encoding or UTF-8 from binary data."""
    head = head.rstrip(b"\0\x1a")
    return bool(head) and len(re.findall(rb"[\x00-\x08\x0e-\x1f]", head)) <= len(head) // 200


def decode(raw: bytes) -> str:
    """Decode UTF-8, or else the Windows superset of Latin-1. It never fails."""
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")


def decode_document(raw: bytes) -> str:
    encoding = wide_encoding(raw)
    return raw.decode(encoding, errors="replace") if encoding else decode(raw)


def tidy(text: str) -> str:
    """Make one line, with no control characters and single spaces."""
    return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f\ufeff]", " ", text).split())


def quote(text: str) -> str:
    """Quote a piece of a file, cut short enough for a message."""
    text = tidy(text)
    return f"“{text if len(text) <= 40 else text[:39] + '…'}”"


def parse_number(text: str) -> float | None:
    """Read a finite number with a decimal point or comma."""
    try:
        value = float(text.replace(",", ".").replace("−", "-").replace("_", "?"))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def make_date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day) if 1850 < year < 3000 else None
    except ValueError:
        return None


def make_clock(hour: int, minute: int, second: float) -> float | None:
    """Return seconds after midnight; 24:00:00 is the end of the day."""
    clock_s = hour * 3600 + minute * 60 + second
    return clock_s if hour >= 0 and 0 <= minute < 60 and 0 <= second < 61 and clock_s <= DAY_S else None


def find_clock(text: str) -> float | None:
    found = _CLOCK.search(text)
    if not found:
        return None
    hour = int(found[1])
    if found[4]:
        hour = hour % 12 + 12 * (found[4].lower() == "p")
    return make_clock(hour, int(found[2]), float(found[3].replace(",", ".")))


def possible_dates(text: str) -> tuple[date | None, date | None]:
    """Find a date with a four-digit year, and read it with the day first and with the month first."""
    found = _DATE.search(text)
    if not found:
        return None, None
    first, last, middle = int(found[1]), int(found[4]), found[3].lower()
    is_named = middle[:3] in _MONTHS
    month = _MONTHS.index(middle[:3]) + 1 if is_named else int(middle) if middle.isdecimal() else 0
    if len(found[1]) == 4:
        return make_date(first, month, last), None
    return make_date(last, month, first), None if is_named or found[2] == "." else make_date(
        last, first, month
    )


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
