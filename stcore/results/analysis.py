"""A whole analysis: what was asked for, and the result of every stage."""

from dataclasses import dataclass

from stcore.arrays import Floats
from stcore.edits.values import Edit
from stcore.recording.base import RecordingInfo
from stcore.results.beats import Beats
from stcore.results.episodes import Episode
from stcore.results.measurements import Levels, Outlines, Points, Trends
from stcore.results.shifts import Shift
from stcore.results.summary import Summary


@dataclass(frozen=True)
class Settings:
    """The choices that an analysis depends on."""

    method: str = "isoline"
    protocol: str = "B"
    # The extension of a WFDB annotation file to take the beats from, in place of the detector.
    beats: str | None = None
    # (name, value) of each of the method's parameters that differs from its default.
    parameters: tuple[tuple[str, float], ...] = ()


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
    # [time, lead] on the grid of the trends.
    automatic_reference_uv: Floats
    reference_uv: Floats
    deviation_uv: Floats
    automatic_episodes: tuple[Episode, ...]
    episodes: tuple[Episode, ...]
    # A sentence for each verdict whose episode has since changed or gone.
    verdict_notices: tuple[str, ...]
    summary: Summary
