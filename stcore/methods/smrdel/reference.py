"""The reference of Smrdel and Jager: two moving averages, and the level itself around each shift."""

from dataclasses import dataclass

import numpy as np

from stcore.results import TREND_STEP_S, Measurements, Shift
from stcore.results.measurements import recorded_stretches
from stcore.runtime.stage import parameter
from stcore.series import Floats, moving_mean


@dataclass(frozen=True)
class DriftFilters:
    global_min: float = parameter(400.0, "Global filter (h_g)", "min", 10, 1440)
    local_min: float = parameter(5.0, "Local filter (h_l)", "min", 0.5, 60)
    apart_uv: float = parameter(50.0, "Filters differ above", "µV", 5, 500)
    rejoin_uv: float = parameter(50.0, "Correction of a shift ends below", "µV", 5, 500)
    step_s: int = parameter(72, "Always corrected around a shift", "s", 4, 300)
    least_step_uv: float = parameter(25.0, "Least step of a corrected lead", "µV", 0, 500)


def track_reference(measured: Measurements, shifts: tuple[Shift, ...], filters: DriftFilters) -> Floats:
    """Return r2. A shift that the reader placed is corrected in every lead."""
    level_uv = measured.trends.level_uv
    reference_uv = np.empty_like(level_uv)
    for part in recorded_stretches(measured.beats, len(level_uv)):
        for lead in range(level_uv.shape[1]):
            samples = [
                round(shift.time_s / TREND_STEP_S) - part.start
                for shift in shifts
                if shift.is_manual or abs(shift.step_uv[lead] or 0) >= filters.least_step_uv
            ]
            reference_uv[part, lead] = lead_reference(level_uv[part, lead], samples, filters)
    return reference_uv


def lead_reference(level_uv: Floats, shift_samples: list[int], filters: DriftFilters) -> Floats:
    """Return the reference of one lead in a stretch without gaps. It is NaN where the level is."""
    global_uv, local_uv = (
        moving_mean(level_uv, round(minutes * 60 / TREND_STEP_S))
        for minutes in (filters.global_min, filters.local_min)
    )
    reference_uv = np.where(np.abs(global_uv - local_uv) > filters.apart_uv, global_uv, local_uv)
    off_uv = np.maximum(np.abs(global_uv - level_uv), np.abs(local_uv - level_uv))
    rejoins = np.concatenate([[-1], np.flatnonzero(off_uv < filters.rejoin_uv), [len(level_uv)]])
    half = filters.step_s // (2 * TREND_STEP_S)
    for sample in shift_samples:
        if 0 <= sample < len(level_uv):
            start = rejoins[np.searchsorted(rejoins, max(sample - half, 0)) - 1] + 1
            stop = rejoins[np.searchsorted(rejoins, min(sample + half + 1, len(level_uv)))]
            reference_uv[start:stop] = level_uv[start:stop]
    return np.where(np.isnan(level_uv), np.nan, reference_uv)
