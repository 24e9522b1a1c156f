"""The section of trends: each lead over the whole recording, and a long recording day by day."""

from dataclasses import replace

from stcore.recording.clock import DAY_S, span_text

from .deviation_map import deviation_map, map_legend
from .flow import Block, paragraph, together
from .subject import Subject
from .text import NOTE, STRONG
from .trend_chart import TrendChart, legend

# A day's recording often runs a little over.
_LONGEST_UNDIVIDED_S = 30 * 3600
_PANEL_MM = 24
_LOW_PANEL_MM = 19
_MAP_ROW_MM = 4


def trend_blocks(subject: Subject) -> list[Block]:
    if not subject.has_trend:
        return paragraph("The recording is too short for trends.")
    chart = TrendChart(subject, 0, subject.info.duration_s)
    limits = chart.deviation_limits(subject.leads)
    note = f"The deviation is {subject.method.deviation}."
    blocks = together(
        [
            *paragraph(note, NOTE),
            legend(subject, with_levels=True),
            chart.heart_rate(_PANEL_MM - 3),
            chart.axis(),
        ]
    )
    if subject.has_many_leads:
        blocks = together(
            [*blocks, deviation_map(subject, chart, _MAP_ROW_MM), chart.axis(), map_legend(subject)]
        )
    level_mm = _LOW_PANEL_MM if subject.has_many_leads else _PANEL_MM
    for lead in subject.leads:
        panels = [replace(chart.level(lead, level_mm), space_above_mm=1)]
        # With many leads, the map has shown the deviation.
        if not subject.has_many_leads:
            panels.append(chart.deviation(lead, _PANEL_MM, limits, numbered=True))
        blocks += together([*panels, chart.axis()])
    if subject.info.duration_s > _LONGEST_UNDIVIDED_S:
        for start_s in range(0, int(subject.info.duration_s), DAY_S):
            day = TrendChart(subject, start_s, start_s + DAY_S)
            title = span_text(
                start_s, min(start_s + DAY_S, subject.info.duration_s), subject.info, seconds=False
            )
            panels = [day.deviation(lead, _LOW_PANEL_MM, limits, numbered=True) for lead in subject.leads]
            if subject.has_many_leads:
                panels = [deviation_map(subject, day, _MAP_ROW_MM)]
            blocks += together(
                [
                    *paragraph(subject.words.marked(title), STRONG, 4),
                    day.heart_rate(_LOW_PANEL_MM),
                    *panels,
                    day.axis(),
                ]
            )
    return blocks
