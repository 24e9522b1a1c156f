"""The table of episodes, a row for each with all its leads, and that of shifts."""

from stcore.recording.clock import duration_text
from stcore.results import Shift, Status
from stcore.results.diary import symptom_status
from stcore.results.episodes import SLOPE_TERMS
from stcore.results.groups import EpisodeGroup

from ..presentation.wording import NOT_MEASURED, confidence_text, figure, group_kind_text, is_unreviewed
from .flow import Block, paragraph, space, together
from .subject import Subject
from .tables import Column, Row, table
from .text import CELL, FAINT_CELL, NOTE, STRONG


def episode_table_blocks(subject: Subject) -> list[Block]:
    if subject.groups:
        blocks = _episodes(subject)
    elif subject.summary.is_assessable:
        blocks = paragraph("No ST episodes were found in the time that could be analysed.")
    else:
        blocks = paragraph("Too little could be analysed to look for episodes.")
    return blocks + _shifts(subject)


def review_text(group: EpisodeGroup) -> str:
    statuses = {episode.status for episode in group.episodes}
    if Status.ADDED in statuses or Status.REJECTED in statuses:
        return "rejected" if Status.REJECTED in statuses else "added"
    verdict = "unreviewed" if is_unreviewed(group) else "confirmed"
    return f"{verdict}, edited" if any(episode.is_manual for episode in group.episodes) else verdict


def comments(group: EpisodeGroup) -> str:
    return " ".join(dict.fromkeys(filter(None, (episode.comment.strip() for episode in group.episodes))))


def _episodes(subject: Subject) -> list[Block]:
    columns = (
        Column("No.", 9.5, "right"),
        Column(subject.time_title("Onset"), 15.5),
        Column("Lasting", 18),
        Column(f"Peak change\nfrom rest, {subject.words.unit}", 24.5),
        Column("ST slope", 19.5),
        Column("Rate, bpm\nonset/peak", 19.5, "centre"),
        Column("Symptoms", 20.5),
        Column("Kind", 16),
        Column("Confidence", 19),
        Column("Review", 18),
    )
    note = (
        "Slope and rate are those of the lead that changed most. The confidence says how likely it is that "
        "experts would mark the episode. Rejected episodes count nowhere."
    )
    rows = [_episode_row(subject, number, group) for number, group in subject.groups.items()]
    blocks = [*table(columns, rows, most_lines=len(subject.leads) + 2), *paragraph(note, NOTE, 1.2)]
    for number, group in subject.groups.items():
        if number not in subject.standing and (comment := comments(group)):
            blocks += paragraph(f"The reader's comment on rejected episode {number}: {comment}", CELL, 1)
    return blocks


def _episode_row(subject: Subject, number: int, group: EpisodeGroup) -> Row:
    words = subject.words
    evidence = group.main.evidence
    stands = number in subject.standing
    peaks = (f"{words.number(each.extremum_uv)} {subject.lead_name(each.lead)}" for each in group.peaks)
    cells = [
        str(number),
        words.time(group.onset_s),
        duration_text(group.end_s - group.onset_s),
        "\n".join(peaks),
        SLOPE_TERMS.get(evidence.slope, NOT_MEASURED),
        f"{figure(evidence.onset_hr_bpm)} / {figure(evidence.peak_hr_bpm)}",
        symptom_status(subject.analysis, group) if stands else "",
        group_kind_text(group) if stands else "",
        confidence_text(group.confidence),
        review_text(group),
    ]
    return Row(cells, CELL if stands else FAINT_CELL)


def _shifts(subject: Subject) -> list[Block]:
    if not subject.analysis.shifts:
        return []
    columns = (
        Column(subject.words.axis_name, 27),
        Column("Kind", 22),
        Column(f"Step of the ST level, {subject.words.unit}", 109),
        Column("Review", 22),
    )
    header, *rows = table(columns, [_shift_row(subject, shift) for shift in subject.analysis.shifts])
    title = "Shifts: sudden steps of the ST level with a change of the QRS, from posture or conduction"
    return [*together([*paragraph(title, STRONG, 4), space(1), header]), *rows]


def _shift_row(subject: Subject, shift: Shift) -> Row:
    steps = []
    for lead in subject.leads:
        step_uv = shift.step_uv[lead]
        size = NOT_MEASURED if step_uv is None else subject.words.number(step_uv)
        steps.append(f"{subject.info.lead_names[lead]}\u00a0{size}")
    review = str(shift.status)
    if shift.status == Status.AUTOMATIC:
        review = "set by the reader" if shift.is_manual else "unreviewed"
    cells = [subject.words.time(shift.time_s), shift.kind, ",  ".join(steps), review]
    return Row(cells, FAINT_CELL if shift.status == Status.REJECTED else CELL)
