"""The ECG that a report prints. A signed revision stores it, and so can be printed without its recording."""

from dataclasses import dataclass

from stcore.series import Floats

# What fits across a page at 25 mm/s, beside the calibration pulse.
STRIP_S = 6.8


@dataclass(frozen=True, eq=False)
class Strip:
    """The recording's own samples around `time_s`, from `start_s` on, a row for each of `leads`."""

    time_s: float
    start_s: float
    leads: tuple[int, ...]
    signal_uv: Floats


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
    """The episode that peaks at `peak_s` in a lead: the beat at rest before it, and that at its peak."""

    lead: int
    peak_s: float
    rest: AverageBeat | None
    peak: AverageBeat | None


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
    # One for each event of the diary, and one for each strip that the reader chose.
    events: tuple[Strip, ...]
    chosen: tuple[Strip, ...]
    episodes: tuple[EpisodeEcg, ...]
