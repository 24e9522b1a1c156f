"""Whether two mean complexes differ in the QRS itself, and not only in the level of their ST segment."""

import numpy as np

from stcore.beats.families import LARGEST_SHIFT, MEAN_HALF
from stcore.series import Floats

# The samples that are compared, from the fiducial point.
_LAGS = np.arange(-24, 29)
# Where any mean complex has its PQ and ST segments, roughly.
_PQ_SAMPLE = MEAN_HALF - 22
_ST_SAMPLES = slice(MEAN_HALF + 26, MEAN_HALF + 36)
# [ramp, sample] An ST change sets in anywhere in the later QRS or after it, at once or over up to 40 ms.
_RAMPS = np.array(
    [((_LAGS - start) / length).clip(0, 1) for start in range(-4, 24) for length in (1, 3, 6, 10)]
)
# What is left beside such a ramp and a change of gain must reach this.
_MIN_CHANGE_UV = 100


def st_step_uv(wave_uv: Floats, other_uv: Floats) -> float:
    """Return roughly how far apart two mean complexes' ST levels are, in the lead where they are furthest."""
    apart_uv = wave_uv - other_uv
    return float(np.abs(apart_uv[:, _ST_SAMPLES].mean(axis=1) - apart_uv[:, _PQ_SAMPLE]).max())


def differ_in_qrs(wave_uv: Floats, other_uv: Floats) -> bool:
    """Compare two mean complexes [lead, sample] at the shift where one best explains the other."""
    model_uv = other_uv[:, MEAN_HALF + _LAGS].astype(np.float64)
    # [lead, sample, term] An offset, a gain, and a shift of less than a sample.
    terms = np.stack([np.ones_like(model_uv), model_uv, np.gradient(model_uv, axis=1)], axis=2)
    rest = np.eye(len(_LAGS)) - terms @ np.linalg.pinv(terms)
    # [lead, shift, sample]
    moved_uv = wave_uv[:, MEAN_HALF + _LAGS + np.arange(-LARGEST_SHIFT, LARGEST_SHIFT + 1)[:, None]]
    ramps = _RAMPS @ rest
    lengths = np.linalg.norm(ramps, axis=2)[:, None] + 1e-9
    # [lead, shift, ramp]
    heights_uv = moved_uv @ ramps.swapaxes(1, 2) / lengths**2
    best = np.abs(heights_uv * lengths).argmax(axis=2)
    without_st_uv = moved_uv - np.take_along_axis(heights_uv, best[..., None], axis=2) * _RAMPS[best]
    left_uv = without_st_uv @ rest
    return bool(np.abs(left_uv[:, np.sum(left_uv**2, axis=(0, 2)).argmin()]).max() > _MIN_CHANGE_UV)
