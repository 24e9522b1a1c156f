"""The arrangement of the panes of one review."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QWidget

from ..review.review import Review
from ..widgets.actions import Actions
from ..widgets.controls import column, frame
from .cards import BeatCard, StripCard
from .evidence import EvidencePane
from .header import Header
from .lists import Lists
from .notice import Notice
from .plots.beat_map import BeatMapPane
from .plots.deviation import DeviationPane
from .plots.episode_lanes import EpisodeLanes
from .plots.heart_rate import HeartRatePane
from .plots.level import LevelPane
from .plots.overview import Overview
from .plots.reference import ReferencePane
from .plots.slope import SlopePane
from .plots.time_axis import TimeAxis

_SPAN_ACTIONS = "exclude", "exclude_in_lead", "restore", "add_episode", "zoom_to_subject", "zoom_all"
_EPISODE_ACTIONS = (
    "confirm",
    "reject",
    "confirm_lead",
    "reject_lead",
    "reclassify",
    "comment",
    "reset_episode",
)
_POINT_ACTIONS = "pin_j", "pin_irp", "reset_j", "reset_irp"
_REFERENCE_ACTIONS = "pin_reference", "unpin_reference", "add_shift", "add_conduction_shift", "delete_shift"
# The share of each part of a splitter until the user changes it.
_SHARES = {"columns": (64, 36), "left": (65, 35), "right": (42, 27, 31)}


class ReviewPage(QWidget):
    def __init__(self, review: Review, actions: Actions) -> None:
        super().__init__()
        self._review = review
        self.header, self.notice, self.overview = (
            Header(review.model, review.settings, actions),
            Notice(review.model, actions),
            Overview(review),
        )
        self.heart_rate, self.level, self.slope = HeartRatePane(review), LevelPane(review), SlopePane(review)
        self.reference, self.deviation = ReferencePane(review), DeviationPane(review)
        self.beat_map, self.lanes, self.axis = BeatMapPane(review), EpisodeLanes(review), TimeAxis(review)
        self.beat_card, self.strip_card = BeatCard(review, actions), StripCard(review, actions)
        self.lists = Lists(review.model, review.cursor, review.navigation, actions)
        self.episodes = self.lists.episodes
        self.evidence = EvidencePane(review, actions)
        self._stack = {self.heart_rate: 6, self.level: 9, self.slope: 7, self.beat_map: 10}
        self._stack |= {self.reference: 8, self.deviation: 13, self.lanes: 0, self.axis: 0}
        stack = column()
        for pane, stretch in self._stack.items():
            stack.addWidget(pane, stretch)
        self.trends = frame("card", stack)
        self._splitters: dict[str, QSplitter] = {}
        left = self._split("left", Qt.Orientation.Vertical, self.trends, self.strip_card)
        right = self._split("right", Qt.Orientation.Vertical, self.beat_card, self.lists, self.evidence)
        columns = self._split("columns", Qt.Orientation.Horizontal, left, right)
        layout = column(self.header, self.notice, self.overview)
        layout.addSpacing(4)
        layout.addWidget(columns, 1)
        self.setLayout(layout)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._add_menus(actions)
        review.preferences.changed.connect(self._show_optional_panes)
        self._show_optional_panes()

    def _split(self, name: str, direction: Qt.Orientation, *parts: QWidget) -> QSplitter:
        splitter = self._splitters[name] = QSplitter(direction, childrenCollapsible=False, handleWidth=4)
        for part in parts:
            splitter.addWidget(part)
        if not splitter.restoreState(self._review.preferences.layout(name)):
            self._share_out(name)
        splitter.splitterMoved.connect(self._remember_layout)
        return splitter

    def _share_out(self, name: str) -> None:
        self._splitters[name].setSizes([100 * share for share in _SHARES[name]])

    def _remember_layout(self) -> None:
        for name, splitter in self._splitters.items():
            self._review.preferences.set_layout(name, splitter.saveState())

    def reset_layout(self) -> None:
        for name in self._splitters:
            self._share_out(name)
        self._remember_layout()

    def _add_menus(self, actions: Actions) -> None:
        menus: dict[QWidget, tuple[str, ...]] = dict.fromkeys(self._stack, _SPAN_ACTIONS)
        menus[self.reference] = _REFERENCE_ACTIONS
        menus[self.lanes] = menus[self.deviation] = (*_EPISODE_ACTIONS, *_SPAN_ACTIONS)
        menus[self.beat_card.pane] = _POINT_ACTIONS
        menus[self.strip_card.pane] = (*_SPAN_ACTIONS[:3], "add_event", "add_strip", "remove_strip")
        for pane, names in menus.items():
            pane.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
            pane.addActions([actions[name] for name in names])

    def _show_optional_panes(self) -> None:
        self.slope.setVisible(self._review.options.slope_pane)
        self.beat_map.setVisible(self._review.options.beat_map)

    def pictures(self) -> dict[str, list[QWidget]]:
        """Return what can be saved as a picture: for each name, the widgets from top to bottom."""
        timed = (pane for pane in self._stack if pane.isVisible() and pane is not self.axis)
        pictures: dict[str, list[QWidget]] = {
            "All trends": [self.trends],
            self.overview.title: [self.overview],
        }
        pictures |= {pane.title: [pane, self.axis] for pane in timed}
        pictures |= {card.pane.title: [card.pane] for card in (self.beat_card, self.strip_card)}
        return pictures | {self.evidence.title: [self.evidence], "List": [self.lists]}
