"""WFDB records, in one piece or in segments."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import numpy as np

from stcore.recording import limits
from stcore.recording.base import DiaryEvent, RecordingInfo
from stcore.recording.filters import ABOUT_FILTERS, high_pass_in
from stcore.recording.frames import (
    FLAC_BITS,
    DifferenceFrames,
    FlacFrames,
    Frames,
    PackedFrames,
    fill_from_frames,
    is_quick_to_sum,
    sum_frames,
)
from stcore.recording.limits import FormatError
from stcore.recording.origin import HEADER, NO_RATE, Origin, Trust
from stcore.recording.packing import PACKINGS
from stcore.recording.patient import patient_in
from stcore.recording.source import Channel, DataFile, Source, length_warning
from stcore.recording.units import microvolts_in
from stcore.recording.wfdb.header import Header, SignalLine, read_header
from stcore.recording.wfdb.notes import annotated_notes, commented_notes
from stcore.recording.wfdb.paths import beside, signal_path
from stcore.runtime.job import Job
from stcore.series import Floats

DEFAULT_GAIN = 200
DEFAULT_RATE_HZ = 250
# The comment by which Isoline knows its own simulations.
SYNTHETIC_MARK = "Synthetic recording made by Isoline."

_DEFAULT_RATE = Origin(
    Trust.GUESSED,
    "WFDB's default",
    f"The header gives no sampling rate; WFDB's {DEFAULT_RATE_HZ} Hz was assumed.",
)
_DEFAULT_GAIN = Origin(Trust.INFERRED, "WFDB's default gain")
_NOTHING = "~"
# Old signal files were padded to whole blocks.
_PADDING_FRAMES = 1024


def open_wfdb(path: Path) -> Source:
    header = read_header(path)
    return (_Segments if header.segments else _Record)(path, header, header.rate_hz or DEFAULT_RATE_HZ)


class _WfdbSource(Source):
    """What the record line and the comments say."""

    def __init__(self, path: Path, header: Header) -> None:
        self.path = path
        self.start_clock_s = header.start_clock_s
        self.start_date = header.start_date
        self.rate_origin = HEADER if header.rate_hz else _DEFAULT_RATE if header.rate_hz is None else NO_RATE
        self.patient = patient_in(header.comments)
        self.is_synthetic = any(comment.startswith(SYNTHETIC_MARK) for comment in header.comments)
        self._comments = header.comments
        self._high_pass_hz = high_pass_in("\n".join(filter(ABOUT_FILTERS.search, header.comments)))

    def notes(self, info: RecordingInfo) -> list[DiaryEvent]:
        return annotated_notes(self.path, info.rate_hz) + commented_notes(self._comments, info)


def _bits(format_: int) -> int:
    return FLAC_BITS.get(format_) or PACKINGS[format_].bits


def _open_frames(path: Path, lines: list[SignalLine]) -> Frames:
    first = lines[0]
    widths = [line.width for line in lines]
    if any(line.format != first.format for line in lines):
        raise FormatError(f"gives several formats for the one signal file {path.name}")
    if first.format not in PACKINGS and first.format not in FLAC_BITS:
        raise FormatError(f"uses signal format {first.format}, which WFDB does not define")
    limits.check_count("samples in a frame", sum(widths), limits.MAX_FRAME_SAMPLES)
    file = DataFile(path)
    if first.format in FLAC_BITS:
        return FlacFrames(file, first.format, widths, first.offset)
    frames = PackedFrames(file, first.format, widths, first.offset)
    return DifferenceFrames(frames, [line.initial for line in lines]) if first.format == 8 else frames


def _channel(line: SignalLine, frame_hz: float, frame_count: int, fault: str = "") -> Channel:
    is_bounded = not fault and line.format not in (0, 8)
    top = 2 ** (_bits(line.format) - 1) - 1 if is_bounded else 0
    assumed = f"{DEFAULT_GAIN} steps a {line.unit} were assumed, so its ST figures may be out of scale"
    return Channel(
        name=line.name,
        unit=line.unit,
        rate_hz=frame_hz * line.width,
        sample_count=frame_count * line.width,
        step=1 / (line.gain or DEFAULT_GAIN),
        zero=line.baseline,
        rails=(-top, top) if is_bounded else (),
        fault=fault,
        warning="" if line.gain else f"is uncalibrated (gain 0): {assumed}",
        unit_origin=HEADER if line.gain else _DEFAULT_GAIN,
        aliases=(line.description,),
    )


class _Record(_WfdbSource):
    def __init__(self, path: Path, header: Header, frame_hz: float) -> None:
        super().__init__(path, header)
        self._lines = header.signals
        by_file: dict[str, list[int]] = {}
        for index, line in enumerate(self._lines):
            if line.format and line.file_name != _NOTHING:
                by_file.setdefault(line.file_name, []).append(index)
        paths = {name: signal_path(path, name) for name in by_file}
        self._frames = {
            name: _open_frames(paths[name], [self._lines[index] for index in indices])
            for name, indices in by_file.items()
            if paths[name].exists()
        }
        if not self._frames:
            raise FormatError(
                f"its signal file {next(iter(paths))} is missing" if paths else "has no signal file"
            )
        self._members = {index: at for indices in by_file.values() for at, index in enumerate(indices)}
        self.files = (path, *(paths[name] for name in self._frames))
        self._stated_count = header.frame_count
        self.frame_count = self._settle_length(header.frame_count, frame_hz)
        self.channels = tuple(
            replace(
                _channel(line, frame_hz, self.frame_count, self._fault(index)),
                high_pass_hz=self._high_pass_hz,
            )
            for index, line in enumerate(self._lines)
        )

    def _fault(self, index: int) -> str:
        name = self._lines[index].file_name
        if index not in self._members:
            return "it has no samples"
        return "" if name in self._frames else "its signal file is missing"

    def _settle_length(self, stated: int, frame_hz: float) -> int:
        counts = [frames.count for frames in self._frames.values()]
        present = min(max(counts), stated or max(counts))
        if min(counts) < present:
            self.warnings = (f"One of the signal files ends early, after {min(counts) / frame_hz:,.1f} s.",)
        elif not stated or not 0 <= min(counts) - stated <= _PADDING_FRAMES:
            self.warnings = (length_warning(stated / frame_hz, min(counts) / frame_hz),)
        return present

    def failed_checksums(self, indices: Sequence[int], job: Job) -> set[int]:
        failed = set()
        for name, frames in self._frames.items():
            checked = [at for at in indices if self._lines[at].file_name == name and self._lines[at].checksum]
            # A file that is cut short has its own warning.
            if checked and 0 < self._stated_count <= frames.count and is_quick_to_sum(frames):
                sums = sum_frames(frames, self._stated_count, job)
                failed |= {
                    at for at in checked if (sums[self._members[at]] - self._lines[at].checksum) % 2**16
                }
        return failed

    def fill(self, out: Floats, indices: Sequence[int], start: int) -> None:
        together: dict[tuple[str, int], list[int]] = {}
        for row, index in enumerate(indices):
            together.setdefault((self._lines[index].file_name, self._lines[index].skew), []).append(row)
        for (name, skew), rows in together.items():
            line = self._lines[indices[rows[0]]]
            invalid = None if line.format == 8 else -(2 ** (_bits(line.format) - 1))
            members = [self._members[indices[row]] for row in rows]
            fill_from_frames(
                self._frames[name], [out[row] for row in rows], members, start + skew * line.width, invalid
            )


def _keys(lines: Sequence[SignalLine]) -> list[tuple[str, int]]:
    """Tell signals apart across segments: by name, then by order among those of one name."""
    seen: Counter[str] = Counter()
    keys = []
    for line in lines:
        keys.append((line.name, seen[line.name]))
        seen[line.name] += 1
    return keys


class _Segments(_WfdbSource):
    """Each segment has its own gains and units, and may lack some of the signals."""

    def __init__(self, path: Path, header: Header, frame_hz: float) -> None:
        super().__init__(path, header)
        self._starts = [0, *accumulate(length for _, length in header.segments)]
        limits.check_duration(self._starts[-1] / frame_hz)
        self._lines: dict[tuple[str, int], SignalLine] = {}
        # For each segment, its record and the number there of each of its signals.
        self._parts: list[tuple[_Record, dict[tuple[str, int], int]] | None] = []
        self._lost: list[str] = []
        for name, length in header.segments:
            self._parts.append(self._open_segment(name, length, frame_hz) if name != _NOTHING else None)
        records = [part[0] for part in self._parts if part]
        if not records:
            raise FormatError(f"its segment {self._lost[0]} is missing" if self._lost else "holds no samples")
        self._keys = list(self._lines)
        self.files = (path, *dict.fromkeys(file for record in records for file in record.files))
        self.channels = tuple(self._joined(key, frame_hz) for key in self._keys)
        self._find_gaps(frame_hz)

    def _open_segment(
        self, name: str, length: int, frame_hz: float
    ) -> tuple[_Record, dict[tuple[str, int], int]] | None:
        path = beside(self.path, f"{name}.hea")
        header = read_header(path) if path.exists() else None
        if header and (
            header.segments or (header.rate_hz and abs(header.rate_hz - frame_hz) > 1e-6 * frame_hz)
        ):
            raise FormatError(f"its segment {name} has another sampling rate, or segments of its own")
        lines = header.signals if header else ()
        for key, line in zip(_keys(lines), lines, strict=True):
            if self._lines.setdefault(key, line).width != line.width:
                raise FormatError(f"its segment {name} has another sampling rate")
        limits.check_count("signals", len(self._lines), limits.MAX_CHANNELS)
        if not length:
            return None
        if not header or not any(signal_path(path, line.file_name).exists() for line in lines):
            self._lost.append(name)
            return None
        if header.frame_count != length:
            # The checksums are those of the segment's whole length.
            header = replace(
                header, frame_count=length, signals=tuple(replace(each, checksum=0) for each in lines)
            )
        record = _Record(path, header, frame_hz)
        return record, {key: at for at, key in enumerate(_keys(lines)) if not record.channels[at].fault}

    def _joined(self, key: tuple[str, int], frame_hz: float) -> Channel:
        pieces = [part[0].channels[part[1][key]] for part in self._parts if part and key in part[1]]
        width = self._lines[key].width
        line = self._lines[key]
        whole = Channel(
            key[0], line.unit, frame_hz * width, self._starts[-1] * width, aliases=(line.description,)
        )
        if not pieces:
            return replace(whole, fault="it has no samples")
        units = {"voltage" if microvolts_in(piece.unit) else piece.unit for piece in pieces}
        return replace(
            whole,
            unit=pieces[0].unit,
            fault="its unit changes between segments" if len(units) > 1 else "",
            warning=max(piece.warning for piece in pieces),
            high_pass_hz=self._high_pass_hz or pieces[0].high_pass_hz,
            unit_origin=min((piece.unit_origin for piece in pieces), key=lambda origin: origin.trust),
        )

    def failed_checksums(self, indices: Sequence[int], job: Job) -> set[int]:
        failed = set()
        for record, numbers in filter(None, self._parts):
            index_of = {numbers[self._keys[at]]: at for at in indices if self._keys[at] in numbers}
            failed |= {index_of[number] for number in record.failed_checksums(list(index_of), job)}
        return failed

    def _find_gaps(self, frame_hz: float) -> None:
        spans: list[list[int]] = []
        is_short = False
        for part, start, stop in zip(self._parts, self._starts, self._starts[1:], strict=False):
            end = start + (part[0].frame_count if part else 0)
            is_short |= bool(part) and end < stop
            if spans and spans[-1][1] == end:
                spans[-1][1] = stop
            elif end < stop:
                spans.append([end, stop])
        self.gaps = tuple((start / frame_hz, stop / frame_hz) for start, stop in spans)
        if self._lost or is_short:
            self.warnings = ("Some segments are missing or cut short; their time counts as a gap.",)

    def fill(self, out: Floats, indices: Sequence[int], start: int) -> None:
        out[:] = np.nan
        width = self._lines[self._keys[indices[0]]].width
        stop = start + out.shape[1]
        for number in range(bisect_right(self._starts, start // width) - 1, len(self._parts)):
            first = self._starts[number] * width
            part = self._parts[number]
            low, high = max(start, first), min(stop, self._starts[number + 1] * width)
            if first >= stop:
                break
            if not part:
                continue
            record, numbers = part
            rows = [row for row, index in enumerate(indices) if self._keys[index] in numbers]
            members = [numbers[self._keys[indices[row]]] for row in rows]
            scales = [
                (microvolts_in(record.channels[member].unit) or 1)
                / (microvolts_in(self.channels[indices[row]].unit) or 1)
                for row, member in zip(rows, members, strict=True)
            ]
            if rows:
                out[rows, low - start : high - start] = record.read(
                    members, low - first, high - first, scales
                )
