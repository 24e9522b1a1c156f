"""Transient ST changes, and what speaks for each."""

from dataclasses import dataclass
from enum import StrEnum

from stcore.errors import SettingsError

# The field's word for each value of `Evidence.slope`.
SLOPE_TERMS = {"up": "upsloping", "flat": "horizontal", "down": "downsloping"}
# Among the doubts of an episode that flutter or P waves may have made.
ATRIAL_WAVES = "atrial waves"
# From this confidence an episode is very likely one that experts would mark; under the other it is doubtful.
SURE_CONFIDENCE = 0.8
DOUBTFUL_CONFIDENCE = 0.5
# A larger rise that ends under this ST level came mostly from below zero.
_MIN_ELEVATION_UV = 50
# The lowest and highest value of each field of a `Criterion`. Under 50 µV, noise alone makes episodes.
CRITERION_LIMITS = {
    "depression_uv": (50, 1000),
    "elevation_uv": (50, 1000),
    "duration_s": (10, 600),
    "separation_s": (10, 600),
}


@dataclass(frozen=True)
class Criterion:
    """A clinic's own definition of an episode. The default is the usual 1 mm for 1 minute, 1 minute apart."""

    # Both sizes are positive.
    depression_uv: float = 100
    elevation_uv: float = 100
    duration_s: float = 60
    separation_s: float = 60
    # Whether an upsloping depression is no episode.
    excludes_upsloping: bool = False

    def __post_init__(self) -> None:
        for name, (low, high) in CRITERION_LIMITS.items():
            if not low <= getattr(self, name) <= high:
                what, unit = name.replace("_uv", "_µV").split("_")
                limits = f"from {low} to {high} {unit}"
                raise SettingsError(f"the criterion's {what} must be {limits}, not {getattr(self, name):g}")


class Kind(StrEnum):
    ISCHEMIC = "ischemic"
    RATE_RELATED = "rate-related"


class Status(StrEnum):
    AUTOMATIC = "automatic"
    CONFIRMED = "confirmed"
    REJECTED = "rejected"
    ADDED = "added"


class Objection(StrEnum):
    """Why an excursion that meets the protocol is listed, but not counted."""

    POSITIONAL = "the QRS changed as it does with posture"
    NOT_BORNE_OUT = "the nearest quiet beats look much the same"
    T_WAVE = "only the T wave rose"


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
    # Between onset and end. A run is three or more ventricular beats in a row.
    ventricular_beats: int | None = None
    ventricular_runs: int | None = None
    longest_run_beats: int | None = None
    # The highest rate of a minute between onset and end.
    highest_hr_bpm: float | None = None
    # The ST level itself at the extremum.
    level_uv: float | None = None
    # Short phrases on what speaks for ischemia, and what against.
    supports: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    objection: Objection | None = None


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
    # The chance that experts would mark it, from 0 to 1. None where the method or the reader gives none.
    confidence: float | None = None

    @property
    def duration_s(self) -> float:
        return self.end_s - self.onset_s

    @property
    def direction(self) -> str:
        return "elevation" if self.extremum_uv > 0 else "depression"

    @property
    def change(self) -> str:
        """The direction in words that the ECG bears out: a rise that ends near zero is no elevation."""
        level_uv = self.evidence.level_uv
        zero_uv = _MIN_ELEVATION_UV if self.extremum_uv > 2 * _MIN_ELEVATION_UV else 0
        if level_uv is None or (level_uv - zero_uv) * self.extremum_uv >= 0:
            return self.direction
        return "lessening of ST " + ("depression" if self.extremum_uv > 0 else "elevation")

    @property
    def counts_as_ischemic(self) -> bool:
        return self.kind == Kind.ISCHEMIC and self.status != Status.REJECTED
