"""What the lines above a table say about it."""

import re
from collections.abc import Sequence
from datetime import date

from stcore.recording.dates import find_clock, find_date, settle_start
from stcore.recording.text import parse_number, tidy
from stcore.recording.units import microvolts_in

_PADDING = ' \t,;"'
_SEPARATOR = r"[\s:=,;|\"]"
_RATE_KEY = r"\b(?:sampl\w*[ _-]?(?:rate|freq\w*)(?:_hz)?|sampled at|fs|abtast\w+|\w+ d.échantillonnage)"
_UNIT_KEY = (
    r"\b(?:units?|einheit|unités?|unidad|(?:values|amplitudes?|voltages?|data|signals?|e[ck]g)(?: are)? in)"
)


def stated_rate(lines: Sequence[str]) -> float | None:
    pattern = rf"{_RATE_KEY} ?[(\[]?(k?hz)?[)\]]?{_SEPARATOR}+(\d+(?:[.,]\d+)?)(?![\d.]| \d) ?(k?hz)?"
    rates = set()
    # A resampled export may also name the rate that it came from.
    lines = [line for line in lines if not re.search(r"original", line, re.I)]
    for found in filter(None, (re.search(pattern, line, re.I) for line in lines)):
        is_kilo = "k" in f"{found[1]}{found[3]}".lower()
        # "1,000 Hz": no ECG is sampled at 1 Hz, so the mark groups thousands.
        is_grouped = re.fullmatch(r"\d[.,]\d{3}", found[2])
        rates.add((parse_number(found[2]) or 0) * (1000 if is_kilo or is_grouped else 1))
    return rates.pop() if len(rates) == 1 else None


def stated_unit(lines: Sequence[str]) -> str:
    """Return the one unit that is declared for all signals. A gain such as "10 mm/mV" declares none."""
    keyed = rf"{_UNIT_KEY}{_SEPARATOR}+[(\[]?((?:\d[\d.,]* ?)?[^\s,;|\"()\[\].]+)"
    pattern = rf"{keyed}|[(\[]([^\d()\[\]]{{2,10}})[)\]]$"
    found = (re.search(pattern, line.strip(_PADDING), re.I) for line in lines)
    units = {microvolts_in(unit): unit for unit in (match[1] or match[2] for match in found if match)}
    units.pop(None, None)
    return units.popitem()[1] if len(units) == 1 else ""


def stated_start(lines: Sequence[str]) -> tuple[float | None, date | None]:
    keyed = " ; ".join(
        line for line in lines if re.match(r"\W*(start|record\w+|date\W*\d|time\W*\d)", line, re.I)
    )
    return settle_start(find_clock(keyed), find_date(keyed))


def as_comments(lines: Sequence[str]) -> list[str]:
    """Write "Name,Ada" as "Name: Ada", the form in which headers give patient details."""
    pairs = (
        re.fullmatch(r'[#%"\s]*([\w ]+)"?[,;\t](?!.*[,;\t].*[,;\t]\w)(.*)', line[:500]) for line in lines
    )
    return [
        tidy(f"{pair[1]}: {pair[2].strip(_PADDING)}" if pair else line.strip(_PADDING).lstrip("#% "))
        for pair, line in zip(pairs, lines, strict=True)
    ]
