"""What the reader has said of each episode, gathered from the edits. The detected episodes play no part."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Protocol

from stcore.results import TREND_STEP_S, Kind, Status
from stcore.results.edit_values import AddEpisode, EpisodeEdit, JudgeEpisode, ResetEpisode

# Two spans are those of one episode if they share this much of the time that they cover.
_SAME_EPISODE_SHARE = 0.5
# An episode may have drifted into its neighbour's old place by this much of the shorter one.
_DRIFT_SHARE = 0.25


class Timed(Protocol):
    @property
    def onset_s(self) -> float: ...
    @property
    def end_s(self) -> float: ...


@dataclass(frozen=True)
class Span:
    onset_s: float
    end_s: float


@dataclass(frozen=True)
class Judgement:
    """All that the reader has said of one episode, with that episode as the reader last saw it."""

    lead: int
    onset_s: float
    end_s: float
    seen_uv: float | None
    seen_kind: Kind | None
    status: Status = Status.AUTOMATIC
    kind: Kind | None = None
    comment: str = ""
    is_added: bool = False
    # Where it was detected, once the reader has moved an edge.
    detected_at: Span | None = None
    # Its size is not the one that was seen, since an edge has been moved after that.
    is_resized: bool = False
    was_rejected: bool = False
    # The reader has looked at its place again, so needs no notice of what stands there instead.
    is_revisited: bool = False

    @property
    def has_own_edges(self) -> bool:
        return self.is_added or self.detected_at is not None

    def has_sign_of(self, size_uv: float | None) -> bool:
        """An unknown size has either sign."""
        return self.seen_uv is None or size_uv is None or (self.seen_uv > 0) == (size_uv > 0)


def shared_s(first: Timed, second: Timed) -> float:
    return min(first.end_s, second.end_s) - max(first.onset_s, second.onset_s)


def is_same_span(first: Timed, second: Timed) -> bool:
    covered_s = max(first.end_s, second.end_s) - min(first.onset_s, second.onset_s)
    return shared_s(first, second) >= _SAME_EPISODE_SHARE * covered_s


def parts_outside(whole: Timed, taken: Timed) -> list[Span]:
    before = Span(whole.onset_s, min(taken.onset_s, whole.end_s))
    after = Span(max(taken.end_s, whole.onset_s), whole.end_s)
    return [part for part in (before, after) if part.end_s - part.onset_s >= TREND_STEP_S]


# Most edits are not verdicts, and leave these as they were.
@lru_cache(maxsize=1)
def judgements_of(edits: tuple[EpisodeEdit, ...]) -> tuple[Judgement, ...]:
    """Return the judgements that stand. Within a lead, the latest comes last."""
    by_lead: dict[int, list[Judgement]] = defaultdict(list)
    for edit in edits:
        earlier = by_lead[edit.lead]
        if isinstance(edit, ResetEpisode):
            by_lead[edit.lead] = [each for each in earlier if shared_s(each, edit) <= 0]
            continue
        new = _added(edit) if isinstance(edit, AddEpisode) else _judged(_take(earlier, edit), edit)
        by_lead[edit.lead] = _beneath(new, earlier)
    return tuple(judgement for each in by_lead.values() for judgement in each)


def _added(edit: AddEpisode) -> Judgement:
    kind = Kind(edit.kind)
    return Judgement(
        edit.lead, edit.onset_s, edit.end_s, edit.seen_uv, kind, Status.ADDED, kind, is_added=True
    )


def _take(earlier: list[Judgement], edit: JudgeEpisode) -> Judgement:
    """Remove and return what has been said of the episode that a verdict is on."""
    for index in reversed(range(len(earlier))):
        each = earlier[index]
        if is_same_span(each, edit) and each.has_sign_of(edit.seen_uv):
            return earlier.pop(index)
    # The results on show may not yet have held the last move of an edge.
    if earlier and earlier[-1].detected_at == Span(edit.onset_s, edit.end_s):
        return earlier.pop()
    return Judgement(edit.lead, edit.onset_s, edit.end_s, None, None)


def _judged(old: Judgement, edit: JudgeEpisode) -> Judgement:
    status = Status(edit.status or old.status)
    edges: Timed = old if old.has_own_edges else edit
    new = replace(
        old,
        onset_s=edges.onset_s,
        end_s=edges.end_s,
        seen_uv=old.seen_uv if edit.seen_uv is None else edit.seen_uv,
        seen_kind=Kind(edit.seen_kind) if edit.seen_kind else old.seen_kind,
        status=Status.ADDED if old.is_added and status == Status.CONFIRMED else status,
        kind=Kind(edit.kind) if edit.kind else old.kind,
        comment=old.comment if edit.comment is None else edit.comment,
        is_resized=False,
        was_rejected=old.was_rejected or status == Status.REJECTED,
        is_revisited=old.was_rejected and edit.status is not None,
    )
    if edit.new_onset_s is None and edit.new_end_s is None:
        return new
    onset_s = new.onset_s if edit.new_onset_s is None else edit.new_onset_s
    end_s = new.end_s if edit.new_end_s is None else edit.new_end_s
    if end_s <= onset_s:
        onset_s, end_s = edit.new_edges_s
    detected_at = old.detected_at or Span(edit.onset_s, edit.end_s)
    return replace(new, onset_s=onset_s, end_s=end_s, detected_at=detected_at, is_resized=True)


def _beneath(new: Judgement, earlier: list[Judgement]) -> list[Judgement]:
    """Return the judgements with a new one, which overrules what was said of other episodes in its place."""
    kept = []
    for old in earlier:
        overlap_s = shared_s(old, new)
        if overlap_s <= 0:
            kept.append(old)
        elif old.status == Status.REJECTED:
            parts: list[Timed] = [*parts_outside(old, new)] if old.has_sign_of(new.seen_uv) else [old]
            kept += [replace(old, onset_s=p.onset_s, end_s=p.end_s, is_revisited=True) for p in parts]
        elif overlap_s < _DRIFT_SHARE * min(old.end_s - old.onset_s, new.end_s - new.onset_s):
            kept.append(old)
        elif old.comment and old.comment not in new.comment and new.has_own_edges:
            new = replace(new, comment=f"{new.comment} {old.comment}".strip())
    return [*kept, new]
