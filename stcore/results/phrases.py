"""Figures and lists in words, alike in the engine's sentences, the window and the report."""

import math
from collections.abc import Sequence

NOT_MEASURED = "–"
# At the standard 10 mm/mV.
UV_PER_MM = 100


def figure(value: float | None, decimals: int = 0, *, signed: bool = False) -> str:
    """Return a number with a real minus sign. What was not measured is a dash, never a zero."""
    if value is None or not math.isfinite(value):
        return NOT_MEASURED
    if round(value, decimals) == 0:
        return f"{0:.{decimals}f}"
    return f"{value:{'+' if signed else ''}.{decimals}f}".replace("-", "−")


def level_text(level_uv: float | None, in_mm: bool = False) -> str:
    """Return "−142 µV" or "−1.42 mm"."""
    if level_uv is None or not math.isfinite(level_uv):
        return NOT_MEASURED
    if in_mm:
        return f"{figure(level_uv / UV_PER_MM, 2, signed=True)} mm"
    return f"{figure(level_uv, signed=True)} µV"


def lasting_text(duration_s: float) -> str:
    """Return "45 s", "12 min 24 s" or "1 h 05 min": to the second, so that episodes add up to the burden."""
    minutes, seconds = divmod(round(duration_s), 60)
    if not minutes:
        return f"{seconds} s"
    text = f"{minutes // 60} h {minutes % 60:02} min" if minutes >= 60 else f"{minutes} min"
    return f"{text} {seconds:02} s" if seconds else text


def listed(phrases: Sequence[str]) -> str:
    """Return "a, b and c"."""
    return " and ".join(filter(None, [", ".join(phrases[:-1]), *phrases[-1:]]))


def sentence_case(text: str) -> str:
    """Unlike `str.capitalize`, leave "ST" and names as they are."""
    return text[:1].upper() + text[1:]
