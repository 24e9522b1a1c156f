"""The panes on the shared time axis, one above the other, with the overview under them."""

from collections.abc import Callable, Iterator
from typing import Any, Generic, TypeVar, cast

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from ...presentation.lead_layout import MAX_OVERLAID
from ...review.review import Review
from ...widgets.controls import column
from .beat_map import BeatMapPane
from .deviation import DeviationPane
from .episode_lanes import EpisodeLanes
from .heart_rate import HeartRatePane
from .lead_map import LeadMapPane
from .level import LevelPane
from .overview import Overview
from .reference import ReferencePane
from .slope import SlopePane
from .time_axis import TimeAxis
from .time_pane import TimePane

_Pane = TypeVar("_Pane", bound=TimePane)
# The heart rate's share of the height beside a rhythm flag.
_FLAGGED_RATE_STRETCH = 12


class _Slot(Generic[_Pane]):
    """A place in the stack. Its pane is made on first use, since that takes a while."""

    def __init__(self, kind: Callable[[Review], _Pane], stretch: int = 0) -> None:
        self.kind = kind
        self.stretch = stretch

    def __get__(self, stack: "TrendStack", owner: type) -> _Pane:
        return cast(_Pane, stack.pane_in(self))


class TrendStack(QFrame):
    title = "Trends"
    pane_made = Signal(TimePane)

    heart_rate = _Slot(HeartRatePane, 7)
    level = _Slot(LevelPane, 9)
    slope = _Slot(SlopePane, 7)
    beat_map = _Slot(BeatMapPane, 10)
    reference = _Slot(ReferencePane, 8)
    deviation = _Slot(DeviationPane, 13)
    lead_map = _Slot(LeadMapPane, 22)
    lanes = _Slot(EpisodeLanes)
    axis = _Slot(TimeAxis)
    overview = _Slot(Overview)

    def __init__(self, review: Review) -> None:
        super().__init__()
        self._review = review
        self._panes: dict[_Slot[Any], TimePane] = {}
        self._is_low = False
        self._layout = column()
        self.setLayout(self._layout)
        self.setProperty("role", "card")
        review.preferences.changed.connect(self._choose_panes)
        review.view.leads_changed.connect(self._choose_panes)

    def each_pane(self) -> Iterator[TimePane]:
        """Give the panes on show, from the top. Each is made when its turn comes."""
        return map(self.pane_in, self._wanted())

    def pane_in(self, slot: _Slot[Any]) -> TimePane:
        if slot not in self._panes:
            pane = self._panes[slot] = slot.kind(self._review)
            above = sum(each in self._panes for each in _SLOTS[: _SLOTS.index(slot)])
            self._layout.insertWidget(above, pane, slot.stretch)
            pane.setVisible(slot in self._wanted())
            self.pane_made.emit(pane)
        return self._panes[slot]

    def favour_rate(self, is_favoured: bool) -> None:
        stretch = _FLAGGED_RATE_STRETCH if is_favoured else _SLOTS[0].stretch
        if stretch != self._layout.stretch(0):
            self._layout.setStretch(0, stretch)

    def fit(self, *, is_low: bool) -> None:
        """A low stack goes without the reference and the overview."""
        self._is_low = is_low
        self._choose_panes()

    def _wanted(self) -> list[_Slot[Any]]:
        options = self._review.options
        has_many_leads = len(self._review.view.leads) > MAX_OVERLAID
        is_shown: dict[object, bool] = {
            SlopePane: options.slope_pane,
            BeatMapPane: options.beat_map,
            ReferencePane: not self._is_low,
            DeviationPane: not has_many_leads,
            LeadMapPane: has_many_leads,
            Overview: not self._is_low,
        }
        return [slot for slot in _SLOTS if is_shown.get(slot.kind, True)]

    def _choose_panes(self) -> None:
        shown = list(self.each_pane())
        for pane in self._panes.values():
            pane.setVisible(pane in shown)


_SLOTS = [each for each in vars(TrendStack).values() if isinstance(each, _Slot)]
