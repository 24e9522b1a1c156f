"""WFDB annotation files."""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stcore.arrays import Floats, Ints, Labels
from stcore.errors import RecordingError
from stcore.recording import limits
from stcore.recording.limits import FormatError
from stcore.recording.source import DataFile
from stcore.recording.text import decode, is_text, parse_number
from stcore.recording.wfdb.header import read_header

# The symbol of each annotation code; a space where WFDB defines none.
SYMBOLS = ' NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r'
BEAT_SYMBOLS = tuple("NLRaVFJASEj/QB?enfr")
_NOTE = SYMBOLS.index('"')
_SKIP, _NUMBER, _SUBTYPE, _CHANNEL, _AUX = range(59, 64)


@dataclass(frozen=True)
class Annotations:
    """A column for each field, in the file's order."""

    time_s: Floats
    symbol: Labels
    # Cut at the first NUL; empty where there is none.
    aux: tuple[str, ...]
    channel: Ints
    number: Ints
    subtype: Ints

    def __len__(self) -> int:
        return len(self.time_s)


def read_annotations(path: Path | str, rate_hz: float) -> Annotations:
    """Read a file whose times count samples at `rate_hz`, unless it states a resolution of its own."""
    path = Path(path)
    try:
        file = DataFile(path)
        limits.check_count("bytes", file.size, limits.MOST_ANNOTATION_BYTES)
        table, texts = _parse(file.read(0, file.size))
    except FormatError as error:
        raise RecordingError(f"{path}: {error}") from None
    except OSError as error:
        raise RecordingError(f"{path}: cannot be read ({error.strerror})") from error
    sample, code, channel, number, subtype = table.T
    # Notes at time 0 that define the file's resolution and labels are not annotations of the signal.
    keep, symbols = code > 0, list(SYMBOLS.ljust(_SKIP))
    ticks_hz, is_defining = _frame_rate(path, rate_hz), False
    for index in np.flatnonzero((sample == 0) & (code == _NOTE)).tolist():
        text = texts.get(index, "")
        if text.startswith("## time resolution:"):
            stated_hz = parse_number(text.partition(":")[2]) or 0
            ticks_hz = stated_hz if stated_hz >= 1 else ticks_hz
        elif is_defining and (label := re.match(r"([1-4]?\d) (\S+)", text)):
            symbols[int(label[1])] = label[2]
        keep[index] = not (is_defining or text.startswith("## "))
        is_defining = text == "## annotation type definitions" or (is_defining and not text.startswith("## "))
    aux = tuple(texts.get(index, "") for index in np.flatnonzero(keep).tolist())
    symbol = np.array(symbols)[code[keep]]
    return Annotations(sample[keep] / ticks_hz, symbol, aux, channel[keep], number[keep], subtype[keep])


def _frame_rate(path: Path, rate_hz: float) -> float:
    """In a record with several samples a frame, annotations count frames."""
    with suppress(RecordingError, OSError):
        frame_hz = read_header(path.with_suffix(".hea")).rate_hz
        if frame_hz and rate_hz > frame_hz and abs((rate_hz / frame_hz + 0.5) % 1 - 0.5) < 1e-9:
            return frame_hz
    return rate_hz


def _parse(raw: bytes) -> tuple[Ints, dict[int, str]]:
    """Return a row (sample, code, channel, number, subtype) for each annotation, and the texts by row."""
    if raw.startswith((b"ISHNE1.0", b"ANN  1.0")) or (is_text(raw[:4096]) and not raw.endswith(b"\0\0")):
        raise FormatError("is not a WFDB annotation file")
    words = np.frombuffer(raw, "<u2", len(raw) // 2).astype(np.uint16).data
    # One list for all rows: a month of beats is millions of them.
    cells: list[int] = []
    texts: dict[int, str] = {}
    at = sample = channel = number = 0
    while at < len(words) and words[at]:
        code, value = divmod(words[at], 1024)
        at += 1
        if code < _SKIP:
            sample += value
            cells += (sample, code, channel, number, 0)
        elif code == _SKIP:
            sample += int.from_bytes(
                raw[2 * at + 2 : 2 * at + 4] + raw[2 * at : 2 * at + 2], "little", signed=True
            )
            at += 2
        elif not cells:
            raise FormatError("is not a WFDB annotation file")
        elif code == _AUX:
            texts[len(cells) // 5 - 1] = decode(raw[2 * at : 2 * at + (value & 255)].partition(b"\0")[0])
            at += ((value & 255) + 1) // 2
        elif code == _CHANNEL:
            cells[-3] = channel = value & 255
        elif code == _NUMBER:
            cells[-2] = number = (value + 128 & 255) - 128
        else:
            cells[-1] = (value + 128 & 255) - 128
    if at >= len(words):
        raise FormatError("is cut short, or is not a WFDB annotation file: its end mark is missing")
    return np.array(cells, np.int64).reshape(-1, 5), texts
