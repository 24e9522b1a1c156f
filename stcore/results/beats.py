"""Detected beats."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

import numpy as np

from stcore.results.shapes import NO_SHAPE
from stcore.series import Bools, Floats, Ints, Labels

# Every recording is analysed at this rate, which keeps the papers' sample counts true.
ANALYSIS_RATE_HZ = 250
SAMPLE_MS = 1000 // ANALYSIS_RATE_HZ
# A shape with fewer beats than this, about a minute and a half of them, has no level to call its own.
MIN_MEASURED_BEATS = 100
# An edit names a beat by its time, and a new analysis may move that beat's fiducial point this far.
SAME_BEAT_S = 0.15


class Label(StrEnum):
    """A beat's class, by its WFDB code."""

    NORMAL = "N"  # a conducted beat that is on time, whatever its shape
    SUPRAVENTRICULAR = "S"
    VENTRICULAR = "V"
    PACED = "/"
    UNKNOWN = "Q"


@dataclass(frozen=True, eq=False)
class Beats:
    """Arrays with a row a beat, in time order. The same for every method."""

    # The fiducial point, as an int64 sample number at the analysis rate.
    sample: Ints
    label: Labels
    # From the interval before the beat, a pause too. NaN where lost signal or noise may hide a beat in it.
    hr_bpm: Floats
    # Rises by one at each gap. Nothing is averaged or interpolated from one segment to another.
    segment: Ints
    # [beat, lead] The baseline passes through this level. NaN: no knot.
    knot_uv: Floats
    # Where the knot is, from the fiducial point: on the PQ segment, the same in every lead.
    knot_ms: Floats
    # [beat, lead] RMS noise around the ST segment. Infinite where the lead is off, saturated or invalid
    # anywhere in the beat's window.
    noise_uv: Floats
    # The recorder's own rate. Under 100 Hz it has blurred the ends of the QRS complexes.
    source_rate_hz: float = ANALYSIS_RATE_HZ
    # The number of the beat's shape. Left out, as in a study of format 1, it is NO_SHAPE for every beat.
    shape: Ints = field(default_factory=lambda: np.empty(0, np.int8))
    # The share of the beats that follow an atrial pacing spike.
    atrial_paced_share: float = 0.0

    def __post_init__(self) -> None:
        if not len(self.shape):
            object.__setattr__(self, "shape", np.full(len(self), NO_SHAPE, np.int8))

    def __len__(self) -> int:
        return len(self.sample)

    @cached_property
    def time_s(self) -> Floats:
        return self.sample / ANALYSIS_RATE_HZ

    @cached_property
    def is_normal(self) -> Bools:
        return self.label == Label.NORMAL.value

    @cached_property
    def is_conducted(self) -> Bools:
        return self.is_normal | (self.label == Label.SUPRAVENTRICULAR.value)

    @cached_property
    def is_measurable(self) -> Bools:
        """The conducted beats of the shapes that have enough beats to be measured, or a third of all."""
        counts = np.bincount(self.shape[self.is_conducted], minlength=self.shape.max(initial=NO_SHAPE) + 1)
        return self.is_conducted & (counts >= min(MIN_MEASURED_BEATS, len(self) / 3))[self.shape]

    @cached_property
    def paced_share(self) -> float:
        return int(np.count_nonzero(self.label == Label.PACED.value)) / max(len(self), 1)
