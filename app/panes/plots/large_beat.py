"""The active lead's average beat, large and with axes, over its difference from the reference beat."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from stcore.results.phrases import figure

from ...review.review import Review
from .beat_captions import FOOT_PX, BeatCaptions
from .beat_layout import FULL_HEAD_PX
from .difference import DifferencePane, DifferencePlot
from .items.plot import Plot
from .marked_beat import MarkedBeatPane
from .style import MARGIN_PX, RIGHT, Label

_WHOLE_MS = (-240.0, 440.0)
_MIN_MS = 40
_MIN_UV = 100
_MAX_UV = 20_000
_AXIS_PX = 50
_NAMES_PX = 16
_DIFFERENCE_SHARE = 0.26


class LargeBeatPane(MarkedBeatPane):
    title = "Large beat"

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.setMinimumSize(300, 140)
        self.box = self.new_box(is_zoomable=True)
        self.box.setLimits(minXRange=_MIN_MS, minYRange=_MIN_UV, yMin=-_MAX_UV, yMax=_MAX_UV)
        margins = 0, 5 + FULL_HEAD_PX + _NAMES_PX, MARGIN_PX, 0
        self._plot = self.add(Plot(margins, _AXIS_PX, 16, self.box))
        self._difference = self.add(DifferencePlot((0, _NAMES_PX, MARGIN_PX, FOOT_PX + 2), _AXIS_PX))
        # Until the reader zooms, the whole beat is kept in view.
        self._is_zoomed = False
        self.box.sigRangeChangedManually.connect(self._keep_zoom)

    def zoom(self, factor: float) -> None:
        """Stretch the range by `factor`, about the J point."""
        self.catch_up()
        beat = self.review.close_up.beat
        markers = self.markers()
        middle = None
        if beat and markers and np.isfinite(markers.level_uv[lead := self.view.lead]):
            wave_uv = markers.comparison.wave_uv[lead]
            middle = QPointF(markers.j_ms, np.interp(markers.j_ms, beat.time_ms, wave_uv))
        self.box.scaleBy((factor, factor), middle)
        self._keep_zoom()

    def reset_zoom(self) -> None:
        self._is_zoomed = False
        self.redraw()

    def _keep_zoom(self) -> None:
        self._is_zoomed = True
        self.redraw()

    def update_items(self) -> None:
        theme = self.theme
        words = self.review.words
        box = self.box
        captions = self.captions()
        box.lead = self.view.lead
        split_px = round((1 - _DIFFERENCE_SHARE) * self.height())
        self._plot.setGeometry(QRectF(0, 0, self.width(), split_px))
        self._difference.setGeometry(QRectF(0, split_px, self.width(), self.height() - split_px))
        if beat := self.review.close_up.beat:
            box.setLimits(xMin=float(beat.time_ms[0]), xMax=float(beat.time_ms[-1]))
        low_uv, high_uv = self.extent_uv()[box.lead].tolist()
        box.show_range(*box.viewRange() if self._is_zoomed else (_WHOLE_MS, (low_uv - 50, high_uv + 50)))
        notes = self.show_beat(box, captions)
        self._plot.grid.set_lines(
            self._plot.x_axis.set_round_ticks(box.frame.x, 44, figure, theme),
            self._plot.y_axis.set_round_ticks(box.frame.y, 24, words.number, theme),
            theme.paper_major,
        )
        area = box.frame.rect
        self.legend.set_parts(
            [
                *captions.heading(QRectF(area.left(), 5, area.width(), FULL_HEAD_PX), box.lead),
                *captions.marker_names(box.lead, box.frame.x, area.top() - 8),
                Label(_AXIS_PX - 5, area.top() - 16, words.unit, theme.muted, RIGHT),
                *captions.footer(
                    QRectF(self.rect()), captions.positions(box.lead) or "ms from the fiducial point"
                ),
                *notes,
                *self._show_difference(captions),
                *self.missing_beat(),
            ]
        )

    def _show_difference(self, captions: BeatCaptions) -> list[Label]:
        """Return its caption."""
        beat, markers, lead = captions.beat, captions.markers, self.view.lead
        area = self._difference.geometry()
        self._difference.setVisible(bool(beat and beat.has_reference(lead)))
        if not (beat and markers and beat.has_reference(lead)):
            return [self.message("No reference beat here", area)] if beat else []
        ms = self.box.frame.x
        self._difference.show_difference(beat, markers, lead, (ms.low, ms.high), captions.words, self.theme)
        return [Label(_AXIS_PX, area.top() + 8, DifferencePane.title, self.theme.text, bold=True)]

    def double_click(self, pixel: QPointF) -> None:
        self.reset_zoom()
