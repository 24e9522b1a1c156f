"""The default method's outline of an average beat: a few levels along its QRS."""

import numpy as np

from stcore.beats.signal import FIDUCIAL_INDEX, mean_around
from stcore.results import SAMPLE_MS, TREND_STEP_S, Points
from stcore.series import Floats

STEP_S = 8
TREND_SAMPLES_A_STEP = STEP_S // TREND_STEP_S
# The QRS is followed only this far, since its last part moves with the ST segment.
QRS_SAMPLES = FIDUCIAL_INDEX + np.arange(-48, 33, 8) // SAMPLE_MS


def outline_beats(waves_uv: Floats, points: Points) -> Floats:
    """Return [beat, lead, QRS_SAMPLES]: the levels of average beats above those at their IRP."""
    return (waves_uv[..., QRS_SAMPLES] - mean_around(waves_uv, points.irp_ms, 20)[..., None]).astype(
        np.float32
    )
