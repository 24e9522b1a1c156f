"""The default method's outline of an average beat: a few levels along its QRS, ST segment and T wave."""

import numpy as np

from stcore.beats.signal import FIDUCIAL_INDEX, mean_around
from stcore.results import SAMPLE_MS, TREND_STEP_S, Points
from stcore.series import Floats

STEP_S = 8
TREND_SAMPLES_A_STEP = STEP_S // TREND_STEP_S
# The QRS is followed only this far, since its last part moves with the ST segment.
_QRS_MS = np.arange(-48, 33, 8)
ST_T_AFTER_J_MS = np.arange(0, 301, 20)
# Where each part lies among the features. The last is the time from the IRP to J.
QRS = slice(0, len(_QRS_MS))
ST_T = slice(QRS.stop, QRS.stop + len(ST_T_AFTER_J_MS))
WIDTH_MS = ST_T.stop


def outline_beats(waves_uv: Floats, points: Points) -> Floats:
    """Return [beat, lead, feature] levels above the isoelectric level."""
    features = np.zeros((*waves_uv.shape[:2], WIDTH_MS + 1), np.float32)
    features[..., QRS] = waves_uv[..., FIDUCIAL_INDEX + _QRS_MS // SAMPLE_MS]
    features[..., ST_T] = mean_around(waves_uv[:, :, None], points.j_ms[:, None, None] + ST_T_AFTER_J_MS, 20)
    features -= mean_around(waves_uv, points.irp_ms, 20)[..., None]
    features[..., WIDTH_MS] = points.j_ms[:, None] - points.irp_ms
    return features
