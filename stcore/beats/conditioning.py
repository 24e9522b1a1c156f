"""The recording as every stage sees it: 250 Hz, low-passed, free of hum, and kept on disk once made."""

import contextlib
import math
import tempfile
import threading
from typing import IO

import numpy as np

from stcore.beats.inspection.samples import Marks, inspect_samples
from stcore.beats.mains import MAINS_REACH, cancel_mains
from stcore.beats.resampling import HALF_WIDTH_S, Resampler
from stcore.recording.base import Recording
from stcore.results import ANALYSIS_RATE_HZ
from stcore.results.faults import WITHOUT_ECG
from stcore.runtime.job import Job
from stcore.runtime.kernels import kernel
from stcore.series import Floats, Ints

_BLOCK = 65536
# Samples are kept as int16. Each frame has its own offset and step, so an artefact coarsens only its own.
_FRAME = 1024
_FINEST_STEP_UV = 0.25
_LARGEST_CODE = 32000
_NO_SIGNAL = -32768
# No electrode gives a kilovolt: such a sample is a fault in the file.
_LARGEST_UV = 1e9


class ConditionedSignal:
    """A `Signal` that is made a block at a time, on first use. What is not ECG reads as NaN."""

    def __init__(self, recording: Recording) -> None:
        info = recording.info
        self.lead_count = len(info.lead_names)
        self.sample_count = math.ceil(info.sample_count * ANALYSIS_RATE_HZ / info.rate_hz)
        self._info = info
        self._resampler = Resampler(recording)
        self._block_count = -(-self.sample_count // _BLOCK)
        self._lock = threading.Lock()
        self._file: IO[bytes] | None = None
        self._closed = False
        # For each stored block: where it is in the file, and the offsets and steps of its frames.
        self._stored: dict[int, tuple[int, Floats]] = {}
        self._marks: dict[int, list[Marks]] = {}

    def read(self, start: int, stop: int, *, as_recorded: bool = False) -> Floats:
        """Return samples `start` to `stop`. For a person to look at, `as_recorded` keeps what is not ECG."""
        out = np.empty((self.lead_count, max(stop - start, 0)), np.float32)
        low, high = max(start, 0), min(stop, self.sample_count)
        out[:, : low - start] = np.nan
        out[:, max(high - start, 0) :] = np.nan
        if low < high:
            for block in range(low // _BLOCK, (high - 1) // _BLOCK + 1):
                origin = block * _BLOCK
                first, last = max(low - origin, 0), min(high - origin, _BLOCK)
                codes, scales = self._frames(block, first // _FRAME, (last - 1) // _FRAME + 1)
                _decode(codes, scales, first % _FRAME, last - first, out, origin + first - start)
                if not as_recorded:
                    part_uv = out[:, origin + first - start : origin + last - start]
                    _blank(part_uv, origin + first, self._marks[block])
        return out

    def marks(self, job: Job) -> list[Marks]:
        """Return what the samples of the whole recording show to be wrong, block by block."""
        self.warm(job)
        block_s = _BLOCK / ANALYSIS_RATE_HZ
        marks = []
        for block in range(self._block_count):
            start_s, end_s = block * block_s, min((block + 1) * block_s, self._info.duration_s)
            for each in () if self._info.is_in_gap(start_s, end_s) else self._marks.get(block, ()):
                spans_s = each.spans_s.clip(start_s, end_s)
                marks.append(each._replace(spans_s=spans_s[spans_s[:, 0] < spans_s[:, 1]]))
        return [each for each in marks if len(each.spans_s)]

    def warm(self, job: Job) -> None:
        """Make every block now, so that later reads are quick."""

        def make(block: int) -> None:
            self._frames(block, 0, 1)

        block_s = _BLOCK / ANALYSIS_RATE_HZ
        wanted = [
            block
            for block in range(self._block_count)
            if block not in self._marks and not self._info.is_in_gap(block * block_s, (block + 1) * block_s)
        ]
        job.map("Reading the signal", make, wanted)

    def close(self) -> None:
        """Give the disk space back. The recording stays open."""
        with self._lock:
            self._closed = True
            self._stored.clear()
            if self._file:
                self._file.close()

    def _frames(self, block: int, first: int, stop: int) -> tuple[Ints, Floats]:
        """Return the codes [frame, lead, sample] and the (offset, step) [frame, lead] of part of a block."""
        with self._lock:
            if self._file and block in self._stored:
                position, scales = self._stored[block]
                codes = np.empty((stop - first, self.lead_count, _FRAME), np.int16)
                self._file.seek(position + first * codes[0].nbytes)
                self._file.readinto(codes.data)  # type: ignore[attr-defined]
                return codes, scales[first:stop]
        codes = np.empty((_BLOCK // _FRAME, self.lead_count, _FRAME), np.int16)
        scales = np.empty((*codes.shape[:2], 2), np.float32)
        start, rate_hz = block * _BLOCK - MAINS_REACH, self._info.rate_hz
        signal_uv, raw_uv, raw_start = self._resampler.read(start, start + _BLOCK + 2 * MAINS_REACH)
        cancel_mains(signal_uv)
        marks = inspect_samples(raw_uv, rate_hz, raw_start / rate_hz, signal_uv, start / ANALYSIS_RATE_HZ)
        self._marks[block] = list(marks)
        _encode(signal_uv, MAINS_REACH, codes, scales)
        self._store(block, codes, scales)
        return codes[first:stop], scales[first:stop]

    def _store(self, block: int, codes: Ints, scales: Floats) -> None:
        # With no room on the disk a block is made again each time: slower, and the same values.
        with self._lock, contextlib.suppress(OSError):
            if self._closed or block in self._stored:
                return
            # Private to the user and without a name, so that a crash leaves nothing behind.
            self._file = self._file or tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            position = self._file.seek(len(self._stored) * codes.nbytes)
            if self._file.write(codes.data) == codes.nbytes:
                self._stored[block] = position, scales


def _blank(signal_uv: Floats, start: int, marks: list[Marks]) -> None:
    """Set what is not ECG to NaN, as far as the low-pass has spread it."""
    for reason, lead, spans_s in marks:
        if reason in WITHOUT_ECG:
            spans = (spans_s + np.array([-HALF_WIDTH_S, HALF_WIDTH_S])) * ANALYSIS_RATE_HZ
            for first, stop in (np.rint(spans).astype(np.int64) - start).clip(min=0).tolist():
                signal_uv[lead, first:stop] = np.nan


@kernel
def _encode(signal_uv: Floats, first: int, codes: Ints, scales: Floats) -> None:
    for frame in range(codes.shape[0]):
        for lead in range(codes.shape[1]):
            values, target = signal_uv[lead, first + frame * _FRAME :], codes[frame, lead]
            offset, step = np.float32(0), np.float32(_FINEST_STEP_UV)
            for i in range(_FRAME):
                if abs(values[i]) < _LARGEST_UV:
                    offset = np.rint(values[i])
                    break
            while True:
                overflows, per_uv = 0, np.float32(1) / step
                for i in range(_FRAME):
                    code = np.rint((values[i] - offset) * per_uv)
                    fits = abs(code) <= np.float32(_LARGEST_CODE)
                    overflows += (abs(values[i]) < np.float32(_LARGEST_UV)) & (not fits)
                    target[i] = np.int32(code if fits else np.float32(_NO_SIGNAL))
                if not overflows:
                    break
                step *= np.float32(2)
            scales[frame, lead, 0], scales[frame, lead, 1] = offset, step


@kernel
def _decode(codes: Ints, scales: Floats, skip: int, count: int, out: Floats, column: int) -> None:
    for frame in range(codes.shape[0]):
        first, stop = max(skip - frame * _FRAME, 0), min(skip + count - frame * _FRAME, _FRAME)
        for lead in range(codes.shape[1]):
            source, target = codes[frame, lead, first:stop], out[lead, column : column + stop - first]
            offset, step = scales[frame, lead, 0], scales[frame, lead, 1]
            for i in range(len(source)):
                value = offset + step * np.float32(source[i])
                target[i] = np.float32(np.nan) if source[i] == _NO_SIGNAL else value
        column += stop - first
