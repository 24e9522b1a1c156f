"""How much each beat counts in the averages, lead by lead."""

from dataclasses import dataclass

import numpy as np

from stcore.arrays import Bools, Floats
from stcore.beats.filters import running_median
from stcore.job import Job
from stcore.results import Beats, Label
from stcore.signal import Signal
from stcore.stage import parameter


@dataclass(frozen=True)
class Screening:
    noise_limit_uv: float = parameter(100.0, "Most noise in a beat", "µV", 10, 1000)


@dataclass(frozen=True)
class Weighing:
    noise_limit_uv: float = parameter(150.0, "Most noise in a beat", "µV", 10, 1000)
    span_limit_uv: float = parameter(80.0, "Most noise in a readable span", "µV", 10, 1000)


def screen_beats(signal: Signal, beats: Beats, job: Job, settings: Screening) -> Floats:
    """Return 1 for a normal beat that is neither noisy nor next to an ectopic beat, else 0."""
    job.check()
    fit = beats.is_normal & ~_beside_ectopic(beats)
    return (fit[:, None] & (beats.noise_uv <= settings.noise_limit_uv)).astype(np.float32)


def weigh_beats(signal: Signal, beats: Beats, job: Job, settings: Weighing) -> Floats:
    """Return weights up to 1 that fall with a beat's noise, and are 0 throughout a span too noisy to read."""
    job.check()
    weight = np.zeros(beats.noise_uv.shape, np.float32)
    fit = np.flatnonzero(beats.is_normal & ~_beside_ectopic(beats))
    for lead in range(weight.shape[1]):
        noise_uv = beats.noise_uv[fit, lead]
        usual_uv = running_median(noise_uv, 10)
        keep = (noise_uv <= settings.noise_limit_uv) & (usual_uv <= settings.span_limit_uv)
        weight[fit[keep], lead] = 1 / (1 + (noise_uv[keep] / 20) ** 2)
    return weight


def _beside_ectopic(beats: Beats) -> Bools:
    ectopic = ~beats.is_normal & (beats.label != Label.UNKNOWN.value)
    beside = np.zeros(len(beats), bool)
    beside[1:] |= ectopic[:-1]
    beside[:-1] |= ectopic[1:]
    return beside
