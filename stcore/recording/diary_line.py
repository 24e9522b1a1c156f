"""One line of a typed diary: its day, its time or span, and its words."""

import re
from dataclasses import dataclass

from stcore.recording.base import RecordingInfo
from stcore.recording.dates import HOUR_S
from stcore.recording.text import fold, quote
from stcore.recording.typed_times import (
    FILLER,
    HALF_DAY_S,
    MARKS,
    PART_OF_DAY,
    TimeError,
    TypedTime,
    take_day,
    take_time,
)

_BULLET = re.compile(r'^(?:[-*•·"|\[(] ?|\d\d?(?:[.)] |[,;] ?)(?=\d\d?:))+')
_TITLES = re.compile(
    r"""(?:[\W_] | \b(?:time|date|day|clock|diary|log|patient|holter|s|start|end|from|to|of|and|no|nr|hh|mm|ss
    |symptom[es]?|activit(?:y|ies)|events?|entry|notes?|comments?|text|description|medication|kind|type
    |remarks?|duration|\w*zeit|datum|beschwerden|tatigkeit|heure|h?ora)(?:\b|_))*""",
    re.VERBOSE,
)
_BEFORE_TIME = rf"(?:{FILLER}|from|between)\ ?"
# Within a line only these are times: "1430" or "2.50" may be a dose, unless "at" or the like comes first.
_TIME_INSIDE = re.compile(
    rf"""(?<![\w:.+/]) (?: {_BEFORE_TIME} (?:\d\d?\.\d\d|\d{{4}})\b (?!\ ?(?:m?g|m|km|ft|steps)\b)
    | (?:{_BEFORE_TIME})? (?: \+?\d\d?[:h]\d\d | (?:noon|midday|midnight)\b
        | \d\d?(?:\.?\d\d)? (?:\ ?(?:-|–|to)\ ?\d\d?(?::\d\d)?)? \ ?(?:[ap]\.?m|o.clock|uhr)\b
        | \d\d?\ (?:in\ the|at)\ {PART_OF_DAY} ) )""",
    re.IGNORECASE | re.VERBOSE,
)
_DAY_INSIDE = re.compile(
    r"\b(?:day \d+|(?:mon|tues|wednes|thurs|fri|satur|sun)day|\d\d?([-/.])\d\d?\1\d{4}|\d{4}-\d\d-\d\d)\b",
    re.IGNORECASE,
)
_CELL_BREAK = re.compile(r'"[,;|] ?"?|[,;|]"|[,;|]{2,}|[,;|](?=[^\W\d])')
_TO = re.compile(r"(?:[-–—,;|\"]+ ?|(?:to|until|till?|and|bis) )?", re.IGNORECASE)
_UNTIL = re.compile(
    r"\b(?:until|till?|to|bis|(?:gone|over|ended|stopped|eased|resolved)(?: by)?) $", re.IGNORECASE
)
_HOUR_TO = re.compile(r"^(\d\d?)(?= ?(?:-|–|to) ?\d\d?(?::\d\d)? ?[ap]\.?m\b)", re.IGNORECASE)
_AMOUNT = re.compile(
    r"[\d.,]+ ?(?:m?g|mcg|ml|iu|units|km|m|miles?|steps)\b|\d\d?h (?:of|after|before|later|ago)\b"
)
_RELATIVE = re.compile(
    r"\b(?:past|half|(?:quarter|five|ten|twenty|\d+) (?:\w+ )?(?:to|after|before)) $", re.IGNORECASE
)
_LASTING = re.compile(
    r"(?:^|\b(?:for|lasted|lasting) (?:about )?)(\d+(?:\.\d+)?) ?(?:(min)(?:ute)?s?|h(?:ou)?rs?)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Line:
    """A line with no `time` is empty, or names the day of the lines below it."""

    day: int | None
    time: TypedTime | None = None
    words: str = ""
    end: TypedTime | None = None

    @property
    def lasting_s(self) -> float | None:
        """The length that the words give, as in "for 20 min"."""
        found = _LASTING.search(self.words)
        if not found or re.search(r"\b(?:after|before|since|ago|later)\b", self.words, re.IGNORECASE):
            return None
        return float(found[1]) * (60 if found[2] else HOUR_S)


def is_title(text: str) -> bool:
    """Tell whether a line has only the words of a heading or of columns' titles."""
    return bool(_TITLES.fullmatch(fold(text)))


def read_line(text: str, info: RecordingInfo) -> Line:
    """Take a line apart. Raises `TimeError` unless it has one time or span, or no words at all."""
    day, rest = take_day(_BULLET.sub("", text), info)
    if not re.search(r"\w", rest):
        return Line(day)
    before, (time, end, after) = "", _take_span(rest)
    inside = _TIME_INSIDE.search(rest)
    # "10 minutes of pain" and "2.50 mg" only look like times.
    may_be_length = inside or info.start_clock_s is not None or after.lower().startswith("of ")
    if time is None or (may_be_length and time.is_elapsed and rest[0] != "+") or _AMOUNT.match(rest):
        before = rest[: inside.start()] if inside else rest
        time, end, after = _take_span(rest[len(before) :])
    if time is None or _RELATIVE.search(before):
        raise TimeError(f"{quote(text)} needs one time, such as 14:05 or +1:30:00, before its text")
    if (part := re.search(rf"{PART_OF_DAY}\W*$", before, re.IGNORECASE)) and time.has_two_halves:
        time = time.in_part_of_day(part[0])
    before = re.sub(r"(?:^|\s)on$", "", before.rstrip(MARKS + "([@"))
    words = f"{before} {after.lstrip(')].' + MARKS)}".strip(MARKS)
    if other := _TIME_INSIDE.search(words):
        if end or not _UNTIL.search(words[: other.start()]):
            raise TimeError(
                f"{quote(text)} has two times; give each entry a line, or write a span as 14:05-14:20"
            )
        end = take_time(words[other.start() :])[0]
    if day is None and (named := _DAY_INSIDE.search(words)):
        day = take_day(named[0], info)[0]
    return Line(day, time, _CELL_BREAK.sub(", ", words), end)


def _take_span(text: str) -> tuple[TypedTime | None, TypedTime | None, str]:
    """Split off a leading time, and the end that follows it directly."""
    text = _HOUR_TO.sub(r"\1:00", re.sub(r"^(?:from|between|von) ", "", text, flags=re.IGNORECASE))
    time, rest = take_time(text)
    later = _TO.sub("", rest, count=1)
    is_marked = bool(re.search(r"[-–—]", text.removesuffix(rest)[-2:])) or later != rest
    is_time = _TIME_INSIDE.match(later) or (is_marked and re.match(r"\d\d?\.?\d\d\b", later))
    end, words = take_time(later) if time and is_time and not _AMOUNT.match(later) else (None, rest)
    if not time or not end or (end.is_elapsed and not later.startswith("+")):
        return time, None, rest
    # In "2:05-2:20 pm" and "11:50-12:10 pm" the end tells the beginning's half of the day.
    if end.half_day and time.has_two_halves:
        is_same_half = time.seconds % HALF_DAY_S <= end.seconds % HALF_DAY_S
        time = time.in_half(end.half_day if is_same_half else "ap".replace(end.half_day, ""))
    return time, end, words
