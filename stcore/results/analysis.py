"""A whole analysis: what was asked for, and the result of every stage."""

from dataclasses import dataclass

from stcore.recording.base import RecordingInfo
from stcore.results.beats import Beats
from stcore.results.edit_values import Edit
from stcore.results.episodes import Criterion, Episode
from stcore.results.faults import Fault
from stcore.results.measurements import Levels, Outlines, Points, Trends
from stcore.results.references import ReferenceBeats
from stcore.results.rhythm import RhythmFlag, RhythmLimits
from stcore.results.shapes import Shape
from stcore.results.shifts import Shift
from stcore.results.summary import Summary
from stcore.series import Floats


@dataclass(frozen=True)
class Settings:
    """The choices that an analysis depends on."""

    method: str = "isoline"
    protocol: str = "B"
    # The extension of a WFDB annotation file to take the beats from, in place of the detector.
    beats: str | None = None
    # (name, value) of each of the method's parameters that differs from its default.
    parameters: tuple[tuple[str, float], ...] = ()
    # The clinic's own definition of an episode, which the protocol "custom" names.
    criterion: Criterion | None = None
    # How long after J the level is read. None leaves it to the method, which goes by the heart rate.
    measuring_point_ms: float | None = None
    rhythm: RhythmLimits = RhythmLimits()  # noqa: RUF009 (it is frozen)
    # A diary entry belongs to what happened this near it. Diaries are kept to the nearest five minutes.
    diary_reach_s: float = 300


@dataclass(frozen=True, eq=False)
class Analysis:
    """Each `automatic_` field is its stage's own result; the field after it has the edits laid over."""

    info: RecordingInfo
    settings: Settings
    edits: tuple[Edit, ...]
    beats: Beats
    # [beat, lead] How much a beat counts in the averages; 0 keeps it out.
    automatic_weight: Floats
    weight: Floats
    automatic_points: Points
    points: Points
    outlines: Outlines
    levels: Levels
    trends: Trends
    automatic_shifts: tuple[Shift, ...]
    shifts: tuple[Shift, ...]
    # [time, lead] on the grid of the trends. The automatic reference level lacks only the pins.
    automatic_reference_uv: Floats
    reference_uv: Floats
    deviation_uv: Floats
    automatic_episodes: tuple[Episode, ...]
    episodes: tuple[Episode, ...]
    # A sentence for each verdict whose episode has since changed or gone.
    verdict_notices: tuple[str, ...]
    summary: Summary
    # By number. Empty where they are not known, as in a study of format 1.
    shapes: tuple[Shape, ...] = ()
    # The beats before the reader marked or merged shapes; None while they are the same as `beats`.
    automatic_beats: Beats | None = None
    # None for a method that compares no beats, and in a study of an earlier format.
    automatic_reference_beats: ReferenceBeats | None = None
    reference_beats: ReferenceBeats | None = None
    # What nearly made an episode. None where the method does not look for it, or it is not known.
    near_misses: tuple[Episode, ...] | None = None
    # Excursions that look like a change of posture: listed, but not counted. None as for `near_misses`.
    positional_changes: tuple[Episode, ...] | None = None
    # In order of onset, with the reader's verdicts. None where they are not known, as in an older study.
    rhythm_flags: tuple[RhythmFlag, ...] | None = None
    faults: tuple[Fault, ...] | None = None
