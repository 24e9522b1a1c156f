"""The average beat less its reference beat. Ischemia moves the ST segment; posture moves the QRS more."""

from typing import TYPE_CHECKING

import numpy as np

from ...presentation.wording import Wording
from ...review.review import Review
from ...widgets.controls import plain_tip
from ...widgets.theme import Theme
from .items.box import Range
from .items.curve import Curve
from .items.line import Line
from .items.plot import Plot
from .items.points import Dot
from .pane import Pane
from .style import CENTRE, DASHED, RIGHT, Label, shortened

if TYPE_CHECKING:
    from ...review.beat_source import MarkedBeat, Markers

# Beats that lie on each other must look so, and the axis reaches at least this far either way.
_MIN_REACH_UV = 110
_HEADROOM = 1.1
_SHOWN_MS = (-120.0, 380.0)
_AXIS_PX = 42
_TEXT_PX = 15


class DifferencePlot(Plot):
    """Milliseconds from the fiducial point against microvolts."""

    def __init__(self, margins: tuple[int, int, int, int], axis_px: int) -> None:
        super().__init__(margins, axis_px)
        self._zero = self.box.add(Line(-2, is_level=True))
        self._j = self.box.add(Line(-2))
        self._st = self.box.add(Line(-2))
        self._curve = self.box.add(Curve(is_heavy=True, shade=0.14))
        self._reading = self.box.add(Dot(1))

    def show_difference(
        self, beat: "MarkedBeat", markers: "Markers", lead: int, range_ms: Range, words: Wording, theme: Theme
    ) -> None:
        difference_uv = markers.comparison.difference_uv[lead]
        shown_uv = difference_uv[(range_ms[0] <= beat.time_ms) & (beat.time_ms <= range_ms[1])]
        low_uv = np.fmin.reduce(_HEADROOM * shown_uv, initial=-_MIN_REACH_UV)
        high_uv = np.fmax.reduce(_HEADROOM * shown_uv, initial=_MIN_REACH_UV)
        self.box.show_range(range_ms, (float(low_uv), float(high_uv)))
        ticks = self.y_axis.set_round_ticks(self.box.frame.y.inset(4, 4), 16, words.number, theme)
        self.grid.set_lines((), ticks, theme.grid)
        self._zero.set_level(0, theme.faint)
        self._j.set_level(markers.j_ms, theme.faint)
        self._st.set_level(markers.st_ms, theme.faint, DASHED)
        self._curve.set_curve(beat.time_ms, difference_uv, theme.lead(lead))
        self._reading.set_point(markers.st_ms, np.interp(markers.st_ms, beat.time_ms, difference_uv), theme)


class DifferencePane(Pane):
    """At the peak of the finding in hand."""

    title = "Beat less reference beat"

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.setMinimumSize(150, 80)
        self._plot = DifferencePlot((0, _TEXT_PX, 2, _TEXT_PX), _AXIS_PX)
        self._plot.setToolTip(plain_tip("Ischemia moves the ST segment. Posture moves the QRS more."))
        self.setCentralItem(self._plot)
        review.close_up.peak_changed.connect(self.redraw)

    def update_items(self) -> None:
        theme = self.theme
        words = self.review.words
        beat = self.review.close_up.peak
        lead = self.review.close_up.peak_lead
        self._plot.setVisible(bool(beat and beat.has_reference(lead)))
        if not (beat and beat.has_reference(lead)):
            self.legend.set_parts([self.message("No reference beat here")] if beat else [])
            return
        markers = beat.markers()
        self._plot.show_difference(beat, markers, lead, _SHOWN_MS, words, theme)
        frame = self._plot.box.frame
        names = {"QRS": 0, "J": markers.j_ms, "ST": markers.st_ms}
        marks = [
            Label(
                frame.x.px(at_ms), frame.rect.bottom() + 8, name, theme.muted, RIGHT if not at_ms else CENTRE
            )
            for name, at_ms in names.items()
        ]
        title = Label(self.width() - 2, 6, f"less reference, {words.unit}", theme.muted, RIGHT)
        name = shortened(words.info.lead_names[lead], title.left - 6, bold=True)
        self.legend.set_parts(
            [Label(title.left - 4, 6, name, theme.lead(lead), RIGHT, bold=True), title, *marks]
        )
