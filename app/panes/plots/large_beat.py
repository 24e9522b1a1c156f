"""The active lead's average beat, large and with axes, for placing J. The wheel zooms and a drag pans."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from ...presentation.wording import figure
from ...review.review import Review
from .beat_captions import FOOT_PX
from .beat_layout import FULL_HEAD_PX
from .items.axis import Axis
from .items.grid import Grid
from .items.plot import Plot
from .marked_beat import MarkedBeatPane
from .style import MARGIN_PX, RIGHT, Label

_WHOLE_MS = (-240.0, 440.0)
_MIN_MS = 40
_MIN_UV = 100
_MAX_UV = 20_000
_AXIS_PX = 50
_NAMES_PX = 16


class LargeBeatPane(MarkedBeatPane):
    title = "Large beat"

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.setMinimumSize(300, 140)
        self.box = self.new_box(is_zoomable=True)
        self.box.paper.hide()
        self.box.setLimits(minXRange=_MIN_MS, minYRange=_MIN_UV, yMin=-_MAX_UV, yMax=_MAX_UV)
        self._grid = self.box.add(Grid())
        self._uv_axis = Axis("left", _AXIS_PX)
        self._ms_axis = Axis("bottom", 16)
        margins = 0, 5 + FULL_HEAD_PX + _NAMES_PX, MARGIN_PX, FOOT_PX
        self.setCentralItem(Plot(self.box, margins, self._uv_axis, self._ms_axis))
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
            middle = QPointF(markers.j_ms, np.interp(markers.j_ms, beat.time_ms, beat.levelled_uv[lead]))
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
        if beat := self.review.close_up.beat:
            box.setLimits(xMin=float(beat.time_ms[0]), xMax=float(beat.time_ms[-1]))
        low_uv, high_uv = self.extent_uv()[box.lead].tolist()
        box.show_range(*box.viewRange() if self._is_zoomed else (_WHOLE_MS, (low_uv - 50, high_uv + 50)))
        notes = self.show_beat(box, captions)
        self._grid.show()
        self._grid.set_lines(
            self._ms_axis.set_round_ticks(box.frame.x, 44, figure, theme),
            self._uv_axis.set_round_ticks(box.frame.y, 24, words.number, theme),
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
                *self.missing_beat(),
            ]
        )

    def double_click(self, pixel: QPointF) -> None:
        self.reset_zoom()
