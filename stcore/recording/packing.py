"""The ways in which samples are packed into bytes, under their WFDB format numbers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stcore.series import Ints


@dataclass(frozen=True)
class Packing:
    """Groups of `samples` values, `bits` wide, in `size` bytes."""

    bits: int
    samples: int
    size: int
    unpack: Callable[[bytes], Ints]

    def count_in(self, byte_count: int) -> int:
        """Return how many whole samples so many bytes hold."""
        groups, rest = divmod(max(0, byte_count), self.size)
        return groups * self.samples + (rest >= 2 and self.samples > 1)


def _words(raw: bytes, kind: str, offset: int, stride: int) -> Ints:
    """View one word of each group, wherever it lies."""
    return np.ndarray(len(raw) // stride, kind, raw, offset, (stride,))


def _unpack_212(raw: bytes) -> Ints:
    out = np.empty((len(raw) // 3, 2), np.int16)
    first = _words(raw, "<i2", 0, 3).copy()
    last = _words(raw, "u1", 2, 3).astype(np.int16)
    out[:, 1] = (first >> 12 << 8) | last
    out[:, 0] = first << 4 >> 4
    return out.reshape(-1)


def _unpack_24(raw: bytes) -> Ints:
    return np.ndarray(len(raw) // 3, "<i4", b"\0" + raw, 0, (3,)) >> 8


def _unpack_310(raw: bytes) -> Ints:
    first, second = _words(raw, "<i2", 0, 4), _words(raw, "<i2", 2, 4)
    third = (second >> 11 << 5) | (first >> 11 & 31)
    return np.stack([first << 5 >> 6, second << 5 >> 6, third], axis=1).reshape(-1)


def _unpack_311(raw: bytes) -> Ints:
    words = np.frombuffer(raw, "<i4")
    return np.stack([words << shift >> 22 for shift in (22, 12, 2)], axis=1).reshape(-1)


PACKINGS = {
    8: Packing(8, 1, 1, lambda raw: np.frombuffer(raw, "i1")),
    16: Packing(16, 1, 2, lambda raw: np.frombuffer(raw, "<i2")),
    24: Packing(24, 1, 3, _unpack_24),
    32: Packing(32, 1, 4, lambda raw: np.frombuffer(raw, "<i4")),
    61: Packing(16, 1, 2, lambda raw: np.frombuffer(raw, ">i2")),
    80: Packing(8, 1, 1, lambda raw: np.frombuffer(raw, "i1") ^ np.int8(-128)),
    160: Packing(16, 1, 2, lambda raw: np.frombuffer(raw, "<i2") ^ np.int16(-32768)),
    212: Packing(12, 2, 3, _unpack_212),
    310: Packing(10, 3, 4, _unpack_310),
    311: Packing(10, 3, 4, _unpack_311),
}
