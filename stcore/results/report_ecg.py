"""The ECG that a report prints. A signed revision stores it, and so can be printed without its recording."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from stcore.series import Floats

# What fits across a page at 25 mm/s, beside the calibration pulse.
STRIP_S = 6.8


@dataclass(frozen=True, eq=False)
class Strip:
    """ECG around `time_s`, from `start_s` on, a row for each of `leads`."""

    time_s: float
    start_s: float
    leads: tuple[int, ...]
    signal_uv: Floats

    @classmethod
    def read(
        cls,
        read: Callable[[int, int], Floats],
        rate_hz: float,
        time_s: float,
        start_s: float,
        length_s: float,
        leads: Sequence[int],
    ) -> "Strip":
        """Cut from the first sample at or after `start_s`. `read(first, stop)` gives [lead, sample]."""
        first = math.ceil(start_s * rate_hz)
        signal_uv = read(first, first + math.floor(length_s * rate_hz))
        return cls(float(time_s), first / rate_hz, tuple(leads), signal_uv[list(leads)])


@dataclass(frozen=True)
class StReading:
    """Where an average beat was read, from its fiducial point, and the ST level that this gave."""

    irp_ms: float
    j_ms: float
    st_ms: float
    st_uv: float


@dataclass(frozen=True, eq=False)
class AverageBeat:
    """One lead's average of beats of one shape, counted from the level at its IRP."""

    time_s: float
    wave_uv: Floats
    # None for beats that get no ST level, such as paced ones.
    reading: StReading | None = None


@dataclass(frozen=True, eq=False)
class BeatPair:
    """A lead at the peak of an episode: its reference beat, and the beat at `peak_s`."""

    lead: int
    peak_s: float
    rest: AverageBeat | None
    peak: AverageBeat | None
    # Whether the deviation is the difference of the two. Otherwise `rest` is just a quiet beat.
    is_subtracted: bool = False
    # What a pinned level adds to the ST level of the reference beat.
    offset_uv: float = 0


@dataclass(frozen=True, eq=False)
class EpisodeEcg:
    """The leads in which an episode is largest, the largest first, and the strip at that one's peak."""

    pairs: tuple[BeatPair, ...]
    strip: Strip


@dataclass(frozen=True, eq=False)
class ReportEcg:
    # One for each lead.
    resting_beats: tuple[AverageBeat | None, ...]
    rest: Strip
    highest_rate: Strip | None
    largest_deviation: Strip | None
    # One for each diary entry that is printed, and one for each strip that the reader chose.
    events: tuple[Strip, ...]
    chosen: tuple[Strip, ...]
    episodes: tuple[EpisodeEcg, ...]
    # The worst rhythm flag of each kind, with its `focus_s` as `time_s`.
    flags: tuple[Strip, ...] = ()
