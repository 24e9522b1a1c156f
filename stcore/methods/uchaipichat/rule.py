"""Episodes of the ST level itself: Uchaipichat et al. (2016) track no reference and know no shifts."""

from dataclasses import dataclass

import numpy as np

from stcore.episodes.detect import Protocol, episodes_by_lead
from stcore.results import Episode, Measurements, Points, Shift
from stcore.runtime.stage import parameter
from stcore.series import Floats


@dataclass(frozen=True)
class EpisodeRule:
    threshold_uv: float = parameter(100.0, "Deviation above", "µV", 10, 1000)
    hold_s: float = parameter(30.0, "Without a break for over", "s", 2, 600)


def no_outlines(waves_uv: Floats, points: Points) -> Floats:
    return np.empty((*waves_uv.shape[:2], 0), np.float32)


def no_shifts(measured: Measurements) -> tuple[Shift, ...]:
    return ()


def zero_reference(measured: Measurements, shifts: tuple[Shift, ...]) -> Floats:
    """Return 0, except that the reference takes the step of each shift that the reader has placed."""
    trends = measured.trends
    reference_uv = np.where(np.isnan(trends.level_uv), np.nan, 0)
    for shift in shifts:
        reference_uv[trends.time_s >= shift.time_s] += [step_uv or 0 for step_uv in shift.step_uv]
    return reference_uv


def episodes_over_threshold(
    measured: Measurements, deviation_uv: Floats, protocol: Protocol, rule: EpisodeRule
) -> tuple[Episode, ...]:
    """Return each stretch above the threshold that lasts long enough. The protocol plays no part."""
    # A protocol holds "at least", where the paper asks for "more than".
    over_uv = float(np.nextafter(np.float32(rule.threshold_uv), np.float32(np.inf)))
    own = Protocol(rule.threshold_uv, over_uv, float(np.nextafter(rule.hold_s, np.inf)), rest_s=0)
    return episodes_by_lead(measured, deviation_uv, own)
