"""The corrections that a reader can make. Each is one undo step, anchored in time and never by beat number.

A span holds the beats with `start_s <= time_s <= end_s`. A `lead` of None means every lead. The names of
these classes and their fields are part of the study format.
"""

from dataclasses import dataclass
from typing import Literal

PointName = Literal["j", "irp"]


@dataclass(frozen=True)
class Exclude:
    """Keep a beat, a span or a lead out of the averages."""

    start_s: float
    end_s: float
    lead: int | None = None


@dataclass(frozen=True)
class Restore:
    """Give a span back to the automatic screening."""

    start_s: float
    end_s: float
    lead: int | None = None


@dataclass(frozen=True)
class MovePoint:
    point: PointName
    start_s: float
    end_s: float
    by_ms: float
    lead: int | None = None


@dataclass(frozen=True)
class PinPoint:
    """Fix a point at one beat. Between pins its position is interpolated."""

    point: PointName
    time_s: float
    at_ms: float
    lead: int | None = None


@dataclass(frozen=True)
class ResetPoint:
    """Drop the moves and pins of a point within a span."""

    point: PointName
    start_s: float
    end_s: float
    lead: int | None = None


@dataclass(frozen=True)
class PinReference:
    """Make the reference pass through a level. With `from_s`, the pin that was there is dragged here."""

    lead: int
    time_s: float
    level_uv: float
    from_s: float | None = None


@dataclass(frozen=True)
class UnpinReference:
    """Delete the reference pins within a span."""

    start_s: float
    end_s: float
    lead: int | None = None


@dataclass(frozen=True)
class AddShift:
    time_s: float
    kind: Literal["axis", "conduction"] = "axis"


@dataclass(frozen=True)
class MoveShift:
    from_s: float
    time_s: float


@dataclass(frozen=True)
class DeleteShift:
    time_s: float


@dataclass(frozen=True)
class ResetShifts:
    """Give a span back to the automatic search for shifts."""

    start_s: float
    end_s: float


@dataclass(frozen=True)
class JudgeEpisode:
    """A verdict on the episode that had this lead and these edges. A field left None stays as it was."""

    lead: int
    onset_s: float
    end_s: float
    status: Literal["confirmed", "rejected"] | None = None
    kind: Literal["ischemic", "rate-related"] | None = None
    new_onset_s: float | None = None
    new_end_s: float | None = None
    comment: str | None = None
    # What else the reader saw, so that a later change of it can be pointed out.
    seen_uv: float | None = None
    seen_kind: Literal["ischemic", "rate-related"] | None = None

    @property
    def new_edges_s(self) -> tuple[float, float]:
        return (
            self.onset_s if self.new_onset_s is None else self.new_onset_s,
            self.end_s if self.new_end_s is None else self.new_end_s,
        )


@dataclass(frozen=True)
class AddEpisode:
    lead: int
    onset_s: float
    end_s: float
    kind: Literal["ischemic", "rate-related"] = "ischemic"


@dataclass(frozen=True)
class ResetEpisode:
    """Drop the verdicts on an episode, or the episode itself if the reader added it."""

    lead: int
    onset_s: float
    end_s: float


@dataclass(frozen=True)
class MarkChecked:
    """Take a place off the list of things to check."""

    topic: str
    start_s: float
    end_s: float
    lead: int | None = None


WeightEdit = Exclude | Restore
PointEdit = MovePoint | PinPoint | ResetPoint
ReferenceEdit = PinReference | UnpinReference
ShiftEdit = AddShift | MoveShift | DeleteShift | ResetShifts
EpisodeEdit = JudgeEpisode | AddEpisode | ResetEpisode
Edit = WeightEdit | PointEdit | ReferenceEdit | ShiftEdit | EpisodeEdit | MarkChecked


def span_of(edit: Edit) -> tuple[float, float]:
    """Return where an edit was made. For an edit of one instant, start and end are the same."""
    if isinstance(edit, PinPoint | PinReference | AddShift | MoveShift | DeleteShift):
        return edit.time_s, edit.time_s
    return edit.onset_s if isinstance(edit, EpisodeEdit) else edit.start_s, edit.end_s
