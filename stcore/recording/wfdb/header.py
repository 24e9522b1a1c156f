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

_AFTER_NAME = re.compile(r"(\d{1,18})(?: ([^\s/]+)(?:/\S*)?(?: (-?\d{1,18})(?:\.0*)?(?: (.*))?)?)?")
_DEFAULT_DESCRIPTION = re.compile(r"\brecord [^\n]{1,255}?, signal (\d+)")
_MAX_NAME_WORDS = 12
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
    # 0 where the writer did not compute it.
    checksum: int
    description: str

    @property
    def name(self) -> str:
        return without_record_name(self.description)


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


def without_record_name(text: str) -> str:
    """Shorten the default description "record NAME, signal 0": NAME differs by segment, and is private."""
    return _DEFAULT_DESCRIPTION.sub(r"Signal \1", text)


def is_header(head: bytes) -> bool:
    """Recognise a header by its first two lines. One with a space in its name needs its extension."""
    lines, _ = _split_lines(decode_document(head))
    name, _, rest = lines[0].partition(" ") if len(lines) > 1 else ("", "", "")
    if re.search("[,;]", name) or not _AFTER_NAME.fullmatch(rest):
        return False
    file_name, fields = _split_file_name(lines[1], name)
    is_named = parse_number(file_name) is None or "/" in name
    return is_named and ":" not in file_name and bool(_FORMAT.fullmatch(fields[0]))


def _record_line(lines: list[str]) -> tuple[str, re.Match[str]] | None:
    """Split off the record's name. One with spaces ends where the signal count fits the lines that follow."""
    words = lines[0].split(" ") if lines else []
    splits = [
        (" ".join(words[:count]), found)
        for count in range(1, min(len(words), _MAX_NAME_WORDS))
        if (found := _AFTER_NAME.fullmatch(" ".join(words[count:])))
    ]

    def fit(split: tuple[str, re.Match[str]]) -> tuple[bool, int]:
        name, found = split
        is_counted = int(found[1]) == len(lines) - 1 or name.endswith(f"/{len(lines) - 1}")
        return is_counted, len(name) if len(lines) > 1 and lines[1].startswith(name) else 0

    return max(splits, key=fit, default=None)


def _split_file_name(line: str, record_name: str) -> tuple[str, list[str]]:
    """Return a signal line's file name, which may hold spaces, and its other fields."""
    named = rf"{re.escape(record_name)}\S*|[^\s.]+(?: [^\s./]+){{1,{_MAX_NAME_WORDS}}}\.(?:dat|mat)"
    found = re.match(rf"(?:{named})(?= \d)|\S*", line, re.IGNORECASE)
    end = found.end() if found else 0
    return line[:end], [*line[end + 1 :].split(" "), ""]


def read_header(path: Path) -> Header:
    file = DataFile(path)
    limits.check_count("bytes of header", file.size, limits.MAX_HEADER_BYTES)
    lines, comments = _split_lines(decode_document(file.read(0, file.size)))
    if not (record_line := _record_line(lines)):
        raise FormatError("is not a WFDB header: it does not begin with a name, a signal count and a rate")
    name, record = record_line
    segment_count = _segment_count(name, lines[1:])
    is_segmented = segment_count is not None
    count = int(record[1]) if segment_count is None else segment_count
    limits.check_count("signals", int(record[1]), limits.MAX_CHANNELS)
    limits.check_count("segments", segment_count or 0, limits.MAX_SEGMENTS)
    what = "segments" if is_segmented else "signals"
    body = lines[1 : 1 + count]
    if not count:
        raise FormatError(f"lists no {what}")
    if len(body) < count:
        raise FormatError(f"announces {count} {what} but describes {len(body)}")
    clock_s, day = _start(record[4] or "")
    return Header(
        rate_hz=None if record[2] is None else max(0, parse_number(record[2]) or 0),
        frame_count=max(0, int(record[3] or 0)),
        start_clock_s=clock_s,
        start_date=day,
        signals=() if is_segmented else tuple(_signal_line(line, name) for line in body),
        segments=tuple(map(_segment_line, body)) if is_segmented else (),
        comments=tuple(comments),
    )


def _segment_count(record_name: str, body: list[str]) -> int | None:
    """Tell "name/2", a record of two segments, from "folder/00002" above lines of signals."""
    found = re.search(r"/(\d{1,18})$", record_name)
    has_signals = body and re.search(r"\.[dm]at \d|\d/[mu]?V", body[0])
    return int(found[1]) if found and not has_signals else None


def _start(text: str) -> tuple[float | None, date | None]:
    # A time within the first hour of the day is written with no hour, or even with no minute.
    if short := re.match(r"(\d\d?:)?(?!0$)\d\d?(?:\.\d+)?(?= \d+[-/.]|$)", text):
        text = ("0:" if short[1] else "0:0:") + text
    clock_s, day = find_clock(text), find_date(text, day_first=True)
    # Old programs wrote "0:0:0 0/0/0" for a start that they did not know.
    if clock_s == 0 and re.search(r"\b0+/0+/0+\b", text):
        return None, None
    return settle_start(clock_s, day)


def _local_name(name: str) -> str:
    if "://" in name:
        raise FormatError(f"refers to {quote(name)}; only local files in the header's folder are read")
    return name


def _segment_line(line: str) -> tuple[str, int]:
    found = re.fullmatch(r"(.+) (\d{1,18})", line)
    if not found:
        raise FormatError(f"the segment line {quote(line)} is not a name and a length")
    return _local_name(found[1]), int(found[2])


def _signal_line(line: str, record_name: str) -> SignalLine:
    file_name, (format_field, gain_field, *rest) = _split_file_name(line, record_name)
    layout = _FORMAT.fullmatch(format_field)
    scale = _GAIN.fullmatch(gain_field)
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
        checksum=numbers[3] if len(numbers) > 3 else 0,
        description=" ".join(rest).strip(),
    )
