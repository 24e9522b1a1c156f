"""Places where the rhythm needs a look. A flag points; it never diagnoses."""

from dataclasses import dataclass
from enum import StrEnum

from stcore.results.episodes import Status


class FlagKind(StrEnum):
    PAUSE = "pause"
    SLOW = "slow"
    FAST = "fast"
    WIDE_RUN = "wide run"
    # A large signal in which no beat is found.
    NO_BEATS = "no beats"


@dataclass(frozen=True)
class RhythmLimits:
    """The clinic's thresholds for a flag."""

    pause_s: float = 2.5
    slow_bpm: float = 40
    fast_bpm: float = 150
    run_bpm: float = 100
    run_beats: int = 4


@dataclass(frozen=True)
class RhythmFlag:
    kind: FlagKind
    onset_s: float
    end_s: float
    # None where no beat was found.
    hr_bpm: float | None = None
    status: Status = Status.AUTOMATIC

    @property
    def duration_s(self) -> float:
        return self.end_s - self.onset_s
