"""The chosen channels of a source as a `Recording`: in µV, at one rate."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np

from stcore.arrays import Floats
from stcore.recording.base import Recording, RecordingInfo
from stcore.recording.resampling import Upsampler
from stcore.recording.source import Source

COARSE_BELOW_HZ = 125


def channel_names(source: Source) -> list[str]:
    """Give every channel a name of its own."""
    stated = [channel.name or f"Channel {index}" for index, channel in enumerate(source.channels)]
    totals, names = Counter(stated), list[str]()
    for name in stated:
        number, unique = 0, name
        while unique in names or (totals[unique] > (unique == name)):
            number += 1
            unique = f"{name} ({number})"
        names.append(unique)
    return names


class Leads(Recording):
    """Closing it closes the source."""

    def __init__(self, source: Source, scales: dict[int, float], warnings: Sequence[str]) -> None:
        """`scales` holds the µV in one unit of each chosen channel, in the order of the leads."""
        self._source, self._indices = source, list(scales)
        self.path, self.files, self.scales = source.path, source.files, scales
        channels = [source.channels[index] for index in scales]
        fastest = max(channels, key=lambda channel: channel.rate_hz)
        self._rows: dict[float, list[int]] = {}
        for row, channel in enumerate(channels):
            self._rows.setdefault(channel.rate_hz, []).append(row)
        self._upsamplers = {
            rate: Upsampler(rate, fastest.rate_hz) for rate in self._rows if rate < fastest.rate_hz
        }
        names = channel_names(source)
        self.info = RecordingInfo(
            name=source.path.stem,
            lead_names=tuple(names[index] for index in scales),
            rate_hz=float(fastest.rate_hz),
            sample_count=fastest.sample_count,
            start_clock_s=source.start_clock_s,
            start_date=source.start_date,
            gaps=source.gaps,
            patient=source.patient,
            warnings=(*source.warnings, *warnings, *self._own_warnings(names)),
            is_synthetic=source.is_synthetic,
            high_pass_hz=max(
                (hz for each in channels if (hz := each.high_pass_hz) is not None), default=None
            ),
            is_paced=source.is_paced,
            signal_numbers=tuple(scales),
        )

    def _own_warnings(self, names: list[str]) -> list[str]:
        channels, gaps = self._source.channels, self._source.gaps
        warnings = [
            f"Lead {names[at]} {channels[at].warning}." for at in self._indices if channels[at].warning
        ]
        if min(self._rows) < COARSE_BELOW_HZ:
            warnings.append(f"Sampled at only {min(self._rows):g} Hz: J points and ST figures are coarse.")
        if gaps:
            count = "1 gap" if len(gaps) == 1 else f"{len(gaps):,} gaps"
            total_s = sum(end_s - start_s for start_s, end_s in gaps)
            warnings.append(f"The recording has {count}, {total_s:,.1f} s in all, where nothing is measured.")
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
        return self._source.read(indices, start, stop, [self.scales[index] for index in indices])

    def close(self) -> None:
        self._source.close()
