"""The table of episodes, and that of shifts."""

from stcore.clock import duration_text
from stcore.edits.wording import signed
from stcore.results import Episode, Shift, Status

from ..presentation.wording import NOT_MEASURED, figure
from .flow import Block, paragraph, space, together
from .subject import Subject
from .tables import Column, Row, table
from .text import CELL, FAINT_CELL, NOTE, STRONG

_COLUMNS = (
    Column("No.", 10.5, "right"),
    Column("Lead", 19),
    Column("Onset", 25),
    Column("Duration", 20, "right"),
    Column("Peak at", 15.5),
    Column("Peak,\nµV", 14, "right"),
    Column("Slope", 12),
    Column("Rate, bpm\nonset / peak", 22, "centre"),
    Column("Kind", 19),
    Column("Review", 23),
)
_SHIFT_COLUMNS = (
    Column("Time", 29),
    Column("Kind", 22),
    Column("Found by", 22),
    Column("Step of the ST level, µV", 107),
)


def episode_table_blocks(subject: Subject) -> list[Block]:
    episodes, shifts = subject.analysis.episodes, subject.analysis.shifts
    if episodes:
        note = (
            "An episode has a row for each lead that shows it. The peak is the deviation from the reference. "
            "Rejected episodes count nowhere."
        )
        rows = [_row(subject, number, episode) for number, episode in enumerate(episodes, start=1)]
        blocks = [*table(_COLUMNS, rows), *paragraph(note, NOTE, 1.2)]
        for number, episode in enumerate(episodes, start=1):
            if episode.status == Status.REJECTED and episode.comment.strip():
                blocks += paragraph(
                    f"The reader's comment on rejected episode {number}: {episode.comment}", CELL, 1
                )
    elif subject.summary.is_assessable:
        blocks = paragraph("No ST episodes were found in the time that could be analysed.")
    else:
        blocks = paragraph("Too little could be analysed to look for episodes.")
    if shifts:
        header, *shift_rows = table(_SHIFT_COLUMNS, [_shift_row(subject, shift) for shift in shifts])
        title = paragraph("Shifts: steps of the ST level that come with a change of the QRS", STRONG, 4)
        blocks += [*together([*title, space(1), header]), *shift_rows]
    return blocks


def review_text(episode: Episode) -> str:
    if episode.status == Status.AUTOMATIC:
        return "changed" if episode.is_manual else "automatic"
    is_changed = episode.is_manual and episode.status == Status.CONFIRMED
    return "confirmed, changed" if is_changed else str(episode.status)


def _row(subject: Subject, number: int, episode: Episode) -> Row:
    evidence = episode.evidence
    cells = [
        str(number),
        subject.info.lead_names[episode.lead],
        subject.words.time(episode.onset_s),
        duration_text(episode.duration_s),
        subject.words.time(episode.extremum_s).rpartition(" ")[2],
        signed(episode.extremum_uv),
        evidence.slope or NOT_MEASURED,
        f"{figure(evidence.onset_hr_bpm)} / {figure(evidence.peak_hr_bpm)}",
        episode.kind,
        review_text(episode),
    ]
    return Row(cells, FAINT_CELL if episode.status == Status.REJECTED else CELL)


def _shift_row(subject: Subject, shift: Shift) -> Row:
    steps = [
        f"{name}\u00a0{NOT_MEASURED if step_uv is None else signed(step_uv)}"
        for name, step_uv in zip(subject.info.lead_names, shift.step_uv, strict=True)
    ]
    found_by = "the reader" if shift.is_manual else "the analysis"
    return Row([subject.words.time(shift.time_s), shift.kind, found_by, ",  ".join(steps)])
