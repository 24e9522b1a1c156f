"""The default method's reference: a running median between shifts."""

import numpy as np

from stcore.arrays import Floats
from stcore.results import Measurements, Shift


def fit_reference(measured: Measurements, shifts: tuple[Shift, ...]) -> Floats:
    level_uv = measured.trends.level_uv
    reference_uv = np.full_like(level_uv, np.nan)
    for lead, lead_uv in enumerate(level_uv.T):
        known = np.flatnonzero(np.isfinite(lead_uv))
        if len(known):
            knots = known[::300]
            medians = [np.nanmedian(lead_uv[max(k - 1350, 0) : k + 1350]) for k in knots]
            reference_uv[known, lead] = np.interp(known, knots, medians)
    return reference_uv
