"""What a header says about the filters that the signal has been through."""

import math
import re

from stcore.recording.text import fold, parse_number

# The usual limit for ECGs whose ST segment is to be read.
HIGHEST_SAFE_HIGH_PASS_HZ = 0.05
# No ECG is high-passed at or above this.
SENSELESS_HZ = 20
# Free text is searched only in lines that match this: "0.5-40 Hz" could be anything.
ABOUT_FILTERS = re.compile(r"filt|pass|paso|band|hpf?\b|cut|coupl|time const", re.IGNORECASE)
# The exports of straps and watches, which filter without saying so: Polar's loggers, Apple's, and by name.
WEARABLE = re.compile(r"sensor timestamp \[ns\]|time,ecg,hr,rr|\bwatch ?\d|polar h\d|fitbit|scanwatch", re.I)

_NUMBER = r"(?<![\d.])(\d+(?:[.,]\d+)?(?:e-\d+)?|[.,]\d+)"
_ASIDES = re.compile(
    r"\d+ ?(?:st|nd|rd|th|\.)?[ -]?(?:order|ordnung|pole)s?(?![:=] ?\d)|(?:order|ordnung|poles?)[ :=]*\d+"
    r"|-?\d+ ?db(?:/\w+)?|(?:first|second)[ -]order|butterworth|bessel|[fi]ir\b|filt(?:er|re)\w*|cut[ -]?off"
    r"|(?<!low )(?<!low-)freq\w*|corner|\b(?:at|of|fc)\b|[(\[]hz[)\]]"
)
_KIND = (
    r"(?<![a-z])(?:(hpf?|high[ _-]?pass|low[ _-]?(?:cut|frequency)|lff|hochpass"
    r"|passe[ -]haut|pas+[oa][ -]alt[oa]|ac.coupl"
    r"|baseline(?: wander)?(?=[\W\d]*hz)|tc|time constant|zeitkonstante)|lpf?|low[ _-]?pass|high[ _-]?cut"
    r"|hff)(?:ed|ing)?(?![a-z])"
)
_VALUE = rf"{_NUMBER} ?(m?hz|s(?:ec)?\b)"
# In reading order, a figure goes to the kind that has none yet; but "50 Hz HP" ends another statement.
_STATEMENT = re.compile(
    rf"{_KIND}[\s:=,;\"()_]*(?:{_VALUE}?|dc|off|none)|(?![1-9]\d+ ?hz h){_VALUE}[ (]*{_KIND}(?! ?[:=])"
)
_BAND = re.compile(rf"{_NUMBER} ?(?:hz)? ?(?:-|–|to|bis|\.\.+) ?{_NUMBER} ?hz")


def high_pass_in(text: str) -> float | None:
    """Return the highest corner in "HP:0.5Hz", "TC 0.3 s" or "0.05–150 Hz"; 0 for "HP:DC"; else None.

    A figure that makes no sense is returned as `SENSELESS_HZ` or more.
    """
    text = _ASIDES.sub(" ", fold(text))
    highs_hz, lows_hz = [min(_hz(a, ""), _hz(b, "")) for a, b in _BAND.findall(text)], list[float]()
    highs_hz = [corner_hz for corner_hz in highs_hz if corner_hz < SENSELESS_HZ]
    for high, number, unit, early_number, early_unit, late_high in _STATEMENT.findall(_BAND.sub("#", text)):
        unit = "s" if high.startswith(("t", "z")) else unit or early_unit
        (highs_hz if high or late_high else lows_hz).append(_hz(number or early_number or "0", unit))
    # A low-pass under the high-pass would pass nothing: the two are swapped.
    highs_hz = [min([high_hz, *filter(None, lows_hz)]) for high_hz in highs_hz]
    unread = SENSELESS_HZ if re.search(r"\bhp: ?(?!nan|n/?a|unk|lp|n:)\S", text) else None
    return max(highs_hz, key=lambda corner_hz: (corner_hz < SENSELESS_HZ, corner_hz), default=unread)


def _hz(number: str, unit: str) -> float:
    value = parse_number(number) or 0
    if unit.startswith("s") and value:
        # A time constant of 3 s is meant as 0.05 Hz.
        return round(1 / (2 * math.pi * value), 2)
    return value / 1000 if unit == "mhz" else value
