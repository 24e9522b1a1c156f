"""Where each lead goes when many are shown."""

import math
import re
from collections.abc import Sequence

# More curves than this on one axis hide each other.
MAX_OVERLAID = 4
_STANDARD_ORDER = ("i", "ii", "iii", "avr", "avl", "avf", "v1", "v2", "v3", "v4", "v5", "v6")
# A standard ECG has three rows, and is read down each column.
_ROWS = 3
_STANDARD_NAME = re.compile(r"(?:ecg|ekg|lead|ml|[\W_])*(i{1,3}|av[rlf]|v[1-6])(?:[\W_]+ref)?")


def in_standard_order(leads: Sequence[int], names: Sequence[str]) -> list[int]:
    """Return I, II, III, aVR, aVL, aVF and V1 to V6, and then the other leads as recorded."""

    def rank(lead: int) -> int:
        standard = _STANDARD_NAME.fullmatch(names[lead].strip().lower())
        return _STANDARD_ORDER.index(standard[1]) if standard else len(_STANDARD_ORDER)

    return sorted(leads, key=rank)


def standard_columns(leads: Sequence[int], names: Sequence[str]) -> list[list[int]]:
    """Return leads in columns of three: for twelve, the standard 3 × 4."""
    ordered = in_standard_order(leads, names)
    return [ordered[_ROWS * column :][:_ROWS] for column in range(math.ceil(len(ordered) / _ROWS))]
