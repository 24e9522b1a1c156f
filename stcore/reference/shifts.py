"""The default method's shifts: steps of the ST level that come with a sudden, lasting change of the QRS."""

from dataclasses import dataclass

import numpy as np

from stcore.arrays import Floats, Ints, runs
from stcore.measure import outline
from stcore.reference.contrast import SIDE_STEPS, abruptness, sides
from stcore.reference.steps import measure_step
from stcore.results import Measurements, Shift, ShiftKind
from stcore.stage import parameter

# Scatter that even a clean average has: of the whole QRS outline, and of the ST level.
QRS_NOISE_UV = 20.0
_ST_NOISE_UV = 5.0
# Ischemia builds up over a minute or more. A shift has most of its QRS change in the nearest two steps.
_NEAR_STEPS = 2
_LEAST_NEAR_SHARE = 0.75
# A less abrupt QRS change will do if the ST step itself is this abrupt, at a steady heart rate.
_WEAK_SHARE = 0.7
_CLEAR_ST_ABRUPTNESS = 6.0
_STEADY_RATE_BPM = 8.0
# A jump in rate changes the QRS a little by itself, so it takes a change this large to make a shift.
_RATE_JUMP_BPM = 15.0
_QRS_SHARE_AT_RATE_JUMP = 0.45
_CONDUCTION_WIDTH_MS = 28.0


@dataclass(frozen=True)
class ShiftSearch:
    least_step_uv: float = parameter(40.0, "Smallest ST step of a shift", "µV", 20, 500)
    qrs_abruptness: float = parameter(5.0, "QRS change over its scatter", "", 2, 50)
    qrs_over_st: float = parameter(1.3, "RMS QRS change over the ST step", "", 0, 10)


def find_shifts(measured: Measurements, settings: ShiftSearch) -> tuple[Shift, ...]:
    features = measured.shapes.features
    qrs_abruptness = np.max(
        [abruptness(features[:, lead, outline.QRS], QRS_NOISE_UV) for lead in range(features.shape[1])],
        axis=0,
    )
    level_uv = measured.trends.level_uv[:: outline.TREND_SAMPLES_A_STEP]
    steps = [sides(np.ascontiguousarray(lead_uv[:, None]), SIDE_STEPS) for lead_uv in level_uv.T]
    step_uv = np.nan_to_num([np.abs(after - before)[:, 0] for before, after, _ in steps])
    st_abruptness = np.nan_to_num(step_uv / np.sqrt([variance + _ST_NOISE_UV**2 for *_, variance in steps]))
    shifts = []
    for at in _peaks(qrs_abruptness, _WEAK_SHARE * settings.qrs_abruptness):
        lead = step_uv[:, at].argmax()
        if step_uv[lead, at] < settings.least_step_uv:
            continue
        change = _Change.at(measured, at)
        is_abrupt = qrs_abruptness[at] >= settings.qrs_abruptness or (
            st_abruptness[lead, at] >= _CLEAR_ST_ABRUPTNESS and change.rate_bpm <= _STEADY_RATE_BPM
        )
        if (
            is_abrupt
            and change.near_share >= _LEAST_NEAR_SHARE
            and change.qrs_uv >= settings.qrs_over_st * step_uv[lead, at]
            and (change.rate_bpm < _RATE_JUMP_BPM or change.qrs_share >= _QRS_SHARE_AT_RATE_JUMP)
        ):
            kind = ShiftKind.CONDUCTION if change.width_ms >= _CONDUCTION_WIDTH_MS else ShiftKind.AXIS
            shifts.append(Shift(change.time_s, kind, measure_step(measured.trends, change.time_s)))
    return tuple(sorted(shifts, key=lambda shift: shift.time_s))


def _peaks(score: Floats, least: float) -> Ints:
    """Return the highest point of each stretch above `least`, the weaker of two near ones left out."""
    peaks = [start + score[start:stop].argmax() for start, stop in runs(score >= least)]
    return np.array(
        [
            at
            for at in peaks
            if at == (first := max(at - SIDE_STEPS, 0)) + score[first : at + SIDE_STEPS].argmax()
        ],
        int,
    )


@dataclass(frozen=True)
class _Change:
    """What changes at one moment, in the lead whose QRS changes most."""

    time_s: float
    # RMS, and as a share of the QRS itself.
    qrs_uv: float
    qrs_share: float
    near_share: float
    width_ms: float
    rate_bpm: float

    @classmethod
    def at(cls, measured: Measurements, at: int) -> "_Change":
        first = max(at - 5 * SIDE_STEPS, 0)
        around, middle = slice(first, at + 5 * SIDE_STEPS), at - first

        def both_sides(values: Floats, count: int = SIDE_STEPS) -> tuple[Floats, Floats]:
            before, after, _ = sides(np.ascontiguousarray(values[around]), count)
            return before[middle], after[middle]

        leads = measured.shapes.features.swapaxes(0, 1)
        pairs = [both_sides(lead[:, outline.QRS]) for lead in leads]
        lead = int(np.nanargmax([np.linalg.norm(after - before) for before, after in pairs]))
        (before, after), qrs = pairs[lead], leads[lead][:, outline.QRS]
        change = after - before
        # A fiducial point that merely moved is no change of shape.
        slope = np.gradient(before + after)
        reshaping = np.linalg.norm(change - slope * (change @ slope) / max(slope @ slope, 1))
        near_before, near_after = both_sides(qrs, _NEAR_STEPS)
        hr_bpm = measured.trends.hr_bpm[:: outline.TREND_SAMPLES_A_STEP, None]
        return cls(
            time_s=(first + _crossing((qrs[around] - before) @ change / (change @ change), middle))
            * outline.STEP_S,
            qrs_uv=float(reshaping / np.sqrt(len(change))),
            qrs_share=float(reshaping / max(np.linalg.norm(before), np.linalg.norm(after))),
            near_share=float((near_after - near_before) @ change / (change @ change)),
            width_ms=abs(np.subtract(*both_sides(leads[lead][:, outline.WIDTH_MS, None])).item()),
            rate_bpm=abs(np.subtract(*both_sides(hr_bpm)).item()),
        )


def _crossing(progress: Floats, near: int) -> float:
    """Return where a series that goes from 0 to 1 passes halfway, nearest to a place."""
    known = np.flatnonzero(np.isfinite(progress))
    rising = np.flatnonzero(np.diff((progress[known] >= 0.5).astype(int)) > 0)
    early, late = known[rising], known[rising + 1]
    places = early + (late - early) * (0.5 - progress[early]) / (progress[late] - progress[early])
    return float(min(places, key=lambda place: abs(place - near), default=near))
