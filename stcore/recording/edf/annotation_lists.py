"""The annotations of an EDF+ or BDF+ file."""

import re
from collections.abc import Iterator

import numpy as np

from stcore.recording.source import DataFile
from stcore.recording.text import decode

_BLOCK_BYTES = 1 << 20
# An onset, perhaps a duration, and texts that each end with byte 20. A record's own stamp has an empty text.
_LIST_WITH_TEXT = re.compile(
    rb"([-+]\d{1,9}(?:[.,]\d*)?)(?:\x15(\d{1,9}(?:[.,]\d*)?)?[\d.,]*)?\x14+([^\0\x14][^\0]*)"
)


def read_lists(file: DataFile, records: range, parts: list[slice]) -> Iterator[tuple[float, float, str]]:
    """Yield each onset, duration and text. `records` are byte offsets; `parts` a record's annotations."""
    for text in _annotation_bytes(file, records, parts):
        lists = _LIST_WITH_TEXT.findall(text)
        while lists:
            onset, duration, texts = lists.pop()
            # Some writers omit the NUL between a record's stamp and the next list.
            if joined := _LIST_WITH_TEXT.match(texts):
                lists.append(joined.groups(b""))
                continue
            onset_s, duration_s = (float(each.replace(b",", b".") or 0) for each in (onset, duration))
            yield from ((onset_s, duration_s, decode(each)) for each in texts.split(b"\x14") if each)


def _annotation_bytes(file: DataFile, records: range, parts: list[slice]) -> Iterator[bytes]:
    count = _BLOCK_BYTES // records.step
    if not count:
        yield from (file.read(at + part.start, part.stop - part.start) for at in records for part in parts)
        return
    for block in (records[at : at + count] for at in range(0, len(records), count)):
        raw = np.frombuffer(file.read(block.start, len(block) * block.step), np.uint8).reshape(len(block), -1)
        for part in parts:
            # Most records hold their stamp alone, with its two separators.
            rows = raw[np.count_nonzero(raw[:, part] == 0x14, axis=1) > (2 if part is parts[0] else 0), part]
            yield np.pad(rows, ((0, 0), (0, 1))).tobytes()
