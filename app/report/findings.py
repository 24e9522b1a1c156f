"""The findings of page one, for a reader who has never seen Isoline."""

from collections import Counter

from PySide6.QtCore import QRectF

from stcore.edits.wording import counted
from stcore.export.conclusion import ischemic_count_text
from stcore.recording.clock import duration_text
from stcore.results import Episode, Kind, Status
from stcore.results.groups import EpisodeGroup

from ..presentation.cautions import cautions
from ..presentation.wording import (
    confidence_text,
    criterion_text,
    figure,
    group_kind_text,
    is_unreviewed,
    listed,
)
from .flow import Block, paragraph, space
from .identity import LABEL_MM
from .sheet import FRAME, Sheet
from .subject import Subject
from .symptoms import diary_table, symptoms_answer
from .tables import field, notice
from .text import ANSWER, FIGURE, LABEL, NOTE

_TILE_WIDTHS_MM = (41, 39, 50, 50)
_TILE_MM = 17.2
_MOSTLY_PERCENT = 50


def finding_blocks(subject: Subject, most_lines: int, most_diary_rows: int) -> list[Block]:
    """Cautions and overrides are never shortened. The rest stands in full on later pages."""
    diary = diary_table(subject, most_diary_rows)
    return [
        *paragraph(_headline(subject), ANSWER),
        *paragraph(symptoms_answer(subject), ANSWER, 0.6),
        *_cautions(subject),
        *([_figures(subject)] if subject.summary.is_assessable else []),
        *([space(2), *diary] if diary else []),
        space(1.6),
        *(field(label, text, LABEL_MM) for label, text in _facts(subject).items() if text),
        *_warnings(subject, most_lines),
    ]


def _headline(subject: Subject) -> str:
    summary = subject.summary
    concerns = summary.fitness.concerns if summary.fitness else ()
    if not summary.is_assessable and summary.fitness and summary.fitness.paced_percent > _MOSTLY_PERCENT:
        return "Not assessable: most beats are paced, and too few others could be analysed for ST episodes."
    if not summary.is_assessable:
        return "Not assessable: too little could be analysed to say whether there were ST episodes."
    analysed = f"in the {duration_text(summary.analysed_s)} that could be analysed"
    if summary.ischemic_count:
        count = ischemic_count_text(summary, subject.ischemic, "ST episode")
        return f"{count} {analysed}" + ("; see the caution." if concerns else ".")
    if concerns:
        return (
            f"The ST reading is limited (see the caution): no ischemic episode was found {analysed}, "
            "but that does not rule out ischemia."
        )
    return f"No ischemic ST episodes {analysed}."


def _cautions(subject: Subject) -> list[Block]:
    texts = cautions(subject.summary, subject.words)
    rows = [("Caution", "\n".join(texts))] if texts else []
    rows += [("Override", subject.words.in_unit(text)) for text in subject.info.overridden]
    return [notice(rows, LABEL_MM)] if rows else []


def _figures(subject: Subject) -> Block:
    summary = subject.summary
    ischemic = [group for group in subject.standing.values() if group.main.counts_as_ischemic]
    likely = sum(map(is_unreviewed, ischemic))
    title = "Likely ischemic episodes" if 0 < likely == len(ischemic) else "Ischemic episodes"
    verdicts = [f"{len(ischemic) - likely} confirmed, {likely} likely", "several leads count once"]
    share = [f"{100 * summary.burden_s / max(summary.analysed_s, 1):.1f} % of the analysed time"]
    tiles = [
        (title, str(summary.ischemic_count), verdicts if ischemic else ["that met the criterion"]),
        ("Total ischemic time", duration_text(summary.burden_s) if summary.burden_s else "0 min", share),
        ("Worst depression from rest", *_worst(subject, [e for e in subject.ischemic if e.extremum_uv <= 0])),
        ("Worst elevation from rest", *_worst(subject, [e for e in subject.ischemic if e.extremum_uv > 0])),
    ]

    def draw(sheet: Sheet) -> None:
        left = 0
        for width, (label, value, notes) in zip(_TILE_WIDTHS_MM, tiles, strict=True):
            sheet.box(QRectF(left, 0, width, _TILE_MM), FRAME)
            sheet.text(left + 2, 0.8, label, LABEL)
            sheet.text(left + 2, 4.2, value, FIGURE)
            for line, note in enumerate(notes):
                sheet.text(left + 2, 10.2 + line * NOTE.line_mm, note, NOTE, most_mm=width - 3)
            left += width

    return Block(_TILE_MM, draw, space_above_mm=2)


