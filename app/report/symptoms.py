"""The patient's diary beside the ST segment: the answer in words, a table, and a strip for each entry."""

from collections import Counter

from stcore.results.diary import EVENT_REACH_S, EventFinding, Symptoms, symptom_status, symptoms_of
from stcore.results.groups import EpisodeGroup

from ..presentation.wording import NOT_MEASURED, figure, group_kind_text, listed, sentence_case
from .ecg_strip import MISSING_RECORDING, titled_strip
from .flow import Block, paragraph
from .subject import Subject
from .tables import Column, Row, table
from .text import CELL, NOTE, STRONG_CELL

_NO_EPISODE = "no ST episode"
_UNREADABLE = "ST not readable"
# What an entry can come with, the weightiest first, and how the answer says it.
_OUTCOMES = {
    "ischemic": "with ischemic ST change",
    "likely ischemic": "with likely ischemic ST change",
    "rate-related": "with rate-related ST change",
    _NO_EPISODE: "with no ST episode",
    _UNREADABLE: "when the ST segment could not be judged",
}


def symptoms_answer(subject: Subject) -> str:
    """Say whether the symptoms came with ST change, and whether the ST changes were felt."""
    if not subject.diary:
        return "Symptoms: there is no diary to compare with the ST segment."
    outcomes = Counter(_outcome(subject, finding) for finding in subject.diary.values())
    total = len(subject.diary)
    if len(outcomes) == 1:
        entries = {1: "the one diary entry", 2: "both diary entries"}.get(total, f"all {total} diary entries")
        answer = f"Symptoms: {entries} came {_OUTCOMES[next(iter(outcomes))]}."
    else:
        parts = [f"{outcomes[outcome]} {words}" for outcome, words in _OUTCOMES.items() if outcomes[outcome]]
        answer = f"Symptoms: of {total} diary entries, {listed(parts).replace(' ', ' came ', 1)}."
    ischemic = [group for group in subject.standing.values() if group.main.counts_as_ischemic]
    silent = sum(symptom_status(subject.analysis, group) == Symptoms.SILENT for group in ischemic)
    if not silent:
        return answer
    episodes = (
        "The episode counted above" if len(ischemic) == 1 else f"{silent} of the {len(ischemic)} episodes"
    )
    return f"{answer} {episodes} {'was' if silent == 1 else 'were'} silent."


def diary_table(subject: Subject, most_rows: int | None = None) -> list[Block]:
    """Return a row for each entry. With `most_rows`, each is one line and those with ST change come first."""
    rank = list(_OUTCOMES)
    by_weight = sorted(subject.diary, key=lambda number: rank.index(_outcome(subject, subject.diary[number])))
    numbers = sorted(by_weight[:most_rows])
    if not numbers:
        return []
    unit = subject.words.unit
    columns = (
        Column("No.", 9.5, "right"),
        Column(subject.words.axis_name, 24.5),
        Column("Diary entry", 48),
        Column("Rate, bpm", 19, "centre"),
        Column(f"Change from rest, {unit}", 36),
        Column("Came with", 43),
    )
    rows = [_row(subject, number) for number in numbers]
    blocks = table(columns, rows) if most_rows is None else table(columns, rows, most_lines=1)
    if left_out := len(subject.diary) - len(numbers):
        blocks += paragraph(f"And {left_out} more, listed in the section on symptoms.", NOTE, 0.4)
    return blocks


def symptom_blocks(subject: Subject) -> list[Block]:
    if not subject.diary:
        return []
    note = (
        f"The change is the largest in any lead within {EVENT_REACH_S // 60} min of the entry, and an "
        "episode counts if it lies as near. A silent episode has no entry so near."
    )
    blocks = [*diary_table(subject), *paragraph(note, NOTE, 1.2)]
    if not subject.ecg:
        return [*blocks, *paragraph(MISSING_RECORDING, space_above_mm=2)]
    for (number, finding), strip in zip(subject.diary.items(), subject.ecg.events, strict=True):
        title = f"Diary entry {number}, {subject.when(strip.time_s)}: {finding.event.text}"
        blocks += titled_strip(subject, strip, title, _remark(subject, finding), with_rhythm=True)
    return blocks


def _groups(subject: Subject, finding: EventFinding) -> dict[int, EpisodeGroup]:
    near = set(finding.episodes)
    return {number: group for number, group in subject.standing.items() if near.intersection(group.episodes)}


def _outcome(subject: Subject, finding: EventFinding) -> str:
    if kinds := [group_kind_text(group) for group in _groups(subject, finding).values()]:
        return min(kinds, key=list(_OUTCOMES).index)
    return _NO_EPISODE if finding.lead is not None and subject.summary.is_assessable else _UNREADABLE


def _outcome_text(subject: Subject, finding: EventFinding) -> str:
    outcome = _outcome(subject, finding)
    numbers = [str(n) for n, group in _groups(subject, finding).items() if group_kind_text(group) == outcome]
    if not numbers and outcome == _NO_EPISODE:
        near = (
            n for n, group in subject.groups.items() if finding.event in symptoms_of(subject.analysis, group)
        )
        if numbers := list(map(str, near)):
            outcome = "rejected"
    return f"{outcome} episode {', '.join(numbers)}" if numbers else outcome


def _row(subject: Subject, number: int) -> Row:
    finding = subject.diary[number]
    words = subject.words
    change = NOT_MEASURED
    if finding.lead is not None and finding.deviation_uv is not None:
        change = f"{words.number(finding.deviation_uv)} in {subject.lead_name(finding.lead)}"
    cells = [
        str(number),
        words.time(finding.event.time_s, seconds=subject.info.start_clock_s is None),
        " ".join(finding.event.text.split()),
        figure(finding.hr_bpm),
        change,
        _outcome_text(subject, finding),
    ]
    return Row(cells, STRONG_CELL if any(each.counts_as_ischemic for each in finding.episodes) else CELL)


def _remark(subject: Subject, finding: EventFinding) -> str:
    sentences = [sentence_case(_outcome_text(subject, finding))]
    if finding.lead is not None:
        sentences.append(subject.words.change(finding.deviation_uv, finding.level_uv, finding.lead))
    if finding.hr_bpm is not None:
        earlier = (
            f", from {finding.earlier_hr_bpm:.0f} in the minutes before" if finding.earlier_hr_bpm else ""
        )
        sentences.append(f"Heart rate {finding.hr_bpm:.0f} bpm{earlier}")
    return ". ".join(sentences) + "."
