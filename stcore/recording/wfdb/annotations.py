"""WFDB annotation files."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stcore.errors import RecordingError
from stcore.recording import limits
from stcore.recording.limits import FormatError
from stcore.recording.source import DataFile
from stcore.recording.text import decode, is_text, parse_number
from stcore.recording.wfdb.header import read_header
from stcore.series import Floats, Ints, Labels

# The symbol of each annotation code; a space where WFDB defines none.
SYMBOLS = ' NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r'
BEAT_SYMBOLS = tuple("NLRaVFJASEj/QB?enfr")
# A word holds a code in its top six bits. Codes from 60 on modify the annotation before them.
CODE_SHIFT = 10
NOTE = SYMBOLS.index('"')
FIRST_MODIFIER = 60
AUX = 63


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
        limits.check_count("bytes", file.size, limits.MAX_ANNOTATION_BYTES)
        table, texts = _decode(file.read(0, file.size))
    except FormatError as error:
        raise RecordingError(f"{path}: {error}") from None
    except OSError as error:
        raise RecordingError(f"{path}: cannot be read ({error.strerror})") from error
    sample, code, channel, number, subtype = table.T
    # Notes at time 0 that define the file's resolution and labels are not annotations of the signal.
    keep = code > 0
    symbols = list(SYMBOLS.ljust(AUX + 1))
    ticks_hz, speed = _header_timing(path, rate_hz)
    is_defining = False
    for index in np.flatnonzero((sample == 0) & (code == NOTE)).tolist():
        text = texts[index]
        if text.startswith("## time resolution:"):
            stated_hz = parse_number(text.partition(":")[2]) or 0
            ticks_hz = stated_hz if stated_hz >= 1 else ticks_hz
        elif is_defining and (label := re.match(r"([1-4]?\d) (\S+)", text)):
            symbols[int(label[1])] = label[2]
        keep[index] = not (is_defining or text.startswith("## "))
        is_defining = text == "## annotation type definitions" or (is_defining and not text.startswith("## "))
    aux = tuple(texts[index] for index in np.flatnonzero(keep).tolist())
    symbol = np.array(symbols)[code[keep]]
    return Annotations(
        sample[keep] / (ticks_hz * speed), symbol, aux, channel[keep], number[keep], subtype[keep]
    )


def _header_timing(path: Path, rate_hz: float) -> tuple[float, float]:
    """Return the frames a second that annotations count, and by what factor the user corrected the rate."""
    with suppress(RecordingError, OSError):
        header = read_header(path.with_suffix(".hea"))
        if frame_hz := header.rate_hz:
            # The signals of a record in segments are described elsewhere, so any whole width may be right.
            widths = {line.width for line in header.signals} or {max(1, round(rate_hz / frame_hz))}
            is_stated = any(math.isclose(frame_hz * width, rate_hz) for width in widths)
            return frame_hz, 1 if is_stated else rate_hz / (frame_hz * max(widths))
    return rate_hz, 1


def _decode(raw: bytes) -> tuple[Ints, list[str]]:
    """Return a row (sample, code, channel, number, subtype) and a text for each annotation.

    This is the decoder behind `wfdb.rdann`. That function takes a file's name for a pattern or an address,
    drops comments at time 0, and never returns if one of those begins with "## " and is unknown to it.
    """
    if raw.startswith((b"ISHNE1.0", b"ANN  1.0")) or (is_text(raw[:4096]) and not raw.endswith(b"\0\0")):
        raise FormatError("is not a WFDB annotation file")
    if len(raw) % 2 or not raw.endswith(b"\0\0"):
        raise FormatError("is cut short, or is not a WFDB annotation file: its end mark is missing")
    from wfdb.io.annotation import proc_ann_bytes

    try:
        sample, code, subtype, channel, number, aux = proc_ann_bytes(
            np.frombuffer(raw, "u1").reshape(-1, 2), None
        )
        table = np.array([sample, code, channel, number, subtype], np.int64).T
        texts = [
            text and decode(text.encode("latin-1").partition(b"\0")[0])
            for text, _ in zip(aux, code, strict=True)
        ]
    except (IndexError, ValueError) as error:
        raise FormatError("is damaged, or is not a WFDB annotation file") from error
    return table, texts
