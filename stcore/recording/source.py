"""What the reader of a format gives: every channel of a file, before rate, leads and units are decided."""

import copy
import os
import stat
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import BinaryIO, Self

import numpy as np

from stcore.errors import RecordingError
from stcore.recording.base import DiaryEvent, Patient, RecordingInfo
from stcore.recording.limits import FormatError
from stcore.recording.origin import HEADER, Origin
from stcore.recording.units import microvolts_in
from stcore.runtime.job import Job
from stcore.series import Floats, runs

# A file that gives no rate is looked at as if it had this one, until the user answers.
PLACEHOLDER_RATE_HZ = 250
# A shorter stay on a rail is clipping, which leaves beats to be found and is judged with them.
SATURATED_S = 1.0
# A signal does not cover this share of the way from zero to a rail in one sample, and back.
_LEAP = 0.7


@dataclass(frozen=True)
class Channel:
    """One signal of a file. Its value, in `unit`, is (stored − `zero`) × `step`."""

    name: str
    unit: str
    rate_hz: float
    sample_count: int
    step: float = 1
    zero: float = 0
    # Stored values that mean the amplifier was at its limit.
    rails: tuple[float, ...] = ()
    # Why the channel cannot be used at all, and what the user should know if it is used.
    fault: str = ""
    warning: str = ""
    is_ecg: bool = False
    high_pass_hz: float | None = None
    unit_origin: Origin = HEADER
    # Other names by which it can be chosen, such as those that earlier releases gave it.
    aliases: tuple[str, ...] = ()

    def answers_to(self, name: str) -> bool:
        return bool(name) and name.casefold() in map(str.casefold, (self.name, *self.aliases))


class Source(ABC):
    """The channels of one file, as the file states them."""

    path: Path
    files: tuple[Path, ...]
    channels: tuple[Channel, ...]
    start_clock_s: float | None = None
    start_date: date | None = None
    gaps: tuple[tuple[float, float], ...] = ()
    patient: Patient = Patient()
    warnings: tuple[str, ...] = ()
    is_synthetic: bool = False
    is_paced: bool | None = None
    is_from_wearable: bool = False
    # A preview of a long table holds only its beginning.
    is_partial: bool = False
    rate_origin: Origin = HEADER
    # By what share the true rate may differ, where it is estimated from rough time stamps.
    rate_tolerance: float = 0
    start_origin: str = HEADER.text

    @property
    def rate_hz(self) -> float:
        """The rate that a user would call the file's: that of its fastest voltage."""
        return max(self.channels, key=lambda each: (bool(microvolts_in(each.unit)), each.rate_hz)).rate_hz

    def at_rate(self, rate_hz: float, origin: Origin) -> Self:
        """Return the same samples at another rate. Only the original needs closing."""
        other = copy.copy(self)
        own_hz = self.rate_hz
        other.channels = tuple(
            replace(each, rate_hz=each.rate_hz / own_hz * rate_hz) for each in self.channels
        )
        other.gaps = tuple((start * own_hz / rate_hz, end * own_hz / rate_hz) for start, end in self.gaps)
        other.rate_origin = origin
        return other

    def channel_names(self) -> list[str]:
        """Give every channel a name of its own."""
        stated = [channel.name or f"Channel {index}" for index, channel in enumerate(self.channels)]
        totals = Counter(stated)
        names = list[str]()
        for name in stated:
            number = 0
            unique = name
            while unique in names or (totals[unique] > (unique == name)):
                number += 1
                unique = f"{name} ({number})"
            names.append(unique)
        return names

    def notes(self, info: RecordingInfo) -> list[DiaryEvent]:
        """Return each note in the file, at infinity if its time cannot be placed."""
        return []

    def failed_checksums(self, indices: Sequence[int], job: Job) -> set[int]:
        """Return those of these channels whose samples do not add up to what the header says."""
        return set()

    @abstractmethod
    def fill(self, out: Floats, indices: Sequence[int], start: int) -> None:
        """Fill `out` with stored values from sample `start`, a row for each channel; NaN where invalid.

        The channels share one rate, and the range lies within them.
        """

    def close(self) -> None:  # noqa: B027 - only a source with a temporary copy holds anything
        """Release what the source holds."""

    def read(self, indices: Sequence[int], start: int, stop: int, scales: Sequence[float]) -> Floats:
        """Return any range of channels that share one rate, each in its unit times its scale."""
        channels = [self.channels[index] for index in indices]
        margin = max(2, round(SATURATED_S * channels[0].rate_hz))
        first = start - margin
        stored = np.empty((len(channels), stop - start + 2 * margin), np.float32)
        low, high = (min(max(at - first, 0), stored.shape[1]) for at in (0, channels[0].sample_count))
        stored[:, :low] = stored[:, high:] = np.nan
        if low < high:
            self.fill(stored[:, low:high], indices, first + low)
        out = np.empty((len(channels), stop - start), np.float32)
        for row, result, channel, scale in zip(stored, out, channels, scales, strict=True):
            _blank_rails(row, channel, margin)
            with np.errstate(over="ignore", invalid="ignore"):
                if channel.zero:
                    row -= np.float32(channel.zero)
                np.multiply(row[margin:-margin], np.float32(channel.step * scale), out=result)
        return out


def _blank_rails(stored: Floats, channel: Channel, shortest: int) -> None:
    """Blank long stays on a rail, and short ones that are leapt to, which mark invalid samples."""
    blanks = []
    lowest, highest = np.fmin.reduce(stored), np.fmax.reduce(stored)
    for rail in (rail for rail in channel.rails if lowest <= rail <= highest):
        spans = runs(stored == rail)
        neighbours = stored[(spans - [1, 0]).clip(0, len(stored) - 1)]
        is_near = np.abs(neighbours - rail) < _LEAP * abs(rail - channel.zero)
        blanks += spans[(spans[:, 1] - spans[:, 0] >= shortest) | ~is_near.any(axis=1)].tolist()
    for start, stop in blanks:
        stored[start:stop] = np.nan


class DataFile:
    """A file that is opened anew for each read, so that threads share nothing and no handle is held."""

    def __init__(self, path: Path) -> None:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise FormatError(f"{path.name} is not an ordinary file")
        self.path = path.absolute()
        self.size = status.st_size
        self._stamp = (status.st_size, status.st_mtime_ns)

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        try:
            with self.path.open("rb") as stream:
                status = os.fstat(stream.fileno())
                if (status.st_size, status.st_mtime_ns) != self._stamp:
                    raise RecordingError(f"{self.path}: has changed since it was opened; open it again")
                yield stream
        except OSError as error:
            raise RecordingError(f"{self.path}: cannot be read ({error.strerror or error})") from error

    def read(self, offset: int, size: int) -> bytes:
        """Return up to `size` bytes; fewer at the end of the file."""
        if offset >= self.size:
            return b""
        with self.open() as stream:
            stream.seek(offset)
            return stream.read(min(size, self.size - offset))


def length_warning(stated_s: float, present_s: float, *, is_all_read: bool = False) -> str:
    """Say that a header's length is wrong, or missing when `stated_s` is not positive."""
    if 0 < stated_s < present_s and not is_all_read:
        return f"The file holds {present_s - stated_s:,.1f} s more than the header says, which were not read."
    claim = f"says {stated_s:,.1f} s" if stated_s > 0 else "gives no length"
    return f"The header {claim}; the {present_s:,.1f} s of signal present in the file were read."
