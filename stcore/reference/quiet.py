"""The quiet moments of each lead: those near the slow path of its level, clear of any excursion.

The path is fitted in fixed blocks with margins, so that its memory does not grow with the recording.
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
from stcore.series import Bools, Floats, moving_mean, runs

SAMPLES_A_STEP = STEP_S // TREND_STEP_S
# A moment is quiet if the level stays this near its path for this many steps of the outlines.
QUIET_UV = 35
QUIET_STEPS = 32 // outline.STEP_S
# The level is between two states for this long on each side of a shift.
TRANSITION_S = 24

# Both are whole steps. A day is one block. A margin holds what the cues at its block's edge look at.
_BLOCK_SAMPLES = 26 * 3600 // TREND_STEP_S
_MARGIN_SAMPLES = 4 * 3600 // TREND_STEP_S
_UNKNOWN_RATE_BPM = 60
# A quiet moment this far from the path has a quarter of the weight.
_NEAR_PATH_UV = 25
# The flanks of an excursion of the first size reach down to the second, and have this share of the weight.
_EXCURSION_UV = 50
_FOOT_UV = 20
_FLANK_SHARE = 0.01
# The path sinks into a long excursion, so each flank is taken to go on for this share of its length.
_FLANK_LENGTH_SHARE = 0.5


@dataclass(frozen=True)
class Drift:
    stiffness: float = parameter(1.0, "Stiffness of the reference", "× usual", 0.1, 10)
    # In place of the one that ships, for training.
    model: PathModel | None = None


def quiet_weights(off_path_uv: Floats, is_usual_shape: bool = False) -> Floats:
    """Return how much each step [time, lead] counts in the reference beats, by its distance from the path.

    The usual shape must be measured everywhere. Where it has no quiet moment, those nearest the path count.
    """
    weight = np.zeros_like(off_path_uv)
    for lead, lead_uv in enumerate(off_path_uv.T):
        known = np.flatnonzero(np.isfinite(lead_uv))
        off_uv, share = lead_uv[known], np.zeros(len(known))
        for start, stop in runs(np.abs(off_uv) < QUIET_UV).tolist():
            share[start:stop] = stop - start >= min(QUIET_STEPS, len(known))
        share[_in_excursions(moving_mean(off_uv, QUIET_STEPS))] *= _FLANK_SHARE
        share = np.maximum(share, is_usual_shape * _FLANK_SHARE**2)
        weight[known, lead] = share / (1 + (off_uv / _NEAR_PATH_UV) ** 2) ** 2
    return weight


def _in_excursions(off_uv: Floats) -> Bools:
    """Mark each excursion from the path with its flanks."""
    is_inside = np.zeros(len(off_uv), bool)
    for side_uv in (off_uv, -off_uv):
        flanks, peaks = runs(side_uv > _FOOT_UV), np.flatnonzero(side_uv >= _EXCURSION_UV)
        for start, stop in flanks[np.unique(flanks[:, 1].searchsorted(peaks, "right"))].tolist():
            pad = int(_FLANK_LENGTH_SHARE * (stop - start))
            is_inside[max(start - pad, 0) : stop + pad] = True
    return is_inside


def slow_paths(measured: Measurements, shifts: tuple[Shift, ...], settings: Drift) -> Floats:
    """Return the level [time, lead] without its episodes. It is NaN through each shift."""
    level_uv = measured.trends.level_uv
    abruptness, model = qrs_abruptness(measured.outlines), settings.model or shipped_model()
    path_uv = np.full_like(level_uv, np.nan)
    for first in range(0, len(level_uv), _BLOCK_SAMPLES):
        block = slice(first, first + _BLOCK_SAMPLES)
        if np.isfinite(level_uv[block]).any():
            rows = slice(max(first - _MARGIN_SAMPLES, 0), min(block.stop + _MARGIN_SAMPLES, len(level_uv)))
            paths_uv = Stretch(measured, abruptness, shifts, rows).paths_uv(model, settings.stiffness)
            path_uv[block] = paths_uv.T[first - rows.start :][:_BLOCK_SAMPLES]
    return path_uv


class Stretch:
    """Rows of the trends from a whole step on, with the steps of the shifts among them taken out."""

    def __init__(
        self, measured: Measurements, abruptness: Floats, shifts: tuple[Shift, ...], rows: slice
    ) -> None:
        level_uv = measured.trends.level_uv[rows]
        shifts = tuple(shift for shift in shifts if rows.start <= shift.time_s / TREND_STEP_S < rows.stop)
        self.shifts_s = tuple(shift.time_s - rows.start * TREND_STEP_S for shift in shifts)
        samples = np.ceil(np.divide(self.shifts_s, TREND_STEP_S)).astype(int).clip(max=len(level_uv))
        sizes_uv = [[0.0] * level_uv.shape[1], *([step or 0 for step in each.step_uv] for each in shifts)]
        totals_uv = np.cumsum(sizes_uv, axis=0, dtype=np.float32)
        # [lead, time] The sum of the shifts so far, and the level less that. Both are NaN through each shift.
        self.steps_uv = totals_uv.T.repeat(np.diff([0, *samples, len(level_uv)]), axis=1)
        reach = TRANSITION_S // TREND_STEP_S
        for sample in samples:
            self.steps_uv[:, max(sample - reach, 0) : sample + reach] = np.nan
        self.level_uv = np.subtract(level_uv.T, self.steps_uv, order="C")
        # These two have a sample for each step of the cues.
        self.hr_bpm = filled(block_means(measured.trends.hr_bpm[rows], SAMPLES_A_STEP), _UNKNOWN_RATE_BPM)
        abruptness = abruptness[rows.start // outline.TREND_SAMPLES_A_STEP :]
        by_step = np.zeros((len(self.hr_bpm), STEP_S // outline.STEP_S))
        by_step.ravel()[: len(abruptness)] = abruptness[: by_step.size]
        self.qrs_abruptness = by_step.max(axis=1)

    def paths_uv(self, model: PathModel, stiffness: float) -> Floats:
        """Return [lead, time], with the steps put back."""
        shared = SharedCues(self.hr_bpm, self.qrs_abruptness)
        leads = [
            lead_cues(block_means(each, SAMPLES_A_STEP), shared, self.shifts_s) for each in self.level_uv
        ]
        paths_uv = fit_path(Cues.end_to_end(leads, np.float32), model, stiffness).reshape(len(leads), -1)
        return self.steps_uv + [_on_trend_grid(path_uv)[: self.level_uv.shape[1]] for path_uv in paths_uv]


def _on_trend_grid(path_uv: Floats) -> Floats:
    """Join the middles of the steps by straight lines."""
    ends_uv = np.r_[path_uv[0], path_uv, path_uv[-1]].astype(np.float32)
    share = (np.arange(SAMPLES_A_STEP, dtype=np.float32) + 0.5) / SAMPLES_A_STEP
    return (ends_uv[:-1, None] + np.diff(ends_uv)[:, None] * share).ravel()[SAMPLES_A_STEP // 2 :]
