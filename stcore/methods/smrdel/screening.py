"""The beats that Smrdel (2011) averages."""

from dataclasses import dataclass

import numpy as np

from stcore.beats.screening import beside_ectopic
from stcore.beats.signal import Signal
from stcore.results import Beats
from stcore.runtime.job import Job
from stcore.runtime.stage import parameter
from stcore.series import Floats


@dataclass(frozen=True)
class Screening:
    noise_limit_uv: float = parameter(100.0, "Most noise in a beat", "µV", 10, 1000)


def screen_beats(signal: Signal, beats: Beats, job: Job, settings: Screening) -> Floats:
    """Return 1 for a normal beat that is neither noisy nor next to an ectopic beat, else 0."""
    job.check()
    fit = beats.is_normal & ~beside_ectopic(beats)
    return (fit[:, None] & (beats.noise_uv <= settings.noise_limit_uv)).astype(np.float32)
