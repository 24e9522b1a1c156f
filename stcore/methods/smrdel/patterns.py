"""The QRS and ST pattern vectors, and their Mahalanobis distances in a Karhunen-Loève basis."""

import numpy as np

from stcore.beats.signal import FIDUCIAL_INDEX, mean_around
from stcore.results import SAMPLE_MS, Points
from stcore.series import Floats

# Divides the 72 s and 216 s of the search for steps, and is shorter than an average.
STEP_S = 12.0
QRS_MS = np.arange(-48, 49, 8)
ST_MS = np.arange(56, 153, 16)
QRS = slice(0, len(QRS_MS))
# The end of the QRS moves with the ST segment, so in its distance an episode would pass for a shift.
EARLY_QRS = slice(0, np.count_nonzero(QRS_MS <= 24))
ST = slice(len(QRS_MS), len(QRS_MS) + len(ST_MS))
_ISOELECTRIC_WIDTH_MS = 20


def pattern_vectors(waves_uv: Floats, points: Points) -> Floats:
    """Return samples of the QRS and then of the ST segment, from the isoelectric level."""
    samples_uv = waves_uv[..., FIDUCIAL_INDEX + np.concatenate([QRS_MS, ST_MS]) // SAMPLE_MS]
    isoelectric_uv = mean_around(waves_uv, points.irp_ms, _ISOELECTRIC_WIDTH_MS)
    return (samples_uv - isoelectric_uv[..., None]).astype(np.float32)


def mahalanobis_distance(vectors_uv: Floats, coefficients: int, least_sd_uv: float, first: int) -> Floats:
    """Return each vector's distance from the mean of the `first` measured ones. NaN rows stay NaN.

    The basis is that of the vectors themselves. In a steady recording its coefficients hold only noise, so
    none is scaled by less than a change of `least_sd_uv` RMS.
    """
    distance = np.full(len(vectors_uv), np.nan)
    is_known = np.isfinite(vectors_uv).all(axis=1)
    known_uv = vectors_uv[is_known].astype(np.float64)
    if len(known_uv):
        centred_uv = known_uv - known_uv.mean(axis=0)
        variances, basis = np.linalg.eigh(np.einsum("ti,tj->ij", centred_uv, centred_uv) / len(known_uv))
        variances = np.maximum(variances[-coefficients:], least_sd_uv**2 * known_uv.shape[1])
        features = np.einsum("ti,ik->tk", known_uv - known_uv[:first].mean(axis=0), basis[:, -coefficients:])
        distance[is_known] = np.sqrt((features**2 / variances).sum(axis=1))
    return distance
