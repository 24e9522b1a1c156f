"""The findings of page one, for a reader who has never seen Isoline."""

from collections.abc import Iterable

from PySide6.QtCore import QRectF

from stcore.edits import checks
from stcore.edits.wording import counted
from stcore.export.conclusion import answers, unchecked_phrases, uncounted_phrases
from stcore.results import Status
from stcore.results.episodes import ATRIAL_WAVES, SLOPE_TERMS
from stcore.results.faults import WITHOUT_ECG, Reason
from stcore.results.groups import LIKELY_ISCHEMIC, worst_episode
from stcore.results.phrases import figure, lasting_text, listed, sentence_case

from ..presentation.cautions import cautions
from ..presentation.wording import confidence_text, criterion_text
from .flow import Block, space
from .identity import LABEL_MM
from .sheet import FRAME, Sheet
from .subject import Subject
from .tables import field, notice
from .text import BODY, FIGURE, LABEL, NOTE, STRONG

_TILE_WIDTHS_MM = (39, 43, 49, 49)
_TILE_MM = 17.2
_NOT_LOOKED_AT = "Other causes, such as drugs and hypertrophy, were not looked at."


def finding_blocks(subject: Subject, most_lines: int, diary: list[Block], said: str) -> list[Block]:
    """Answers are left out only if `said` above, and cautions never. Later pages have the rest in full."""
    # The eye goes to the reader's conclusion if there is one.
    style = BODY if subject.reviewed.conclusion.strip() else STRONG
    return [
        *(
            field(*row, LABEL_MM, style=style, label_style=STRONG)
            for row in answers(subject.analysis, said).items()
        ),
        *_cautions(subject),
        *([_figures(subject)] if subject.summary.ischemic_count else []),
        *([space(2), *diary] if diary else []),
        space(1.6),
        *(field(label, text, LABEL_MM) for label, text in _facts(subject).items() if text),
        *_warnings(subject, most_lines),
    ]


def _warnings_of(subject: Subject, reasons: Iterable[Reason]) -> list[str]:
    """Return the sentences about these faults of the signal. Each begins with its reason."""
    beginnings = tuple(reason.capitalize() for reason in reasons)
    return [text for text in subject.warnings if text.startswith(beginnings)]


def _caution_texts(subject: Subject) -> list[str]:
    faults = _warnings_of(subject, set(Reason) - set(WITHOUT_ECG))
    atrial = [text for text in subject.warnings if ATRIAL_WAVES in text]
    return [*faults, *atrial, *cautions(subject.summary, subject.words)]


def _cautions(subject: Subject) -> list[Block]:
    texts = _caution_texts(subject)
    rows = [("Caution", "\n".join(texts))] if texts else []
    rows += [("Override", subject.words.in_unit(text)) for text in subject.info.overridden]
    return [notice(rows, LABEL_MM)] if rows else []


def _figures(subject: Subject) -> Block:
    summary = subject.summary
    ischemic = [group for group in subject.standing if group.main.counts_as_ischemic]
    likely = sum(group.is_unreviewed for group in ischemic)
    verdicts = [f"{len(ischemic) - likely} confirmed, {likely} likely", "several leads count once"]
    share = f"{100 * summary.burden_s / max(summary.analysed_s, 1):.1f} % of the analysed time"
    tiles = [
        ("Ischemic episodes", str(summary.ischemic_count), verdicts),
        ("Burden", lasting_text(summary.burden_s), ["total ischemic time,", share]),
        _worst(subject, "depression", "lessening of ST elevation"),
        _worst(subject, "elevation", "lessening of ST depression"),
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


def _worst(subject: Subject, change: str, lessening: str) -> tuple[str, str, list[str]]:
    """Where the level only moved that way towards zero, the tile says so in its title."""
    worst = worst_episode(subject.ischemic, change) or worst_episode(subject.ischemic, lessening)
    if not worst:
        return f"Worst {change}", "No episode", []
    level = f"to a level of {subject.words.level(subject.level_uv(worst.extremum_s, worst.lead))}"
    slope = SLOPE_TERMS.get(worst.evidence.slope) if worst.change == "depression" else None
    place = f"in {subject.lead_name(worst.lead)} at {subject.when(worst.extremum_s)}"
    title = f"Worst {change}" if worst.change == change else sentence_case(lessening)
    return title, subject.peak(worst), [f"{slope}, {level}" if slope else level, place]


def _facts(subject: Subject) -> dict[str, str]:
    return {
        "Unchecked": _unchecked(subject),
        "Not counted": _not_counted(subject),
        "No ECG": " ".join(_warnings_of(subject, WITHOUT_ECG)),
        "Heart rate": _heart_rate(subject),
        "Criterion": criterion_text(subject.analysis.settings, subject.words.in_mm),
        "ST reading": _fitness(subject),
    }


def _heart_rate(subject: Subject) -> str:
    summary = subject.summary
    if not summary.mean_hr_bpm:
        return "Not measured"
    mean = f"Mean {figure(summary.mean_hr_bpm)} bpm"
    extremes = f"{figure(summary.lowest_hr_bpm)} in the slowest minute, {figure(summary.highest_hr_bpm)}"
    return f"{mean}; {extremes} in the fastest." if subject.has_trend else f"{mean}."


def _unchecked(subject: Subject) -> str:
    parts = unchecked_phrases(checks.find_checks(subject.analysis))
    if not parts:
        return "Nothing was left unchecked."
    unreviewed = [group for group in subject.standing if group.is_unreviewed]
    low = sum(confidence_text(group.confidence) == "low" for group in unreviewed)
    if low and checks.EPISODE in parts:
        parts[checks.EPISODE] += f" ({low} with low confidence)"
    is_likely = any(group.kind_text == LIKELY_ISCHEMIC for group in unreviewed)
    likely = " “Likely” means not confirmed by a reader." if is_likely else ""
    return f"{listed(list(parts.values()))}.{likely}"


def _fitness(subject: Subject) -> str:
    fitness = subject.summary.fitness
    if fitness is None:
        return "Not assessed: these results are from a release that did not check it."
    if _caution_texts(subject):
        verdict = "Limited" if subject.summary.is_assessable else "Not possible"
        return f"{verdict}: see the caution above. {_NOT_LOOKED_AT}"
    if fitness.qrs_ms is None:
        return "Too little could be measured to judge it."
    return f"No concern was found (QRS {fitness.qrs_ms:.0f} ms). {_NOT_LOOKED_AT}"


def _not_counted(subject: Subject) -> str:
    counts = {
        "rejected episode": len(subject.groups) - len(subject.standing),
        "shift": sum(shift.status != Status.REJECTED for shift in subject.analysis.shifts),
    }
    parts = uncounted_phrases(subject.analysis, subject.words.in_mm)
    parts += [counted(count, noun) for noun, count in counts.items() if count]
    shifts = " (from posture or conduction)" if counts["shift"] else ""
    return f"{listed(parts)}{shifts}." if parts else ""


def _warnings(subject: Subject, most_lines: int) -> list[Block]:
    framed = map(subject.words.in_unit, (*subject.info.overridden, *subject.reviewed.cautions))
    shown = {*framed, *_caution_texts(subject), *_warnings_of(subject, WITHOUT_ECG)}
    warnings = [text for text in subject.warnings if text not in shown]
    label = "Warning" if len(warnings) == 1 else f"{len(warnings)} warnings"
    return [field(label, " ".join(warnings), LABEL_MM, most_lines=most_lines)] if warnings else []
