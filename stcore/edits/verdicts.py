"""The reader's verdicts, laid over the detected episodes.

A verdict belongs to the episode that the reader saw: one of the same lead and sign, with much the same span.
It passes to no other. The time of a rejected episode stays rejected, so a longer episode that comes to cover
it counts only before and after it. If a judged episode has changed or gone, a notice says so.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any

import numpy as np

from stcore.edits.judgements import Judgement, Timed, is_same_span, judgements_of, parts_outside, shared_s
from stcore.edits.spans import steps_within
from stcore.edits.wording import signed
from stcore.recording.base import RecordingInfo
from stcore.recording.clock import clock_text, span_text
from stcore.results import TREND_STEP_S, Episode, Kind, Status
from stcore.results.edit_values import EpisodeEdit, JudgeEpisode
from stcore.series import Floats

# Smaller changes of a judged episode are not worth a second look.
_SAME_EDGE_S = TREND_STEP_S
_SAME_SIZE_UV = 10
# What is left of a detected episode beside a judged one is only its tail, unless it lasts this long, and
# reaches either this size or this share of the whole one's.
_MIN_REST_S = 30
_MIN_REST_UV = 100
_MIN_REST_SHARE = 0.75

_ONSET = attrgetter("onset_s")
_END = attrgetter("end_s")


@dataclass(frozen=True)
class Notice:
    """What became of a judged episode, and where the reader saw it."""

    lead: int
    onset_s: float
    end_s: float
    text: str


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
    leads = _reviewed_leads(automatic, edits, deviation_uv, info)
    episodes = (episode for lead in leads for episode in lead.described(describe))
    in_order = sorted(episodes, key=lambda episode: (episode.onset_s, episode.lead))
    return tuple(in_order), tuple(notice.text for notice in _notices_of(leads))


def verdict_notices(
    automatic: tuple[Episode, ...], edits: Sequence[EpisodeEdit], deviation_uv: Floats, info: RecordingInfo
) -> list[Notice]:
    """Return the notices of `apply_episode_edits` with their places."""
    return _notices_of(_reviewed_leads(automatic, edits, deviation_uv, info))


def overlap(first: Episode | EpisodeEdit | Notice, second: Episode | EpisodeEdit | Notice) -> bool:
    return first.lead == second.lead and first.onset_s < second.end_s and second.onset_s < first.end_s


def extremum(deviation_uv: Floats, span: Timed, sign_uv: float | None) -> tuple[float, float] | None:
    """Return the time and size of a lead's largest deviation in a span, on the side of `sign_uv` if given."""
    rows = steps_within(span.onset_s, span.end_s)
    part_uv = deviation_uv[rows]
    if sign_uv is not None:
        part_uv = np.where((part_uv > 0) == (sign_uv > 0), part_uv, np.nan)
    if np.isnan(part_uv).all():
        return None
    peak = int(np.nanargmax(np.abs(part_uv)))
    return float((rows.start + peak) * TREND_STEP_S), float(part_uv[peak])


def _reviewed_leads(
    automatic: Sequence[Episode], edits: Sequence[EpisodeEdit], deviation_uv: Floats, info: RecordingInfo
) -> list["_Lead"]:
    judgements = judgements_of(tuple(edits))
    leads = [
        _Lead([each for each in automatic if each.lead == lead], lead_uv, info)
        for lead, lead_uv in enumerate(deviation_uv.T)
    ]
    for number, lead in enumerate(leads):
        lead.review([each for each in judgements if each.lead == number])
    return leads


def _notices_of(leads: Sequence["_Lead"]) -> list[Notice]:
    notices = (notice for lead in leads for notice in lead.notices)
    return sorted(notices, key=lambda notice: (notice.onset_s, notice.lead))


