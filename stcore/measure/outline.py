"""The default method's outline of an average beat: a few levels along its QRS, ST segment and T wave."""

import numpy as np

from stcore.arrays import Floats
from stcore.measure.levels import mean_around
from stcore.results import Points

STEP_S = 8
_QRS_MS = np.arange(-48, 49, 8)
_AFTER_J_MS = np.arange(0, 301, 20)
# Where each part lies among the features.
QRS = slice(0, len(_QRS_MS))
ST_T = slice(QRS.stop, QRS.stop + len(_AFTER_J_MS))


def outline_beats(waves_uv: Floats, points: Points) -> Floats:
    """Return [beat, lead, feature] levels above the isoelectric level."""
    qrs_uv = [mean_around(waves_uv, float(at_ms), 8) for at_ms in _QRS_MS]
    st_t_uv = [mean_around(waves_uv, points.j_ms[:, None] + at_ms, 20) for at_ms in _AFTER_J_MS]
    isoelectric_uv = mean_around(waves_uv, points.irp_ms, 20)
    return (np.stack(qrs_uv + st_t_uv, axis=-1) - isoelectric_uv[..., None]).astype(np.float32)
