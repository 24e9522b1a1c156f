"""The default method's J point and isoelectric reference point (IRP), from all leads together."""

from dataclasses import dataclass

import numpy as np

from stcore.measure.averages import Averager
from stcore.results import SAMPLE_MS, Points
from stcore.signal import FIDUCIAL_INDEX
from stcore.stage import parameter

REACH_S = 60.0


@dataclass(frozen=True)
class Delineation:
    irp_lead_ms: float = parameter(12.0, "IRP before the QRS onset", "ms", 0, 60)


def delineate(averager: Averager, span: range, earlier: Points, settings: Delineation) -> Points:
    """Return the points of the beats in `span`: where the slope over all leads dies away."""
    waves_uv = averager.averages(np.arange(span.start, span.stop))
    part = waves_uv[:, :, FIDUCIAL_INDEX - 36 : FIDUCIAL_INDEX + 37]
    speed = np.sqrt(np.nansum((part[:, :, 2:] - part[:, :, :-2]) ** 2, axis=1))
    steep = speed > 0.12 * speed.max(axis=1, keepdims=True)
    known = np.where(steep.any(axis=1), 1, np.nan)
    j_ms = known * (37 - steep[:, ::-1].argmax(axis=1)) * SAMPLE_MS
    irp_ms = known * averager.beats.knot_ms[span.start : span.stop]
    irp_ms = np.where(np.isnan(part[:, :, 0]), np.nan, irp_ms[:, None])
    return Points(j_ms.astype(np.float32), irp_ms.astype(np.float32), (known * 12).astype(np.float32))
