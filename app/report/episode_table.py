"""The tables of episodes, of changes that are not counted and of shifts."""

from stcore.export.conclusion import episodes_text
from stcore.results import Shift, Status
from stcore.results.diary import symptom_status
from stcore.results.episodes import SLOPE_TERMS
from stcore.results.groups import EpisodeGroup
from stcore.results.phrases import NOT_MEASURED, figure, lasting_text

from ..presentation.wording import confidence_text
from .flow import Block, paragraph
from .subject import Subject
from .tables import Column, Row, table, titled_table
from .text import CELL, FAINT_CELL, NOTE


def episode_table_blocks(subject: Subject) -> list[Block]:
    blocks = _episodes(subject) if subject.groups else paragraph(episodes_text(subject.analysis))
    return blocks + _set_aside(subject) + _shifts(subject)


def review_text(group: EpisodeGroup) -> str:
    if group.is_rejected or any(episode.status == Status.ADDED for episode in group.episodes):
        return "rejected" if group.is_rejected else "added"
    verdict = "unreviewed" if group.is_unreviewed else "confirmed"
    return f"{verdict}, edited" if any(episode.is_manual for episode in group.episodes) else verdict


def comments(group: EpisodeGroup) -> str:
    return " ".join(dict.fromkeys(filter(None, (episode.comment.strip() for episode in group.episodes))))


def _episodes(subject: Subject) -> list[Block]:
    columns = (
        Column("No.", 9.5, "right"),
        Column(subject.time_title("Onset"), 15.5),
        Column("Lasting", 19.5),
        Column(f"Peak\ndeviation, {subject.words.unit}", 22),
        Column("ST slope", 19.5),
        Column("Rate,\nbpm", 15, "centre"),
        Column("Symptoms", 20.5),
        Column("Kind", 22),
        Column("Confidence", 19),
        Column("Review", 17.5),
    )
    note = (
        "The slope, and the rate at the onset and at the ST peak, are those of the lead that deviates most. "
        "The confidence says how likely it is that experts would mark the episode. Rejected episodes count "
        "nowhere."
    )
    rows = [_episode_row(subject, group) for group in subject.groups]
    blocks = [*table(columns, rows, most_lines=len(subject.leads) + 2), *paragraph(note, NOTE, 1.2)]
    for group in subject.groups:
        if group.is_rejected and (comment := comments(group)):
            blocks += paragraph(
                f"The reader's comment on rejected episode {group.number}: {comment}", CELL, 1
            )
    return blocks


def _episode_row(subject: Subject, group: EpisodeGroup) -> Row:
    words = subject.words
    evidence = group.main.evidence
    stands = not group.is_rejected
    kind = group.kind_text + (f", {group.main.change}" if group.main.change != group.main.direction else "")
    others = {each.lead for each in group.episodes} - set(group.leads)
    overruled = [f"{subject.lead_name(lead)} rejected" for lead in sorted(others)]
    cells = [
        str(group.number),
        words.time(group.onset_s),
        lasting_text(group.duration_s),
        "\n".join(_peaks(subject, group) + overruled),
        SLOPE_TERMS.get(evidence.slope, NOT_MEASURED),
        f"{figure(evidence.onset_hr_bpm)}/{figure(evidence.peak_hr_bpm)}",
        symptom_status(subject.analysis, group) if stands else "",
        kind if stands else "",
        confidence_text(group.confidence),
        review_text(group),
    ]
    return Row(cells, CELL if stands else FAINT_CELL)


def _peaks(subject: Subject, group: EpisodeGroup) -> list[str]:
    return [
        f"{subject.peak(each, with_unit=False)}\u00a0{subject.lead_name(each.lead)}" for each in group.peaks
    ]


def _set_aside(subject: Subject) -> list[Block]:
    columns = (
        Column(subject.words.axis_name, 27),
        Column("Lasting", 22),
        Column(f"Peak deviation, {subject.words.unit}", 45),
        Column("Why", 86),
    )
    rows = []
    for group in subject.set_aside:
        why = "; ".join(dict.fromkeys(filter(None, (each.evidence.objection for each in group.episodes))))
        peaks = ",  ".join(_peaks(subject, group))
        rows.append(Row([subject.words.time(group.onset_s), lasting_text(group.duration_s), peaks, why]))
    title = "Positional changes and near misses that meet the criterion, but are not counted"
    return titled_table(title, columns, rows)


def _shifts(subject: Subject) -> list[Block]:
    columns = (
        Column(subject.words.axis_name, 27),
        Column("Kind", 22),
        Column(f"Step of the ST level, {subject.words.unit}", 109),
        Column("Review", 22),
    )
    title = "Shifts: sudden steps of the ST level with a change of the QRS, from posture or conduction"
    return titled_table(title, columns, [_shift_row(subject, shift) for shift in subject.analysis.shifts])


def _shift_row(subject: Subject, shift: Shift) -> Row:
    steps = []
    for lead in subject.leads:
        step_uv = shift.step_uv[lead]
        size = NOT_MEASURED if step_uv is None else subject.words.number(step_uv)
        mark = subject.mark(lead, shift.time_s, shift.time_s)
        steps.append(f"{subject.info.lead_names[lead]}\u00a0{size}{mark}")
    # A small shift is not in the queue, so one with no verdict was not left unchecked.
    review = "set by the reader" if shift.is_manual and shift.status == Status.AUTOMATIC else shift.status
    cells = [subject.words.time(shift.time_s), shift.kind, ",  ".join(steps), review]
    return Row(cells, FAINT_CELL if shift.status == Status.REJECTED else CELL)
