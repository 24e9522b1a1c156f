"""The base of the panes on the shared time axis: click to go there, drag to select, wheel to zoom."""

from functools import lru_cache

from pyqtgraph.GraphicsScene.mouseEvents import MouseDragEvent
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QWheelEvent

from ...presentation.scale import Scale
from ...presentation.wording import Wording
from ...review.review import Review
from ...widgets.controls import plain_tip
from .items.axis import Ticks
from .items.box import Range
from .items.legend import Patch
from .items.line import Line
from .items.plot import Plot
from .items.spans import Hatching, Spans
from .pane import Pane, notches
from .style import GUTTER_PX, MARGIN_PX, Label, text_width, tinted

# What lies over what. Curves are at 0.
UNDER_Z = -30
UNMEASURED_Z = -10
OVER_Z = 10
CURSOR_Z = 20
VALUE_AXIS_PX = 42
_ZOOM_A_NOTCH = 0.75
_PAN_A_NOTCH = 0.1
_TICK_PX = 84
# With less room than this for each, marks can only be told as ticks.
_MARK_PX = 8
_CHANGED_BY_A_VERDICT = {
    "edits",
    "episodes",
    "positional_changes",
    "near_misses",
    "verdict_notices",
    "summary",
}


@lru_cache(2)
def _shared_ticks(words: Wording, range_s: Range, width_px: int) -> Ticks:
    return words.ticks(*range_s, width_px / _TICK_PX)


class TimePane(Pane):
    tip = ""
    shows_episodes = False

    def __init__(self, review: Review, left_px: int = 0, bottom_px: int = 0, top_px: int = 0) -> None:
        super().__init__(review)
        self.plot = Plot((GUTTER_PX - left_px, top_px, MARGIN_PX, 0), left_px, bottom_px)
        self.box = self.plot.box
        self.setCentralItem(self.plot)
        self.plot.setToolTip(plain_tip(self.tip))
        self.unmeasured = self.box.add(Hatching(UNMEASURED_Z).cached())
        self.selection = self.box.add(Spans(CURSOR_Z))
        self.cursor_line = self.box.add(Line(CURSOR_Z))
        self.box.sigDragged.connect(self.drag)
        self._drawn_from = review.analysis
        review.model.analysis_changed.connect(self._follow_analysis)
        self.view.cursor_changed.connect(self.follow_cursor)
        self.view.selection_changed.connect(self.follow_cursor)
        self.view.range_changed.connect(self.follow_range)

    @property
    def range_s(self) -> Range:
        return self.view.range_s

    @property
    def time(self) -> Scale:
        return Scale(*self.range_s, GUTTER_PX, GUTTER_PX + self.width_px)

    @property
    def width_px(self) -> int:
        return max(self.width() - GUTTER_PX - MARGIN_PX, 1)

    def _follow_analysis(self) -> None:
        old, self._drawn_from = vars(self._drawn_from), self.review.analysis
        changed = {name for name, value in vars(self._drawn_from).items() if value is not old.get(name)}
        if self.shows_episodes or not changed <= _CHANGED_BY_A_VERDICT:
            self.redraw()

    def follow_range(self) -> None:
        self.redraw()

    def ticks(self) -> Ticks:
        return _shared_ticks(self.review.words, self.range_s, self.width_px)

    def is_crowded(self, count: int) -> bool:
        return count * _MARK_PX > self.width_px

    def show_range(self, values: Range, ticks: list[float] | None = None) -> None:
        """Show the time range, and this range of values with a line at each of their ticks."""
        self.box.show_range(self.range_s, values)
        self.plot.grid.set_lines((time_s for time_s, _ in self.ticks()), ticks or (), self.theme.grid)
        self.cursor_line.set_level(self.view.cursor_s, self.theme.text)

    def heading(self, unit: str = "") -> list[Label | Patch]:
        """Return the title, and the lines that part the plot from its gutter and from the next pane."""
        theme = self.theme
        return [
            Label(10, 11, self.title, theme.text, bold=True),
            Label(14 + text_width(self.title, True), 11, unit, theme.muted),
            Patch(QRectF(GUTTER_PX - 1, 0, 1, self.height()), theme.border),
            Patch(QRectF(0, self.height() - 1, self.width(), 1), theme.border),
        ]

    def update_cursor_items(self) -> None:
        self.selection.set_span(self.view.selection, tinted(self.theme.accent, 0.13))
        time = self.time
        # A step of one beat seldom reaches the next pixel.
        if round(time.px(self.view.cursor_s)) != round(time.px(self.cursor_line.value())):
            self.cursor_line.setValue(self.view.cursor_s)

    def time_at(self, pixel: QPointF) -> float:
        time = self.time
        return min(max(time.value(pixel.x()), time.low), time.high)

    def dragged_span(self, event: MouseDragEvent) -> Range:
        return self.time_at(event.buttonDownScenePos()), self.time_at(event.scenePos())

    def click(self, pixel: QPointF) -> None:
        if pixel.x() >= GUTTER_PX:
            self.review.cursor.go_to(self.time_at(pixel))

    def drag(self, event: MouseDragEvent) -> None:
        (self.review.cursor if event.isFinish() else self.view).select(self.dragged_span(event))

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta()
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier or abs(turn.x()) > abs(turn.y()):
            self.view.pan(-_PAN_A_NOTCH * notches(event))
        else:
            self.view.zoom(_ZOOM_A_NOTCH ** notches(event), self.time_at(event.position()))
