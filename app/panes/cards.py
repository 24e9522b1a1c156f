"""The average beat, the ECG strip and the contact sheet, each under a bar with its controls."""

from collections import Counter
from functools import partial

from PySide6.QtWidgets import QFrame

from ..review.preferences import GAINS_MM_PER_MV, SPEEDS_MM_PER_S
from ..review.review import Review
from ..review.scope import Reach
from ..widgets.actions import Actions
from ..widgets.controls import STRETCH, Choice, Line, bar, button, column, frame, label, plain_button, row
from .plots.average_beat import AverageBeatPane
from .plots.contact_sheet import SECTIONS, ContactSheet, section_of
from .plots.ecg_strip import EcgStrip


class BeatCard(QFrame):
    """The scope of a correction stands under the markers that make it."""

    def __init__(self, review: Review, actions: Actions) -> None:
        super().__init__()
        self._review = review
        self.pane = AverageBeatPane(review)
        self._time = Line("muted")
        self._time.setMinimumWidth(self._time.fontMetrics().horizontalAdvance(review.words.widest_time) + 12)
        self.scope_line = Line()
        self.reach = Choice(
            "Which beats a move of J or the IRP goes to", ((each.value, each) for each in Reach)
        )
        self.reach.activated.connect(self._choose)
        toggles = (button(actions[name]) for name in ("single_beats", "irp_in_all_leads"))
        top = bar(label(self.pane.title, "heading"), self._time, STRETCH, *toggles)
        bottom = frame("bar", row(label("Scope", "muted"), self.reach, self.scope_line, margins=(8, 3, 6, 3)))
        bottom.layout().setStretch(2, 1)  # type: ignore[union-attr]
        layout = column(top, self.pane, bottom)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        review.scope.changed.connect(self._show_scope)
        review.close_up.beat_changed.connect(self._show_time)
        self._show_scope()

    def _choose(self) -> None:
        self._review.scope.choose(self.reach.currentData())

    def _show_scope(self) -> None:
        self.reach.show_value(self._review.scope.reach)
        self.scope_line.setText(self._review.scope.text)

    def _show_time(self) -> None:
        beat = self._review.close_up.beat
        words = self._review.words
        self._time.setText(words.marked(words.time(beat.time_s)) if beat else "")


class StripCard(QFrame):
    def __init__(self, review: Review, actions: Actions) -> None:
        super().__init__()
        self._review = review
        self._preferences = review.preferences
        self._axis_name = Line("muted")
        self.pane = EcgStrip(review)
        self.speed = Choice("Paper speed", ((f"{each:g} mm/s", each) for each in SPEEDS_MM_PER_S))
        self.gain = Choice(
            "Gain", ((f"{each:g} mm/mV" if each else "Auto gain", each) for each in GAINS_MM_PER_MV)
        )
        self.speed.activated.connect(self._choose_speed)
        self.gain.activated.connect(self._choose_gain)
        tools = (button(actions[name]) for name in ("calipers", "add_strip"))
        self._leads = plain_button("Leads", self._list_leads)
        self._leads_menu = actions.menus["leads"]
        layout = column(
            bar(
                label(self.pane.title, "heading"),
                self._axis_name,
                STRETCH,
                *tools,
                self._leads,
                self.speed,
                self.gain,
            ),
            self.pane,
        )
        layout.setStretch(1, 1)
        self.setLayout(layout)
        review.preferences.changed.connect(self._show)
        review.model.analysis_changed.connect(self._show)
        self.pane.speed_changed.connect(self._show)
        self._show()

    def _choose_speed(self) -> None:
        self._preferences.set(speed_mm_per_s=self.speed.currentData())
        self.pane.show_flag(None)

    def _choose_gain(self) -> None:
        self._preferences.set(gain_mm_per_mv=self.gain.currentData())

    def _list_leads(self) -> None:
        self._leads_menu.popup(self._leads.mapToGlobal(self._leads.rect().bottomLeft()))

    def _show(self) -> None:
        self._axis_name.setText(self._review.words.axis_name)
        self.speed.show_value(self.pane.speed_mm_per_s)
        self.gain.show_value(self._preferences.options.gain_mm_per_mv)


class SheetCard(QFrame):
    title = ContactSheet.title

    def __init__(self, review: Review) -> None:
        super().__init__()
        self._review = review
        self.pane = ContactSheet(review)
        self._sections = {each: plain_button("", partial(self.pane.pick_section, each)) for each in SECTIONS}
        self._picked = Line("muted")
        everything = plain_button("All", self.pane.selectAll)
        tools = bar(label("Pick", "muted"), everything, *self._sections.values(), STRETCH, self._picked)
        self.setLayout(column(tools, self.pane))
        self.setFocusProxy(self.pane)
        review.model.analysis_changed.connect(self._show)
        review.queue.picked_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        counts = Counter(section_of(check) for check in self._review.model.findings.queue if check.episode)
        for section, each in self._sections.items():
            each.setText(f"{SECTIONS[section]}  {counts[section]}")
            each.setEnabled(bool(counts[section]))
        self._picked.setText(f"{len(self._review.queue.picked)} picked")
