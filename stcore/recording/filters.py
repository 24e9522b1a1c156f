"""What a header says about the filters that the signal has been through."""

import math
import re

from stcore.recording.text import fold, parse_number

# The usual limit for ECGs whose ST segment is to be read.
HIGHEST_SAFE_HIGH_PASS_HZ = 0.05

# Free text is searched only in lines that match this: "0.5-40 Hz" could be anything.
ABOUT_FILTERS = re.compile(r"filt|pass|paso|band|\bhpf?\b|cut", re.IGNORECASE)

# No ECG is high-passed above this: such a figure is a low-pass or a notch.
_HIGHEST_CORNER_HZ = 20
_NUMBER = r"(\d+(?:[.,]\d+)?(?:e-\d+)?|[.,]\d+)"
_HIGH_PASS = re.compile(
    r"(?<![a-z])(?:hpf?|high[ _-]?pass|low[ _-]?cut|lff|hochpass|passe[ -]haut|pas+[oa][ -]alt[oa])"
    r"(?:[ _-]?(?:filter|filtre|cut[ -]?off|freq\w*|corner|at|[(\[]?hz[)\]]?))*"
    rf"[\s:=,;\"(]*(?:dc|off|none|{_NUMBER}) ?(mhz|s(?:ec)?\b)?"
)
_TIME_CONSTANT = re.compile(rf"(?<![a-z])(?:tc|time constant|zeitkonstante)[\s:=]*{_NUMBER}")
_BAND = re.compile(rf"(?<![\d.]){_NUMBER} ?(?:hz)? ?(?:-|–|to|bis|\.\.+) ?\d+(?:[.,]\d+)? ?hz")


def high_pass_in(text: str) -> float | None:
    """Return the highest corner in "HP:0.5Hz", "TC 0.3 s" or "0.05–150 Hz"; 0 for "HP:DC"; else None."""
    text = fold(text)
    corners_hz = [_corner_hz(number or "0", unit) for number, unit in _HIGH_PASS.findall(text)]
    corners_hz += [_corner_hz(number, "s") for number in _TIME_CONSTANT.findall(text)]
    corners_hz += [_corner_hz(number, "") for number in _BAND.findall(text)]
    return max((corner_hz for corner_hz in corners_hz if corner_hz < _HIGHEST_CORNER_HZ), default=None)


def _corner_hz(number: str, unit: str) -> float:
    value = parse_number(number) or 0
    if unit.startswith("s") and value:
        # A time constant of 3 s is meant as 0.05 Hz.
        return round(1 / (2 * math.pi * value), 2)
    return value / 1000 if unit == "mhz" else value
