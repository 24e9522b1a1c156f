"""For each episode: its evidence, its average beats, its trend, and the ECG at its peak."""

from stcore.recording.clock import span_text
from stcore.results import Evidence
from stcore.results.diary import symptom_status, symptoms_of
from stcore.results.episodes import SLOPE_TERMS
from stcore.results.groups import EpisodeGroup
from stcore.results.report_ecg import BeatPair, EpisodeEcg

from ..presentation.wording import confidence_text, group_kind_text, listed, sentence_case, ventricular_text
from .average_beats import PANEL_HEIGHT_MM, beat_pair_block
from .ecg_strip import MISSING_RECORDING, strip_blocks
from .episode_table import comments, review_text
from .flow import WIDTH_MM, Block, paragraph, side_by_side, together
from .sheet import FRAME, Sheet
from .subject import Subject
from .text import CELL, LABEL, STRONG
from .trend_chart import TITLE_MM, TrendChart

_TREND_LEFT_MM = 86
_RATE_PANEL_MM = 16
_MIN_MARGIN_S = 240


def episode_detail_blocks(subject: Subject) -> list[Block]:
    blocks = paragraph(MISSING_RECORDING) if subject.standing and not subject.ecg else []
    ecgs = (
        {(ecg.pairs[0].lead, ecg.pairs[0].peak_s): ecg for ecg in subject.ecg.episodes} if subject.ecg else {}
    )
    for number, group in subject.standing.items():
        ecg = ecgs.get((group.main.lead, group.main.extremum_s))
        part = [_title(subject, number, group, 5 if blocks else 0)]
        for text in _paragraphs(subject, group):
            part += paragraph(text, CELL)
        part += _leads(subject, group, ecg)
        if ecg:
            part += strip_blocks(subject, ecg.strip, [[lead] for lead in ecg.strip.leads])
        blocks += together(part)
    return blocks


def _title(subject: Subject, number: int, group: EpisodeGroup, space_above_mm: float) -> Block:
    words = subject.words
    main = group.main
    what = f"{group_kind_text(group)} {main.direction}"
    title = f"Episode {number}: {what}, {words.peak(main.extremum_uv, group.end_s - group.onset_s)}"
    when = words.marked(span_text(group.onset_s, group.end_s, subject.info))

    def draw(sheet: Sheet) -> None:
        when_mm = sheet.text(WIDTH_MM, 0, when, LABEL, "right")
        sheet.text(0, 0, title, STRONG, most_mm=WIDTH_MM - when_mm - 3)
        sheet.rule(0, WIDTH_MM, STRONG.line_mm + 0.2, FRAME)

    return Block(STRONG.line_mm + 0.9, draw, space_above_mm)


def _paragraphs(subject: Subject, group: EpisodeGroup) -> list[str]:
    words = subject.words
    names = subject.info.lead_names
    peaks = [f"{words.level(each.extremum_uv)} in {names[each.lead]}" for each in group.peaks]
    felt = "; ".join(" ".join(event.text.split()) for event in symptoms_of(subject.analysis, group))
    symptoms = sentence_case(symptom_status(subject.analysis, group)) + (
        f": {felt.rstrip('.')}" if felt else ""
    )
    review = sentence_case(review_text(group))
    if group.confidence is not None:
        review += f"; {confidence_text(group.confidence)} confidence"
    evidence = group.main.evidence
    figures = "; ".join(_figures(subject, evidence))
    texts = [
        f"Peak change from rest: {listed(peaks)}. {symptoms}. {review}.",
        (f"In {names[group.main.lead]}: {figures}. " if figures else "") + words.in_unit(evidence.reason),
        f"The reader's comment: {comments(group)}" if comments(group) else "",
    ]
    return list(filter(None, texts))


def _figures(subject: Subject, evidence: Evidence) -> list[str]:
    parts = []
    if evidence.slope:
        parts.append(f"ST {SLOPE_TERMS[evidence.slope]}")
    if evidence.onset_hr_bpm is not None and evidence.peak_hr_bpm is not None:
        parts.append(f"rate {evidence.onset_hr_bpm:.0f} bpm at onset, {evidence.peak_hr_bpm:.0f} at the peak")
    if evidence.t_change_uv is not None:
        parts.append(f"T-wave change {subject.words.level(evidence.t_change_uv)}")
    if evidence.qrs_change_percent is not None:
        parts.append(f"QRS change {evidence.qrs_change_percent:.0f} %")
    if evidence.ventricular_beats is not None:
        parts.append(f"ventricular ectopy: {ventricular_text(evidence)}")
    if evidence.noise_uv is not None:
        parts.append(f"noise {subject.words.noise(evidence.noise_uv)}")
    return parts


def _leads(subject: Subject, group: EpisodeGroup, ecg: EpisodeEcg | None) -> list[Block]:
    """Return a row for each lead that is shown: its average beats beside its trend."""
    margin_s = max((group.end_s - group.onset_s) / 2, _MIN_MARGIN_S)
    start_s = max(group.onset_s - margin_s, 0)
    end_s = min(group.end_s + margin_s, subject.info.duration_s)
    chart = TrendChart(subject, start_s, end_s, WIDTH_MM - _TREND_LEFT_MM)
    pairs: dict[int, BeatPair | None] = {p.lead: p for p in ecg.pairs} if ecg else {group.main.lead: None}
    limits = chart.deviation_limits(list(pairs))
    rows: list[Block] = []
    for lead, pair in pairs.items():
        rate = [] if rows else [chart.heart_rate(_RATE_PANEL_MM)]
        deviation = chart.deviation(lead, TITLE_MM + PANEL_HEIGHT_MM - len(rate) * _RATE_PANEL_MM, limits)
        beats = [beat_pair_block(subject, pair)] if pair else []
        rows.append(side_by_side([(0, beats), (_TREND_LEFT_MM, [*rate, deviation, chart.axis()])], 0.5))
    return rows
