"""Single beats, their J point from a short-time Fourier transform, and the baseline before the P wave."""

from dataclasses import dataclass

import numpy as np

from stcore.beats.signal import FIDUCIAL_INDEX, Signal
from stcore.measure.averages import BEAT_TIME_MS, Averager, Windows
from stcore.measure.levels import Reading
from stcore.methods.flatness import whole_samples
from stcore.results import ANALYSIS_RATE_HZ, SAMPLE_MS, Beats, Points
from stcore.runtime.job import Job
from stcore.runtime.kernels import kernel
from stcore.runtime.stage import parameter
from stcore.series import Floats

# The band's power is sampled at this many frequencies, far closer than any allowed window resolves.
_FREQUENCIES = 8
# The R wave is the strongest frame this near to the fiducial point.
_R_REACH = whole_samples(40)
# The earliest baseline that leaves room in a beat's window for the widest reading.
_EARLIEST_BASELINE_MS = BEAT_TIME_MS[0] + 40


@dataclass(frozen=True)
class SpectralSearch:
    """The band and the share of RR are the paper's. It gives none of the others."""

    low_hz: float = parameter(7.0, "Band, from", "Hz", 1, 20)
    high_hz: float = parameter(30.0, "Band, to", "Hz", 20, 55)
    window_ms: int = parameter(40, "Window of the transform", "ms", 16, 200)
    j_reach_ms: int = parameter(200, "Search for J", "ms", 60, 300)
    p_percent: float = parameter(20.0, "Search for P", "% of RR", 10, 50)
    qrs_onset_ms: int = parameter(60, "Search for P ends before the fiducial point", "ms", 20, 120)
    before_p_ms: int = parameter(100, "Baseline before the peak of P", "ms", 20, 150)


@dataclass(frozen=True)
class StPoint:
    usual_ms: float = parameter(80.0, "After J", "ms", 40, 120)
    fast_ms: float = parameter(60.0, "After J, short RR", "ms", 40, 120)
    fast_rr_s: float = parameter(0.5, "Short RR, below", "s", 0.25, 1)
    baseline_ms: float = parameter(20.0, "Span of the baseline", "ms", 4, 80)


def keep_readable(signal: Signal, beats: Beats, job: Job) -> Floats:
    """The paper screens nothing, so every normal beat counts wherever its lead has a signal."""
    return (beats.is_normal[:, None] & np.isfinite(beats.noise_uv)).astype(np.float32)


def single_beats(beats: Beats, weight: Floats) -> Windows:
    """The paper averages no beats."""
    return Windows(np.arange(len(beats)), np.arange(len(beats)) + 1)


def spectral_points(averager: Averager, span: range, earlier: Points, search: SpectralSearch) -> Points:
    """Return J, and the middle of the baseline as the IRP."""
    waves_uv = averager.averages(np.arange(span.start, span.stop))
    j_ms = first_minimum_ms(waves_uv, search)
    rr_ms = 60_000 / averager.beats.hr_bpm[span.start : span.stop]
    return Points(j_ms, baseline_ms(waves_uv, rr_ms, search), np.full_like(j_ms, np.nan))


def first_minimum_ms(waves_uv: Floats, search: SpectralSearch) -> Floats:
    """Return the first minimum after the R wave of the band's power, summed over the leads."""
    half = whole_samples(search.window_ms) // 2
    taper = np.hanning(2 * half + 3)[1:-1]
    frequency_hz = np.linspace(search.low_hz, search.high_hz, _FREQUENCIES)[:, None]
    phase = 2 * np.pi * frequency_hz * np.arange(-half, half + 1) / ANALYSIS_RATE_HZ
    filters = np.concatenate([np.cos(phase), np.sin(phase)]) * taper
    taps = np.ascontiguousarray(filters.T, np.float32)
    return SAMPLE_MS * _first_minimum(
        waves_uv, taps, FIDUCIAL_INDEX, _R_REACH, whole_samples(search.j_reach_ms)
    )


def baseline_ms(waves_uv: Floats, rr_ms: Floats, search: SpectralSearch) -> Floats:
    """Return the middle of the baseline [beat, lead]: a fixed time before the peak of the cropped signal."""
    time_ms = BEAT_TIME_MS[-search.qrs_onset_ms >= BEAT_TIME_MS]
    from_ms = np.minimum(-rr_ms * search.p_percent / 100, time_ms[-1])
    cropped_uv = np.where(time_ms >= from_ms[:, None, None], waves_uv[..., : len(time_ms)], -np.inf)
    middle_ms = np.maximum(time_ms[cropped_uv.argmax(axis=-1)] - search.before_p_ms, _EARLIEST_BASELINE_MS)
    return np.where(np.isfinite(cropped_uv[..., -1]), middle_ms, np.nan).astype(np.float32)


def reading_by_interval(beats: Beats, point: StPoint) -> Reading:
    """Read one sample, at a distance from J that depends on the RR interval before the beat."""
    offset_ms = np.where(beats.hr_bpm > 60 / point.fast_rr_s, point.fast_ms, point.usual_ms)
    return Reading(offset_ms.astype(np.float32), point.baseline_ms, SAMPLE_MS)


@kernel
def _first_minimum(waves_uv: Floats, taps: Floats, fiducial: int, r_reach: int, reach: int) -> Floats:
    found = np.full(len(waves_uv), np.nan, np.float32)
    power, spectrum = np.empty(r_reach + reach + 2), np.empty(taps.shape[1], np.float32)
    for beat in range(len(waves_uv)):
        peak, minimum = 0, -1
        for frame in range(len(power)):
            start, power[frame] = fiducial - r_reach + frame - len(taps) // 2, 0.0
            for wave in waves_uv[beat]:
                if np.isnan(wave[fiducial]):
                    continue
                for part in range(len(spectrum)):
                    spectrum[part] = 0
                for k in range(len(taps)):
                    for part in range(len(spectrum)):
                        spectrum[part] += taps[k, part] * wave[start + k]
                for value in spectrum:
                    power[frame] += value * value
            if frame <= 2 * r_reach and power[frame] > power[peak]:
                peak, minimum = frame, -1
            elif minimum < 0 and frame > peak + 1 and power[frame - 2] > power[frame - 1] <= power[frame]:
                minimum = frame - 1
            if minimum >= 0 and frame >= 2 * r_reach:
                found[beat] = minimum - r_reach
                break
    return found
