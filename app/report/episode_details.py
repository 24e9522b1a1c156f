"""For each episode: its evidence, its peak beat over its reference beat, its trend, and a strip."""

from collections.abc import Iterable
from dataclasses import replace

from stcore.recording.base import DiaryEvent
from stcore.results.diary import context_of, symptom_status, symptoms_of
from stcore.results.groups import EpisodeGroup
from stcore.results.lookup import with_ventricular_beats
from stcore.results.phrases import NOT_MEASURED, lasting_text, listed, sentence_case
from stcore.results.report_ecg import EpisodeEcg

from ..presentation.wording import confidence_text
from .average_beats import PAIR_HEIGHT_MM, beat_pairs_block
from .ecg_strip import strip_blocks, titled_strip
from .episode_table import comments, review_text
from .flow import WIDTH_MM, Block, paragraph, side_by_side, together
from .sheet import FRAME, Sheet
from .subject import Subject
from .text import CELL, LABEL, STRONG
from .trend_chart import AXIS_MM, TrendChart

_TREND_LEFT_MM = 86
_RATE_PANEL_MM = 16
_MIN_MARGIN_S = 240
# The title and the first line give these for the whole group.
_GIVEN_ABOVE = ("Peak", "Lasting", "Confidence")


def episode_detail_blocks(subject: Subject) -> list[Block]:
    return [block for group in subject.standing for block in episode_detail(subject, group)]


def episode_detail(subject: Subject, group: EpisodeGroup) -> list[Block]:
    ecg = _ecg_of(subject, group)
    texts = _paragraphs(subject, group)
    if ecg and round(offset_uv := ecg.pairs[0].offset_uv):
        texts.append(f"A pinned level adds {subject.words.level(offset_uv)} to that of the grey beat.")
    text = [line for each in texts if each for line in paragraph(each, CELL)]
    strip = strip_blocks(subject, ecg.strip, [[group.main.lead]]) if ecg else []
    return together([_title(subject, group), *text, _figures(subject, group, ecg), *strip])


def episode_strip(subject: Subject, group: EpisodeGroup, most_leads: int) -> list[Block]:
    """Return the strip at an episode's peak, under its name and its first paragraph."""
    if not (ecg := _ecg_of(subject, group)):
        return []
    return titled_strip(subject, ecg.strip, _name(subject, group), _paragraphs(subject, group)[0], most_leads)


def _ecg_of(subject: Subject, group: EpisodeGroup) -> EpisodeEcg | None:
    peak = group.main.lead, group.main.extremum_s
    ecgs = subject.ecg.episodes if subject.ecg else ()
    return next((ecg for ecg in ecgs if (ecg.pairs[0].lead, ecg.pairs[0].peak_s) == peak), None)


def _name(subject: Subject, group: EpisodeGroup) -> str:
    what = f"{group.kind_text} {group.main.change}, peak {subject.peak(group.main)}"
    return f"Episode {group.number}: {what}, lasting {lasting_text(group.duration_s)}"


def _title(subject: Subject, group: EpisodeGroup) -> Block:
    def draw(sheet: Sheet) -> None:
        when = subject.words.marked(subject.words.span(group.onset_s, group.end_s))
        when_mm = sheet.text(WIDTH_MM, 0, when, LABEL, "right")
        sheet.text(0, 0, _name(subject, group), STRONG, most_mm=WIDTH_MM - when_mm - 3)
        sheet.rule(0, WIDTH_MM, STRONG.line_mm + 0.2, FRAME)

    return Block(STRONG.line_mm + 0.9, draw, space_above_mm=3)


def _peaks(subject: Subject, group: EpisodeGroup) -> str:
    peaks = [f"{subject.peak(each)} in {subject.info.lead_names[each.lead]}" for each in group.peaks]
    if subject.method.has_reference:
        level_uv = subject.level_uv(group.main.extremum_s, group.main.lead)
        peaks[0] += f" (to an ST level of {subject.words.level(level_uv)})"
    return f"Peak deviation {listed(peaks)}."


def _paragraphs(subject: Subject, group: EpisodeGroup) -> list[str]:
    analysis = subject.analysis
    evidence = with_ventricular_beats(group.main.evidence, analysis.beats, group.onset_s, group.end_s)
    symptoms = sentence_case(symptom_status(analysis, group)) + _entries(": ", symptoms_of(analysis, group))
    context = _entries(". Context: ", context_of(analysis, group))
    review = sentence_case(review_text(group))
    if group.confidence is not None:
        review += f"; {confidence_text(group.confidence)} confidence"
    facts = [
        f"{name}: {value}"
        for name, value in subject.words.evidence(replace(group.main, evidence=evidence))
        if name not in _GIVEN_ABOVE and value != NOT_MEASURED
    ]
    sides = {"For ischemia": evidence.supports, "Against": evidence.doubts}
    weighed = [evidence.reason, *(f"{side}: {'; '.join(each)}." for side, each in sides.items() if each)]
    return [
        f"{_peaks(subject, group)} {symptoms}{context}. {review}.",
        f"In {subject.info.lead_names[group.main.lead]} – {'. '.join(facts)}.",
        subject.words.in_unit(" ".join(weighed)).strip(),
        comments(group) and f"The reader's comment: {comments(group)}",
    ]


def _entries(opening: str, events: Iterable[DiaryEvent]) -> str:
    texts = "; ".join(dict.fromkeys(" ".join(event.text.split()).rstrip(".") for event in events))
    return texts and opening + texts


def _figures(subject: Subject, group: EpisodeGroup, ecg: EpisodeEcg | None) -> Block:
    """Return the beats of the largest leads beside their trends."""
    margin_s = max(group.duration_s / 2, _MIN_MARGIN_S)
    start_s = max(group.onset_s - margin_s, 0)
    end_s = min(group.end_s + margin_s, subject.info.duration_s)
    chart = TrendChart(subject, start_s, end_s, WIDTH_MM - _TREND_LEFT_MM)
    leads = [pair.lead for pair in ecg.pairs] if ecg else [group.main.lead]
    limits = chart.deviation_limits(leads)
    panel_mm = (PAIR_HEIGHT_MM - _RATE_PANEL_MM - AXIS_MM) / len(leads)
    trends = [chart.heart_rate(_RATE_PANEL_MM), *(chart.deviation(lead, panel_mm, limits) for lead in leads)]
    beats = [beat_pairs_block(subject, ecg.pairs)] if ecg else []
    return side_by_side([(0, beats), (_TREND_LEFT_MM, [*trends, chart.axis()])], 0.5)
