"""The whole recording as a scroll bar under the trends. A funnel joins them to the part that they show."""

import numpy as np
from pyqtgraph.GraphicsScene.mouseEvents import MouseDragEvent
from PySide6.QtCore import QPointF, QRectF

from stcore.recording.clock import duration_text

from ...presentation.marks import merged
from ...review.review import Review
from .flagged import diary_flags, rhythm_flags, without_words
from .items.box import Range
from .items.flags import Flag, Flags
from .items.grid import GRID_Z
from .items.legend import Wedge
from .items.line import POINTER, SQUARE
from .items.region import RangeFrame
from .items.spans import Shade, Spans
from .style import GRIP_PX, GUTTER_PX, Label, pen, shortened, tinted
from .time_pane import CURSOR_Z, TimePane

# An episode of this size or more fills its half of the bar.
_TALLEST_UV = 300
_MIN_BAR_PX = 3
_FUNNEL_PX = 9
_HALF_BAR_PX = 10
_LABELS_PX = 15


class Overview(TimePane):
    """Its vertical axis counts pixels from the middle of the bar."""

    title = "Whole recording"
    shows_episodes = True
    tip = "Elevations point up, depressions down; rate-related ones are pale. Drag the frame."

    def __init__(self, review: Review) -> None:
        super().__init__(review, bottom_px=_LABELS_PX, top_px=_FUNNEL_PX)
        self.setFixedHeight(_FUNNEL_PX + 2 * _HALF_BAR_PX + _LABELS_PX)
        self._back = self.box.add(Spans(GRID_Z - 1))
        self._episodes = self.box.add(Spans().cached())
        self._strips = self.box.add(Flags(CURSOR_Z))
        self._flags = self.box.add(Flags(CURSOR_Z - 1, shade=0.2).cached())
        self._frame = self.box.add(RangeFrame(CURSOR_Z + 1))
        self._frame.sigRegionChanged.connect(self._follow_frame)
        self._frame.sigRegionChangeFinished.connect(self.follow_range)
        review.model.state_changed.connect(self._update_strips)

    @property
    def range_s(self) -> Range:
        return 0, self.view.duration_s

    def follow_range(self) -> None:
        self._update_frame()

    def update_items(self) -> None:
        theme = self.theme
        everything = np.array([self.range_s])
        self.show_range((-_HALF_BAR_PX, _HALF_BAR_PX))
        # A line would look like the trends' cursor, at the wrong time.
        self.cursor_line.set_look(pen(tinted(theme.text, 0)), head=POINTER, fill=theme.text)
        self.plot.x_axis.set_ticks(self.ticks(), theme)
        self._back.set_shades(Shade(everything, theme.window), Shade(everything, theme.border, (0, -1)))
        all_leads = tuple(range(len(self.review.info.lead_names)))
        self.unmeasured.set_rows(self.review.marks, theme, [(all_leads, None)])
        self._episodes.set_shades(*self._episode_shades())
        analysis = self.review.analysis
        entries = diary_flags(analysis, self.range_s, self.review.words, theme)
        symptoms = [flag for flag in entries if flag.subject.kind == "symptom"]
        self._flags.set_flags(without_words([*symptoms, *rhythm_flags(analysis, self.range_s, theme)]))
        self._update_strips()
        self._update_frame()

    def _episode_shades(self) -> list[Shade]:
        """Return a shade for each kind and height of bar, the ischemic ones last."""
        standing = self.review.marks.standing_episodes
        shades = []
        share = np.minimum(np.abs(standing.extremum_uv) / _TALLEST_UV, 1)
        heights_px = np.rint(_MIN_BAR_PX + share * (_HALF_BAR_PX - 1 - _MIN_BAR_PX))
        heights_px = np.copysign(heights_px, standing.extremum_uv)
        for is_kind, opacity in ((~standing.is_ischemic, 0.4), (standing.is_ischemic, 1)):
            for height_px in np.unique(heights_px[is_kind]).tolist():
                spans_s = merged(standing.spans_s[is_kind & (heights_px == height_px)])
                shades.append(Shade(spans_s, tinted(self.theme.muted, opacity), (0, height_px), least_px=2))
        return shades

    def _update_strips(self) -> None:
        times_s = (each.time_s for each in self.review.model.reviewed.strips)
        self._strips.set_flags(Flag(time_s, time_s, SQUARE, self.theme.manual) for time_s in times_s)

    def _update_frame(self) -> None:
        theme = self.theme
        view = self.view
        is_part = view.length_s < view.duration_s
        left, right = map(self.time.px, view.range_s)
        if not self._frame.is_held:
            self._frame.set_span(
                view.range_s, theme.accent, can_pan=is_part, can_zoom=right - left > 4 * GRIP_PX
            )
        mouth = QRectF(GUTTER_PX, 0, self.width_px, _FUNNEL_PX)
        shown = f"{duration_text(view.length_s) if is_part else 'All'} in view"
        self.legend.set_parts(
            [
                Wedge(mouth, (left - 1, right + 1), tinted(theme.accent, 0.16 if is_part else 0)),
                Label(10, _FUNNEL_PX + 7, self.title, theme.text, bold=True),
                Label(10, _FUNNEL_PX + 21, shortened(shown, GUTTER_PX - 36), theme.muted),
            ]
        )

    def _follow_frame(self) -> None:
        start_s, end_s = self._frame.getRegion()
        if self._frame.moving:
            self.view.centre_on((start_s + end_s) / 2)
        else:
            self.view.set_range(max(start_s, 0), min(end_s, self.view.duration_s))

    def cancel_drag(self) -> None:
        self._frame.cancel_drag()
        super().cancel_drag()

    def click(self, pixel: QPointF) -> None:
        if pixel.x() >= GUTTER_PX:
            self.view.centre_on(self.time_at(pixel))
        super().click(pixel)

    def drag(self, event: MouseDragEvent) -> None:
        self.view.set_range(*sorted(self.dragged_span(event)))
