"""The diary beside the rhythm and the ST segment: a table of its entries, and a strip for each symptom."""

from stcore.export.conclusion import weight_of
from stcore.recording.clock import duration_text
from stcore.results.diary import EventFinding, entries_near
from stcore.results.phrases import figure
from stcore.results.report_ecg import STRIP_S

from .ecg_strip import titled_strip
from .flow import Block, paragraph
from .subject import Subject
from .tables import Column, Row, table
from .text import CELL, NOTE, STRONG_CELL

# On page one. What the rhythm did is never cut to one line.
_MAX_SHORT_LINES = 2


def by_weight(subject: Subject) -> list[int]:
    """Return the numbers of the diary's entries, the symptoms that came with a finding first."""
    return sorted(subject.diary, key=lambda number: weight_of(subject.diary[number]), reverse=True)


def diary_table(subject: Subject, most_rows: int | None = None) -> list[Block]:
    """Return a row for each entry, or short ones for the `most_rows` that matter most."""
    numbers = sorted(by_weight(subject)[:most_rows])
    if not numbers:
        return []
    columns = (
        Column("No.", 9.5, "right"),
        Column(subject.words.axis_name, 22),
        Column("Kind", 17),
        Column("Diary entry", 45),
        Column("Rhythm", 38),
        Column("Rate", 10, "centre"),
        Column(f"ST deviation, {subject.words.unit}", 38.5),
    )
    rows = [_row(subject, number) for number in numbers]
    blocks = table(columns, rows) if most_rows is None else table(columns, rows, _MAX_SHORT_LINES)
    if left_out := len(subject.diary) - len(numbers):
        blocks += paragraph(f"And {left_out} more, in the full report's diary.", NOTE, 0.4)
    return blocks


def symptom_blocks(subject: Subject) -> list[Block]:
    return diary_table(subject) + symptom_strips(subject)


def symptom_strips(subject: Subject) -> list[Block]:
    if not subject.diary:
        return []
    reach = duration_text(subject.analysis.settings.diary_reach_s)
    note = (
        "A diary entry is given with the rhythm flags, the episodes and the largest deviation within "
        f"{reach} of it. A silent episode has no symptom so near."
    )
    blocks = paragraph(note, NOTE, 1.2)
    return blocks + [block for number in subject.diary for block in symptom_strip(subject, number)]


def symptom_strip(subject: Subject, number: int, most_leads: int | None = None) -> list[Block]:
    """Return the strip of a diary entry; nothing unless it is a symptom."""
    finding = subject.diary[number]
    event = finding.event
    strips = subject.ecg.events if subject.ecg and event.kind == "symptom" else ()
    strip = next((each for each in strips if each.time_s == event.time_s), None)
    if not strip:
        return []
    title = f"Diary entry {number}, {subject.words.marked(subject.words.entry_time(event))}: "
    remark = f"{subject.words.finding(finding)}."
    if not strip.start_s <= event.time_s <= strip.start_s + STRIP_S:
        shown = "rhythm flag" if finding.flags else "ST change"
        remark += f" The strip shows the {shown}, from {subject.when(strip.start_s)}."
    return titled_strip(subject, strip, title + " ".join(event.text.split()), remark, most_leads)


def _st_text(subject: Subject, finding: EventFinding) -> str:
    """Return the deviation at an entry, and the episode that it lies in."""
    event = finding.event
    if finding.lead is None or finding.deviation_uv is None or not subject.summary.is_assessable:
        return "not measured"
    mark = subject.mark(finding.lead, event.time_s, event.end_s or event.time_s)
    size = f"{subject.words.number(finding.deviation_uv)}{mark} in {subject.lead_name(finding.lead)}"
    near = set(finding.episodes)
    names = [
        ("" if group.main.counts_as_ischemic else f"{group.kind_text} ") + f"episode {group.number}"
        for group in subject.standing
        if near.intersection(group.kept)
    ] or [
        f"rejected episode {group.number}"
        for group in subject.groups
        if group.is_rejected and event in entries_near(subject.analysis, group)
    ]
    return f"{size}, {', '.join(names) or 'no episode'}"


def _row(subject: Subject, number: int) -> Row:
    finding = subject.diary[number]
    event = finding.event
    seconds = subject.info.start_clock_s is None
    when = subject.words.time(event.time_s, seconds=seconds)
    if event.end_s is not None:
        when += f"{' to ' if seconds else '–'}{subject.words.time(event.end_s, seconds=seconds)}"
    text = " ".join(event.text.split())
    cells = [str(number), when, event.kind, text, finding.rhythm, figure(finding.hr_bpm)]
    has_finding = finding.flags or any(each.counts_as_ischemic for each in finding.episodes)
    return Row(
        [*cells, _st_text(subject, finding)], STRONG_CELL if event.kind == "symptom" and has_finding else CELL
    )
