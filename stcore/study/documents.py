"""The names of a study's documents, which are part of its format."""

import hashlib

DETAILS = "details"
RESULTS = "results"
# With a number after it: the results of an earlier engine, which undoing brings back.
EARLIER_RESULTS = "earlier results"

_FINGERPRINT_DIGITS = 12
_GROUP_DIGITS = 4


def revision_name(number: int) -> str:
    return f"revision {number}"


def ecg_name(number: int) -> str:
    """The ECG that the report of a revision shows."""
    return f"ecg {number}"


def fingerprint_of(revision_text: str) -> str:
    """Return, for example, "3F9A-12C4-77B0". The text holds each array's hash, so this covers them too."""
    digits = hashlib.sha256(revision_text.encode()).hexdigest().upper()
    return "-".join(digits[at : at + _GROUP_DIGITS] for at in range(0, _FINGERPRINT_DIGITS, _GROUP_DIGITS))
