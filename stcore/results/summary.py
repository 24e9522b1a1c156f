"""What a recording's trends and episodes add up to."""

from dataclasses import dataclass
from enum import StrEnum

# 1 mm is the size of an episode. Healthy people often have that much elevation, but seldom twice as much.
_RESTING_DEPRESSION_UV = 100
_RESTING_ELEVATION_UV = 200


class Deflection(StrEnum):
    POSITIVE = "positive"
    NEGATIVE = "negative"
    MIXED = "mixed"
    NONE = "none"
    # The moments of a histogram cannot tell these two apart.
    MIXED_OR_NONE = "mixed or none"
    UNKNOWN = "not analysed"


class Pattern(StrEnum):
    """The record classes of Smrdel and Jager. An ST pattern, never a diagnosis."""

    PMA = "PMA"
    CAD = "CAD*"
    OHD = "OHD"
    UNKNOWN = "not analysed"

    @property
    def in_words(self) -> str:
        return {
            Pattern.PMA: "Transient ST elevation in at least one lead",
            Pattern.CAD: "Transient ST depression, with no lead of elevation only",
            Pattern.OHD: "No ischemic ST change, or only leads with both elevation and depression",
            Pattern.UNKNOWN: "Not enough could be analysed",
        }[self]


class Concern(StrEnum):
    """A reason to trust the ST result less. A caution, never a diagnosis."""

    PACED = "paced"
    WIDE_QRS = "wide QRS"
    CHANGING_CONDUCTION = "changing conduction"
    IRREGULAR_RHYTHM = "irregular rhythm"
    RESTING_ST = "resting ST"
    LOW_VOLTAGE = "low voltage"
    HIGH_PASS = "high-pass"


@dataclass(frozen=True)
class Fitness:
    """How fit the recording is for ST reading."""

    # Of the usual beat; None where there is none.
    qrs_ms: float | None
    paced_percent: float
    concerns: tuple[Concern, ...]
    # Beats after an atrial pacing spike. They are conducted as usual, and are measured.
    atrial_paced_percent: float = 0.0


@dataclass(frozen=True)
class LeadSummary:
    analysed_s: float
    # Recorded, but not measured: noise, a loose lead, ectopy, pacing or an exclusion.
    unreadable_s: float
    burden_s: float
    deflection: Deflection
    # The ST level of the base shape at rest: a level, not a change. None where it is not known.
    resting_st_uv: float | None = None

    @property
    def resting_caution(self) -> str:
        """The direction in which the resting ST level is far enough from zero for a caution, if it is."""
        level_uv = self.resting_st_uv or 0
        if level_uv <= -_RESTING_DEPRESSION_UV:
            return "depression"
        return "elevation" if level_uv >= _RESTING_ELEVATION_UV else ""


@dataclass(frozen=True)
class Summary:
    """The figures of a whole recording. Rejected episodes count nowhere."""

    leads: tuple[LeadSummary, ...]
    # The time with at least one lead measured.
    analysed_s: float
    # False if too little was measured to look for episodes. Counts and burden then mean nothing.
    is_assessable: bool
    # Ischemic episodes and their total time, with those that overlap across leads counted once.
    ischemic_count: int
    burden_s: float
    rate_related_count: int
    lowest_hr_bpm: float | None
    mean_hr_bpm: float | None
    highest_hr_bpm: float | None
    pattern: Pattern
    # The file's warnings, then the analysis's own.
    warnings: tuple[str, ...]
    # None where it is not known, as in a study of format 1.
    fitness: Fitness | None = None
    # The time of a measured beat of the base shape at rest.
    resting_s: float | None = None
