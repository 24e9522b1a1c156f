"""The header of an EDF, EDF+ or BDF file."""

import re
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from stcore.recording import limits
from stcore.recording.base import Patient
from stcore.recording.dates import find_date, make_clock, make_date
from stcore.recording.limits import FormatError
from stcore.recording.source import DataFile
from stcore.recording.text import decode, parse_number, quote, tidy

VERSION = re.compile(rb"0[ \0]{7}|\xffBIOSEMI")

_BLOCK = 256
# Label, transducer, unit, physical and digital minimum and maximum, filters, samples in a record.
_SIGNAL_FIELDS = (16, 80, 8, 8, 8, 8, 8, 80, 8)


@dataclass(frozen=True)
class Signal:
    label: str
    unit: str
    # (minimum, maximum); None where either is not a number.
    physical: tuple[float, float] | None
    digital: tuple[float, float] | None
    width: int
    prefilter: str

    @property
    def is_annotations(self) -> bool:
        return self.label.lower() in ("edf annotations", "bdf annotations")


@dataclass(frozen=True)
class Header:
    size: int
    has_valid_version: bool
    sample_bytes: int
    is_interrupted: bool
    # Not positive where the recorder did not finish the header.
    record_count: int
    # Exact, so that 12 samples in 0.048 s are 250 Hz; 0 where the header gives none.
    record_s: Fraction
    start_clock_s: float | None
    start_date: date | None
    patient: Patient
    signals: tuple[Signal, ...]


def _text(raw: bytes) -> str:
    # A full field can end in the middle of a UTF-8 character.
    whole = raw.decode("utf-8", errors="ignore")
    is_cut = not whole.isascii() and raw.startswith(whole.encode())
    return tidy(whole if is_cut else decode(raw))


def _whole_number(text: str, what: str) -> int:
    value = parse_number(text)
    if value is None or not 0 <= value < 1e9 or value % 1:
        raise FormatError(f"its EDF header is damaged: {what} is {quote(text)}")
    return int(value)


def _range(low: str, high: str) -> tuple[float, float] | None:
    minimum, maximum = parse_number(low), parse_number(high)
    return None if minimum is None or maximum is None else (minimum, maximum)


def has_edf_layout(head: bytes) -> bool:
    """Recognise a header without its version field: its size fits its number of signals."""
    size = parse_number(_text(head[184:192]))
    count = parse_number(_text(head[252:_BLOCK]))
    return count is not None and count > 0 and size == _BLOCK * (count + 1)


def _sample_bytes(raw: bytes, data_bytes: int, sample_count: int) -> int:
    """The version field tells EDF from BDF. Where it is wrong, the size of the file must."""
    if raw[0] == 0xFF or VERSION.match(raw):
        return 3 if raw[0] == 0xFF else 2
    if data_bytes not in (2 * sample_count, 3 * sample_count) or not data_bytes:
        version = quote(_text(raw[:8]))
        raise FormatError(
            f"seems to be EDF or BDF, but its version field is {version} and its size fits neither"
        )
    return data_bytes // sample_count


def read_header(file: DataFile) -> Header:
    raw = file.read(0, _BLOCK)
    if len(raw) < _BLOCK:
        raise FormatError("ends inside its EDF header")
    count = _whole_number(_text(raw[252:256]), "the number of signals")
    limits.check_count("signals", count, limits.MAX_CHANNELS)
    size = _BLOCK * (count + 1)
    if file.size < size:
        raise FormatError("ends inside its EDF header")
    signals = _signals(file.read(_BLOCK, size - _BLOCK), count)
    if all(signal.is_annotations or not signal.width for signal in signals):
        raise FormatError("holds no signals" + (", only annotations" if signals else ""))
    record_count = int(parse_number(_text(raw[236:244])) or 0)
    sample_bytes = _sample_bytes(raw, file.size - size, record_count * sum(each.width for each in signals))
    # A header that says it is padded is believed only if the file's size bears that out.
    spare = file.size - record_count * sample_bytes * sum(signal.width for signal in signals)
    size = max(size, spare) if spare == parse_number(_text(raw[184:192])) else size
    record_s = parse_number(_text(raw[244:252])) or 0
    clock_s, day = _start(_text(raw[88:168]), _text(raw[168:176]), _text(raw[176:184]))
    return Header(
        size=size,
        has_valid_version=bool(VERSION.match(raw)),
        sample_bytes=sample_bytes,
        is_interrupted=raw[193:197].upper() == b"DF+D",
        record_count=record_count,
        record_s=Fraction(repr(record_s)) if 1e-9 < record_s < 1e9 else Fraction(0),
        start_clock_s=clock_s,
        start_date=day,
        patient=_patient(_text(raw[8:88])),
        signals=signals,
    )


def _signals(raw: bytes, count: int) -> tuple[Signal, ...]:
    columns = []
    at = 0
    for size in _SIGNAL_FIELDS:
        columns.append([_text(raw[at + row * size : at + (row + 1) * size]) for row in range(count)])
        at += size * count
    return tuple(
        Signal(
            label=label,
            unit=unit,
            physical=_range(*ends[:2]),
            digital=_range(*ends[2:]),
            width=_whole_number(width, "a signal's sample count"),
            prefilter=prefilter,
        )
        for label, _, unit, *ends, prefilter, width in zip(*columns, strict=True)
    )


def _start(recording: str, date_text: str, time_text: str) -> tuple[float | None, date | None]:
    triple = r"(\d\d?)\D+(\d\d?)\D+(\d\d?)"
    clock = re.fullmatch(triple, time_text)
    short = re.fullmatch(triple, date_text)
    clock_s = make_clock(*map(int, clock.groups())) if clock else None
    stated = re.match(r"Startdate (\S+)", recording)
    day = find_date(stated[1]) if stated else None
    # 1 January 1985 is what anonymisers write.
    if short and not day and date_text != "01.01.85" and not (stated and stated[1] == "X"):
        year = int(short[3])
        day = make_date(year + (1900 if year >= 85 else 2000), int(short[2]), int(short[1]))
    return clock_s if day or clock_s else None, day


def _patient(text: str) -> Patient:
    """Read EDF+'s code, sex, birth date and name; plain EDF has free text."""
    found = re.fullmatch(r"(\S+) ([MFX]) (X|\d\d?-\w{3}-\d{4})(?: (\S+)(?: (.*))?)?", text, re.I)
    if not found:
        is_code = " " not in text and any(letter.isdigit() for letter in text)
        return Patient(identifier=text) if is_code else Patient(name="" if text == "X" else text)
    code, sex, born, name, rest = ("" if part == "X" else part.replace("_", " ") for part in found.groups(""))
    birth = find_date(born)
    return Patient(name, code, birth.isoformat() if birth else "", sex=sex.upper(), notes=rest)
