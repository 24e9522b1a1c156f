"""Sudden changes of the QRS, which come with a change of posture or conduction and seldom with ischemia."""

import math
from dataclasses import dataclass

import numpy as np

from stcore.beats.filters import running_median
from stcore.measure import outline
from stcore.reference.before_after import REACH_STEPS, SIDE_STEPS, before_and_after, means_around
from stcore.results import Beats, Outlines
from stcore.runtime.memo import cached_per_result
from stcore.series import Floats, runs

# How far from a change the same QRS is looked for again. Few spasms of a coronary artery last longer.
RETURN_REACH_S = 1200

# The scatter that the QRS outline of even a clean average has.
_QRS_NOISE_UV = 20.0
_NEAR_STEPS = 2
# Ischemia builds up over a minute or more. A sudden change has most of its size in the nearest two steps.
_MIN_NEAR_SHARE = 0.75
# A smaller change of shape is what a fiducial point leaves when it moves by a sample.
_MIN_SHARE = 0.08
# The QRS is back in an earlier state once it is within this share of the change from it.
_RETURNED_SHARE = 0.3
# A shape that stays this long fills most of the side that a step is measured on.
_LASTING_S = 60
# Times a QRS outline, this gives its slope.
_GRADIENT = np.gradient(np.eye(outline.QRS.stop, dtype=np.float32), axis=0)


@dataclass(frozen=True)
class QrsChange:
    """What changes at one moment, in the lead whose QRS changes most."""

    step: int
    time_s: float
    # RMS, and as a share of the QRS itself.
    size_uv: float
    share: float
    width_ms: float
    # When the QRS last was as it is after the change, if it left that state gradually.
    left_gradually_s: float | None
    # When it is next as it was before the change, if it gets back there gradually.
    back_gradually_s: float | None


@cached_per_result
def abrupt_steps(outlines: Outlines, least_abruptness: float) -> list[int]:
    """Return the step at each peak of abruptness, the weaker of two near ones left out."""
    score = qrs_abruptness(outlines)
    peaks = [int(start + score[start:stop].argmax()) for start, stop in runs(score >= least_abruptness)]
    return [at for at in peaks if score[at] >= score[max(at - SIDE_STEPS + 1, 0) : at + SIDE_STEPS].max()]


@cached_per_result
def lasting_flips_s(beats: Beats) -> list[float]:
    """Return the times at which the normal beats go from one shape to another, and stay with each."""
    time_s, shape = beats.time_s[beats.is_normal], beats.shape[beats.is_normal]
    flips = np.flatnonzero(np.diff(shape))
    flips_s = (time_s[flips] + time_s[flips + 1]) / 2
    is_lasting = np.diff(flips_s, prepend=-np.inf, append=np.inf) >= _LASTING_S
    return flips_s[is_lasting[:-1] & is_lasting[1:]].tolist()


@cached_per_result
def qrs_abruptness(outlines: Outlines) -> Floats:
    """Return for each step the QRS change across it over the scatter on its sides, in the lead with most."""
    score = np.zeros(len(outlines.features))
    for lead in outlines.features.swapaxes(0, 1):
        before, after, variance = before_and_after(np.ascontiguousarray(lead[:, outline.QRS]), SIDE_STEPS)
        change = after - before
        score = np.fmax(score, np.einsum("ij,ij->i", change, change) / (variance + _QRS_NOISE_UV**2))
    return np.sqrt(score)


@cached_per_result
def sudden_change(outlines: Outlines, at: int) -> QrsChange | None:
    """Describe an abrupt step. Return None if the change is gradual, or leaves the shape as it was."""
    reach = max(RETURN_REACH_S // outline.STEP_S, REACH_STEPS)
    first = max(at - reach, 0)
    leads, middle = outlines.features[first : at + reach + 1].swapaxes(0, 1), at - first
    before_uv, after_uv = np.swapaxes(
        [means_around(lead[:, outline.QRS], middle)[:2] for lead in leads], 0, 1
    )
    lead = int(np.fmax(((after_uv - before_uv) ** 2).sum(axis=1), 0).argmax())
    before, after = before_uv[lead], after_uv[lead]
    change, both = after - before, before + after
    # A fiducial point that merely moved is no change of shape.
    slope = _GRADIENT @ both
    reshaping = change - slope * (change @ slope) / max(slope @ slope, 1)
    share = math.sqrt(reshaping @ reshaping / max(before @ before, after @ after))
    if share < _MIN_SHARE:
        return None
    # 0 for the QRS before the change, and 1 for that after it.
    progress = (leads[lead][:, outline.QRS] - before) @ change / (change @ change)
    near_before, near_after, _ = means_around(progress[:, None], middle, _NEAR_STEPS)
    if not near_after - near_before >= _MIN_NEAR_SHARE:
        return None
    width_before_ms, width_after_ms, _ = means_around(leads[lead][:, outline.WIDTH_MS, None], middle)
    earlier = _gradual_return(1 - progress[middle::-1])
    later = _gradual_return(progress[middle:])
    return QrsChange(
        step=at,
        time_s=(first + _halfway(progress, middle)) * outline.STEP_S,
        size_uv=math.sqrt(reshaping @ reshaping / len(change)),
        share=share,
        width_ms=abs((width_after_ms - width_before_ms).item()),
        left_gradually_s=None if earlier is None else (at - earlier) * outline.STEP_S,
        back_gradually_s=None if later is None else (at + later) * outline.STEP_S,
    )


def _gradual_return(away: Floats) -> int | None:
    """Return the step at which a series that rises to 1 is near 0 again, unless it falls there suddenly."""
    known = np.flatnonzero(np.isfinite(away))
    # One odd average is no return.
    away = running_median(away[known], _NEAR_STEPS)
    is_back = (away < _RETURNED_SHARE) & np.logical_or.accumulate(away > 1 - _RETURNED_SHARE)
    if not is_back.any():
        return None
    back, lag = int(is_back.argmax()), 2 * _NEAR_STEPS
    way_back = away[max(back - lag, 0) : back + lag]
    fall = way_back[:-lag] - way_back[lag:]
    return int(known[back]) if len(fall) and fall.max() < _MIN_NEAR_SHARE else None


def _halfway(progress: Floats, near: int) -> float:
    """Return where a series that goes from 0 to 1 passes a half, nearest to a step."""
    known = np.flatnonzero(np.isfinite(progress))
    is_past = progress[known] >= 0.5
    rising = (is_past[1:] > is_past[:-1]).nonzero()[0]
    early, late = known[rising], known[rising + 1]
    steps = early + (late - early) * (0.5 - progress[early]) / (progress[late] - progress[early])
    return min(steps.tolist(), key=lambda step: abs(step - near), default=near)
