"""The default method's reference: each lead's slow path, stepped at the shifts.

The recording is fitted in fixed blocks with margins, so that an edit changes only the blocks near it.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from stcore.arrays import Bools, Floats
from stcore.episodes.reuse import local_results
from stcore.measure import outline
from stcore.reference.cues import STEP_S, Cues, lead_cues
from stcore.reference.path import PathModel, fit_path, shipped_model
from stcore.reference.qrs_changes import qrs_abruptness
from stcore.reference.smoothing import block_means, filled
from stcore.results import TREND_STEP_S, Measurements, Shift
from stcore.stage import parameter

SAMPLES_A_STEP = STEP_S // TREND_STEP_S
# Both are whole steps. A margin holds all that the cues at its block's edge look at.
_BLOCK_SAMPLES = 12 * 3600 // TREND_STEP_S
_MARGIN_SAMPLES = 4 * 3600 // TREND_STEP_S
# The level is between two states for this long on each side of a shift.
_TRANSITION_SAMPLES = 24 // TREND_STEP_S
_UNKNOWN_RATE_BPM = 60


@dataclass(frozen=True)
class Drift:
    stiffness: float = parameter(1.0, "Stiffness of the reference", "× usual", 0.1, 10)


@dataclass(frozen=True, eq=False)
class LeadStretch:
    """A stretch of one lead on the trends' grid, with times from its start."""

    # Less `steps_uv`, which is the sum of the shifts so far.
    level_uv: Floats
    steps_uv: Floats
    in_transition: Bools
    shifts_s: tuple[float, ...]
    # These two have a sample for each step of the cues.
    hr_bpm: Floats
    qrs_abruptness: Floats

    @property
    def settled_uv(self) -> Floats:
        return np.where(self.in_transition, np.nan, self.level_uv)

    def cues(self) -> Cues:
        level_uv = block_means(self.settled_uv, SAMPLES_A_STEP)
        return lead_cues(level_uv, self.hr_bpm, self.qrs_abruptness, self.shifts_s)

    def reference_uv(self, path_uv: Floats) -> Floats:
        """Bring a path to the trends' grid. It goes with the level through each shift, to leave no spike."""
        middles = (np.arange(len(path_uv)) + 0.5) * SAMPLES_A_STEP - 0.5
        deviation_uv = self.settled_uv - np.interp(np.arange(len(self.level_uv)), middles, path_uv)
        return self.level_uv + self.steps_uv - filled(deviation_uv)


def fit_reference(measured: Measurements, shifts: tuple[Shift, ...], settings: Drift) -> Floats:
    return reference_with(shipped_model(), measured, shifts, settings.stiffness)


def reference_with(
    model: PathModel, measured: Measurements, shifts: tuple[Shift, ...], stiffness: float = 1
) -> Floats:
    level_uv = measured.trends.level_uv
    results = local_results(measured, "reference", level_uv, measured.trends.hr_bpm)
    reference_uv = np.empty_like(level_uv)
    for first in range(0, len(level_uv), _BLOCK_SAMPLES):
        block = slice(first, first + _BLOCK_SAMPLES)
        rows = slice(max(first - _MARGIN_SAMPLES, 0), min(block.stop + _MARGIN_SAMPLES, len(level_uv)))
        start_s, end_s = rows.start * TREND_STEP_S, rows.stop * TREND_STEP_S
        near = tuple(shift for shift in shifts if start_s <= shift.time_s < end_s)
        steps = tuple((shift.time_s, shift.step_uv) for shift in near)
        fit = partial(_fit_block, model, measured, near, stiffness, block, rows)
        reference_uv[block] = results.get((first, steps, model, stiffness), start_s, end_s, fit)
    return reference_uv


def _fit_block(
    model: PathModel,
    measured: Measurements,
    shifts: tuple[Shift, ...],
    stiffness: float,
    block: slice,
    rows: slice,
) -> Floats:
    level_uv = measured.trends.level_uv[block]
    if np.isnan(level_uv).all():
        return level_uv
    reference_uv = np.empty_like(level_uv)
    for lead, stretch in enumerate(lead_stretches(measured, shifts, rows)):
        lead_uv = stretch.reference_uv(fit_path(stretch.cues(), model, stiffness))
        reference_uv[:, lead] = lead_uv[block.start - rows.start : block.stop - rows.start]
    return reference_uv


def lead_stretches(measured: Measurements, shifts: tuple[Shift, ...], rows: slice) -> list[LeadStretch]:
    """Return some rows of each lead. They start at a whole step, and the shifts lie within them."""
    level_uv = measured.trends.level_uv[rows]
    hr_bpm = filled(block_means(measured.trends.hr_bpm[rows], SAMPLES_A_STEP), _UNKNOWN_RATE_BPM)
    outlines_a_step = STEP_S // outline.STEP_S
    abruptness = np.zeros(len(hr_bpm) * outlines_a_step)
    measured_abruptness = qrs_abruptness(measured.outlines)[rows.start // outline.TREND_SAMPLES_A_STEP :]
    abruptness[: len(measured_abruptness)] = measured_abruptness[: len(abruptness)]
    abruptness = abruptness.reshape(-1, outlines_a_step).max(axis=1)

    shifts_s = tuple(shift.time_s - rows.start * TREND_STEP_S for shift in shifts)
    samples = np.ceil(np.divide(shifts_s, TREND_STEP_S)).astype(int).clip(max=len(level_uv))
    in_transition = np.zeros(len(level_uv), bool)
    for sample in samples:
        in_transition[max(sample - _TRANSITION_SAMPLES, 0) : sample + _TRANSITION_SAMPLES] = True
    stretches = []
    for lead, lead_uv in enumerate(level_uv.T):
        totals_uv = np.cumsum([0.0, *(shift.step_uv[lead] or 0 for shift in shifts)])
        steps_uv = totals_uv.repeat(np.diff([0, *samples, len(lead_uv)]))
        stretches.append(
            LeadStretch(lead_uv - steps_uv, steps_uv, in_transition, shifts_s, hr_bpm, abruptness)
        )
    return stretches
