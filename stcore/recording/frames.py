"""Files of frames: each frame holds the next sample, or the next few, of every channel."""

from collections.abc import Iterator
from itertools import accumulate
from typing import Protocol

import numpy as np

from stcore.errors import RecordingError
from stcore.recording.limits import FormatError
from stcore.recording.packing import PACKINGS
from stcore.recording.source import DataFile
from stcore.runtime.job import Job
from stcore.series import Floats, Ints

# Blocks of this many values stay in the processor's cache, and bound what one read allocates.
BLOCK_VALUES = 1 << 18
FLAC_BITS = {508: 8, 516: 16, 524: 24}
_MAX_FLAC_VALUES_SUMMED = 1 << 21
_BLOCKS_IN_STEP = 32
_ROWS_SIDE_BY_SIDE = 256


class Frames(Protocol):
    count: int
    # How many samples of each channel a frame holds.
    widths: list[int]

    def read(self, first: int, stop: int) -> Ints:
        """Return frames `first` to `stop`, a row each: the samples of the first channel, then the next."""
        ...


def fill_from_frames(
    frames: Frames, rows: list[Floats], members: list[int], start: int, invalid: int | None = None
) -> None:
    """Fill each row with a channel from its sample `start`; NaN past the end. The widths are equal."""
    width = frames.widths[members[0]]
    stop = max(start, min(start + len(rows[0]), frames.count * width))
    for first, last in _blocks(start // width, -(-stop // width) if stop > start else 0, sum(frames.widths)):
        table = frames.read(first, last)
        low, high = max(start, first * width), min(stop, last * width)
        for row, member in zip(rows, members, strict=True):
            target = row[low - start : high - start]
            column = sum(frames.widths[:member])
            target[:] = stored = table[:, column : column + width].reshape(-1)[
                low - first * width : high - first * width
            ]
            if invalid is not None and target.min() <= invalid:
                # As float32, the lowest valid values of 32 bits equal the invalid one.
                target[stored == invalid] = np.nan
    for row in rows:
        row[stop - start :] = np.nan


def is_quick_to_sum(frames: Frames) -> bool:
    """Decoding a day of FLAC would double the time of its analysis, and FLAC's own checks find damage."""
    return not isinstance(frames, FlacFrames) or frames.count * sum(frames.widths) <= _MAX_FLAC_VALUES_SUMMED


def sum_frames(frames: Frames, count: int, job: Job) -> list[int]:
    """Return the lowest 16 bits of each channel's sum over the first `count` frames."""

    def sum_blocks(blocks: list[tuple[int, int]]) -> Ints:
        return np.sum([_column_sums(frames.read(*block)) for block in blocks], axis=0)

    blocks = list(_blocks(0, count, sum(frames.widths)))
    steps = [blocks[at : at + _BLOCKS_IN_STEP] for at in range(0, len(blocks), _BLOCKS_IN_STEP)]
    sums = np.sum(job.map("Checking the recording", sum_blocks, steps), axis=0)
    return [int(total) % 2**16 for total in np.add.reduceat(sums, [0, *accumulate(frames.widths[:-1])])]


def _column_sums(table: Ints) -> Ints:
    """Rows are laid side by side first: numpy adds long rows many times faster than short ones."""
    whole = len(table) - len(table) % _ROWS_SIDE_BY_SIDE
    folded = table[:whole].reshape(-1, _ROWS_SIDE_BY_SIDE * table.shape[1]).sum(axis=0, dtype=np.int16)
    return folded.reshape(-1, table.shape[1]).sum(axis=0) + table[whole:].sum(axis=0)


def _blocks(first: int, stop: int, frame_values: int) -> Iterator[tuple[int, int]]:
    length = max(1, BLOCK_VALUES // frame_values)
    return ((start, min(stop, start + length)) for start in range(first, stop, length))


class PackedFrames:
    """Frames laid end to end from a byte offset."""

    def __init__(self, file: DataFile, format_: int, widths: list[int], offset: int) -> None:
        self._file = file
        self._packing = PACKINGS[format_]
        self._offset = offset
        self.widths = widths
        # Format 311 alone can end on two samples in three bytes.
        extra = format_ == 311 and file.size > offset and (file.size - offset) % 4 == 3
        self.count = (self._packing.count_in(file.size - offset) + extra) // sum(self.widths)

    def read(self, first: int, stop: int) -> Ints:
        packing = self._packing
        size = sum(self.widths)
        group, skipped = divmod(first * size, packing.samples)
        byte_count = (-(-stop * size // packing.samples) - group) * packing.size
        raw = self._file.read(self._offset + group * packing.size, byte_count).ljust(byte_count, b"\0")
        return packing.unpack(raw)[skipped : skipped + (stop - first) * size].reshape(-1, size)


class DifferenceFrames:
    """WFDB format 8: each byte is a step from the last sample, so sums are kept at intervals."""

    def __init__(self, steps: PackedFrames, initial: list[int]) -> None:
        self._steps = steps
        self.count = steps.count
        self.widths = steps.widths
        self._interval = max(1, BLOCK_VALUES // sum(self.widths))
        self._sums = [np.array(initial, np.int64)]
        for first, stop in _blocks(0, self.count, sum(self.widths)):
            self._sums.append(
                self._sums[-1] + [part.sum(dtype=np.int64) for part in self._parts(first, stop)]
            )

    def _parts(self, first: int, stop: int) -> list[Ints]:
        return np.split(self._steps.read(first, stop), list(accumulate(self.widths[:-1])), axis=1)

    def read(self, first: int, stop: int) -> Ints:
        block, skipped = divmod(first, self._interval)
        parts = zip(self._sums[block], self._parts(first - skipped, stop), strict=True)
        sums = [(base + np.cumsum(part, dtype=np.int64)).reshape(part.shape) for base, part in parts]
        return np.hstack(sums)[skipped:]


class FlacFrames:
    """WFDB formats 508, 516 and 524. The offset counts samples."""

    def __init__(self, file: DataFile, format_: int, widths: list[int], offset: int) -> None:
        import soundfile

        self._file = file
        self.widths = widths
        self._offset = offset
        name = file.path.name
        if file.read(0, 4) != b"fLaC":
            raise FormatError(f"its signal file {name} is not FLAC, as format {format_} requires")
        try:
            with file.open() as stream, soundfile.SoundFile(stream) as sound:
                channel_count = sound.channels
                stated = sound.frames
                subtype = sound.subtype
        except soundfile.SoundFileError as error:
            raise FormatError(f"its signal file {name} is damaged") from error
        bits = {"PCM_S8": 8, "PCM_16": 16, "PCM_24": 24}.get(subtype, 32)
        if channel_count != len(widths) or len(set(widths)) > 1 or bits > FLAC_BITS[format_]:
            raise FormatError(f"its signal file {name} does not hold the signals that the header lists")
        self._shift = 32 - bits
        self.count = max(0, self._readable(stated) - offset) // widths[0]

    def _readable(self, stated: int) -> int:
        """Find where a file that was cut short ends."""
        if stated and self._decode(stated - 1, 1) is not None:
            return stated
        low, high = 0, min(stated, 1 << 40)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self._decode(middle - 1, 1) is not None else (low, middle)
        return low

    def _decode(self, start: int, count: int) -> Ints | None:
        import soundfile

        try:
            with self._file.open() as stream, soundfile.SoundFile(stream) as sound:
                sound.seek(start)
                samples = sound.read(count, dtype="int32", always_2d=True)
        except soundfile.SoundFileError:
            return None
        return samples if len(samples) == count else None

    def read(self, first: int, stop: int) -> Ints:
        width = self.widths[0]
        start = self._offset + first * width
        samples = self._decode(start, (stop - first) * width)
        if samples is None:
            raise RecordingError(
                f"{self._file.path}: the compressed signal is damaged after sample {start:,}"
            )
        return (
            (samples >> self._shift)
            .reshape(-1, width, len(self.widths))
            .swapaxes(1, 2)
            .reshape(stop - first, -1)
        )
