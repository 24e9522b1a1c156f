"""A few seconds of one channel of a file that is being imported, scaled to fit."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPalette, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from stcore.arrays import Floats, runs

TRACE_PX = 58


class Trace(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(360, TRACE_PX)
        self.values: Floats = np.empty(0)

    def show_values(self, values: Floats) -> None:
        self.values = values.astype(np.float64)
        self.update()

    def swing(self) -> float:
        known = self.values[np.isfinite(self.values)]
        return float(np.ptp(known)) if known.size else np.nan

    def paintEvent(self, event: QPaintEvent) -> None:
        painter, palette, swing = QPainter(self), self.palette(), self.swing()
        if np.isnan(swing):
            painter.setPen(palette.color(QPalette.ColorRole.PlaceholderText))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "No signal here")
            return
        role = QPalette.ColorRole.Link if self.isEnabled() else QPalette.ColorRole.Text
        painter.setPen(QPen(palette.color(role), 1))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        values = self.values[:: 1 + len(self.values) // 3000]
        heights = (values - np.nanmin(self.values)) / swing if swing else values * 0 + 0.5
        xs, ys = np.linspace(0, self.width(), len(values)), 5 + (1 - heights) * (self.height() - 10)
        for start, stop in runs(np.isfinite(ys)):
            painter.drawPolyline(QPolygonF(list(map(QPointF, xs[start:stop], ys[start:stop]))))
