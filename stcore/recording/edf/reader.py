"""EDF, EDF+ and BDF files, continuous or interrupted."""

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from pathlib import Path

import numpy as np

from stcore.recording import limits
from stcore.recording.base import DiaryEvent, RecordingInfo
from stcore.recording.dates import settle_start
from stcore.recording.edf.annotation_lists import read_lists
from stcore.recording.edf.header import Signal, read_header
from stcore.recording.filters import high_pass_in
from stcore.recording.frames import BLOCK_VALUES, PackedFrames, fill_from_frames
from stcore.recording.limits import FormatError
from stcore.recording.origin import HEADER, NO_RATE
from stcore.recording.source import PLACEHOLDER_RATE_HZ, Channel, DataFile, Source, length_warning
from stcore.recording.stretches import Stretches
from stcore.series import Floats


class EdfSource(Source):
    def __init__(self, path: Path) -> None:
        self.path = path
        self.files = (path,)
        self._file = DataFile(path)
        self._header = header = read_header(self._file)
        widths = [signal.width for signal in header.signals]
        self._offsets = [header.sample_bytes * count for count in (0, *accumulate(widths))]
        self._bits = 8 * header.sample_bytes
        self._frames = PackedFrames(self._file, self._bits, widths, header.size)
        self._members = [at for at, signal in enumerate(header.signals) if not signal.is_annotations]
        fastest = max(widths[member] for member in self._members)
        self._record_s = header.record_s or Fraction(fastest, PLACEHOLDER_RATE_HZ)
        self.rate_origin = HEADER if header.record_s else NO_RATE
        if not header.has_valid_version:
            self.warnings = (
                "The header's version field is wrong; the rest of it fits the file, and was used.",
            )
        self._settle_length()
        records, onsets_s = self._find_stretches(fastest)
        self._stretches = {
            width: Stretches(np.array(records) * width, np.array(onsets_s), self._rate_hz(width))
            for width in {widths[member] for member in self._members}
        }
        self.gaps = self._stretches[fastest].gaps()
        self.channels = tuple(self._channel(header.signals[member]) for member in self._members)
        clock_s = None if header.start_clock_s is None else header.start_clock_s + onsets_s[0]
        self.start_clock_s, self.start_date = settle_start(clock_s, header.start_date)
        self.patient = header.patient
        self._first_onset_s = onsets_s[0]
        self._stated_hz = self.rate_hz

    def _rate_hz(self, width: int) -> float:
        return float(width / self._record_s)

    def _settle_length(self) -> None:
        stated, present = self._header.record_count, self._frames.count
        if not present:
            raise FormatError("holds no samples: it ends before its first data record is complete")
        if stated != present:
            # Bytes after the stated records may be padding, so they are reported and not read.
            self._frames.count = min(present, stated) if stated > 0 else present
            record_s = float(self._record_s)
            self.warnings += (length_warning(stated * record_s, present * record_s),)

    def _channel(self, signal: Signal) -> Channel:
        rate_hz = self._rate_hz(signal.width)
        count = self._stretches[signal.width].sample_count
        if not signal.width:
            return Channel(signal.label, signal.unit, rate_hz, count, fault="it has no samples")
        physical, digital = signal.physical, signal.digital
        if not physical or not digital or physical[0] == physical[1] or digital[0] == digital[1]:
            fault = "its minimum and maximum are equal or are not numbers"
            return Channel(signal.label, signal.unit, rate_hz, count, fault=fault)
        if min(digital) >= 0 and max(digital) > 2 ** (self._bits - 1):
            fault = f"its digital range does not fit signed samples of {self._bits} bits"
            return Channel(signal.label, signal.unit, rate_hz, count, fault=fault)
        span = physical[1] - physical[0]
        step = span / (digital[1] - digital[0])
        # A range that was fitted to the data can end on the baseline, which is no amplifier's limit.
        rails = {end for end, value in zip(digital, physical, strict=True) if abs(value) > abs(span) / 8}
        if min(digital) > (lowest := -(2 ** (self._bits - 1))):
            rails.add(lowest)
        zero = digital[0] - physical[0] * (digital[1] - digital[0]) / span
        corner_hz = high_pass_in(signal.prefilter)
        return Channel(
            signal.label, signal.unit, rate_hz, count, step, zero, tuple(rails), high_pass_hz=corner_hz
        )

    def notes(self, info: RecordingInfo) -> list[DiaryEvent]:
        header = self._header
        size = self._offsets[-1]
        parts = [
            slice(*self._offsets[at : at + 2])
            for at, each in enumerate(header.signals)
            if each.is_annotations
        ]
        records = range(header.size, header.size + self._frames.count * size, size)
        # At a rate that the user has corrected, a note stays with its samples.
        scale = self._stated_hz / self.rate_hz
        notes = read_lists(self._file, records, parts) if parts else ()
        events = []
        for onset_s, duration_s, text in notes:
            time_s = (onset_s - self._first_onset_s) * scale
            end_s = min(time_s + duration_s * scale, info.duration_s)
            events.append(DiaryEvent(time_s, text, end_s=end_s if end_s > time_s else None))
        return events

    def _onset_s(self, record: int, member: int) -> float:
        offset = self._header.size + record * self._offsets[-1] + self._offsets[member]
        found = re.match(rb"([-+]\d{1,9}(?:[.,]\d*)?)[\x14\x15]", self._file.read(offset, 48))
        if not found:
            raise FormatError(f"its data record {record + 1:,} has no time stamp, so it cannot be placed")
        return float(found[1].replace(b",", b"."))

    def _find_stretches(self, fastest: int) -> tuple[list[int], list[float]]:
        """Return the records at which stretches begin and the last one ends, and each stretch's onset."""
        header = self._header
        count = self._frames.count
        record_s = float(self._record_s)
        member = next((at for at, signal in enumerate(header.signals) if signal.is_annotations), None)
        if member is None and header.is_interrupted:
            raise FormatError("is marked as interrupted (EDF+D) but has no time stamps")
        if header.is_interrupted and not header.record_s:
            raise FormatError("is marked as interrupted (EDF+D) but its data records have no duration")
        if member is None or not header.record_s:
            return [0, count], [0]
        if header.is_interrupted:
            # A recorder's clock may run a little slow, and its stamps are rounded.
            return self._bisect(member, 0.75 * record_s / fastest, (1e-3 * count + 2 / fastest) * record_s)
        # Some writers mark every file as continuous; others leave a continuous file's stamps unset.
        try:
            return self._bisect(member, max(1, record_s / 2), 0)
        except FormatError:
            return [0, count], [0]

    def _bisect(
        self, member: int, tolerance_s: float, most_overlap_s: float
    ) -> tuple[list[int], list[float]]:
        """Records do not overlap, so a run whose last record is on time has no gap: few stamps are read."""
        count = self._frames.count
        record_s = float(self._record_s)
        records = [0]
        onsets_s = [self._onset_s(0, member)]

        def delay_s(record: int) -> float:
            return self._onset_s(record, member) - onsets_s[-1] - (record - records[-1]) * record_s

        while abs(delay_s(count - 1)) > tolerance_s:
            on_time = records[-1]
            late = count - 1
            stride = 1
            while late - on_time > 1:
                probe = min(on_time + stride, (on_time + late) // 2)
                stride = 2 * stride
                on_time, late = (on_time, probe) if abs(delay_s(probe)) > tolerance_s else (probe, late)
            most_overlap_s += min(0, delay_s(late))
            if most_overlap_s < 0:
                raise FormatError(f"its data record {late + 1:,} begins before the one before it ends")
            limits.check_count("gaps or more", len(records), limits.MAX_GAPS)
            onsets_s.append(self._onset_s(late, member))
            records.append(late)
        return [*records, count], onsets_s

    def fill(self, out: Floats, indices: Sequence[int], start: int) -> None:
        members = [self._members[index] for index in indices]
        for part, first in self._stretches[self._frames.widths[members[0]]].pieces(out, start):
            if sum(self._frames.widths) <= BLOCK_VALUES:
                fill_from_frames(self._frames, list(part), members, first)
            else:
                for row, member in zip(part, members, strict=True):
                    self._fill_from_long_records(row, member, first)

    def _fill_from_long_records(self, row: Floats, member: int, start: int) -> None:
        """Some writers put a whole recording in one record: read only the samples that are wanted."""
        width = self._frames.widths[member]
        stop = start + len(row)
        for record in range(start // width, -(-stop // width)):
            offset = self._header.size + record * self._offsets[-1] + self._offsets[member]
            low, high = max(start, record * width), min(stop, (record + 1) * width)
            samples = PackedFrames(self._file, self._bits, [1], offset)
            fill_from_frames(samples, [row[low - start : high - start]], [0], low - record * width)
