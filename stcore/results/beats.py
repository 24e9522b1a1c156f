"""Detected beats."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from stcore.arrays import Bools, Floats, Ints, Labels

# Every recording is analysed at this rate, which keeps the papers' sample counts true.
ANALYSIS_RATE_HZ = 250
SAMPLE_MS = 1000 // ANALYSIS_RATE_HZ


class Label(StrEnum):
    """A beat's class, by its WFDB code."""

    NORMAL = "N"  # the patient's usual beat, a steady bundle branch block included
    SUPRAVENTRICULAR = "S"
    VENTRICULAR = "V"
    PACED = "/"
    UNKNOWN = "Q"


@dataclass(frozen=True, eq=False)
class Beats:
    """Arrays with a row a beat, in time order. The same for every method, and untouched by edits."""

    # The fiducial point, as an int64 sample number at the analysis rate.
    sample: Ints
    label: Labels
    # From the interval before the beat; NaN where that interval is not known.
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

    def __len__(self) -> int:
        return len(self.sample)

    @cached_property
    def time_s(self) -> Floats:
        return self.sample / ANALYSIS_RATE_HZ

    @cached_property
    def is_normal(self) -> Bools:
        return self.label == Label.NORMAL.value
