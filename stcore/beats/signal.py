"""What the stages read: leads at the analysis rate, a stretch at a time."""

from typing import Protocol

import numpy as np

from stcore.results import SAMPLE_MS
from stcore.series import Floats

# The window of one beat, in samples: from 400 ms before the fiducial point to 620 ms after it.
FIDUCIAL_INDEX = 100
BEAT_SAMPLES = 256


class Signal(Protocol):
    lead_count: int
    sample_count: int

    def read(self, start: int, stop: int) -> Floats:
        """Return a new C-ordered float32 array of µV, a row a lead, NaN where there is no signal.

        Any range may be asked for, from any thread, and a sample's value does not depend on the range.
        """
        ...


def mean_around(waves_uv: Floats, at_ms: Floats | float, width_ms: float) -> Floats:
    """Return the mean of each wave [..., BEAT_SAMPLES] around its `at_ms`, which may lie between samples."""
    count = samples_in(width_ms)
    start = first_sample(at_ms, count) + np.zeros(waves_uv.shape[:-1])
    inside = (start >= 0) & (start + count < BEAT_SAMPLES)
    whole = np.where(inside, start, 0).astype(np.int64)
    samples = np.take_along_axis(waves_uv, whole[..., None] + np.arange(count + 1), axis=-1)
    total = samples[..., :-1].sum(axis=-1) + (start - whole) * (samples[..., -1] - samples[..., 0])
    return np.where(inside, total / count, np.nan)


def samples_in(width_ms: float) -> int:
    return max(round(width_ms / SAMPLE_MS), 1)


def first_sample(at_ms: Floats | float, count: int) -> Floats:
    return np.asarray(at_ms, np.float64) / SAMPLE_MS + (FIDUCIAL_INDEX - (count - 1) / 2)
