"""A few seconds of one channel of a file that is being imported, scaled to fit."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from stcore.series import Floats

from ...presentation.envelope import Envelope
from .style import CENTRE, Label, pen

TRACE_PX = 58
_PADDING_PX = 5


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
        palette = self.palette()
        width, height = self.width(), self.height()
        with QPainter(self) as painter:
            if np.isnan(swing := self.swing()):
                colour = palette.placeholderText().color().name()
                Label(width / 2, height / 2, "No signal here", colour, CENTRE).paint(painter)
                return
            depths = (np.nanmax(self.values) - self.values) / swing if swing else self.values * 0 + 0.5
            x, y = Envelope(depths, width / len(depths)).curve(0, width, width)
            path = pg.arrayToQPath(x, _PADDING_PX + y * (height - 2 * _PADDING_PX), connect="finite")
            colour = (palette.link() if self.isEnabled() else palette.text()).color().name()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.strokePath(path, pen(colour, width_px=0))
