"""What the evidence pane says about whatever is at the cursor."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from stcore.edits.checks import NEAR_MISS, Check
from stcore.episodes.evidence import with_ventricular_beats
from stcore.recording.base import DiaryEvent
from stcore.results import Episode, Shift, Status
from stcore.results.diary import EventFinding, symptoms_of
from stcore.results.groups import EpisodeGroup

from ..presentation.cautions import cautions
from ..presentation.wording import Wording, confidence_text, figure, group_kind_text, sentence_case
from ..review.cursor import Cursor
from ..review.model import StudyModel
from ..review.preferences import Options

_MAX_LEADS_NAMED = 4
_STATUS_WORDS = {Status.AUTOMATIC: "unreviewed"}


@dataclass(frozen=True)
class EvidenceText:
    heading: str
    # What the reader should see first: a doubt, a symptom or a caution.
    alert: str = ""
    reason: str = ""
    # The reader's own verdicts and comments.
    notes: str = ""
    facts: tuple[tuple[str, str], ...] = ()
    # What is drawn beside the facts.
    episode: Episode | None = None
    shift: Shift | None = None
    # The captions of the two answers.
    answers: tuple[str, str] = ("Confirm", "Reject")


def evidence_text(model: StudyModel, cursor: Cursor) -> EvidenceText:
    """The order is that in which `Verdicts` looks for something to judge."""
    if check := cursor.check:
        return _of_check(check, model)
    if shift := cursor.shift:
        return _of_shift(shift, model.words)
    if episodes := cursor.episodes_in_question:
        text = _of_episodes(EpisodeGroup(episodes), cursor.episode, model)
        if cursor.single_episode:
            return replace(text, answers=("Confirm lead", "Reject lead"))
        return text
    if finding := model.findings.finding_of(cursor.diary_event):
        return _of_diary_event(finding, model)
    summary = model.analysis.summary
    words = model.words
    return EvidenceText(
        "Whole recording",
        alert="\n".join(cautions(summary, words)),
        reason=words.pattern(summary) if summary.ischemic_count or not summary.is_assessable else "",
        facts=tuple(_wrapped(words.overall(summary, model.analysis.episodes))),
    )


def _wrapped(facts: Iterable[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    """A list of figures for many leads takes several lines."""
    for name, value in facts:
        parts = value.split(", ")
        for first in range(0, len(parts), _MAX_LEADS_NAMED):
            yield "" if first else name, ", ".join(parts[first : first + _MAX_LEADS_NAMED])


def _of_check(check: Check, model: StudyModel) -> EvidenceText:
    words = model.words
    episode = check.episode
    yes, no = (answer.lower() for answer in check.answers)
    doubt = f"{check.text.rstrip('.')}."
    question = f"{doubt}\nC: {yes}. R: {no}."
    if episode is None:
        return EvidenceText(
            f"To check, {words.span(check.start_s, check.end_s)}", question, answers=check.answers
        )
    if check.topic == NEAR_MISS:
        heading = f"Near miss in {model.info.lead_names[episode.lead]}"
        facts = words.evidence(episode)[0], ("Confidence", confidence_text(episode.confidence))
        alert = "\n".join(filter(None, (question, _symptoms(EpisodeGroup((episode,)), model))))
        return EvidenceText(heading, alert, facts=facts, episode=episode, answers=("Add episode", "Dismiss"))
    text = _of_episodes(
        EpisodeGroup(tuple(sorted(check.episodes, key=lambda each: each.onset_s))), episode, model
    )
    return replace(text, alert=f"{doubt}\n{text.alert}".strip())


def _of_shift(shift: Shift, words: Wording) -> EvidenceText:
    status = "" if shift.status == Status.AUTOMATIC else f", {shift.status}"
    reason = "The QRS changes with the ST level, so this step is not counted as ischemia."
    if shift.status == Status.REJECTED:
        reason = "The reference takes no step here, so this change of the ST level counts as a deviation."
    return EvidenceText(
        f"{sentence_case(shift.kind)} shift at {words.time(shift.time_s)}{status}",
        reason=reason,
        shift=shift,
        answers=("Confirm shift", "Reject shift"),
    )


def _of_episodes(group: EpisodeGroup, at_cursor: Episode | None, model: StudyModel) -> EvidenceText:
    """The figures are those of the lead at the cursor, but the ventricular beats those of the whole event."""
    words = model.words
    episodes = group.episodes
    standing = (each for each in episodes if each == at_cursor and each.status != Status.REJECTED)
    episode = next(standing, group.main)
    evidence = with_ventricular_beats(episode.evidence, model.analysis.beats, group.onset_s, group.end_s)
    facts = words.evidence(replace(episode, evidence=evidence, confidence=group.confidence))
    if len(episodes) > 1:
        facts[0] = f"Size in {words.short_lead(episode.lead)}", facts[0][1]
    statuses = {each.status for each in episodes}
    notes = [status_text(group, words)] if len(statuses) > 1 else []
    notes += [each.comment for each in episodes if each.comment and not model.options.anonymous]
    return EvidenceText(
        _group_name(group, words),
        alert=_symptoms(group, model),
        reason=episode.evidence.reason,
        notes="\n".join(notes),
        facts=tuple(facts),
        episode=episode,
    )


def _symptoms(group: EpisodeGroup, model: StudyModel) -> str:
    entries = [
        f"{model.words.time(event.time_s, seconds=False)} {entry_text(event, model.options)}"
        for event in symptoms_of(model.analysis, group)
    ]
    return f"Symptomatic: {'; '.join(entries)}" if entries else ""


def _of_diary_event(finding: EventFinding, model: StudyModel) -> EvidenceText:
    words = model.words
    lead = "" if finding.lead is None else f" in {model.info.lead_names[finding.lead]}"
    facts = (
        ("Heart rate", f"{figure(finding.hr_bpm)} bpm, {figure(finding.earlier_hr_bpm)} bpm before"),
        ("Largest ST change", words.level(finding.deviation_uv) + lead),
        ("ST level then", words.level(finding.level_uv)),
    )
    return EvidenceText(
        f"Diary at {words.time(finding.event.time_s)}",
        alert=entry_text(finding.event, model.options),
        reason=f"{words.finding(finding)}." if finding.episodes else "",
        facts=facts,
    )


def _group_name(group: EpisodeGroup, words: Wording) -> str:
    """Return "Likely ischemic depression in V5, II". It names only the leads that stand, if any does."""
    standing = tuple(each for each in group.episodes if each.status != Status.REJECTED)
    named = EpisodeGroup(standing or group.episodes)
    changes = []
    # An elevation often comes with a depression in the opposite leads.
    for direction in dict.fromkeys(each.direction for each in (named.main, *named.episodes)):
        leads = sorted({each.lead for each in named.episodes if each.direction == direction})
        names = ", ".join(words.info.lead_names[lead] for lead in leads)
        changes.append(f"{direction} in {names if len(leads) <= _MAX_LEADS_NAMED else f'{len(leads)} leads'}")
    if not standing:
        return f"Rejected {'; '.join(changes)}"
    statuses = {each.status for each in standing}
    status = f", {named.main.status}" if len(statuses) == 1 and Status.AUTOMATIC not in statuses else ""
    return f"{sentence_case(group_kind_text(named))} {'; '.join(changes)}{status}"


def status_text(group: EpisodeGroup, words: Wording) -> str:
    """Return "V5 confirmed, II rejected"."""
    return ", ".join(
        f"{words.info.lead_names[each.lead]} {_STATUS_WORDS.get(each.status, each.status)}"
        for each in group.episodes
    )


def entry_text(event: DiaryEvent, options: Options) -> str:
    return "(entry hidden)" if options.anonymous else event.text
