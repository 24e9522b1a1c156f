"""Sudden changes of the QRS, which come with a change of posture or conduction and seldom with ischemia."""

import numpy as np

from stcore.measure import outline
from stcore.reference.before_after import REACH_STEPS, SIDE_STEPS, before_and_after, means_around
from stcore.results import Beats, Outlines
from stcore.series import Floats, runs

# The scatter that the QRS outline of even a clean average has.
_QRS_NOISE_UV = 20.0
# A sudden change has this share of its size in the nearest steps. A slower one has no one moment.
_NEAR_STEPS = 2
_MIN_SUDDEN_SHARE = 0.75
# A shape that stays this long fills most of the side that a step is measured on.
_LASTING_S = 60


def qrs_abruptness(outlines: Outlines) -> Floats:
    """Return for each step the QRS change across it over the scatter on its sides, in the lead with most."""
    score = np.zeros(len(outlines.features))
    for lead in outlines.features.swapaxes(0, 1):
        before, after, variance = before_and_after(np.ascontiguousarray(lead), SIDE_STEPS)
        change = after - before
        score = np.fmax(score, np.einsum("ij,ij->i", change, change) / (variance + _QRS_NOISE_UV**2))
    return np.sqrt(score)


def abrupt_steps(outlines: Outlines, min_abruptness: float) -> list[int]:
    """Return the step at each peak of abruptness, the weaker of two near ones left out."""
    score = qrs_abruptness(outlines)
    peaks = [int(start + score[start:stop].argmax()) for start, stop in runs(score >= min_abruptness)]
    return [at for at in peaks if score[at] >= score[max(at - SIDE_STEPS + 1, 0) : at + SIDE_STEPS].max()]


def lasting_flips_s(beats: Beats) -> list[float]:
    """Return the times at which the normal beats go from one shape to another, and stay with each."""
    time_s, shape = beats.time_s[beats.is_normal], beats.shape[beats.is_normal]
    flips = np.flatnonzero(np.diff(shape))
    flips_s = (time_s[flips] + time_s[flips + 1]) / 2
    is_lasting = np.diff(flips_s, prepend=-np.inf, append=np.inf) >= _LASTING_S
    return flips_s[is_lasting[:-1] & is_lasting[1:]].tolist()


def moment_of_change_s(outlines: Outlines, at: int) -> float | None:
    """Return when the QRS is halfway through its change at an abrupt step; None if the change is gradual."""
    first = max(at - REACH_STEPS, 0)
    leads, middle = outlines.features[first : at + REACH_STEPS + 1].swapaxes(0, 1), at - first
    before_uv, after_uv = np.swapaxes([means_around(lead, middle)[:2] for lead in leads], 0, 1)
    lead = int(np.fmax(((after_uv - before_uv) ** 2).sum(axis=1), 0).argmax())
    change_uv = after_uv[lead] - before_uv[lead]
    # 0 for the QRS before the change, and 1 for that after it.
    progress = (leads[lead] - before_uv[lead]) @ change_uv / (change_uv @ change_uv)
    near_before, near_after, _ = means_around(progress[:, None], middle, _NEAR_STEPS)
    if not near_after - near_before >= _MIN_SUDDEN_SHARE:
        return None
    known = np.flatnonzero(np.isfinite(progress))
    is_past = progress[known] >= 0.5
    rising = (is_past[1:] > is_past[:-1]).nonzero()[0]
    early, late = known[rising], known[rising + 1]
    steps = early + (late - early) * (0.5 - progress[early]) / (progress[late] - progress[early])
    return (first + min(steps.tolist(), key=lambda step: abs(step - middle), default=middle)) * outline.STEP_S
