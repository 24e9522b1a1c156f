"""Where a file's rate or unit comes from, and how far it can be trusted."""

from dataclasses import dataclass
from enum import IntEnum


class Trust(IntEnum):
    # The file gives no value, so the user must.
    UNKNOWN = 0
    # A default or a maker's habit. The user's answer replaces it.
    GUESSED = 1
    # The one sensible reading of what the file says. The user's answer replaces it if the signal refutes it.
    INFERRED = 2
    STATED = 3


@dataclass(frozen=True)
class Origin:
    trust: Trust
    # Such as "the time column"; for an unknown value, why there is none.
    text: str
    # What the user must be told if the value is used.
    warning: str = ""


HEADER = Origin(Trust.STATED, "the header")
NO_RATE = Origin(Trust.UNKNOWN, "states no sampling rate")
