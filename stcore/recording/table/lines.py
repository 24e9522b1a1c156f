"""The lines of a text table, a block at a time, whatever its encoding and line ends."""

import codecs
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stcore.recording import limits
from stcore.recording.limits import FormatError
from stcore.recording.source import DataFile
from stcore.recording.table.cell_text import without_units
from stcore.recording.table.layout import Layout
from stcore.recording.text import decode, wide_encoding
from stcore.series import Bools, Floats, Ints

BLOCK_BYTES = 1 << 20
_TAIL_BYTES = 1 << 13
_MAX_CELLS = 1 << 21
# A typeset minus, and the spaces and apostrophes that group thousands, in UTF-8 and then in cp1252.
_PLAIN_BYTES = (
    (codecs.BOM_UTF8, b""),
    ("−".encode(), b"-"),
    *((mark.encode(), b" ") for mark in "\u00a0\u202f\u2009’"),
    (b"\xa0", b" "),
    (b"\x92", b" "),
)


def read_blocks(file: DataFile) -> Iterator[tuple[bytes, float]]:
    """Yield whole lines that end with line feeds, and the share of the file read so far."""
    encoding = wide_encoding(file.read(0, 512))
    decoder = codecs.getincrementaldecoder(encoding)("replace") if encoding else None
    rest = b""
    for offset in range(0, file.size, BLOCK_BYTES):
        raw = file.read(offset, BLOCK_BYTES)
        is_last = offset + BLOCK_BYTES >= file.size
        text = rest + (decoder.decode(raw).encode() if decoder else raw) + (b"\n" if is_last else b"")
        # A carriage return at the very end may be half of a line end.
        end = max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1
        text, rest = text[:end], text[end:]
        if b"\r" in text:
            text = (
                text.translate(None, b"\r")
                if _is_crlf(text)
                else text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            )
        _check_line(len(rest))
        if text:
            yield text, min(1, (offset + BLOCK_BYTES) / file.size)


def _is_crlf(text: bytes) -> bool:
    """Every carriage return leads up to a line feed, as on Windows."""
    codes = np.frombuffer(text, np.uint8)
    after = codes[1:][codes[:-1] == ord("\r")]
    return text.endswith(b"\n") and bool((after == ord("\n")).any()) and bool(np.isin(after, (10, 13)).all())


def _check_line(length: int) -> None:
    if length > limits.MAX_LINE_BYTES:
        raise FormatError(
            f"has a line of over {limits.MAX_LINE_BYTES:,} bytes; a table needs a row for each sample"
        )


def first_lines(block: bytes) -> list[str]:
    lines = block.split(b"\n")[:-1]
    _check_line(max(map(len, lines)))
    # A title may be in another encoding than the lines around it.
    return [line.decode() if line.isascii() else decode(line) for line in lines]


def last_lines(file: DataFile) -> list[str]:
    tail = file.read(max(0, file.size - _TAIL_BYTES), _TAIL_BYTES).replace(b"\0", b"")
    return [line for line in decode(tail).splitlines()[1:] if line]


@dataclass
class Lines:
    """A block of lines, parsed."""

    text: bytes
    samples: Floats
    times: Floats
    states: Ints

    @cached_property
    def _ends(self) -> Ints:
        return np.flatnonzero(np.frombuffer(self.text, np.uint8) == ord("\n"))

    def have_letters(self) -> Bools:
        is_letter = np.frombuffer(self.text, np.uint8) >= ord("A")
        return np.logical_or.reduceat(is_letter, np.r_[0, self._ends[:-1] + 1])

    def line(self, index: int) -> str:
        return decode(self.text[self._ends[index - 1] + 1 if index else 0 : self._ends[index]])


def split_block(block: bytes, layout: Layout) -> Iterator[bytes]:
    """Cut up a block of so many short lines that its cells would fill much memory."""
    if (
        len(block) * len(layout.columns) <= _MAX_CELLS
        or _line_count(block) * len(layout.columns) <= _MAX_CELLS
    ):
        yield block
        return
    middle = block.rfind(b"\n", 0, len(block) // 2) + 1 or block.find(b"\n") + 1
    yield from split_block(block[:middle], layout)
    yield from split_block(block[middle:], layout)


def _line_count(block: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))


def parse_block(block: bytes, layout: Layout) -> Lines:
    from stcore.recording.table.cells import parse_lines

    if layout.has_units_in_cells:
        block = without_units(decode(block)).encode()
    if not block.isascii():
        for fancy, plain in _PLAIN_BYTES:
            block = block.replace(fancy, plain)
    count = _line_count(block)
    roles = np.array([column.role for column in layout.columns], np.int64)
    decimals = np.array([ord(column.decimal or "\0") for column in layout.columns], np.int64)
    samples = np.full((count, len(layout.signals)), np.nan, np.float32)
    lines = Lines(block, samples, np.full(count, np.nan), np.zeros(count, np.int8))
    text = np.frombuffer(block, np.uint8)
    parse_lines(text, ord(layout.delimiter), roles, decimals, samples, lines.times, lines.states)
    return lines
