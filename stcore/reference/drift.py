"""The default method's reference: each lead's slow path, stepped at the shifts.

The recording is fitted in fixed blocks with margins, so that an edit changes only the blocks near it.
"""

from dataclasses import dataclass

import numpy as np

from stcore.measure import outline
from stcore.reference.cues import STEP_S, Cues, SharedCues, lead_cues
from stcore.reference.path import PathModel, fit_path, shipped_model
from stcore.reference.qrs_changes import qrs_abruptness
from stcore.reference.smoothing import block_means, filled
from stcore.results import TREND_STEP_S, Measurements, Shift
from stcore.runtime.stage import parameter
from stcore.series import Floats

SAMPLES_A_STEP = STEP_S // TREND_STEP_S
# Both are whole steps. A day is one block. A margin holds what the cues at its block's edge look at.
_BLOCK_SAMPLES = 26 * 3600 // TREND_STEP_S
_MARGIN_SAMPLES = 4 * 3600 // TREND_STEP_S
# The level is between two states for this long on each side of a shift.
_TRANSITION_SAMPLES = 24 // TREND_STEP_S
_UNKNOWN_RATE_BPM = 60


@dataclass(frozen=True)
class Drift:
    stiffness: float = parameter(1.0, "Stiffness of the reference", "× usual", 0.1, 10)


class Stretch:
    """Rows of the trends from a whole step on, with the steps of the shifts among them taken out."""

    def __init__(self, measured: Measurements, shifts: tuple[Shift, ...], rows: slice) -> None:
        level_uv = measured.trends.level_uv[rows]
        self.shifts_s = tuple(shift.time_s - rows.start * TREND_STEP_S for shift in shifts)
        samples = np.ceil(np.divide(self.shifts_s, TREND_STEP_S)).astype(int).clip(max=len(level_uv))
        sizes_uv = [[0.0] * level_uv.shape[1], *([step or 0 for step in each.step_uv] for each in shifts)]
        totals_uv = np.cumsum(sizes_uv, axis=0, dtype=np.float32)
        # [lead, time] The sum of the shifts so far, and the level less that. It is NaN through each shift.
        self.steps_uv = totals_uv.T.repeat(np.diff([0, *samples, len(level_uv)]), axis=1)
        self.level_uv = np.subtract(level_uv.T, self.steps_uv, order="C")
        for sample in samples:
            self.level_uv[:, max(sample - _TRANSITION_SAMPLES, 0) : sample + _TRANSITION_SAMPLES] = np.nan
        # These two have a sample for each step of the cues.
        self.hr_bpm = filled(block_means(measured.trends.hr_bpm[rows], SAMPLES_A_STEP), _UNKNOWN_RATE_BPM)
        abruptness = qrs_abruptness(measured.outlines)[rows.start // outline.TREND_SAMPLES_A_STEP :]
        by_step = np.zeros((len(self.hr_bpm), STEP_S // outline.STEP_S))
        by_step.ravel()[: len(abruptness)] = abruptness[: by_step.size]
        self.qrs_abruptness = by_step.max(axis=1)

    def deviations_uv(self, model: PathModel, stiffness: float) -> list[Floats]:
        """Return each lead's. It runs straight through each shift, so that the shift leaves no spike."""
        shared = SharedCues(self.hr_bpm, self.qrs_abruptness)
        leads = [
            lead_cues(block_means(each, SAMPLES_A_STEP), shared, self.shifts_s) for each in self.level_uv
        ]
        paths_uv = fit_path(Cues.end_to_end(leads, np.float32), model, stiffness).reshape(len(leads), -1)
        return [
            filled(level_uv - _on_trend_grid(path_uv)[: len(level_uv)])
            for level_uv, path_uv in zip(self.level_uv, paths_uv, strict=True)
        ]


def _on_trend_grid(path_uv: Floats) -> Floats:
    """Join the middles of the steps by straight lines."""
    ends_uv = np.r_[path_uv[0], path_uv, path_uv[-1]].astype(np.float32)
    share = (np.arange(SAMPLES_A_STEP, dtype=np.float32) + 0.5) / SAMPLES_A_STEP
    return (ends_uv[:-1, None] + np.diff(ends_uv)[:, None] * share).ravel()[SAMPLES_A_STEP // 2 :]


def fit_reference(measured: Measurements, shifts: tuple[Shift, ...], settings: Drift) -> Floats:
    return reference_with(shipped_model(), measured, shifts, settings.stiffness)


def reference_with(
    model: PathModel, measured: Measurements, shifts: tuple[Shift, ...], stiffness: float = 1
) -> Floats:
    level_uv = measured.trends.level_uv
    reference_uv = np.empty_like(level_uv)
    for first in range(0, len(level_uv), _BLOCK_SAMPLES):
        block = slice(first, first + _BLOCK_SAMPLES)
        rows = slice(max(first - _MARGIN_SAMPLES, 0), min(block.stop + _MARGIN_SAMPLES, len(level_uv)))
        start_s, end_s = rows.start * TREND_STEP_S, rows.stop * TREND_STEP_S
        near = tuple(shift for shift in shifts if start_s <= shift.time_s < end_s)
        reference_uv[block] = _fit_block(model, measured, near, stiffness, block, rows)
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
    inner = slice(block.start - rows.start, block.stop - rows.start)
    for lead, deviation_uv in enumerate(Stretch(measured, shifts, rows).deviations_uv(model, stiffness)):
        reference_uv[:, lead] = level_uv[:, lead] - deviation_uv[inner]
    return reference_uv
