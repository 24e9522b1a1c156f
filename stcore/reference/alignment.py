"""Laying one beat on another, by their QRS complexes."""

import numpy as np

from stcore.measure.outline import QRS_SAMPLES
from stcore.results import SAMPLE_MS
from stcore.runtime.kernels import kernel
from stcore.series import Floats, Ints

# A fiducial point can jump from the R wave to the S wave.
_MAX_LAG_SAMPLES = 10


def lags_ms(qrs_uv: Floats, models_uv: Floats, model: Ints) -> Floats:
    """Return how much later each QRS outline [beat, lead, QRS_SAMPLES] comes than that of its `model`.

    `models_uv` is [entry, lead, sample]. Slopes are compared, so that the ST level plays no part.
    """
    return (
        _best_lags(np.ascontiguousarray(qrs_uv), models_uv, model.astype(np.int64), QRS_SAMPLES) * SAMPLE_MS
    )


@kernel
def delayed(waves_uv: Floats, lag_ms: Floats) -> Floats:
    """Return waves [beat, lead, sample], each later by its lag. The ends are held."""
    moved_uv, last = np.empty_like(waves_uv), waves_uv.shape[2] - 1
    for beat in range(len(waves_uv)):
        whole = int(np.ceil(lag_ms[beat] / SAMPLE_MS))
        part = np.float32(whole - lag_ms[beat] / SAMPLE_MS)
        for lead in range(waves_uv.shape[1]):
            wave = waves_uv[beat, lead]
            for k in range(last + 1):
                early, late = wave[min(max(k - whole, 0), last)], wave[min(max(k - whole + 1, 0), last)]
                moved_uv[beat, lead, k] = early + part * (late - early)
    return moved_uv


def laid_on(wave_uv: Floats, other_uv: Floats) -> Floats:
    """Return another beat [lead, sample], moved in time to where its QRS best fits that of a wave."""
    return delayed(
        other_uv[None], lags_ms(wave_uv[None][..., QRS_SAMPLES], other_uv[None], np.zeros(1, int))
    )[0]


@kernel
def _best_lags(qrs_uv: Floats, models_uv: Floats, model: Ints, samples: Ints) -> Floats:
    lags = np.zeros(len(qrs_uv), np.float32)
    misfit = np.empty(2 * _MAX_LAG_SAMPLES + 1, np.float32)
    for beat in range(len(qrs_uv)):
        misfit[:] = 0
        for lead in range(qrs_uv.shape[1]):
            own, other = qrs_uv[beat, lead], models_uv[model[beat], lead]
            if np.isnan(own[0] + other[samples[0]]):
                continue
            for k in range(1, len(samples)):
                rise = own[k] - own[k - 1]
                late, early = (
                    other[samples[k] - _MAX_LAG_SAMPLES :],
                    other[samples[k - 1] - _MAX_LAG_SAMPLES :],
                )
                for at in range(len(misfit)):
                    misfit[at] += (rise - late[at] + early[at]) ** 2
        best = _MAX_LAG_SAMPLES
        for at in range(1, len(misfit) - 1):
            if misfit[at] < misfit[best]:
                best = at
        # Between samples, by the parabola through the best three.
        bend = misfit[best - 1] - 2 * misfit[best] + misfit[best + 1]
        part = (misfit[best - 1] - misfit[best + 1]) / (2 * bend) if bend > 0 else 0.0
        lags[beat] = _MAX_LAG_SAMPLES - best - min(max(part, -0.5), 0.5)
    return lags
