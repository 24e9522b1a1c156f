"""The panes on the shared time axis, one above the other, with the overview under them."""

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

# The heart rate's share of the height, usually and beside a rhythm flag.
_RATE_STRETCH = 7
_FLAGGED_RATE_STRETCH = 12


class TrendStack(QFrame):
    title = "Trends"

    def __init__(self, review: Review) -> None:
        super().__init__()
        self._review = review
        self.heart_rate = HeartRatePane(review)
        self.level = LevelPane(review)
        self.slope = SlopePane(review)
        self.beat_map = BeatMapPane(review)
        self.reference = ReferencePane(review)
        self.deviation = DeviationPane(review)
        self.lead_map = LeadMapPane(review)
        self.lanes = EpisodeLanes(review)
        self.axis = TimeAxis(review)
        self.overview = Overview(review)
        stretches = {
            self.heart_rate: _RATE_STRETCH,
            self.level: 9,
            self.slope: 7,
            self.beat_map: 10,
            self.reference: 8,
            self.deviation: 13,
            self.lead_map: 22,
            self.lanes: 0,
            self.axis: 0,
            self.overview: 0,
        }
        # Those above the time axis.
        self.panes = list(stretches)[:-2]
        self._layout = layout = column()
        for pane, stretch in stretches.items():
            layout.addWidget(pane, stretch)
        self.setLayout(layout)
        self.setProperty("role", "card")
        review.preferences.changed.connect(self._choose_panes)
        review.view.leads_changed.connect(self._choose_panes)
        self._choose_panes()

    def favour_rate(self, is_favoured: bool) -> None:
        stretch = _FLAGGED_RATE_STRETCH if is_favoured else _RATE_STRETCH
        if stretch != self._layout.stretch(0):
            self._layout.setStretch(0, stretch)

    def _choose_panes(self) -> None:
        has_many_leads = len(self._review.view.leads) > MAX_OVERLAID
        self.slope.setVisible(self._review.options.slope_pane)
        self.beat_map.setVisible(self._review.options.beat_map)
        self.deviation.setVisible(not has_many_leads)
        self.lead_map.setVisible(has_many_leads)
