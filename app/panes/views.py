"""The large views of a review, a tab each."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabWidget, QWidget

from stcore.results import ShapeKind

from ..review.review import Review
from ..widgets.actions import Actions
from ..widgets.controls import STRETCH, bar, button, column, frame, label
from .cards import SheetCard
from .plots.deviation import DeviationPane
from .plots.disclosure import DisclosurePane
from .plots.episode_lanes import EpisodeLanes
from .plots.large_beat import LargeBeatPane
from .plots.lead_map import LeadMapPane
from .plots.overview import Overview
from .plots.reference import ReferencePane
from .plots.shapes import ShapesPane
from .plots.trend_stack import TrendStack

SPAN_ACTIONS = "exclude", "exclude_in_lead", "restore", "add_episode", "add_event"
POINT_ACTIONS = "pin_j", "pin_irp", "reset_j", "reset_irp", "reference_beat"
_TREND_ACTIONS = *SPAN_ACTIONS, "zoom_to_subject", "zoom_all"
EPISODE_ACTIONS = (
    "confirm",
    "reject",
    "pass",
    "confirm_lead",
    "reject_lead",
    "reclassify",
    "comment",
    "reset_episode",
)
_REFERENCE_ACTIONS = (
    "reference_beat",
    "pin_reference",
    "unpin_reference",
    "add_shift",
    "add_conduction_shift",
    "delete_shift",
)
_MARK_ACTIONS = tuple(f"mark_{kind}" for kind in ShapeKind)
_PANES: dict[str, tuple[Callable[[Review], QWidget], tuple[str, ...]]] = {
    SheetCard.title: (SheetCard, ("confirm", "reject")),
    DisclosurePane.title: (DisclosurePane, (*SPAN_ACTIONS, "add_strip")),
    LargeBeatPane.title: (LargeBeatPane, POINT_ACTIONS),
    ShapesPane.title: (ShapesPane, ("in_shape_forward", *_MARK_ACTIONS, "merge_shape")),
}


class Views(QTabWidget):
    """A view other than the trends is made when it is first shown. The zoom keys go to the one in front."""

    def __init__(self, review: Review, actions: Actions) -> None:
        super().__init__()
        self._review = review
        self._actions = actions
        self.trends = trends = TrendStack(review)
        self._panes: dict[str, QWidget] = {trends.title: trends}
        self.addTab(trends, trends.title)
        self._layouts = {title: column() for title in _PANES}
        for title, layout in self._layouts.items():
            self.addTab(frame("card", layout), title)
        trends.pane_made.connect(self._offer_actions)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.currentChanged.connect(self._prepare)

    def _offer_actions(self, pane: QWidget) -> None:
        if isinstance(pane, DeviationPane | LeadMapPane | EpisodeLanes):
            self._actions.offer(pane, EPISODE_ACTIONS)
        if not isinstance(pane, Overview):
            self._actions.offer(
                pane, _REFERENCE_ACTIONS if isinstance(pane, ReferencePane) else _TREND_ACTIONS
            )

    @property
    def front_title(self) -> str:
        return self.tabText(self.currentIndex())

    @property
    def front(self) -> QWidget:
        return self._panes[self.front_title]

    def toggle(self, title: str) -> None:
        """Bring a view to the front, or if it is there, the trends."""
        self.setCurrentIndex(0 if title == self.front_title else list(_PANES).index(title) + 1)

    def _prepare(self) -> None:
        title = self.front_title
        if title in self._panes:
            return
        make, names = _PANES[title]
        pane = make(self._review)
        self._actions.offer(pane, names)
        if isinstance(pane, SheetCard):
            pane.pane.opened.connect(partial(self.setCurrentIndex, 0))
        self._panes[title] = pane
        if isinstance(pane, ShapesPane):
            self._layouts[title].addWidget(self._shape_tools())
        self._layouts[title].addWidget(pane)

    def _shape_tools(self) -> QWidget:
        next_beat = button(self._actions["in_shape_forward"])
        merge = button(self._actions["merge_shape"])
        marks = (button(self._actions[name]) for name in _MARK_ACTIONS)
        return bar(next_beat, merge, STRETCH, label("Mark as", "muted"), *marks)

    def zoom(self, factor: float) -> None:
        front = self.front
        (front if isinstance(front, LargeBeatPane | DisclosurePane) else self._review.view).zoom(factor)

    def zoom_all(self) -> None:
        if isinstance(front := self.front, LargeBeatPane):
            front.reset_zoom()
        else:
            self._review.view.set_range(0, self._review.view.duration_s)

    def turn_page(self, step: int) -> None:
        if isinstance(front := self.front, DisclosurePane):
            front.turn_page(step)
        else:
            self._review.navigation.step_page(step)
