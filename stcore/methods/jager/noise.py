"""Which beats enter the averages, by the noise rules of Jager (1991), section 2.1."""

from dataclasses import dataclass

import numpy as np

from stcore.beats.signal import Signal
from stcore.methods.flatness import whole_samples
from stcore.results import Beats
from stcore.runtime.job import Job
from stcore.runtime.stage import parameter
from stcore.series import Bools, Floats, Ints

# From the fiducial point: the PQ segment, then the QRS, then the ST-T segment.
_PQ_FROM, _QRS_FROM, _QRS_TO, _ST_T_TO = (whole_samples(time_ms) for time_ms in (-120, -60, 60, 320))
# The 20 ms around 120 ms.
_LEVEL_FROM, _LEVEL_TO = whole_samples(112), whole_samples(128)


@dataclass(frozen=True)
class NoiseRules:
    learning_beats: int = parameter(50, "Learning period for PPMAX", "beats", 1, 500)
    amplitude_ratio: float = parameter(2.0, "Largest amplitude", "× PPMAX", 1, 20)
    baseline_shift_uv: float = parameter(400.0, "Largest jump of the ST level", "µV", 50, 5000)
    baseline_beats: int = parameter(12, "ST levels that a jump is taken from", "beats", 1, 100)
    pq_ratio: float = parameter(0.5, "Most noise in the PQ segment", "× PPQRS", 0.05, 10)
    st_t_ratio: float = parameter(3.0, "Most noise in the ST-T segment", "× PPQRS", 0.1, 30)
    signal_loss_uv: float = parameter(200.0, "Signal is lost below", "µV", 0, 1000)


@dataclass(frozen=True, eq=False)
class BeatFigures:
    """What the rules look at, each [beat, lead] in µV."""

    peak_to_peak: Floats
    qrs_peak_to_peak: Floats
    pq_noise: Floats
    st_t_noise: Floats
    st_level: Floats


def reject_noise(signal: Signal, beats: Beats, job: Job, rules: NoiseRules) -> Floats:
    """Return weight 1 for the normal beats between normal beats that pass every rule, else 0."""
    figures = np.full((5, len(beats), signal.lead_count), np.nan, np.float32)

    def measure(indices: Ints) -> None:
        if len(indices):
            figures[:, indices] = beat_figures(signal, beats.sample[indices])

    normal = np.flatnonzero(beats.is_normal)
    chunks = np.split(normal, np.flatnonzero(np.diff(beats.time_s[normal] // job.chunk_s)) + 1)
    job.map("Screening beats", measure, chunks)
    figures[:, ~np.isfinite(beats.noise_uv)] = np.nan
    is_clean = passes_rules(BeatFigures(*figures), rules)
    is_clean[1:] &= beats.is_normal[:-1, None]
    is_clean[:-1] &= beats.is_normal[1:, None]
    return is_clean.astype(np.float32)


def beat_figures(signal: Signal, samples: Ints) -> Floats:
    """Return the fields of `BeatFigures`, stacked, for the beats at rising fiducial points."""
    signal_uv = signal.read(int(samples[0]) + _PQ_FROM, int(samples[-1]) + _ST_T_TO + 1)
    # [sample, beat, lead], so that each figure is a quick pass over whole rows.
    waves_uv = signal_uv.T[np.arange(_ST_T_TO - _PQ_FROM + 1)[:, None] + (samples - samples[0])]

    def part(first: int, last: int) -> Floats:
        return waves_uv[first - _PQ_FROM : last - _PQ_FROM + 1]

    # cumsum adds in one order whatever the number of beats, which sum does not.
    pq_uv, st_t_uv = (
        np.abs(np.diff(segment, axis=0)).cumsum(axis=0)[-1]
        for segment in (part(_PQ_FROM, _QRS_FROM), part(_QRS_TO, _ST_T_TO))
    )
    qrs_uv, level_uv = np.ptp(part(_QRS_FROM, _QRS_TO), axis=0), part(_LEVEL_FROM, _LEVEL_TO).mean(axis=0)
    return np.stack([np.ptp(waves_uv, axis=0), qrs_uv, pq_uv, st_t_uv, level_uv])


def passes_rules(figures: BeatFigures, rules: NoiseRules) -> Bools:
    """Return [beat, lead]. Too large an amplitude or jump in any live lead rejects the whole beat."""
    has_signal = (figures.qrs_peak_to_peak >= rules.signal_loss_uv) & np.isfinite(figures.peak_to_peak)
    ppmax_uv = 0.0
    is_noisy = np.zeros(len(has_signal), bool)
    for lead in np.flatnonzero(has_signal.any(axis=0)):
        rows = np.flatnonzero(has_signal[:, lead])
        ppmax_uv = max(ppmax_uv, float(figures.peak_to_peak[rows[: rules.learning_beats], lead].mean()))
        jump_uv = _from_last(figures.st_level[rows, lead], rules.baseline_beats)
        is_noisy[rows] |= np.abs(jump_uv) > rules.baseline_shift_uv
    is_noisy |= (has_signal & (figures.peak_to_peak > rules.amplitude_ratio * ppmax_uv)).any(axis=1)
    return (
        has_signal
        & ~is_noisy[:, None]
        & (figures.pq_noise <= rules.pq_ratio * figures.qrs_peak_to_peak)
        & (figures.st_t_noise <= rules.st_t_ratio * figures.qrs_peak_to_peak)
    )


def _from_last(levels_uv: Floats, count: int) -> Floats:
    """Return each level less the mean of up to `count` levels before it; 0 for the first."""
    totals_uv = np.concatenate([[0], np.cumsum(levels_uv, dtype=np.float64)])
    index = np.arange(1, len(levels_uv))
    first = (index - count).clip(min=0)
    return np.concatenate([[0], levels_uv[1:] - (totals_uv[index] - totals_uv[first]) / (index - first)])
