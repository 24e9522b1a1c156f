"""Places where the rhythm needs a look. A flag points; it never diagnoses."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from stcore.errors import SettingsError
from stcore.recording.clock import duration_text
from stcore.results.episodes import Status


class FlagKind(StrEnum):
    PAUSE = "pause"
    SLOW = "slow"
    FAST = "fast"
    WIDE_RUN = "wide run"
    # A large signal in which no beat is found.
    NO_BEATS = "no beats"


_DANGER = FlagKind.NO_BEATS, FlagKind.PAUSE, FlagKind.WIDE_RUN, FlagKind.FAST, FlagKind.SLOW
# A strip of ten seconds that is centred this far into a flag still shows how it begins.
_SHOWN_S = 3.0


@dataclass(frozen=True)
class RhythmLimits:
    """The clinic's thresholds for a flag."""

    pause_s: float = 2.5
    slow_bpm: float = 40
    fast_bpm: float = 150
    run_bpm: float = 100
    run_beats: int = 4

    def __post_init__(self) -> None:
        if not (min(self.pause_s - 1, self.slow_bpm, self.run_bpm, self.run_beats - 2) > 0):
            raise SettingsError("a pause must be over 1 s, a run 3 beats or more, and a rate over 0")


@dataclass(frozen=True)
class RhythmFlag:
    """A stretch from one beat to another, or for `no beats` the stretch of signal."""

    kind: FlagKind
    onset_s: float
    end_s: float
    # The lowest rate of a slow stretch, the highest of a fast one, the mean of a run, and that of a
    # pause's one interval. None where no beat was found.
    hr_bpm: float | None = None
    status: Status = Status.AUTOMATIC
    # Of a run: a wide one, or a fast one that begins at a stroke.
    beat_count: int | None = None
    # Where a slow or fast stretch has its `hr_bpm`.
    extreme_s: float | None = None

    @property
    def duration_s(self) -> float:
        """The time from its onset to its end."""
        return self.end_s - self.onset_s

    @property
    def focus_s(self) -> float:
        """The middle of the strip that shows it best: its extreme, or its first seconds."""
        return self.extreme_s or self.onset_s + min(self.duration_s / 2, _SHOWN_S)

    @property
    def text(self) -> str:
        """Such as "pause of 9.5 s" or "wide run of 97 beats at 110 bpm". It begins with its kind."""
        length = duration_text(self.duration_s) if self.duration_s >= 60 else f"{self.duration_s:.1f} s"
        if self.kind == FlagKind.PAUSE:
            return f"pause of {length}"
        if self.kind == FlagKind.NO_BEATS:
            return f"no beats found in {duration_text(self.duration_s)} of large signal"
        if self.hr_bpm is None:
            return f"{self.kind} for {length}"
        if self.beat_count:
            size = length if self.duration_s >= 60 else f"{self.beat_count} beats"
            return f"{self.kind.removesuffix(' run')} run of {size} at {self.hr_bpm:.0f} bpm"
        way = "down" if self.kind == FlagKind.SLOW else "up"
        return f"{self.kind} for {duration_text(self.duration_s)}, {way} to {self.hr_bpm:.0f} bpm"


def danger_rank(flag: RhythmFlag) -> tuple[int, float]:
    """Return a key that sorts the most dangerous kind first, and within a kind the worst."""
    by_rate = {FlagKind.SLOW: 1, FlagKind.FAST: -1}.get(flag.kind)
    return _DANGER.index(flag.kind), by_rate * flag.hr_bpm if by_rate and flag.hr_bpm else -flag.duration_s


def by_danger(flags: Iterable[RhythmFlag]) -> list[RhythmFlag]:
    """Return flags in the order of `danger_rank`."""
    return sorted(flags, key=danger_rank)


def worst_flags(flags: Iterable[RhythmFlag]) -> tuple[RhythmFlag, ...]:
    """Return the worst of each kind among the flags that are not rejected, the most dangerous first."""
    worst: dict[FlagKind, RhythmFlag] = {}
    for flag in by_danger(flag for flag in flags if flag.status != Status.REJECTED):
        worst.setdefault(flag.kind, flag)
    return tuple(worst.values())
