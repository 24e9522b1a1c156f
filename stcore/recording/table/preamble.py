"""What the lines above a table say about all of it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from enum import IntEnum

from stcore.recording import limits
from stcore.recording.base import Patient
from stcore.recording.dates import DAY_S, HOUR_S, find_clock, find_date
from stcore.recording.filters import ABOUT_FILTERS, high_pass_in
from stcore.recording.origin import Origin, Trust
from stcore.recording.patient import patient_in
from stcore.recording.table import words
from stcore.recording.table.cell_text import seconds_in
from stcore.recording.text import fold, parse_number, tidy
from stcore.recording.units import microvolts_in

_PADDING = ' \t,;"'
_LONGEST_LINE = 500
_BEFORE_SETTING = re.compile(r'[,;{] ?(?="?[^\W\d][\w ]{0,40}"? ?[:=])')
_BETWEEN = r"[\s:=,;|\"]+"
_NUMBER = r"(?P<number>\d*[.,]?\d+(?:e[-+]?\d+)?)(?![\d.]| \d)"
_KEY_UNIT = r"(?:[ _]?[(\[]?(?:in )?(?P<key_unit>[^\W\d_]{1,4})[)\]]?)??"
_RATES = (
    (rf"(?<![a-z])(?:{words.RATE}){_KEY_UNIT}{_BETWEEN}{_NUMBER} ?(?P<unit>khz)?", Trust.STATED, False),
    (rf"(?:{words.INTERVAL}){_KEY_UNIT}{_BETWEEN}{_NUMBER} ?(?P<unit>\w*)", Trust.STATED, True),
    (
        rf"^{_NUMBER} ?(?P<unit>\w+) ?/ ?(?:sampl|echant|muestra|campion|abtast|probe|mess)",
        Trust.STATED,
        True,
    ),
    # A label in a language that is not listed.
    (rf"^(?:[^\d]*{_BETWEEN})?{_NUMBER} ?(?P<unit>{words.HERTZ})$", Trust.INFERRED, False),
)
_UNITS = (
    (
        rf"(?<![a-z])(?:{words.UNIT}|{words.VALUES_IN}){_BETWEEN}[(\[]?((?:\d[\d.,]* ?)?[^\s,;|\"()\[\].]+)",
        Trust.STATED,
    ),
    (r"[(\[]([^\d()\[\]]{2,10})[)\]]$", Trust.INFERRED),
    (rf"^[^\d,;]+{_BETWEEN}([^\W\d]v)$", Trust.INFERRED),
)
_OPEN_BCI_UNIT = Origin(Trust.GUESSED, "OpenBCI's usual unit")
_SPREADSHEET_DAY_0 = date(1899, 12, 30)
_LAST_SPREADSHEET_DAY = 100_000


@dataclass(frozen=True)
class Start:
    clock_s: float | None = None
    day: date | None = None
    origin: str = ""


class _Sureness(IntEnum):
    """How surely a line gives the start."""

    NONE = 0
    # "Recording time: 02:30:00" is as often a duration, unless another line gives a date.
    IF_DATED = 1
    MOMENT = 2
    RECORDED = 3
    START = 4


class Preamble:
    def __init__(self, lines: Sequence[str]) -> None:
        # A long line is a list of settings, as in JSON, and each counts as a line of its own.
        parts = [_BEFORE_SETTING.split(line) if len(line) > _LONGEST_LINE else [line] for line in lines]
        self._numbers = [number for number, some in enumerate(parts, 1) for _ in some]
        self._written = [part[:_LONGEST_LINE] for some in parts for part in some]
        self._lines = [tidy(line).strip(_PADDING).lstrip("#%/* ") for line in self._written]

    def rate(self) -> tuple[float, Origin] | None:
        """Return the one rate that is stated, as a rate or as an interval."""
        found: dict[Trust, dict[float, int]] = {Trust.STATED: {}, Trust.INFERRED: {}}
        for number, line in zip(self._numbers, map(fold, self._lines), strict=True):
            # "250,250" is a rate for each of two channels, not a fraction.
            line = re.sub(r"\b(\d\d+)(?:,\1\b)+", r"\1", line)
            for pattern, trust, is_interval in _RATES:
                if (match := re.search(pattern, line)) and not _is_other_rate(line[: match.start("number")]):
                    found[trust].setdefault(_rate_hz(match, is_interval), number)
        for trust, line_by_rate in found.items():
            if rates_hz := list(filter(limits.is_usable_rate, line_by_rate)):
                origin = Origin(trust, f"line {line_by_rate[rates_hz[0]]}")
                return (rates_hz[0], origin) if max(rates_hz) < 1.01 * min(rates_hz) else None
        return None

    def unit(self) -> tuple[str, Origin] | None:
        """Return the one unit that is declared for all signals. A gain such as "10 mm/mV" declares none."""
        for pattern, trust in _UNITS:
            found = {}
            for number, line in zip(self._numbers, self._lines, strict=True):
                match = re.search(pattern, _without_accents(line), re.IGNORECASE)
                if match and (size_uv := microvolts_in(match[1])):
                    found[size_uv] = match[1], Origin(trust, f"line {number}")
            if found:
                return found.popitem()[1] if len(found) == 1 else None
        return ("µV", _OPEN_BCI_UNIT) if any(line.startswith("OpenBCI") for line in self._lines) else None

    def start(self, duration_s: float) -> Start:
        """Take the date and the time each from the line that most surely gives the start."""
        candidates = []
        for number, line in zip(self._numbers, map(fold, self._lines), strict=True):
            if serial := re.match(r"exceldatetime=\W*(\d+[.,]\d+(?:e\+?\d+)?)", line):
                # LabChart's number of days is the same in every language.
                days, seconds = divmod(round((parse_number(serial[1]) or 0) * DAY_S, 3), DAY_S)
                if 0 < days < _LAST_SPREADSHEET_DAY:
                    return Start(seconds, _SPREADSHEET_DAY_0 + timedelta(days=days), f"line {number}")
            # One line may give the start, and the end or the duration too.
            for part in re.split(r"(?<=\d)[\s,;|]+(?=[a-z][a-z _]{2,}[:=,;])", line):
                start = Start(find_clock(part, requires_seconds=False), find_date(part), f"line {number}")
                candidates.append((_sureness(part, start.clock_s, duration_s), start))
        candidates = sorted((each for each in candidates if each[0]), key=lambda each: -each[0])
        day = next((start.day for _, start in candidates if start.day), None)
        timed = (start for sureness, start in candidates if day or sureness > _Sureness.IF_DATED)
        return replace(next((start for start in timed if start.clock_s is not None), Start()), day=day)

    def high_pass_hz(self) -> float | None:
        return high_pass_in("\n".join(filter(ABOUT_FILTERS.search, self._lines)))

    def patient(self) -> Patient:
        """Write "Name,Ada" as "Name: Ada", the form in which headers give patient details."""
        pattern = r'[#%"\s]*([\w ]+)"?[,;\t](?!.*[,;\t].*[,;\t]\w)(.*)'
        pairs = (re.fullmatch(pattern, line) for line in self._written)
        keyed = (pair and tidy(f"{pair[1]}: {pair[2].strip(_PADDING)}") for pair in pairs)
        return patient_in([pair or line for pair, line in zip(keyed, self._lines, strict=True)])


def _without_accents(line: str) -> str:
    """Unlike `fold`, this keeps a unit as it is written."""
    return re.sub(r"[^\W\d]{4,}", lambda word: fold(word[0]), line)


def _rate_hz(found: re.Match[str], is_interval: bool) -> float:
    unit = found["unit"] or found.groupdict().get("key_unit") or ""
    value = parse_number(found["number"]) or 0
    if is_interval:
        interval_s = value * (seconds_in(unit or "s") or 0)
        rate_hz = 1 / interval_s if interval_s > 1e-9 else 0
        # An interval such as 0.00277778 s has been rounded.
        return round(rate_hz) if abs(rate_hz - round(rate_hz)) < 1e-5 * rate_hz else rate_hz
    # "1,000 Hz": no ECG is sampled at 1 Hz, so the mark groups thousands.
    return value * 1000 if unit == "khz" or re.fullmatch(r"\d[.,]\d{3}", found["number"]) else value


def _is_other_rate(key: str) -> bool:
    return bool(re.search(words.OTHER_RATE, re.split(r"[,;]", key.rstrip(_PADDING))[-1]))


def _sureness(text: str, clock_s: float | None, duration_s: float) -> _Sureness:
    key = re.split(r"\d", text, maxsplit=1)[0]
    has_date = bool(re.search(r"\d{4}|\d/\d", text))
    if re.search(words.NOT_START, key):
        return _Sureness.NONE
    if re.search(words.START, key):
        return _Sureness.START
    if clock_s is not None and abs(clock_s - duration_s) < 2:
        return _Sureness.NONE
    if not re.search(words.RECORDED, key):
        is_moment = (has_date and clock_s is not None) or re.match(
            rf"{words.DATE_OR_TIME}(?:[:=,;]|\W*$)", key
        )
        return _Sureness.MOMENT if is_moment else _Sureness.NONE
    if has_date or not re.search(words.TIME, key):
        return _Sureness.RECORDED
    return _Sureness.IF_DATED if HOUR_S < (clock_s or 0) < DAY_S else _Sureness.NONE
