"""Rows of floats in a private temporary file, which the system removes even after a crash."""

import tempfile
import threading
from collections.abc import Iterator

import numpy as np

from stcore.recording.frames import BLOCK_VALUES
from stcore.recording.limits import FormatError
from stcore.series import Floats


class Scratch:
    def __init__(self, kind: type[np.floating], width: int) -> None:
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._kind = kind
        self._lock = threading.Lock()
        self.width = width
        self.count = 0

    def append(self, rows: Floats) -> None:
        pending = np.ascontiguousarray(rows, self._kind).reshape(-1).view(np.uint8).data
        try:
            self._file.seek(self.count * self.width * np.dtype(self._kind).itemsize)
            while pending:
                pending = pending[self._file.write(pending) :]
        except OSError as error:
            raise FormatError(f"cannot be copied to {tempfile.gettempdir()} ({error.strerror})") from error
        self.count += len(rows)

    def read(self, start: int, stop: int) -> Floats:
        rows = np.empty((stop - start, self.width), self._kind)
        with self._lock:
            self._file.seek(start * rows.strides[0])
            self._file.readinto(rows.data)
        return rows

    def blocks(self, start: int, stop: int) -> Iterator[tuple[int, Floats]]:
        """Yield a range of rows in parts, each with the number of its first row."""
        step = BLOCK_VALUES // self.width
        for first in range(start, stop, step):
            yield first, self.read(first, min(first + step, stop))

    def remove(self, spans: list[tuple[int, int]]) -> None:
        """Take out these ranges of rows, which are in order, and close up the rest."""
        starts, stops = zip(*spans, (self.count, self.count), strict=True)
        self.count = starts[0]
        for start, stop in zip(stops, starts[1:], strict=False):
            for _, rows in self.blocks(start, stop):
                self.append(rows)

    def close(self) -> None:
        self._file.close()
