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

# The patterns are compiled on first use, so that the window starts sooner.
_BULLET = r'^(?:[-*•·"|\[(] ?|\d\d?(?:[.)] |[,;] ?)(?=\d\d?:))+'
_TITLES = r"""(?x)
    (?:[\W_] | \b(?:time|date|day|clock|diary|log|patient|holter|s|start|end|from|to|of|and|no|nr|hh|mm|ss
    |symptom[es]?|activit(?:y|ies)|events?|entry|notes?|comments?|text|description|medication|kind|type
    |remarks?|duration|\w*zeit|datum|beschwerden|tatigkeit|heure|h?ora)(?:\b|_))*"""
_BEFORE_TIME = rf"(?:{FILLER}|from|between)\ ?"
# Within a line only these are times: "1430" or "2.50" may be a dose, unless "at" or the like comes first.
_TIME_INSIDE = rf"""(?ix)
    (?<![\w:.+/]) (?: {_BEFORE_TIME} (?:\d\d?\.\d\d|\d{{4}})\b (?!\ ?(?:m?g|m|km|ft|steps)\b)
    | (?:{_BEFORE_TIME})? (?: \+?\d\d?[:h]\d\d | (?:noon|midday|midnight)\b
        | \d\d?(?:\.?\d\d)? (?:\ ?(?:-|–|to)\ ?\d\d?(?::\d\d)?)? \ ?(?:[ap]\.?m|o.clock|uhr)\b
        | \d\d?\ (?:in\ the|at)\ {PART_OF_DAY} ) )"""
_DAY_INSIDE = (
    r"(?i)\b(?:day \d+|(?:mon|tues|wednes|thurs|fri|satur|sun)day|\d\d?([-/.])\d\d?\1\d{4}|\d{4}-\d\d-\d\d)\b"
)
_CELL_BREAK = r'"[,;|] ?"?|[,;|]"|[,;|]{2,}|[,;|](?=[^\W\d])'
_TO = r"(?i)(?:[-–—,;|\"]+ ?|(?:to|until|till?|and|bis) )?"
_UNTIL = r"(?i)\b(?:until|till?|to|bis|(?:gone|over|ended|stopped|eased|resolved)(?: by)?) $"
_HOUR_TO = r"(?i)^(\d\d?)(?= ?(?:-|–|to) ?\d\d?(?::\d\d)? ?[ap]\.?m\b)"
_AMOUNT = r"(?i)[\d.,]+ ?(?:m?g|mcg|ml|iu|units|km|m|miles?|steps)\b|\d\d?h (?:of|after|before|later|ago)\b"
_RELATIVE = r"(?i)\b(?:past|half|(?:quarter|five|ten|twenty|\d+) (?:\w+ )?(?:to|after|before)) $|^\d\d?[-–]$"
_LASTING = r"(?i)(?:^|\b(?:for|lasted|lasting) (?:about )?)(\d+(?:\.\d+)?) ?(?:(min)(?:ute)?s?|h(?:ou)?rs?)\b"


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
        found = re.search(_LASTING, self.words)
        if not found or re.search(r"\b(?:after|before|since|ago|later)\b", self.words, re.IGNORECASE):
            return None
        return float(found[1]) * (60 if found[2] else HOUR_S)


def is_title(text: str) -> bool:
    """Tell whether a line has only the words of a heading or of columns' titles."""
    return bool(re.fullmatch(_TITLES, fold(text)))


def read_line(text: str, info: RecordingInfo) -> Line:
    """Take a line apart. Raises `TimeError` unless it has one time or span, or no words at all."""
    day, rest = take_day(re.sub(_BULLET, "", text), info)
    if not re.search(r"\w", rest):
        return Line(day)
    before, (time, end, after) = "", _take_span(rest)
    inside = re.search(_TIME_INSIDE, rest)
    # "10 minutes of pain" and "2.50 mg" only look like times.
    may_be_length = inside or info.start_clock_s is not None or after.lower().startswith("of ")
    if time is None or (may_be_length and time.is_elapsed and rest[0] != "+") or re.match(_AMOUNT, rest):
        before = rest[: inside.start()] if inside else rest
        time, end, after = _take_span(rest[len(before) :])
    if time is None or re.search(_RELATIVE, before):
        raise TimeError(f"{quote(text)} needs one time, such as 14:05 or +1:30:00, before its text")
    if (part := re.search(rf"{PART_OF_DAY}\W*$", before, re.IGNORECASE)) and time.has_two_halves:
        time = time.in_part_of_day(part[0])
    before = re.sub(r"(?:^|\s)on$", "", before.rstrip(MARKS + "([@"))
    words = f"{before} {after.lstrip(')].' + MARKS)}".strip(MARKS)
    if other := re.search(_TIME_INSIDE, words):
        if end or not re.search(_UNTIL, words[: other.start()]):
            raise TimeError(
                f"{quote(text)} has two times; give each entry a line, or write a span as 14:05-14:20"
            )
        end = take_time(words[other.start() :])[0]
    if day is None and (named := re.search(_DAY_INSIDE, words)):
        day = take_day(named[0], info)[0]
    return Line(day, time, re.sub(_CELL_BREAK, ", ", words), end)


def _take_span(text: str) -> tuple[TypedTime | None, TypedTime | None, str]:
    """Split off a leading time, and the end that follows it directly."""
    text = re.sub(_HOUR_TO, r"\1:00", re.sub(r"^(?:from|between|von) ", "", text, flags=re.IGNORECASE))
    time, rest = take_time(text)
    later = re.sub(_TO, "", rest, count=1)
    is_marked = bool(re.search(r"[-–—]", text.removesuffix(rest)[-2:])) or later != rest
    is_time = re.match(_TIME_INSIDE, later) or (is_marked and re.match(r"\d\d?\.?\d\d\b", later))
    end, words = take_time(later) if time and is_time and not re.match(_AMOUNT, later) else (None, rest)
    if not time or not end or (end.is_elapsed and not later.startswith("+")):
        return time, None, rest
    # In "2:05-2:20 pm" and "11:50-12:10 pm" the end tells the beginning's half of the day.
    if end.half_day and time.has_two_halves:
        is_same_half = time.seconds % HALF_DAY_S <= end.seconds % HALF_DAY_S
        time = time.in_half(end.half_day if is_same_half else "ap".replace(end.half_day, ""))
    return time, end, words
