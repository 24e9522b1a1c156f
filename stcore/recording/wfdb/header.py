"""The text header of a WFDB record."""

import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from stcore.recording import limits
from stcore.recording.dates import find_clock, find_date, settle_start
from stcore.recording.limits import FormatError
from stcore.recording.source import DataFile
from stcore.recording.text import decode_document, parse_number, quote, tidy

_RECORD_LINE = re.compile(
    r"[^\s/,;]+(?:/(\d{1,18}))? (\d{1,18})(?: ([^\s/]+)(?:/\S*)?(?: (-?\d{1,18})(?:\.0*)?(?: (.*))?)?)?"
)
_FORMAT = re.compile(r"(\d{1,3})(?:x(\d{1,9}))?(?::(\d{1,9}))?(?:\+(\d{1,18}))?")
_GAIN = re.compile(r"([^(/]*)(?:\(([-+]?[\d.]{1,18})\))?(?:/(.*))?")


@dataclass(frozen=True)
class SignalLine:
    file_name: str
    format: int
    width: int
    skew: int
    offset: int
    # Steps in one unit; 0 for an uncalibrated signal.
    gain: float
    baseline: float
    unit: str
    initial: int
    name: str


@dataclass(frozen=True)
class Header:
    # Frames a second: None where the header leaves it to the format's default, 0 where it is no rate.
    rate_hz: float | None
    frame_count: int
    start_clock_s: float | None
    start_date: date | None
    signals: tuple[SignalLine, ...]
    # The name and frame count of each segment of a multi-segment record.
    segments: tuple[tuple[str, int], ...]
    comments: tuple[str, ...]


def _split_lines(text: str) -> tuple[list[str], list[str]]:
    """Return the lines that describe the record, and the comments."""
    lines = [line for line in map(tidy, re.split(r"[\r\n]+", text)) if line]
    comments = [line.lstrip("# ") for line in lines if line[0] == "#"]
    return [line for line in lines if line[0] != "#"], comments


def is_header(head: bytes) -> bool:
    """Recognise a header by its first two lines."""
    lines, _ = _split_lines(decode_document(head))
    record = _RECORD_LINE.fullmatch(lines[0]) if len(lines) > 1 else None
    if not record or (parse_number(lines[1].split()[0]) is not None and not record[1]):
        return False
    fields = lines[1].split()
    return len(fields) > 1 and ":" not in fields[0] and bool(_FORMAT.fullmatch(fields[1]))


def read_header(path: Path) -> Header:
    file = DataFile(path)
    limits.check_count("bytes of header", file.size, limits.MOST_HEADER_BYTES)
    lines, comments = _split_lines(decode_document(file.read(0, file.size)))
    record = _RECORD_LINE.fullmatch(lines[0]) if lines else None
    if not record:
        raise FormatError("is not a WFDB header: it does not begin with a name, a signal count and a rate")
    is_segmented, count = record[1] is not None, int(record[1] or record[2])
    limits.check_count("signals", int(record[2]), limits.MOST_CHANNELS)
    limits.check_count("segments", int(record[1] or 0), limits.MOST_SEGMENTS)
    what, body = "segments" if is_segmented else "signals", lines[1 : 1 + count]
    if not count:
        raise FormatError(f"lists no {what}")
    if len(body) < count:
        raise FormatError(f"announces {count} {what} but describes {len(body)}")
    clock_s, day = _start(record[5] or "")
    return Header(
        rate_hz=None if record[3] is None else max(0, parse_number(record[3]) or 0),
        frame_count=max(0, int(record[4] or 0)),
        start_clock_s=clock_s,
        start_date=day,
        signals=() if is_segmented else tuple(map(_signal_line, body)),
        segments=tuple(map(_segment_line, body)) if is_segmented else (),
        comments=tuple(comments),
    )


def _start(text: str) -> tuple[float | None, date | None]:
    clock_s, day = find_clock(text), find_date(text, day_first=True)
    # Old programs wrote "0:0:0 0/0/0" for a start that they did not know.
    if clock_s == 0 and re.search(r"\b0+/0+/0+\b", text):
        return None, None
    return settle_start(clock_s, day)


def _local_name(name: str) -> str:
    if re.search(r"://|^[/\\]|^[A-Za-z]:|(^|[/\\])\.\.([/\\]|$)", name):
        raise FormatError(f"refers to {quote(name)}; only local files in the header's folder are read")
    return name


def _segment_line(line: str) -> tuple[str, int]:
    found = re.fullmatch(r"(\S+) (\d{1,18})", line)
    if not found:
        raise FormatError(f"the segment line {quote(line)} is not a name and a length")
    return _local_name(found[1]), int(found[2])


def _signal_line(line: str) -> SignalLine:
    file_name, format_field, gain_field, *rest = [*line.split(" "), "", ""]
    layout, scale = _FORMAT.fullmatch(format_field), _GAIN.fullmatch(gain_field)
    gain = parse_number(scale[1] or "0") if scale else None
    if not layout:
        raise FormatError(f"{quote(format_field)} is not a WFDB signal format")
    if not scale or gain is None:
        raise FormatError(f"{quote(gain_field)} is not a gain")
    # Resolution, zero, first value, checksum and block size; any tail of them may be missing.
    numbers: list[int] = []
    while rest and len(numbers) < 5 and re.fullmatch(r"[-+]?\d{1,18}(\.0*)?", rest[0]):
        numbers.append(int(rest.pop(0).partition(".")[0]))
    zero = numbers[1] if len(numbers) > 1 else 0
    baseline = parse_number(scale[2] or "")
    return SignalLine(
        file_name=_local_name(file_name),
        format=int(layout[1]),
        width=int(layout[2] or 1) or 1,
        skew=int(layout[3] or 0),
        offset=int(layout[4] or 0),
        gain=gain,
        baseline=zero if baseline is None else baseline,
        unit=scale[3] or "mV",
        initial=numbers[2] if len(numbers) > 2 else zero,
        name=" ".join(rest).strip(),
    )
