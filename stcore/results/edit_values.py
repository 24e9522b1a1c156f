"""The corrections that a reader can make. Each is one undo step, anchored in time and never by beat number.

A span holds the beats with `start_s <= time_s <= end_s`. A `lead` of None means every lead. The names of
these classes and their fields are part of the study format.
"""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from stcore.recording.base import EventKind

PointName = Literal["j", "irp"]
ShapeKindName = Literal["conducted", "ventricular", "paced", "artefact"]
LabelName = Literal["N", "S", "V", "/", "Q"]
FlagKindName = Literal["pause", "slow", "fast", "wide run", "no beats"]
Verdict = Literal["confirmed", "rejected"]


@dataclass(frozen=True)
class MarkShape:
    """Say what the beats are that have the shape of the beat at `time_s`."""

    time_s: float
    kind: ShapeKindName


@dataclass(frozen=True)
class MergeShapes:
    """Give the shape of the beat at `time_s` to the shape of the beat at `into_s`."""

    time_s: float
    into_s: float


@dataclass(frozen=True)
class LabelBeats:
    """Label the beats of a span. A span of one instant names the beat at that time."""

    start_s: float
    end_s: float
    label: LabelName


@dataclass(frozen=True)
class DeleteBeat:
    time_s: float


@dataclass(frozen=True)
class AddBeat:
    time_s: float
    label: LabelName = "N"


@dataclass(frozen=True)
class JudgeFlag:
    """A verdict on the rhythm flag that had this kind and these edges."""

    kind: FlagKindName
    onset_s: float
    end_s: float
    status: Verdict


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
    # The scope "this shape": of the span, only the beats with the shape of the beat at this time.
    shape_s: float | None = None
    # Where the move put the point: (beat's time_s, ms from it) of a few beats. It holds in a new analysis.
    placed: tuple[tuple[float, float], ...] = ()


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
    shape_s: float | None = None


@dataclass(frozen=True)
class PinReference:
    """Make the reference pass through a level. With `from_s`, the pin that was there is dragged here."""

    lead: int
    time_s: float
    level_uv: float
    from_s: float | None = None


@dataclass(frozen=True)
class ChooseReferenceBeat:
    """Compare the beats of a span with the average beat at `time_s`, if they have its shape."""

    time_s: float
    start_s: float
    end_s: float


@dataclass(frozen=True)
class UnpinReference:
    """Give the reference of a span back to the analysis: its pins go, and any beat chosen for it."""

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
class JudgeShift:
    """A verdict on the shift at a time. A confirmed one stays even if a new analysis does not find it."""

    time_s: float
    status: Verdict
    kind: Literal["axis", "conduction"] = "axis"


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
    status: Verdict | None = None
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
    # Its size when it was added, which fixes its sign.
    seen_uv: float | None = None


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


@dataclass(frozen=True)
class AddEvent:
    """An entry in the patient's diary."""

    time_s: float
    text: str
    # It was given as a clock time, which it keeps when the recording's start is corrected.
    by_clock: bool = False
    kind: EventKind = "symptom"
    end_s: float | None = None


@dataclass(frozen=True)
class ChangeEvent:
    """Give another time or text to the event that had these."""

    from_s: float
    from_text: str
    time_s: float
    text: str
    by_clock: bool = False
    kind: EventKind = "symptom"
    end_s: float | None = None


@dataclass(frozen=True)
class DeleteEvent:
    time_s: float
    text: str


@dataclass(frozen=True)
class SetStart:
    """Set the clock at the first sample, in seconds after midnight. With no `day`, the date stays."""

    clock_s: float
    day: date | None = None


ShapeEdit = MarkShape | MergeShapes
BeatEdit = LabelBeats | DeleteBeat | AddBeat
WeightEdit = Exclude | Restore
PointEdit = MovePoint | PinPoint | ResetPoint
ReferenceEdit = PinReference | ChooseReferenceBeat | UnpinReference
ShiftEdit = AddShift | MoveShift | DeleteShift | JudgeShift | ResetShifts
EpisodeEdit = JudgeEpisode | AddEpisode | ResetEpisode
DiaryEdit = AddEvent | ChangeEvent | DeleteEvent | SetStart
Edit = (
    ShapeEdit
    | BeatEdit
    | JudgeFlag
    | WeightEdit
    | PointEdit
    | ReferenceEdit
    | ShiftEdit
    | EpisodeEdit
    | DiaryEdit
    | MarkChecked
)
_SpanEdit = (
    LabelBeats
    | ChooseReferenceBeat
    | WeightEdit
    | MovePoint
    | ResetPoint
    | UnpinReference
    | ResetShifts
    | MarkChecked
)


def span_of(edit: Edit) -> tuple[float, float]:
    """Return where an edit was made. For an edit of one instant, start and end are the same."""
    if isinstance(edit, SetStart):
        return 0, 0
    if isinstance(edit, EpisodeEdit | JudgeFlag):
        return edit.onset_s, edit.end_s
    if isinstance(edit, _SpanEdit):
        return edit.start_s, edit.end_s
    return edit.time_s, edit.time_s
