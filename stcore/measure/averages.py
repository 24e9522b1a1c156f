"""Average beats, rebuilt from the signal whenever they are needed."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stcore.beats.signal import BEAT_SAMPLES, FIDUCIAL_INDEX, Signal
from stcore.results import ANALYSIS_RATE_HZ, SAMPLE_MS, Beats
from stcore.runtime.kernels import kernel
from stcore.runtime.stage import parameter
from stcore.series import Bools, Floats, Ints, nearest

# The time of each sample of a beat's window, from the fiducial point.
BEAT_TIME_MS = (np.arange(BEAT_SAMPLES) - FIDUCIAL_INDEX) * float(SAMPLE_MS)
# Beats further apart than this are read from the signal separately.
_READ_APART_SAMPLES = 60 * ANALYSIS_RATE_HZ


@dataclass(frozen=True, eq=False)
class Windows:
    """Beats `first[i]` to `stop[i]` make the average of beat i. It needs `least_beats` that count."""

    first: Ints
    stop: Ints
    least_beats: int = 1
    # [beat] The shape of its average: only beats with the same one here count in it. None mixes all shapes.
    shape: Ints | None = None

    def shapes(self, rows: slice | Ints) -> Ints:
        """Return the shape of some beats' averages; all alike where shapes are mixed."""
        return np.zeros_like(self.first[rows], np.int8) if self.shape is None else self.shape[rows]


@dataclass(frozen=True)
class Neighbourhood:
    span_s: float = parameter(16.0, "Span of an average", "s", 2, 60)
    least_beats: int = parameter(1, "Fewest beats in an average", "beats", 1, 16)


def neighbourhoods(beats: Beats, weight: Floats, settings: Neighbourhood) -> Windows:
    """Centre a window on each beat, cut short at gaps."""
    half = round(settings.span_s / 2 * ANALYSIS_RATE_HZ)
    first = np.searchsorted(beats.sample, beats.sample - half)
    stop = np.searchsorted(beats.sample, beats.sample + half, side="right")
    if len(beats) and beats.segment[0] != beats.segment[-1]:
        first = np.maximum(first, np.searchsorted(beats.segment, beats.segment))
        stop = np.minimum(stop, np.searchsorted(beats.segment, beats.segment, side="right"))
    return Windows(first, stop, settings.least_beats)


def neighbourhoods_by_shape(beats: Beats, weight: Floats, settings: Neighbourhood) -> Windows:
    """As `neighbourhoods`, never mixing shapes. An ectopic beat takes that of the nearest that counts."""
    shape = beats.shape.copy()
    counted, others = np.flatnonzero((weight > 0).any(axis=1)), np.flatnonzero(~beats.is_conducted)
    if len(counted):
        shape[others] = shape[counted[nearest(beats.sample[counted], beats.sample[others])]]
    return replace(neighbourhoods(beats, weight, settings), shape=shape)


@dataclass(frozen=True, eq=False)
class Averager:
    """Makes the average of any beat from the baseline-free signal."""

    signal: Signal
    beats: Beats
    weight: Floats
    windows: Windows

    def averages(self, indices: Ints) -> Floats:
        """Return [beat, lead, BEAT_SAMPLES] for rising beat numbers; NaN for a lead with too few beats."""
        waves_uv = np.empty((len(indices), self.signal.lead_count, BEAT_SAMPLES), np.float32)
        first, stop = self.windows.first[indices], self.windows.stop[indices]
        cuts = np.flatnonzero(np.diff(self.beats.sample[indices]) > _READ_APART_SAMPLES) + 1
        for begin, end in zip([0, *cuts], [*cuts, len(indices)], strict=True):
            if begin < end:
                part = slice(begin, end)
                low, high = first[part].min(), stop[part].max()
                signal_uv, starts = self.stretch(low, high)
                _average(
                    signal_uv,
                    starts,
                    self.weight[low:high],
                    self.windows.shapes(slice(low, high)),
                    first[part] - low,
                    stop[part] - low,
                    self.windows.shapes(indices[part]),
                    self.windows.least_beats,
                    waves_uv[part],
                )
        return waves_uv

    def members(self, beat: int) -> Bools:
        """Return [beat, lead]: which beats of this beat's window count in its average."""
        window = slice(self.windows.first[beat], self.windows.stop[beat])
        is_alike = self.windows.shapes(window) == self.windows.shapes(slice(beat, beat + 1))
        return (self.weight[window] > 0) & is_alike[:, None]

    def has_average(self, part: slice) -> Bools:
        """Return [beat, lead]: whether enough beats count in each of some beats' averages."""
        first, stop, wanted = self.windows.first[part], self.windows.stop[part], self.windows.shapes(part)
        low, high = first.min(), stop.max()
        is_counted, shape = self.weight[low:high] > 0, self.windows.shapes(slice(low, high))
        counts = np.empty((len(first), is_counted.shape[1]), np.int32)
        before = np.zeros((high - low + 1, is_counted.shape[1]), np.int32)
        for number in np.unique(wanted):
            np.cumsum(is_counted & (shape == number)[:, None], axis=0, out=before[1:])
            rows = wanted == number
            counts[rows] = before[stop[rows] - low] - before[first[rows] - low]
        return counts >= self.windows.least_beats

    def singles(self, first: int, stop: int) -> Floats:
        """Return the beats `first` to `stop` themselves, [beat, lead, BEAT_SAMPLES]."""
        signal_uv, starts = self.stretch(first, stop)
        return np.ascontiguousarray(signal_uv[:, starts[:, None] + np.arange(BEAT_SAMPLES)].swapaxes(0, 1))

    def singles_at(self, indices: Ints) -> Floats:
        """As `singles`, for one or more rising beat numbers."""
        waves_uv = []
        for some in np.split(
            indices, np.flatnonzero(np.diff(self.beats.sample[indices]) > _READ_APART_SAMPLES) + 1
        ):
            signal_uv, starts = self.stretch(some[0], some[-1] + 1)
            waves_uv.append(sliding_window_view(signal_uv, BEAT_SAMPLES, axis=1)[:, starts[some - some[0]]])
        return np.ascontiguousarray(np.concatenate(waves_uv, axis=1).swapaxes(0, 1))

    def stretch(self, first: int, stop: int) -> tuple[Floats, Ints]:
        """Return the signal under beats `first` to `stop`, and where in it each beat's window starts."""
        starts = self.beats.sample[first:stop] - FIDUCIAL_INDEX
        if not len(starts):
            return np.empty((self.signal.lead_count, 0), np.float32), starts
        return self.signal.read(int(starts[0]), int(starts[-1]) + BEAT_SAMPLES), starts - starts[0]


@kernel
def _average(
    signal_uv: Floats,
    starts: Ints,
    weight: Floats,
    shape: Ints,
    first: Ints,
    stop: Ints,
    wanted: Ints,
    least_beats: int,
    out: Floats,
) -> None:
    length = out.shape[2]
    for row in range(len(first)):
        for lead in range(out.shape[1]):
            wave = out[row, lead]
            for k in range(length):
                wave[k] = 0
            total, count = np.float32(0), 0
            for beat in range(first[row], stop[row]):
                share = weight[beat, lead]
                if share > 0 and shape[beat] == wanted[row]:
                    single = signal_uv[lead, starts[beat] : starts[beat] + length]
                    for k in range(length):
                        wave[k] += share * single[k]
                    total += share
                    count += 1
            scale = np.float32(1) / total if count >= least_beats else np.float32(np.nan)
            for k in range(length):
                wave[k] *= scale
