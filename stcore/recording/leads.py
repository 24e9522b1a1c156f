"""The chosen channels of a source as a `Recording`: in µV, at one rate."""

from dataclasses import replace
from functools import partial

import numpy as np

from stcore.recording.base import Recording, RecordingInfo
from stcore.recording.decision import Decision
from stcore.recording.filters import HIGHEST_SAFE_HIGH_PASS_HZ, SENSELESS_HZ
from stcore.recording.resampling import Upsampler
from stcore.recording.symptoms import patient_events
from stcore.recording.text import listing
from stcore.runtime.job import Job
from stcore.series import Floats

COARSE_BELOW_HZ = 125


class Leads(Recording):
    """Closing it closes the source."""

    def __init__(self, decision: Decision, job: Job) -> None:
        self._source = source = decision.source
        self._scales = decision.scales
        self._indices = list(decision.scales)
        self.path = source.path
        self.files = source.files
        channels = [source.channels[index] for index in self._indices]
        fastest = max(channels, key=lambda channel: channel.rate_hz)
        self._rows: dict[float, list[int]] = {}
        for row, channel in enumerate(channels):
            self._rows.setdefault(channel.rate_hz, []).append(row)
        self._upsamplers = {
            rate: Upsampler(rate, fastest.rate_hz) for rate in self._rows if rate < fastest.rate_hz
        }
        names = source.channel_names()
        corners_hz = [channel.high_pass_hz for channel in channels if channel.high_pass_hz is not None]
        self.info = RecordingInfo(
            name=source.path.stem,
            lead_names=tuple(names[index] for index in self._indices),
            rate_hz=float(fastest.rate_hz),
            sample_count=fastest.sample_count,
            start_clock_s=source.start_clock_s,
            start_date=source.start_date,
            gaps=source.gaps,
            patient=source.patient,
            is_synthetic=source.is_synthetic,
            high_pass_hz=max((each for each in corners_hz if each < SENSELESS_HZ), default=None),
            is_from_wearable=source.is_from_wearable,
            is_paced=source.is_paced,
            overridden=tuple(decision.overridden),
            signal_numbers=tuple(self._indices),
        )
        warnings = [*decision.overridden, *source.warnings, *decision.remarks, *decision.cautions]
        warnings += self._signal_warnings(job)
        notes = patient_events(source.notes(self.info))
        events = tuple(note for note in notes if 0 <= note.time_s <= self.info.duration_s)
        if lost := len(notes) - len(events):
            count = "1 note was" if lost == 1 else f"{lost:,} notes were"
            warnings.append(f"{count} left out of the diary: the time is unclear or outside the recording.")
        self.info = replace(self.info, warnings=tuple(warnings), events=events)

    def _signal_warnings(self, job: Job) -> list[str]:
        channels = self._source.channels
        names = self._source.channel_names()
        gaps = self._source.gaps
        warnings = [
            f"Lead {names[at]} {channels[at].warning}." for at in self._indices if channels[at].warning
        ]
        if failed := sorted(self._source.failed_checksums(self._indices, job)):
            warnings.append(
                f"The checksum of {listing([names[index] for index in failed])} does not match the header: "
                "the signal file may be damaged or belong to another record, or its leads may have slipped."
            )
        if (corner_hz := self.info.high_pass_hz or 0) > HIGHEST_SAFE_HIGH_PASS_HZ:
            warnings.append(
                f"The file states a high-pass filter of {corner_hz:g} Hz. Any above "
                f"{HIGHEST_SAFE_HIGH_PASS_HZ} Hz distorts the ST segment: it can hide or make a deviation."
            )
        if any((channels[at].high_pass_hz or 0) >= SENSELESS_HZ for at in self._indices):
            warnings.append("The file's filter field makes no sense, so a high-pass cannot be ruled out.")
        if min(self._rows) < COARSE_BELOW_HZ:
            warnings.append(f"Sampled at only {min(self._rows):g} Hz: J points and ST figures are coarse.")
        if gaps:
            count = "1 gap" if len(gaps) == 1 else f"{len(gaps):,} gaps"
            total_s = sum(end_s - start_s for start_s, end_s in gaps)
            total = f"{total_s:,.1f} s" if total_s >= 0.1 else f"{1000 * total_s:.2g} ms"
            warnings.append(f"The recording has {count}, {total} in all, where nothing is measured.")
        return warnings

    def read(self, start: int, stop: int) -> Floats:
        start, stop = int(start), int(stop)
        if start < stop and not self._upsamplers:
            return self._read_channels(self._indices, start, stop)
        out = np.empty((len(self._indices), max(0, stop - start)), np.float32)
        for rate_hz, rows in self._rows.items() if start < stop else ():
            read = partial(self._read_channels, [self._indices[row] for row in rows])
            upsampler = self._upsamplers.get(rate_hz)
            out[rows] = upsampler.read(read, start, stop) if upsampler else read(start, stop)
        return out

    def _read_channels(self, indices: list[int], start: int, stop: int) -> Floats:
        return self._source.read(indices, start, stop, [self._scales[index] for index in indices])

    def close(self) -> None:
        self._source.close()