class _Lead:
    """One lead's episodes, in order and never overlapping, as the judgements are laid over them."""

    def __init__(self, detected: list[Episode], deviation_uv: Floats, info: RecordingInfo) -> None:
        self.notices: list[Notice] = []
        self._detected = sorted(detected, key=_ONSET)
        self._unjudged = list(self._detected)
        self._judged: list[Episode] = []
        self._standing: list[Judgement] = []
        self._deviation_uv = deviation_uv
        self._info = info

    def review(self, judgements: Sequence[Judgement]) -> None:
        """Edges that the reader set come first, then rejections, then the rest; of each, the latest first."""
        self._standing = [each for each in judgements if each.status != Status.REJECTED]
        for judgement in sorted(judgements, key=_precedence)[::-1]:
            if judgement.has_own_edges:
                self._lay_own_edges(judgement)
            elif same := self._same_episode(judgement, judgement):
                self._replace(same, [])
                self._put(same, judgement)
            elif judgement.was_rejected and self._detected_in(judgement, judgement):
                self._hold_span(judgement)
            else:
                self._note_loss(judgement)

    def described(self, describe: Callable[[Episode], Episode]) -> list[Episode]:
        """Return the episodes, with new evidence for each that is not as it was detected."""
        spans = {(each.onset_s, each.end_s) for each in self._detected}
        return [
            _with_evidence(each, describe)
            if each.is_manual or (each.onset_s, each.end_s) not in spans
            else each
            for each in (*self._unjudged, *self._judged)
        ]

    def _same_episode(self, span: Timed, judgement: Judgement) -> Episode | None:
        """Return the detected episode that was judged. Taking it away must take all of it, and no other."""
        alike = [each for each in _within(self._unjudged, span) if judgement.has_sign_of(each.extremum_uv)]
        same = next((each for each in alike if is_same_span(each, span)), None)
        takes_away = judgement.status == Status.REJECTED or judgement.has_own_edges
        if same and takes_away and (len(alike) > 1 or self._is_vouched_for(same, judgement)):
            return None
        return same

    def _is_vouched_for(self, episode: Episode, but: Judgement) -> bool:
        """Whether the reader has let another episode stand in the time that this one has grown by."""
        if but.onset_s <= episode.onset_s and episode.end_s <= but.end_s:
            return False
        return any(
            shared_s(other, episode) > 0 and other is not but and other.has_sign_of(episode.extremum_uv)
            for other in self._standing
        )

    def _detected_in(self, span: Timed, judgement: Judgement) -> list[Episode]:
        return [each for each in _within(self._detected, span) if judgement.has_sign_of(each.extremum_uv)]

    def _lay_own_edges(self, judgement: Judgement) -> None:
        detected = self._detected_in(judgement, judgement)
        if origin := judgement.detected_at:
            detected += self._detected_in(origin, judgement)
            if same := self._same_episode(origin, judgement):
                self._replace(same, [])
            self._cut(origin, judgement, any_sign=False)
        if judgement.is_added or detected:
            self._place(judgement, None if judgement.is_added else detected[0])
        else:
            self._note_loss(judgement)

    def _hold_span(self, judgement: Judgement) -> None:
        """The reader has ruled on this time, whatever is now made of it."""
        detected = self._detected_in(judgement, judgement)
        if self._place(judgement, detected[0]) and not judgement.is_revisited:
            span = span_text(detected[0].onset_s, detected[-1].end_s, self._info)
            self._note(judgement, f"is now detected at {span}; the verdict holds for its own time only")

    def _place(self, judgement: Judgement, detected: Episode | None) -> bool:
        """Put in an episode with the judgement's edges, if it can stand, and cut it out of the others."""
        is_rejected = judgement.status == Status.REJECTED
        self._cut(judgement, judgement, any_sign=False)
        peak = extremum(self._deviation_uv, judgement, judgement.seen_uv)
        if (
            peak is None
            or _within(self._judged, judgement)
            or (is_rejected and _within(self._unjudged, judgement))
        ):
            self._note_loss(judgement)
            return False
        self._cut(judgement, judgement, any_sign=True)
        episode = Episode(
            judgement.lead, judgement.onset_s, peak[0], judgement.end_s, peak[1], is_manual=True
        )
        if detected:
            episode = replace(
                episode, kind=judgement.seen_kind or detected.kind, confidence=detected.confidence
            )
        self._put(episode, judgement)
        return True

    def _cut(self, span: Timed, judgement: Judgement, *, any_sign: bool) -> None:
        for episode in _within(self._unjudged, span):
            if any_sign or judgement.has_sign_of(episode.extremum_uv):
                rests = (self._rest_of(episode, part, judgement) for part in parts_outside(episode, span))
                self._replace(episode, [rest for rest in rests if rest])

    def _replace(self, unjudged: Episode, rests: list[Episode]) -> None:
        at = bisect_left(self._unjudged, unjudged.onset_s, key=_ONSET)
        self._unjudged[at : at + 1] = rests

    def _rest_of(self, whole: Episode, part: Timed, judgement: Judgement) -> Episode | None:
        if not (peak := extremum(self._deviation_uv, part, whole.extremum_uv)):
            return None
        rest = replace(whole, onset_s=part.onset_s, extremum_s=peak[0], end_s=part.end_s, extremum_uv=peak[1])
        least_uv = min(_MIN_REST_UV, _MIN_REST_SHARE * abs(whole.extremum_uv))
        is_episode = rest.duration_s >= _MIN_REST_S and abs(rest.extremum_uv) >= least_uv
        return rest if is_episode or self._is_vouched_for(rest, judgement) else None

    def _put(self, episode: Episode, judgement: Judgement) -> None:
        """A confirmed episode keeps the kind that was confirmed, even if the analysis changes its mind."""
        if change := self._change(judgement, episode):
            self._note(judgement, f"now {change}; the verdict still applies")
        confirmed_kind = judgement.seen_kind if judgement.status == Status.CONFIRMED else None
        kind = judgement.kind or confirmed_kind or episode.kind
        is_manual = episode.is_manual or judgement.kind is not None or kind != episode.kind
        episode = replace(
            episode, status=judgement.status, kind=kind, comment=judgement.comment, is_manual=is_manual
        )
        self._judged.insert(bisect_left(self._judged, episode.onset_s, key=_ONSET), episode)

    def _change(self, seen: Judgement, episode: Episode) -> str:
        """Return how an episode differs from the one that the reader saw."""
        changes = []
        if max(abs(episode.onset_s - seen.onset_s), abs(episode.end_s - seen.end_s)) > _SAME_EDGE_S:
            changes.append(f"runs {span_text(episode.onset_s, episode.end_s, self._info)}")
        if (
            seen.seen_uv is not None
            and not seen.is_resized
            and abs(episode.extremum_uv - seen.seen_uv) > _SAME_SIZE_UV
        ):
            changes.append(f"peaks at {signed(episode.extremum_uv)} µV instead of {signed(seen.seen_uv)}")
        if seen.kind is None and seen.seen_kind not in (None, episode.kind):
            changes.append(f"is classed as {episode.kind} by the analysis")
        return " and ".join(changes)

    def _note_loss(self, judgement: Judgement) -> None:
        if judgement.is_revisited and judgement.status == Status.REJECTED:
            return
        others = _within(self._unjudged, judgement)
        if not others:
            outcome = "is no longer detected"
            if judgement.has_own_edges and not extremum(self._deviation_uv, judgement, judgement.seen_uv):
                outcome = "does not count, since no such deviation is measured there"
        elif len(others) > 1:
            outcome = f"has split into {len(others)}, to which the verdict does not apply"
        else:
            span = span_text(others[0].onset_s, others[0].end_s, self._info)
            outcome = (
                f"has given way to the {others[0].direction} at {span}, to which the verdict does not apply"
            )
        self._note(judgement, outcome)

    def _note(self, judgement: Judgement, outcome: str) -> None:
        verdict = "edited" if judgement.status == Status.AUTOMATIC else judgement.status
        where = f"in {self._info.lead_names[judgement.lead]} at {clock_text(judgement.onset_s, self._info)}"
        text = f"The {verdict} episode {where} {outcome}."
        self.notices.append(Notice(judgement.lead, judgement.onset_s, judgement.end_s, text))


def _precedence(judgement: Judgement) -> tuple[bool, bool]:
    return judgement.has_own_edges and judgement.status != Status.REJECTED, judgement.was_rejected


def _within(episodes: list[Episode], span: Timed) -> list[Episode]:
    """Return those of a lead's episodes, which are in order, that overlap a span."""
    first = bisect_right(episodes, span.onset_s, key=_END)
    return episodes[first : bisect_left(episodes, span.end_s, key=_ONSET)]


def _with_evidence(episode: Episode, describe: Callable[[Episode], Episode]) -> Episode:
    """The kind of a manual episode is the reader's; its evidence is still the analysis's."""
    described = describe(replace(episode, kind=Kind.ISCHEMIC))
    evidence = described.evidence
    if not episode.is_manual:
        evidence = replace(evidence, reason=episode.evidence.reason)
    elif described.kind != episode.kind:
        reason = f"The reader has it as {episode.kind}; the analysis suggests {described.kind}."
        evidence = replace(evidence, reason=f"{reason} {evidence.reason}".strip())
    return replace(episode, evidence=evidence)
