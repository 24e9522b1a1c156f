"""For each episode: its evidence, its average beats, its course, and the ECG at its peak."""

import numpy as np

from stcore.clock import duration_text, span_text
from stcore.results import TREND_STEP_S, Episode

from .average_beats import PANEL_HEIGHT_MM, average_beats_block
from .ecg_strip import MISSING_RECORDING, strip_blocks
from .episode_table import review_text
from .flow import WIDTH_MM, Block, paragraph, side_by_side, together
from .sheet import FRAME, Sheet
from .subject import Subject
from .text import CELL, LABEL, STRONG
from .trend_chart import TITLE_MM, TrendChart

_COURSE_LEFT_MM = 86
_RATE_PANEL_MM = 16
_LEAST_MARGIN_S = 240
_SLOPES = {"up": "up-sloping", "flat": "flat", "down": "down-sloping"}


def episode_detail_blocks(subject: Subject) -> list[Block]:
    blocks = paragraph(MISSING_RECORDING) if subject.standing and not subject.recording else []
    for number, episode in subject.standing.items():
        group = [
            _title(subject, number, episode, 5 if blocks else 0),
            *paragraph(_evidence(subject, episode), CELL),
        ]
        if episode.comment.strip():
            group += paragraph(f"The reader's comment: {episode.comment}", CELL)
        beats = [average_beats_block(subject, subject.averager, episode)] if subject.averager else []
        group.append(side_by_side([(0, beats), (_COURSE_LEFT_MM, _course(subject, episode))], 0.5))
        if subject.recording:
            group += strip_blocks(
                subject, subject.recording, episode.extremum_s, _strip_leads(subject, episode)
            )
        blocks += together(group)
    return blocks


def _title(subject: Subject, number: int, episode: Episode, space_above_mm: float) -> Block:
    what = f"{episode.kind} {episode.direction} of {subject.words.level(episode.extremum_uv)}"
    title = f"Episode {number}: {what} in {subject.info.lead_names[episode.lead]}"
    span = span_text(episode.onset_s, episode.end_s, subject.info)
    when = f"{span}, {duration_text(episode.duration_s)}"

    def draw(sheet: Sheet) -> None:
        when_mm = sheet.text(WIDTH_MM, 0, when, LABEL, "right")
        sheet.text(0, 0, title, STRONG, most_mm=WIDTH_MM - when_mm - 3)
        sheet.rule(0, WIDTH_MM, STRONG.line_mm + 0.2, FRAME)

    return Block(STRONG.line_mm + 0.9, draw, space_above_mm)


def _evidence(subject: Subject, episode: Episode) -> str:
    evidence, parts = episode.evidence, []
    if evidence.slope:
        parts.append(f"ST {_SLOPES[evidence.slope]}")
    if evidence.onset_hr_bpm is not None and evidence.peak_hr_bpm is not None:
        parts.append(f"rate {evidence.onset_hr_bpm:.0f} bpm at onset, {evidence.peak_hr_bpm:.0f} at the peak")
    if evidence.t_change_uv is not None:
        parts.append(f"T-wave change {subject.words.level(evidence.t_change_uv)}")
    if evidence.qrs_change_percent is not None:
        parts.append(f"QRS change {evidence.qrs_change_percent:.0f} %")
    if evidence.noise_uv is not None:
        parts.append(f"noise ±{evidence.noise_uv:.0f} µV")
    figures = "; ".join([*parts, f"review: {review_text(episode)}"])
    return f"{figures[0].upper()}{figures[1:]}. {evidence.reason}".strip()


def _course(subject: Subject, episode: Episode) -> list[Block]:
    margin_s = max(episode.duration_s / 2, _LEAST_MARGIN_S)
    start_s, end_s = (
        max(episode.onset_s - margin_s, 0),
        min(episode.end_s + margin_s, subject.info.duration_s),
    )
    chart = TrendChart(subject, start_s, end_s, WIDTH_MM - _COURSE_LEFT_MM)
    deviation_mm = TITLE_MM + PANEL_HEIGHT_MM - _RATE_PANEL_MM
    deviation = chart.deviation(episode.lead, deviation_mm, chart.deviation_limits([episode.lead]))
    return [chart.heart_rate(_RATE_PANEL_MM), deviation, chart.axis()]


def _strip_leads(subject: Subject, episode: Episode) -> list[int]:
    """The episode's lead, and for comparison the other lead that deviates most at that moment."""
    at_peak_uv = subject.analysis.deviation_uv.take(
        round(episode.extremum_s / TREND_STEP_S), axis=0, mode="clip"
    )
    size_uv = np.nan_to_num(np.abs(at_peak_uv), nan=-1)
    others = sorted((lead for lead in subject.leads if lead != episode.lead), key=lambda lead: -size_uv[lead])
    return [episode.lead, *others[:1]]
