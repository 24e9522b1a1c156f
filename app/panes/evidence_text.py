"""What the queue and the evidence pane say about a finding."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from stcore.edits import checks
from stcore.edits.checks import UNCOUNTED, Check
from stcore.edits.wording import counted
from stcore.results import Episode, Kind, Status
from stcore.results.diary import EventFinding, context_of, symptom_status, symptoms_of
from stcore.results.episodes import ATRIAL_WAVES
from stcore.results.groups import EpisodeGroup
from stcore.results.lookup import with_ventricular_beats
from stcore.results.phrases import NOT_MEASURED, figure, sentence_case
from stcore.results.rhythm import FlagKind, RhythmFlag

from ..presentation.cautions import cautions, concerns_text
from ..presentation.wording import Wording
from ..review.cursor import Cursor
from ..review.model import StudyModel

Rows = Sequence[tuple[str, str]]

_MAX_LEADS_NAMED = 4
_MAX_NAMED = 3
_LOOK_FOR = {
    FlagKind.NO_BEATS: "ventricular flutter or fibrillation, or an artefact",
    FlagKind.PAUSE: "P waves without a QRS, or a missed beat, which a double-click adds",
    FlagKind.WIDE_RUN: "ventricular tachycardia, aberrant conduction, or an artefact",
    FlagKind.FAST: "a sudden onset and P waves, or T waves and noise that were counted as beats",
    FlagKind.SLOW: "P waves without a QRS, or small beats that were missed",
}


@dataclass(frozen=True)
class EvidenceText:
    heading: str
    # Names and sentences: what the reader must see first, then what speaks for the finding and against it.
    alerts: Rows = ()
    arguments: Rows = ()
    # Names and figures.
    facts: Rows = ()


def finding_name(check: Check, words: Wording) -> str:
    """Return, for example, "Likely ischemic depression in V5, II"."""
    if check.flag:
        return sentence_case(check.flag.text)
    if check.shift and check.lead is not None:
        return f"{sentence_case(check.shift.kind)} shift in {words.short_lead(check.lead)}"
    if check.group is None:
        text = check.text if check.topic == checks.SYMPTOM else words.in_unit(check.text)
        leads = {each.lead for each in check.faults} or {check.lead}
        if None in leads or check.topic == checks.VERDICT:
            return text
        return f"{text}, in {_lead_names({lead for lead in leads if lead is not None}, words)}"
    changes = "; ".join(_changes(check.group, words))
    if check.topic in UNCOUNTED:
        is_set_aside = check.topic == checks.NEAR_MISS and not check.shortfall
        return f"{'Set aside' if is_set_aside else UNCOUNTED[check.topic]}: {changes}"
    name = f"{'rejected' if check.group.is_rejected else check.group.kind_text} {changes}"
    return f"Changed since its verdict: {name}" if check.topic == checks.VERDICT else sentence_case(name)


def _changes(group: EpisodeGroup, words: Wording) -> Iterator[str]:
    for change, leads in group.changes.items():
        doubts = max(words.doubts(lead, group.onset_s, group.end_s) for lead in leads)
        if any(each.lead in leads and ATRIAL_WAVES in each.evidence.doubts for each in group.kept):
            doubts = doubts or ATRIAL_WAVES
        yield f"{change} in {_lead_names(leads, words)}" + (f" ({doubts})" if doubts else "")


def _lead_names(leads: Collection[int], words: Wording) -> str:
    if len(leads) > _MAX_LEADS_NAMED:
        return counted(len(leads), "lead")
    return ", ".join(map(words.short_lead, sorted(leads)))


def answers_for(findings: Sequence[Check]) -> tuple[str, str, str]:
    """Return what C, R and N will do."""
    if len(findings) == 1:
        return *findings[0].answers, "Pass"
    if findings:
        adds = any(check.topic in UNCOUNTED for check in findings)
        confirm = f"Count all {len(findings)} as episodes" if adds else f"Confirm all {len(findings)}"
        return confirm, f"Reject all {len(findings)}", "Pass"
    return "Confirm", "Reject", "Next finding"


def evidence_text(model: StudyModel, cursor: Cursor) -> EvidenceText:
    words = model.words
    check = cursor.check
    entry = model.findings.finding_of(cursor.diary_event)
    if entry and (check is None or check.topic == checks.SYMPTOM):
        return _of_entry(entry, words)
    if check is None:
        return _of_recording(model)
    heading = finding_name(check, words)
    if not (check.is_open or heading.startswith("Rejected")):
        heading += f", {check.status}"
    if check.group:
        if check.topic in UNCOUNTED:
            heading += " · not counted"
        else:
            heading += f" · no. {check.group.number}, {symptom_status(model.analysis, check.group)}"
        return _of_episodes(heading, check, check.group, cursor, model)
    if check.flag:
        faults = (each for each in words.faults or () if each.is_unreadable)
        during = (each.reason for each in faults if each.start_s < check.end_s and check.start_s < each.end_s)
        arguments = [
            *_context(check.flag, model),
            ("When", words.span(check.start_s, check.end_s)),
            ("Signal", ", ".join(dict.fromkeys(during))),
            ("Look for", _LOOK_FOR[check.flag.kind]),
            ("", "A flag points at the ECG. It is no diagnosis."),
        ]
        return EvidenceText(heading, _symptoms(check, model), _telling(arguments))
    if check.shift:
        reason = "The QRS changes with the ST level, so this step is not counted as ischemia."
        if check.status == Status.REJECTED:
            reason = "The earlier reference beat holds, so this step shows as a deviation."
        return EvidenceText(f"{heading}, {words.time(check.time_s)}", arguments=[("", reason)])
    return EvidenceText(heading, arguments=_of_doubt(check, words))


def _of_doubt(check: Check, words: Wording) -> Rows:
    rows = [("When", words.span(check.start_s, check.end_s))]
    if len(check.faults) > 1:
        others = sorted(check.faults, key=lambda each: each.start_s - each.end_s)[1 : 1 + _MAX_NAMED]
        rows.append(("Next longest", ", ".join(words.span(each.start_s, each.end_s) for each in others)))
    if check.topic == checks.VERDICT:
        return [("Verdict", words.in_unit(check.text)), *rows]
    meaning = "This change is no episode as it is measured. The span is selected: A adds it as one."
    if check.is_unmeasured:
        meaning = "No ST level is measured here, so an episode could pass unseen. Look at the ECG."
    elif check.faults:
        meaning = "The direction and size of an ST change may be wrong here, and carry a caution."
    return [*rows, ("", meaning)]


def _of_recording(model: StudyModel) -> EvidenceText:
    summary = model.analysis.summary
    words = model.words
    facts = words.overall(summary, model.analysis.episodes)
    has_pattern = summary.ischemic_count or not summary.is_assessable
    return EvidenceText(
        "Whole recording",
        [("", sentence) for sentence in cautions(summary, words)],
        [*facts, ("Pattern", words.pattern(summary))] if has_pattern else facts,
    )


def _of_episodes(
    heading: str, check: Check, group: EpisodeGroup, cursor: Cursor, model: StudyModel
) -> EvidenceText:
    """The figures are those of the lead at the cursor, but the ventricular beats those of the whole event."""
    words = model.words
    episode = cursor.episode if cursor.episode and cursor.episode in group.kept else group.main
    evidence = with_ventricular_beats(episode.evidence, model.analysis.beats, group.onset_s, group.end_s)
    alerts = [("Verdict", words.in_unit(check.text))] * (check.topic == checks.VERDICT)
    # A published method weighs nothing, and must not seem to have found nothing.
    nothing = "nothing found" if evidence.supports or evidence.doubts else ""
    against = filter(None, (*evidence.doubts, concerns_text(model.analysis.summary)))
    arguments = [
        ("For", words.in_unit("; ".join(evidence.supports) or nothing)),
        ("Against", words.in_unit("; ".join(against) or nothing)),
        ("", words.in_unit(_reason(check, episode))),
        *_context(group, model),
        ("Leads", _verdicts(group, words)),
        ("Comment", " ".join(each.comment for each in group.episodes if each.comment)),
    ]
    facts = words.evidence(replace(episode, evidence=evidence), group)
    return EvidenceText(heading, [*alerts, *_symptoms(check, model)], _telling(arguments), _telling(facts))


def _telling(rows: Rows) -> Rows:
    return [(name, text) for name, text in rows if text not in ("", "none", NOT_MEASURED)]


def _reason(check: Check, episode: Episode) -> str:
    """Return why it is not counted, or why it has its kind where the arguments leave that open."""
    evidence = episode.evidence
    if check.shortfall:
        return f"{sentence_case(check.shortfall)}."
    if evidence.objection in evidence.doubts:
        return evidence.reason.removeprefix(f"Not counted: {evidence.objection}.").strip()
    is_plain = (
        episode.kind == Kind.ISCHEMIC and evidence.supports and not (evidence.doubts or episode.is_manual)
    )
    return "" if is_plain and check.topic not in UNCOUNTED else evidence.reason


def _verdicts(group: EpisodeGroup, words: Wording) -> str:
    """Return "V5 confirmed, II rejected", where the leads' verdicts differ."""
    if len({each.status for each in group.episodes}) == 1:
        return ""
    verdicts = (f"{words.short_lead(each.lead)} {each.status}" for each in group.episodes)
    return ", ".join(verdicts).replace(f" {Status.AUTOMATIC}", " not judged")


