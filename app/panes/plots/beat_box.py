"""A view box with one lead's average beat over a grey one, and the same with the markers to drag."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, Signal

from stcore.series import Floats

from ...widgets.theme import Theme
from .beat_layout import Panel
from .items.box import Box
from .items.curve import Curve
from .items.grid import Paper
from .items.line import HANDLE, Line
from .items.points import Dot
from .style import DASHED, DOTTED, pen, tinted

if TYPE_CHECKING:
    from ...review.beat_source import MarkedBeat, Markers


class BeatBox(Box):
    """Milliseconds from the fiducial point against microvolts."""

    def __init__(self, *, is_zoomable: bool = False) -> None:
        super().__init__(is_zoomable=is_zoomable)
        self.lead = 0
        self._shown: object = None
        self.paper = self.add(Paper())
        self._zero = self.add(Line(-3, is_level=True))
        self._grey = self.add(Curve(-1, is_heavy=True))
        self._wave = self.add(Curve(is_heavy=True))

    def show_panel(self, panel: Panel, mm_px: float, theme: Theme) -> None:
        if (panel, mm_px, theme) == self._shown:
            return
        self._shown = panel, mm_px, theme
        self.lead = panel.lead
        self.setGeometry(panel.plot)
        self.show_range((panel.ms.low, panel.ms.high), (panel.uv.low, panel.uv.high))
        self.paper.set_paper((0, 0), mm_px, theme)

    def show_waves(self, time_ms: Floats, wave_uv: Floats, grey_uv: Floats, theme: Theme) -> None:
        self._zero.set_level(0, theme.faint, DOTTED)
        self._grey.set_curve(time_ms, grey_uv, theme.faint)
        self._wave.set_curve(time_ms, wave_uv, theme.lead(self.lead))
        for item in (self._zero, self._grey, self._wave):
            item.show()

    def show_nothing(self) -> None:
        for item in self.childGroup.childItems():
            if item is not self.paper:
                item.hide()


class MarkedBeatBox(BeatBox):
    # The point, its lead, how many milliseconds it has been dragged, the pointer, and whether it was dropped.
    sigPointDragged = Signal(str, int, float, QPointF, bool)

    def __init__(self, *, is_zoomable: bool = False) -> None:
        super().__init__(is_zoomable=is_zoomable)
        self._singles = self.add(Curve(-2))
        self._irp = self.add(Line(2))
        self._j = self.add(Line(3))
        self._st = self.add(Line(1))
        self._reading = self.add(Dot(4))
        for line in (self._irp, self._j, self._st):
            line.sigDragged.connect(self._report_drag)

    def _report_drag(self, line: Line) -> None:
        # The measuring point hangs on J, so dragging it moves J.
        point = "irp" if line is self._irp else "j"
        by_ms = line.value() - line.startPosition.x()
        self.sigPointDragged.emit(point, self.lead, by_ms, line.pointer, line.is_dropped)

    def show_beat(
        self, beat: "MarkedBeat", markers: "Markers", irp_colour: str, j_colour: str, theme: Theme
    ) -> None:
        lead = self.lead
        waves_uv = markers.comparison.wave_uv[lead], markers.comparison.reference_uv[lead]
        if np.isnan(markers.level_uv[lead]):
            self.show_nothing()
            if beat.unmeasured_shape:
                self.show_waves(beat.time_ms, *waves_uv, theme)
            return
        self.show_waves(beat.time_ms, *waves_uv, theme)
        self._singles.setVisible(bool(beat.singles_uv))
        if beat.singles_uv:
            self._singles.set_curves(beat.time_ms, beat.singles_uv[lead], tinted(theme.lead(lead), 0.2))
        for line, colour in ((self._irp, irp_colour), (self._j, j_colour)):
            line.set_look(pen(tinted(colour, 0.55 if colour == theme.text else 1)), foot=HANDLE, fill=colour)
        self._st.set_look(pen(theme.faint, DASHED))
        for line, at_ms in (
            (self._irp, markers.irp_ms[lead]),
            (self._j, markers.j_ms),
            (self._st, markers.st_ms),
        ):
            line.setValue(float(at_ms))
            line.show()
        self._reading.set_point(markers.st_ms, float(markers.level_uv[lead]), theme)

    def allow_drags(self, is_allowed: bool) -> None:
        for line in (self._irp, self._j, self._st):
            line.setMovable(is_allowed)
