"""Shifts, episodes, and what they add up to."""

from dataclasses import dataclass
from enum import StrEnum


class ShiftKind(StrEnum):
    AXIS = "axis"
    CONDUCTION = "conduction"


@dataclass(frozen=True)
class Shift:
    """A sudden change of the ST level that comes with a change of the QRS, and so is not ischemia."""

    time_s: float
    kind: ShiftKind
    # For each lead; None where it was not measured on both sides.
    step_uv: tuple[float | None, ...]
    is_manual: bool = False


class Kind(StrEnum):
    ISCHEMIC = "ischemic"
    RATE_RELATED = "rate-related"


class Status(StrEnum):
    AUTOMATIC = "automatic"
    CONFIRMED = "confirmed"
    REJECTED = "rejected"
    ADDED = "added"


@dataclass(frozen=True)
class Evidence:
    """What speaks for an episode and its kind. None means not measured."""

    onset_hr_bpm: float | None = None
    peak_hr_bpm: float | None = None
    slope_uv_per_s: float | None = None
    # "up", "flat" or "down", at the extremum.
    slope: str = ""
    qrs_change_percent: float | None = None
    t_change_uv: float | None = None
    # The standard error of the ST level during the episode.
    noise_uv: float | None = None
    # Why it got its kind, in a sentence.
    reason: str = ""


@dataclass(frozen=True)
class Episode:
    """A transient ST change in one lead."""

    lead: int
    onset_s: float
    extremum_s: float
    end_s: float
    extremum_uv: float
    kind: Kind = Kind.ISCHEMIC
    status: Status = Status.AUTOMATIC
    evidence: Evidence = Evidence()
    comment: str = ""
    # The reader changed its kind or its edges, or added it.
    is_manual: bool = False

    @property
    def duration_s(self) -> float:
        return self.end_s - self.onset_s

    @property
    def direction(self) -> str:
        return "elevation" if self.extremum_uv > 0 else "depression"

    @property
    def counts_as_ischemic(self) -> bool:
        return self.kind == Kind.ISCHEMIC and self.status != Status.REJECTED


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


@dataclass(frozen=True)
class LeadSummary:
    analysed_s: float
    # Recorded, but not measured: noise, a loose lead, ectopy, pacing or an exclusion.
    unreadable_s: float
    burden_s: float
    deflection: Deflection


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
