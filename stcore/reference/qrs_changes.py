"""Sudden changes of the QRS, which come with a change of posture or conduction and seldom with ischemia."""

from dataclasses import dataclass

import numpy as np

from stcore.arrays import Floats, runs
from stcore.measure import outline
from stcore.memo import cached_per_result
from stcore.reference.before_after import SIDE_STEPS, sides
from stcore.results import Outlines

# The scatter that the QRS outline of even a clean average has.
_QRS_NOISE_UV = 20.0
_NEAR_STEPS = 2
_AROUND_STEPS = 5 * SIDE_STEPS


@dataclass(frozen=True)
class QrsChange:
    """What changes at one moment, in the lead whose QRS changes most."""

    time_s: float
    # RMS, and as a share of the QRS itself.
    size_uv: float
    share: float
    # The part of it that is there within the nearest two steps.
    near_share: float
    width_ms: float


@cached_per_result
def qrs_abruptness(outlines: Outlines) -> Floats:
    """Return [lead, time]: the QRS change across each moment over the scatter on its sides, or 0."""
    scores = []
    for lead in outlines.features.swapaxes(0, 1):
        before, after, variance = sides(np.ascontiguousarray(lead[:, outline.QRS]), SIDE_STEPS)
        scores.append(np.linalg.norm(after - before, axis=1) / np.sqrt(variance + _QRS_NOISE_UV**2))
    return np.nan_to_num(scores)


@cached_per_result
def abrupt_moments(outlines: Outlines, least: float) -> list[int]:
    """Return the step at the top of each stretch of abruptness, the weaker of two near ones left out."""
    score = qrs_abruptness(outlines).max(axis=0)
    peaks = [int(start + score[start:stop].argmax()) for start, stop in runs(score >= least)]
    return [at for at in peaks if score[at] >= score[max(at - SIDE_STEPS + 1, 0) : at + SIDE_STEPS].max()]


@cached_per_result
def qrs_change(outlines: Outlines, at: int) -> QrsChange:
    """Describe one of the abrupt moments."""
    first = max(at - _AROUND_STEPS, 0)
    leads, middle = outlines.features[first : at + _AROUND_STEPS].swapaxes(0, 1), at - first

    def both_sides(values: Floats, count: int = SIDE_STEPS) -> tuple[Floats, Floats]:
        before, after, _ = sides(np.ascontiguousarray(values), count)
        return before[middle], after[middle]

    pairs = [both_sides(lead[:, outline.QRS]) for lead in leads]
    lead = int(np.nanargmax([np.linalg.norm(after - before) for before, after in pairs]))
    (before, after), qrs = pairs[lead], leads[lead][:, outline.QRS]
    change = after - before
    # A fiducial point that merely moved is no change of shape.
    slope = np.gradient(before + after)
    reshaping = np.linalg.norm(change - slope * (change @ slope) / max(slope @ slope, 1))
    near_before, near_after = both_sides(qrs, _NEAR_STEPS)
    progress = (qrs - before) @ change / (change @ change)
    return QrsChange(
        time_s=(first + _crossing(progress, middle)) * outline.STEP_S,
        size_uv=float(reshaping / np.sqrt(len(change))),
        share=float(reshaping / max(np.linalg.norm(before), np.linalg.norm(after))),
        near_share=float((near_after - near_before) @ change / (change @ change)),
        width_ms=abs(np.subtract(*both_sides(leads[lead][:, outline.WIDTH_MS, None])).item()),
    )


def _crossing(progress: Floats, near: int) -> float:
    """Return where a series that goes from 0 to 1 passes halfway, nearest to a place."""
    known = np.flatnonzero(np.isfinite(progress))
    rising = np.flatnonzero(np.diff((progress[known] >= 0.5).astype(int)) > 0)
    early, late = known[rising], known[rising + 1]
    places = early + (late - early) * (0.5 - progress[early]) / (progress[late] - progress[early])
    return float(min(places, key=lambda place: abs(place - near), default=near))