def _symptoms(check: Check, model: StudyModel) -> Rows:
    """Beside an ST change, counted or not, a symptom also says what the rhythm did."""
    rows = []
    symptoms = symptoms_of(model.analysis, check.group) if check.group else check.symptoms
    for finding in filter(None, map(model.findings.finding_of, symptoms)):
        text = f"{model.words.time(finding.event.time_s)} {finding.event.text}"
        rows.append(("Symptom", text if check.flag else f"{text.rstrip('.')}. Rhythm: {finding.rhythm}"))
    return rows


def _context(span: EpisodeGroup | RhythmFlag, model: StudyModel) -> Rows:
    entries = context_of(model.analysis, span)
    return [
        (each.kind.capitalize(), f"{model.words.time(each.time_s)} {each.text}")
        for each in entries[:_MAX_NAMED]
    ]


def _of_entry(finding: EventFinding, words: Wording) -> EvidenceText:
    entry = finding.event
    rhythm = [("Rhythm", finding.rhythm)]
    rate = "not measured" if finding.hr_bpm is None else f"{figure(finding.hr_bpm)} bpm"
    rate += "" if finding.earlier_hr_bpm is None else f", {figure(finding.earlier_hr_bpm)} bpm before"
    return EvidenceText(
        f"{entry.kind.capitalize()} at {words.entry_time(entry)}",
        [("Diary", entry.text), *(rhythm if finding.flags else ())],
        [*(() if finding.flags else rhythm), ("Heart rate", rate), ("ST segment", words.st_at(finding))],
    )
