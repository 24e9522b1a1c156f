"""Text and numbers as people and recorders write them in headers."""

import codecs
import math
import re
import unicodedata

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def wide_encoding(head: bytes) -> str | None:
    """Name the encoding of UTF-16 or UTF-32 text, with a byte-order mark or without."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for encoding, low, high in (("utf-16-le", 0, 1), ("utf-16-be", 1, 0)):
        letters, zeros = head[low:512:2], head[high:512:2]
        if len(zeros) > 8 and zeros.count(0) > 0.9 * len(zeros) and is_text(letters):
            return encoding
    return None


def is_text(head: bytes) -> bool:
    """Tell text in a one-byte encoding or UTF-8 from binary data."""
    head = head.rstrip(b"\0\x1a")
    return bool(head) and len(re.findall(rb"[\x00-\x08\x0e-\x1f]", head)) <= len(head) // 200


def decode(raw: bytes) -> str:
    """Decode UTF-8, or else the Windows superset of Latin-1. It never fails."""
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")


def decode_document(raw: bytes) -> str:
    encoding = wide_encoding(raw)
    return raw.decode(encoding, errors="replace") if encoding else decode(raw)


def tidy(text: str) -> str:
    """Make one line, with no control characters and single spaces."""
    return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f\ufeff]", " ", text).split())


def fold(text: str) -> str:
    """Drop case and accents, so that one pattern matches a word however it was typed."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.lower().replace("ł", "l").replace("’", "'"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def quote(text: str) -> str:
    """Quote a piece of a file, cut short enough for a message."""
    text = tidy(text)
    return f"“{text if len(text) <= 40 else text[:39] + '…'}”"


def listing(names: list[str]) -> str:
    shown = ", ".join(name[:40] for name in names[:8])
    return shown if len(names) <= 8 else f"{shown} and {len(names) - 8} more"


def parse_number(text: str) -> float | None:
    """Read a finite number with a decimal point or comma."""
    try:
        value = float(text.replace(",", ".").replace("−", "-").replace("_", "?"))
    except ValueError:
        return None
    return value if math.isfinite(value) else None