def _worst(subject: Subject, episodes: list[Episode]) -> tuple[str, list[str]]:
    if not episodes:
        return "No episode", ["for the resting ST levels, see below"]
    words = subject.words
    worst = max(episodes, key=lambda episode: abs(episode.extremum_uv))
    level_uv = subject.level_uv(worst.extremum_s, worst.lead)
    levels = f"ST level from {words.number(level_uv - worst.extremum_uv)} to {words.level(level_uv)}"
    place = f"in {subject.lead_name(worst.lead)} at {subject.when(worst.extremum_s)}"
    return words.level(worst.extremum_uv), [levels, place]


def _facts(subject: Subject) -> dict[str, str]:
    return {
        "Review": _review(subject),
        "Criterion": criterion_text(subject.analysis.settings, subject.words.in_mm),
        "Fitness": _fitness(subject),
        "Heart rate": _heart_rate(subject),
        "Not counted": _not_counted(subject),
    }


def _heart_rate(subject: Subject) -> str:
    summary = subject.summary
    if not summary.mean_hr_bpm:
        return "Not measured"
    mean = f"Mean {figure(summary.mean_hr_bpm)} bpm"
    extremes = f"{figure(summary.lowest_hr_bpm)} in the slowest minute, {figure(summary.highest_hr_bpm)}"
    return f"{mean}; {extremes} in the fastest." if subject.has_trend else f"{mean}."


def _review(subject: Subject) -> str:
    unreviewed = [group for group in subject.standing.values() if is_unreviewed(group)]
    kinds = Counter(map(group_kind_text, unreviewed))
    if not kinds:
        return "No episode was left unreviewed." if subject.groups else ""
    text = f"{counted(kinds.total(), 'episode')} {'was' if kinds.total() == 1 else 'were'} left unreviewed"
    if Kind.RATE_RELATED in kinds:
        text += f" ({', '.join(f'{count} {kind}' for kind, count in sorted(kinds.items()))})"
    if doubtful := sum(confidence_text(group.confidence) == "low" for group in unreviewed):
        text += f", {doubtful} found with only low confidence"
    if set(kinds) != {Kind.RATE_RELATED}:
        text += ". “Likely ischemic” means that no reader has confirmed it"
    return f"{text}."


def _fitness(subject: Subject) -> str:
    fitness = subject.summary.fitness
    if fitness is None:
        return "Not assessed: these results are from a release that did not check it."
    if fitness.concerns:
        verdict = "Limited" if subject.summary.is_assessable else "Unfit"
        return f"{verdict} for ST reading: see the caution above."
    if fitness.qrs_ms is None:
        return "Too little could be measured to judge it."
    return f"No concern for ST reading was found (QRS {fitness.qrs_ms:.0f} ms)."


def _not_counted(subject: Subject) -> str:
    def stands_in_another_lead(group: EpisodeGroup) -> bool:
        return any(s.onset_s < group.end_s and group.onset_s < s.end_s for s in subject.standing.values())

    rejected = [group for number, group in subject.groups.items() if number not in subject.standing]
    counts = {
        "rate-related episode": subject.summary.rate_related_count,
        "rejected episode": sum(not stands_in_another_lead(group) for group in rejected),
    }
    parts = [counted(count, noun) for noun, count in counts.items() if count]
    if shifts := sum(shift.status != Status.REJECTED for shift in subject.analysis.shifts):
        parts.append(f"{counted(shifts, 'sudden ST shift')} from posture or conduction")
    return f"{listed(parts)}." if parts else ""


def _warnings(subject: Subject, most_lines: int) -> list[Block]:
    framed = set(map(subject.words.in_unit, (*subject.info.overridden, *subject.reviewed.cautions)))
    warnings = [text for text in subject.warnings if text not in framed]
    label = "Warning" if len(warnings) == 1 else f"{len(warnings)} warnings"
    return [field(label, " ".join(warnings), LABEL_MM, most_lines=most_lines)] if warnings else []
