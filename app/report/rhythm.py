"""The rhythm flags: a table of them, and a strip that shows the worst of each kind."""

from stcore.export.conclusion import flag_text
from stcore.results import Status
from stcore.results.diary import entries_near
from stcore.results.phrases import sentence_case
from stcore.results.rhythm import RhythmFlag, by_danger, worst_flags

from .ecg_strip import USUAL_LEADS, titled_strip
from .flow import Block, paragraph
from .subject import Subject
from .tables import Column, Row, table
from .text import CELL, FAINT_CELL, NOTE

_MAX_ROWS_OF_A_KIND = 5


def rhythm_blocks(subject: Subject) -> list[Block]:
    flags = by_danger(subject.analysis.rhythm_flags or ())
    if not flags:
        return []
    flags.sort(key=lambda flag: flag.status == Status.REJECTED)
    listed = [
        flag
        for kind in dict.fromkeys(flag.kind for flag in flags)
        for flag in [each for each in flags if each.kind == kind][:_MAX_ROWS_OF_A_KIND]
    ]
    columns = Column(subject.words.axis_name, 30), Column("Flag, the worst first", 125), Column("Review", 25)
    note = "A flag points at a place where the rhythm needs a look. It is no diagnosis."
    if more := len(flags) - len(listed):
        note = f"And {more} more, which the export lists in rhythm.csv. {note}"
    blocks = [*table(columns, [_row(subject, flag) for flag in listed]), *paragraph(note, NOTE, 1.2)]
    return blocks + [block for flag in worst_flags(flags) for block in flag_strip(subject, flag)]


def flag_strip(subject: Subject, flag: RhythmFlag, most_leads: int = USUAL_LEADS) -> list[Block]:
    """Return the strip of a flag that is the worst of its kind."""
    strips = subject.ecg.flags if subject.ecg else ()
    strip = next((each for each in strips if each.time_s == flag.focus_s), None)
    title = sentence_case(flag_text(flag, subject.info))
    symptoms = (event for event in entries_near(subject.analysis, flag) if event.kind == "symptom")
    felt = "; ".join(f"{subject.when(event.time_s)}: {' '.join(event.text.split())}" for event in symptoms)
    return titled_strip(subject, strip, title, felt and f"Symptom at {felt}", most_leads) if strip else []


def _row(subject: Subject, flag: RhythmFlag) -> Row:
    review = "unreviewed" if flag.status == Status.AUTOMATIC else flag.status
    cells = [subject.words.time(flag.onset_s), flag.text, review]
    return Row(cells, FAINT_CELL if flag.status == Status.REJECTED else CELL)
