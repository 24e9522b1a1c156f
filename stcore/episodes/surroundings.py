"""An episode beside the hour on each side of it, which both its confidence and its kind are judged from."""

from functools import cached_property, partial

import numpy as np

from stcore.measure import outline
from stcore.results import TREND_STEP_S, Episode, Measurements
from stcore.series import Floats, Ints, running_minimum

# Nothing further from an episode than this is looked at.
REACH_S = 3600

# The peak is the part of the episode with at least this share of its extreme deviation.
_PEAK_SHARE = 0.7
# The rate at rest is that which this share of the time is under.
_RESTING_SHARE = 0.25


def held_uv(deviation_uv: Floats, episode: Episode, hold_s: float) -> float:
    """Return the largest size that an episode holds for a time, or for all of a shorter length."""
    rows = slice(int(episode.onset_s // TREND_STEP_S), int(episode.end_s // TREND_STEP_S) + 1)
    own_uv = np.fmax(np.sign(episode.extremum_uv) * deviation_uv[rows, episode.lead], 0)
    return float(running_minimum(own_uv, min(max(round(hold_s / TREND_STEP_S), 1), len(own_uv))).max())


class Surroundings:
    """On the outlines' grid. `size_uv` is the deviation, positive in the episode's direction."""

    def __init__(
        self, measured: Measurements, deviation_uv: Floats, episode: Episode, outside_uv: Floats | None = None
    ) -> None:
        """`outside_uv`, if given, is the deviation to use outside the episode."""
        first = max(-int((REACH_S - episode.onset_s) // outline.STEP_S), 0)
        self.steps = slice(first, int((episode.end_s + REACH_S) // outline.STEP_S))
        stride = outline.TREND_SAMPLES_A_STEP
        rows = slice(self.steps.start * stride, self.steps.stop * stride, stride)
        self.sign = sign = 1 if episode.extremum_uv > 0 else -1
        self.size_uv = sign * (deviation_uv if outside_uv is None else outside_uv)[rows, episode.lead]
        self.hr_bpm = measured.trends.hr_bpm[rows].copy()
        start = int(episode.onset_s // outline.STEP_S) - first
        self.inside = slice(start, int(episode.end_s // outline.STEP_S) - first + 1)
        self.size_uv[self.inside] = sign * deviation_uv[rows, episode.lead][self.inside]
        self.held_uv = partial(held_uv, deviation_uv, episode)

    @cached_property
    def peak(self) -> Ints:
        """The steps of the peak. There is none where the episode has no measured one."""
        inside_uv = np.fmax(self.size_uv[self.inside], 0)
        return self.inside.start + np.flatnonzero(inside_uv > _PEAK_SHARE * inside_uv.max(initial=0))

    @cached_property
    def resting_bpm(self) -> float:
        known_bpm = self.hr_bpm[np.isfinite(self.hr_bpm)]
        rank = int(_RESTING_SHARE * len(known_bpm))
        return float(np.partition(known_bpm, rank)[rank]) if len(known_bpm) else np.nan

    @cached_property
    def rate_rise_bpm(self) -> float:
        """How far the heart rate at the peak is above rest; 0 if that is not known."""
        peak_bpm = self.hr_bpm[self.peak]
        peak_bpm = peak_bpm[np.isfinite(peak_bpm)]
        return float(peak_bpm.sum()) / len(peak_bpm) - self.resting_bpm if len(peak_bpm) else 0.0
