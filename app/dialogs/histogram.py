"""A lead's histogram with its three moments, and the deflection that each gives (Smrdel and Jager)."""

import math
from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QWidget

from stcore.methods.registry import configure
from stcore.methods.smrdel.moments import Moments, lead_histogram
from stcore.results.phrases import NOT_MEASURED

from ..panes.plots.histogram import HistogramPane
from ..review.review import Review
from ..widgets.controls import STRETCH, label, row
from .base import ROLE, Dialog

_HEADINGS = "Moment", "Above, m⁺", "Below, m⁻", "Threshold", "Deflection"
_MOMENTS = {1: ("First", "µV"), 2: ("Second", "µV²"), 3: ("Third", "µV³")}


class HistogramDialog(Dialog):
    def __init__(self, parent: QWidget, review: Review) -> None:
        super().__init__(parent, "Histogram and moments")
        self._analysis = review.analysis
        own = configure(review.analysis.settings).deflections.settings
        self._settings = own if isinstance(own, Moments) else Moments()
        self.lead = QComboBox()
        self.lead.setAccessibleName("Lead")
        self.lead.addItems(review.info.lead_names)
        self.lead.setCurrentIndex(review.view.lead)
        self.corrected = QCheckBox("With reference correction")
        self.corrected.setChecked(bool(self._settings.corrected))
        self.pane = HistogramPane(review)
        grid = QGridLayout()
        grid.setContentsMargins(10, 10, 10, 0)
        grid.setVerticalSpacing(4)
        self.rows = {moment: [label() for _ in _HEADINGS] for moment in _MOMENTS}
        for line, cells in enumerate(([label(text, "muted") for text in _HEADINGS], *self.rows.values())):
            for column, cell in enumerate(cells):
                grid.addWidget(cell, line, column)
        self._outcome = label(role="muted", wrap=True)
        self.add_button("Close", ROLE.RejectRole)
        self.lay_out(
            row(label("Lead"), self.lead, self.corrected, STRETCH, gap=10), self.pane, grid, self._outcome
        )
        self.layout().setStretchFactor(self.pane, 1)  # type: ignore[union-attr]
        self.resize_within_screen(680, 520)
        self.lead.currentIndexChanged.connect(self._show)
        self.corrected.toggled.connect(self._show)
        self._show()

    def _show(self) -> None:
        analysis = self._analysis
        lead = self.lead.currentIndex()
        is_corrected = self.corrected.isChecked()
        for moment, (name, unit) in _MOMENTS.items():
            settings = replace(self._settings, moment=moment, corrected=int(is_corrected))
            found = lead_histogram(
                analysis.trends.level_uv[:, lead], analysis.deviation_uv[:, lead], settings
            )
            sizes = (_size(each, unit) for each in (found.above, found.below, found.threshold))
            for cell, text in zip(self.rows[moment], (name, *sizes, found.deflection), strict=True):
                cell.setText(text)
        self.pane.show_histogram(
            found, lead, settings.dead_band_uv, "ST deviation" if is_corrected else "ST level"
        )
        self._outcome.setText(
            "A lead is deflected when m⁺ and m⁻ differ by more than the threshold. "
            f"By the method in use, {analysis.settings.method}, this lead's deflection is: "
            f"{analysis.summary.leads[lead].deflection}."
        )


def _size(value: float, unit: str) -> str:
    if math.isnan(value):
        return NOT_MEASURED
    return f"{value:,.0f} {unit}" if value >= 100 else f"{value:.3g} {unit}"
