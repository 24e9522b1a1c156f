"""Units of voltage in their many spellings."""

import re

from stcore.recording.text import parse_number

UNITS = ("µV", "mV", "V")

# Micro is the micro sign, Greek mu, "u", or what is left of either after a trip through the wrong code page.
_PREFIXES = (
    (1e-3, r"n|nano"),
    (1.0, r"[uµμ]|âµ|î¼|æ|ƒê|\ufffd+|ï¿½|\?+|mc|mi[ck]ro"),
    (1e3, r"m|mill?i"),
    (1e6, r""),
)


def microvolts_in(unit: str) -> float | None:
    """Return the size of a unit such as "mV", "microvolts" or "2.5 uV"; None if it is not a voltage."""
    found = re.fullmatch(r"([\d.,]*) ?(\D*?)[ -]?v(?:olt(?:s|ios?|i)?)?", unit.strip().lower())
    factor = found and parse_number(found[1] or "1")
    if not found or not factor:
        return None
    return next((factor * size for size, prefix in _PREFIXES if re.fullmatch(prefix, found[2])), None)


def size_text(size_uv: float) -> str:
    scale, unit = (1e6, "V") if size_uv >= 999_500 else (1e3, "mV") if size_uv >= 999.5 else (1, "µV")
    return f"{float(f'{size_uv / scale:.3g}'):,g} {unit}"


def is_other_quantity(unit: str) -> bool:
    """Tell a unit such as mmHg from a voltage, and from words that only say "no unit"."""
    blank = r"|[-?.x]+|n/?[au]|none|unknown|a\.?u\.?|ad[cu]?|lsb|raw|counts?|bits?|units?|digital"
    return microvolts_in(unit) is None and not re.fullmatch(blank, unit.strip().lower())
