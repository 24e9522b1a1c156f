"""What is measured on the average beats. NaN means not measured."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from stcore.recording.base import RecordingInfo
from stcore.results.beats import Beats
from stcore.series import Floats, Ints

TREND_STEP_S = 2
# A trend breaks where measured beats lie further apart than this.
LONGEST_BRIDGE_S = 10.0


@dataclass(frozen=True, eq=False)
class Points:
    """The J point [beat] and the isoelectric reference point [beat, lead], from the fiducial point."""

    j_ms: Floats
    irp_ms: Floats
    # The standard error of `j_ms`, from a method that estimates one.
    j_sd_ms: Floats

    @classmethod
    def unmeasured(cls, beat_count: int, lead_count: int) -> "Points":
        sizes = (beat_count,), (beat_count, lead_count), (beat_count,)
        return cls(*(np.full(size, np.nan, np.float32) for size in sizes))


@dataclass(frozen=True, eq=False)
class Levels:
    """The ST segment of each beat's average, [beat, lead], read at `st_ms` [beat] from the fiducial point."""

    st_ms: Floats
    st_uv: Floats
    # The standard error of `st_uv`.
    sd_uv: Floats
    slope_uv_per_s: Floats


@dataclass(frozen=True, eq=False)
class Outlines:
    """A method's description of the average beat every `step_s` from time 0, [time, lead, feature]."""

    step_s: float
    features: Floats
    # [time] The beat whose average it is; -1 where there is none. Empty in a study of an earlier format.
    beat: Ints = field(default_factory=lambda: np.empty(0, np.int32))


@dataclass(frozen=True, eq=False)
class Trends:
    """Series with a sample every `TREND_STEP_S` from time 0: heart rate [time], the others [time, lead]."""

    hr_bpm: Floats
    level_uv: Floats
    sd_uv: Floats
    slope_uv_per_s: Floats

    @cached_property
    def time_s(self) -> Floats:
        return np.arange(len(self.hr_bpm), dtype=np.float64) * TREND_STEP_S


@dataclass(frozen=True, eq=False)
class Measurements:
    """All that the stages after the ST level may look at."""

    beats: Beats
    levels: Levels
    outlines: Outlines
    trends: Trends


def recorded_stretches(beats: Beats, trend_length: int) -> list[slice]:
    """Cut the trends at each gap in the recording, since no episode spans one."""
    last_before_gap = np.flatnonzero(np.diff(beats.segment))
    cuts = (beats.time_s[last_before_gap] // TREND_STEP_S).astype(np.int64) + 1
    return [
        slice(int(start), int(stop)) for start, stop in zip([0, *cuts], [*cuts, trend_length], strict=True)
    ]


def mean_between(trend: Floats, start_s: float, end_s: float) -> float | None:
    """Return the mean of a trend's measured samples within a span."""
    values = trend[max(round(start_s / TREND_STEP_S), 0) : max(round(end_s / TREND_STEP_S) + 1, 0)]
    values = values[np.isfinite(values)]
    return float(values.sum()) / len(values) if len(values) else None


def trend_length(info: RecordingInfo) -> int:
    return max(math.ceil(info.duration_s / TREND_STEP_S), 1)
