"""The ST deviation of many leads as a map: a row for each lead, darker where the change is larger."""

from itertools import pairwise

import numpy as np
from PySide6.QtCore import QRectF

from stcore.results import TREND_STEP_S
from stcore.series import Floats, Ints, runs

from ..presentation.wording import size_text
from .flow import Block
from .sheet import FRAME, RULE, Sheet, Stroke
from .subject import Subject
from .text import NOTE, shortened
from .trend_chart import BAR_MM, TITLE_MM, Key, TrendChart, common_keys, episode_keys, key_row

# The least change that earns each shade.
_STEPS_UV = (50, 100, 200)
_DEPRESSION_SHADES = ("#c6dbef", "#5a9fd4", "#0b4a8f")
_ELEVATION_SHADES = ("#fdd9b5", "#f58a3c", "#a83200")
# Through elevations, so that a copy in black and white still tells them from depressions.
_STRIPE = Stroke(0.5, "#ffffff", (1, 1))
_CELL_MM = 0.4


def deviation_map(subject: Subject, chart: TrendChart, row_mm: float) -> Block:
    panel = chart.plot(TITLE_MM + BAR_MM + len(subject.leads) * row_mm)
    plot = panel.adjusted(0, BAR_MM, 0, 0)
    edges_x = np.linspace(plot.left(), plot.right(), round(plot.width() / _CELL_MM) + 1)

    def draw(sheet: Sheet) -> None:
        least = size_text(_STEPS_UV[0], subject.words.in_mm)
        chart.draw_title(sheet, plot, "All leads", f"ST deviation; white is under {least}")
        chart.draw_episodes(sheet, panel, subject.leads)
        edges = np.round(np.linspace(chart.time.low, chart.time.high, len(edges_x)) / TREND_STEP_S)
        shades = _shades(subject.analysis.deviation_uv, edges.astype(np.int64))
        for place, lead in enumerate(subject.leads):
            row = QRectF(plot.left(), plot.top() + place * row_mm, plot.width(), row_mm)
            for shade in np.unique(shades[shades[:, lead] != 0, lead]).tolist():
                for left, right in edges_x[runs(shades[:, lead] == shade)].tolist():
                    _draw_cell(sheet, QRectF(left, row.top(), right - left, row_mm), shade)
            chart.draw_unmeasured(sheet, row, lead)
            sheet.rule(row.left(), row.right(), row.bottom(), RULE)
            name = shortened(
                subject.info.lead_names[lead] + subject.mark(lead), NOTE, row.left() - 1, keep_end=True
            )
            sheet.text(row.left() - 1, row.center().y() - NOTE.line_mm / 2, name, NOTE, "right")
        sheet.box(plot, FRAME)

    return Block(plot.bottom(), draw)


def map_legend(subject: Subject) -> Block:
    def key(shade: int) -> Key:
        words = subject.words.tick(np.sign(shade) * _STEPS_UV[abs(shade) - 1])
        if shade == len(_STEPS_UV):
            words += f" {subject.words.unit}"
        return words, lambda sheet, sample: _draw_cell(sheet, sample, shade)

    shades = [shade for shade in range(-len(_STEPS_UV), len(_STEPS_UV) + 1) if shade]
    return key_row(subject, [*map(key, shades), *episode_keys(subject), *common_keys(subject)])


def _shades(deviation_uv: Floats, edges: Ints) -> Ints:
    """Return [cell, lead]: the step that each cell's largest change reaches, negative for a depression."""
    peaks_uv = np.zeros((len(edges) - 1, deviation_uv.shape[1]))
    for cell, (first, stop) in enumerate(pairwise(edges.tolist())):
        part_uv = deviation_uv[first : max(stop, first + 1)]
        low_uv = np.fmin.reduce(part_uv, initial=0)
        high_uv = np.fmax.reduce(part_uv, initial=0)
        peaks_uv[cell] = np.where(high_uv > -low_uv, high_uv, low_uv)
    return np.sign(peaks_uv).astype(np.int64) * np.searchsorted(_STEPS_UV, np.abs(peaks_uv), side="right")


def _draw_cell(sheet: Sheet, rect: QRectF, shade: int) -> None:
    sheet.box(rect, fill=(_ELEVATION_SHADES if shade > 0 else _DEPRESSION_SHADES)[abs(shade) - 1])
    if shade > 0:
        sheet.rule(rect.left(), rect.right(), rect.center().y(), _STRIPE)
