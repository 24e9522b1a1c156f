"""Transient ST changes, and what speaks for each."""

from dataclasses import dataclass
from enum import StrEnum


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
