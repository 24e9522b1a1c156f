"""A few seconds of one channel of a file that is being imported, scaled to fit."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QPalette, QResizeEvent, QWheelEvent

from stcore.series import Floats

from ...presentation.envelope import Envelope
from .items.box import Box
from .items.curve import Curve
from .items.legend import Legend
from .style import CENTRE, Label

TRACE_PX = 58
_MAX_COLUMNS = 1500
_PADDING = 0.1


class Trace(pg.GraphicsView):
    def __init__(self) -> None:
        self._box: Box | None = None
        super().__init__(background=None)
        self.setMinimumSize(360, TRACE_PX)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setStyleSheet("background: transparent")
        self.values: Floats = np.empty(0)
        box = Box()
        self.setCentralItem(box)
        self._curve = box.add(Curve())
        self._note = Legend()
        self.addItem(self._note)
        self._box = box

    def sizeHint(self) -> QSize:
        return self.minimumSize()

    def show_values(self, values: Floats) -> None:
        self.values = values.astype(np.float64)
        self._update_items()

    def swing(self) -> float:
        known = self.values[np.isfinite(self.values)]
        return float(np.ptp(known)) if known.size else np.nan

    def _update_items(self) -> None:
        if self._box is None:
            return
        palette = self.palette()
        swing = self.swing()
        count = len(self.values)
        self._curve.setVisible(not np.isnan(swing))
        if np.isnan(swing):
            colour = palette.color(QPalette.ColorRole.PlaceholderText).name()
            self._note.set_parts(
                [Label(self.width() / 2, self.height() / 2, "No signal here", colour, CENTRE)]
            )
            return
        self._note.set_parts([])
        # Scaled here, since a file's numbers can be of any size.
        heights = (self.values - np.nanmin(self.values)) / swing if swing else self.values * 0 + 0.5
        self._box.show_range((0, count), (-_PADDING, 1 + _PADDING))
        colour = palette.color(
            QPalette.ColorRole.Link if self.isEnabled() else QPalette.ColorRole.Text
        ).name()
        self._curve.set_curve(*Envelope(heights, 1).curve(0, count, _MAX_COLUMNS), colour)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.EnabledChange:
            self._update_items()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self._update_items()

    def wheelEvent(self, event: QWheelEvent) -> None:
        """The list of channels scrolls instead."""
        event.ignore()
