"""The reader's verdicts, laid over the detected episodes.

A verdict belongs to whatever overlaps, in the same lead, the episode that the reader saw. If that has changed
or gone, a notice says so until the reader judges it again or resets it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stcore.arrays import Floats
from stcore.clock import clock_text, span_text
from stcore.edits.spans import steps_within
from stcore.edits.values import AddEpisode, EpisodeEdit, JudgeEpisode, ResetEpisode
from stcore.edits.wording import signed
from stcore.recording.base import RecordingInfo
from stcore.results import TREND_STEP_S, Episode, Kind, Status

# Smaller changes of a judged episode are not worth a second look.
_SAME_EDGE_S = TREND_STEP_S
_SAME_SIZE_UV = 10


@dataclass(frozen=True)
class Notice:
    """What became of a judged episode, and where the reader saw it."""

    lead: int
    onset_s: float
    end_s: float
    text: str


@dataclass(frozen=True, eq=False)
class _Case:
    """An episode under review, with the detected episodes that a reset brings back."""

    episode: Episode
    detected: tuple[Episode, ...]
    is_added: bool = False
    confirmed_by: JudgeEpisode | None = None


def judge(episode: Episode, **verdict: Any) -> JudgeEpisode:
    """Return a verdict on an episode as it is shown now. The keywords are fields of `JudgeEpisode`."""
    seen: dict[str, Any] = {"seen_uv": float(episode.extremum_uv), "seen_kind": episode.kind.value}
    return JudgeEpisode(episode.lead, episode.onset_s, episode.end_s, **seen, **verdict)


def apply_episode_edits(
    automatic: tuple[Episode, ...],
    edits: Sequence[EpisodeEdit],
    deviation_uv: Floats,
    info: RecordingInfo,
    describe: Callable[[Episode], Episode],
) -> tuple[tuple[Episode, ...], tuple[str, ...]]:
    """Return the episodes as reviewed, in order of onset, and the notices."""
    if not edits:
        return automatic, ()
    review = _Review(automatic, edits, deviation_uv, info)
    episodes = (_with_evidence(case, describe) for case in review.cases)
    in_order = sorted(episodes, key=lambda episode: (episode.onset_s, episode.lead))
    return tuple(in_order), tuple(notice.text for notice in review.notices)


def verdict_notices(
    automatic: tuple[Episode, ...], edits: Sequence[EpisodeEdit], deviation_uv: Floats, info: RecordingInfo
) -> list[Notice]:
    """Return the notices of `apply_episode_edits` with their places."""
    return _Review(automatic, edits, deviation_uv, info).notices


def overlap(first: Episode | EpisodeEdit | Notice, second: Episode | EpisodeEdit | Notice) -> bool:
    return first.lead == second.lead and first.onset_s < second.end_s and second.onset_s < first.end_s


class _Review:
    """The episodes and notices after each edit in turn."""

    def __init__(
        self,
        automatic: Sequence[Episode],
        edits: Sequence[EpisodeEdit],
        deviation_uv: Floats,
        info: RecordingInfo,
    ) -> None:
        self.cases = [_Case(episode, (episode,)) for episode in automatic]
        self.notices: list[Notice] = []
        self._deviation_uv, self._info = deviation_uv, info
        for edit in edits:
            self.notices = [notice for notice in self.notices if not overlap(notice, edit)]
            if isinstance(edit, AddEpisode):
                self._add(edit)
            elif isinstance(edit, JudgeEpisode):
                self._judge(edit)
            else:
                self._reset(edit)

    def _take(self, place: Episode | EpisodeEdit) -> list[_Case]:
        taken = [case for case in self.cases if overlap(case.episode, place)]
        self.cases = [case for case in self.cases if case not in taken]
        return sorted(taken, key=lambda case: case.episode.onset_s)

    def _reset(self, edit: ResetEpisode) -> None:
        detected = [episode for case in self._take(edit) for episode in case.detected]
        for episode in detected:
            # An episode that was cut short may have had its place taken since.
            if others := self._take(episode):
                self.cases += [replace(others[0], detected=(*others[0].detected, episode)), *others[1:]]
            else:
                self.cases.append(_Case(episode, (episode,)))

    def _add(self, edit: AddEpisode) -> None:
        episode = Episode(edit.lead, edit.onset_s, edit.onset_s, edit.end_s, 0, Kind(edit.kind), Status.ADDED)
        self._place(_Case(episode, (), is_added=True), edit)

    def _judge(self, edit: JudgeEpisode) -> None:
        cases = self._take(edit)
        if not cases:
            self._note(edit, "is no longer detected")
            return
        judged = [_judged(case, edit) for case in cases]
        if change := self._change(edit, [case.episode for case in cases]):
            is_overruled = edit.status == "rejected" and judged[0].episode.status != Status.REJECTED
            outcome = "it has joined one that was confirmed" if is_overruled else "the verdict still applies"
            self._note(edit, f"{change}; {outcome}")
        if edit.new_onset_s is None and edit.new_end_s is None:
            self.cases += judged
            return
        onset_s = judged[0].episode.onset_s if edit.new_onset_s is None else edit.new_onset_s
        end_s = judged[-1].episode.end_s if edit.new_end_s is None else edit.new_end_s
        if end_s <= onset_s:
            # The detected edge has passed the one that the reader set: keep both where the reader left them.
            onset_s, end_s = edit.new_edges_s
        episode = replace(judged[0].episode, onset_s=onset_s, end_s=end_s)
        detected = tuple(source for case in cases for source in case.detected)
        if not self._place(replace(judged[0], episode=episode, detected=detected), edit):
            self.cases += judged

    def _place(self, case: _Case, edit: AddEpisode | JudgeEpisode) -> bool:
        """Put in an episode with manual edges, if it can stand. It joins the episodes that it overlaps."""
        episode = case.episode
        met = [other for other in self.cases if overlap(other.episode, episode)]
        standing = [other.episode for other in met if other.episode.status != Status.REJECTED]
        joined = [episode, *standing]
        onset_s, end_s = min(e.onset_s for e in joined), max(e.end_s for e in joined)
        peak = _extremum(self._deviation_uv[:, edit.lead], onset_s, end_s, np.sign(episode.extremum_uv))
        if peak is None:
            self._note(edit, "is set where nothing is measured, so its edges do not count")
            return False
        if standing and episode.status == Status.REJECTED:
            self._note(edit, "would hide another, so its new edges do not count")
            return False
        if standing:
            self._note(edit, f"has joined another and runs {span_text(onset_s, end_s, self._info)}")
        comment = " ".join(dict.fromkeys(e.comment for e in joined if e.comment))
        episode = replace(episode, onset_s=onset_s, end_s=end_s, comment=comment, is_manual=True)
        episode = replace(episode, extremum_s=peak[0], extremum_uv=peak[1])
        detected = (*case.detected, *(source for other in self._take(episode) for source in other.detected))
        self.cases.append(replace(case, episode=episode, detected=detected))
        return True

    def _change(self, edit: JudgeEpisode, episodes: list[Episode]) -> str:
        """Return how the episodes differ from the one that the reader saw."""
        if len(episodes) > 1:
            return f"has split into {len(episodes)}"
        episode, changes = episodes[0], []
        if max(abs(episode.onset_s - edit.onset_s), abs(episode.end_s - edit.end_s)) > _SAME_EDGE_S:
            changes.append(f"runs {span_text(episode.onset_s, episode.end_s, self._info)}")
        if edit.seen_uv is not None and abs(episode.extremum_uv - edit.seen_uv) > _SAME_SIZE_UV:
            changes.append(f"peaks at {signed(episode.extremum_uv)} µV instead of {signed(edit.seen_uv)}")
        if edit.kind is None and edit.seen_kind not in (None, episode.kind):
            changes.append(f"is classed as {episode.kind}")
        return "now " + " and ".join(changes) if changes else ""

    def _note(self, edit: AddEpisode | JudgeEpisode, outcome: str) -> None:
        verdict = "added" if isinstance(edit, AddEpisode) else edit.status or "edited"
        where = f"in {self._info.lead_names[edit.lead]} at {clock_text(edit.onset_s, self._info)}"
        text = f"The {verdict} episode {where} {outcome}."
        self.notices.append(Notice(edit.lead, edit.onset_s, edit.end_s, text))


def _judged(case: _Case, edit: JudgeEpisode) -> _Case:
    episode, confirmed_by = case.episode, case.confirmed_by
    if edit.status == "confirmed":
        episode = replace(episode, status=Status.ADDED if case.is_added else Status.CONFIRMED)
        confirmed_by = edit
    # When a confirmed and a rejected episode have grown into one, it must not vanish.
    elif edit.status == "rejected" and (confirmed_by is None or overlap(confirmed_by, edit)):
        episode, confirmed_by = replace(episode, status=Status.REJECTED), None
    if edit.kind is not None:
        episode = replace(episode, kind=Kind(edit.kind), is_manual=True)
    if edit.comment is not None:
        episode = replace(episode, comment=edit.comment)
    return replace(case, episode=episode, confirmed_by=confirmed_by)


def _extremum(deviation_uv: Floats, onset_s: float, end_s: float, sign: float) -> tuple[float, float] | None:
    """Return the time and size of the largest deviation, on the side of `sign` unless that is 0."""
    rows = steps_within(onset_s, end_s)
    part_uv = deviation_uv[rows]
    if np.isnan(part_uv).all():
        return None
    peak = int(np.nanargmax(part_uv * sign if sign else np.abs(part_uv)))
    return float((rows.start + peak) * TREND_STEP_S), float(part_uv[peak])


def _with_evidence(case: _Case, describe: Callable[[Episode], Episode]) -> Episode:
    """The kind of a manual episode is the reader's; its evidence is still the analysis's."""
    episode = case.episode
    if not episode.is_manual:
        return episode
    described = describe(replace(episode, kind=Kind.ISCHEMIC))
    evidence = described.evidence
    if described.kind != episode.kind:
        reason = (
            f"The reader has it as {episode.kind}; the analysis suggests {described.kind}. {evidence.reason}"
        )
        evidence = replace(evidence, reason=reason.strip())
    return replace(episode, evidence=evidence)
