"""The first page, which stands alone: who, the reader's conclusion, what was found, and the trend."""

from ..presentation.lookup import most_deviated_leads
from ..presentation.stationery import Letterhead
from .deviation_map import deviation_map, map_legend
from .findings import finding_blocks
from .flow import Block, heading, paragraph, space, total_height
from .identity import LABEL_MM, identity_blocks, sign_off_block, status_blocks, title_block
from .lead_table import lead_blocks
from .subject import Subject
from .symptoms import diary_table
from .tables import notice
from .text import BODY, LABEL, STRONG
from .trend_chart import AXIS_MM, BAR_MM, TITLE_MM, TrendChart, legend

_SPACE_MM = 3.0
_MIN_PANEL_MM = 13.0
_MAX_PANEL_MM = 26.0
_MIN_MAP_ROW_MM = 2.4
_MAX_MAP_ROW_MM = 4.0
# So much of a conclusion stands on page one however full that is.
_MIN_CONCLUSION_LINES = 6
# Lines of a free text and rows of the diary: from the fullest page to the tightest.
_ALLOWANCES = ((3, 6), (2, 4), (1, 3), (1, 1), (1, 0))
_STALE = "The findings have changed since this conclusion was written, and it may no longer be true."


def page_one(
    subject: Subject, letterhead: Letterhead, page_mm: float, *, repeats_answers: bool = False
) -> tuple[list[Block], bool]:
    """Fill one page, and say whether it has the whole diary.

    The trend gives way to the findings and the conclusion, which can go on overleaf.
    """
    reviewed = subject.reviewed
    style = BODY if reviewed.conclusion.strip() else LABEL
    lines = paragraph(_conclusion(subject), style)
    said = "" if repeats_answers or reviewed.conclusion_stale else _conclusion(subject)
    closing = sign_off_block(subject)
    for most_lines, most_diary_rows in _ALLOWANCES:
        head = [
            title_block(letterhead),
            *status_blocks(subject, most_lines),
            *identity_blocks(subject, most_lines),
            heading("Conclusion", space_above_mm=_SPACE_MM),
            *([notice([("Stale", _STALE)], LABEL_MM), space(1)] if reviewed.conclusion_stale else []),
        ]
        diary = diary_table(subject, most_diary_rows)
        findings = [
            heading("Findings", space_above_mm=_SPACE_MM),
            *finding_blocks(subject, most_lines, diary, said),
            *lead_blocks(subject),
        ]
        room_mm = page_mm - total_height([*head, closing, *findings])
        if room_mm >= total_height(lines[:_MIN_CONCLUSION_LINES]):
            break
    fitting = max(int(room_mm / BODY.line_mm + 1e-6), _MIN_CONCLUSION_LINES)
    overleaf = []
    if len(lines) > fitting:
        if said:
            return page_one(subject, letterhead, page_mm, repeats_answers=True)
        overleaf = [heading("Conclusion, continued"), *lines[fitting - 1 :]]
        lines[fitting - 1 :] = paragraph("The conclusion continues on the next page.", STRONG)
    blocks = [*head, *lines, closing, *findings, *_trend(subject, room_mm - total_height(lines))]
    spare_mm = page_mm - total_height(blocks)
    has_all_rows = len(subject.diary) <= most_diary_rows
    has_diary = has_all_rows and total_height(diary) == total_height(diary_table(subject))
    return [*blocks, *([space(spare_mm)] if spare_mm > 0 else []), *overleaf], has_diary


def _trend(subject: Subject, room_mm: float) -> list[Block]:
    """Return the heart rate over a map, or over as many of the most deviated leads as fit."""
    if not subject.has_trend:
        return []
    chart = TrendChart(subject, 0, subject.info.duration_s)
    key = legend(subject, with_levels=False)
    room_mm -= _SPACE_MM + AXIS_MM + total_height([map_legend(subject) if subject.has_many_leads else key])
    row_mm = (room_mm - _MIN_PANEL_MM - TITLE_MM - BAR_MM) / len(subject.leads)
    if subject.has_many_leads and row_mm >= _MIN_MAP_ROW_MM:
        lead_map = deviation_map(subject, chart, min(row_mm, _MAX_MAP_ROW_MM))
        panels = [chart.heart_rate(min(room_mm - lead_map.height_mm, _MAX_PANEL_MM)), lead_map]
        key = map_legend(subject)
    elif (fitting := int(room_mm / _MIN_PANEL_MM)) > 0:
        has_rate = fitting > 1
        count = min(len(subject.leads), fitting - has_rate)
        panel_mm = min(room_mm / (count + has_rate), _MAX_PANEL_MM)
        leads = sorted(most_deviated_leads(subject.analysis, count), key=subject.leads.index)
        limits = chart.deviation_limits(leads)
        panels = [chart.heart_rate(panel_mm)] if has_rate else []
        panels += [chart.deviation(lead, panel_mm, limits) for lead in leads]
    else:
        return []
    return [space(_SPACE_MM), *panels, chart.axis(), key]


def _conclusion(subject: Subject) -> str:
    if subject.reviewed.is_anonymous:
        return "Left out, with all else that could identify the patient."
    return subject.reviewed.conclusion.strip() or "The reader has written no conclusion."
