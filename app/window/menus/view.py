"""The View menu: what is on show, and at what scale."""

from collections.abc import Callable

from ...panes.plots.contact_sheet import ContactSheet
from ...panes.plots.disclosure import DisclosurePane
from ...panes.plots.large_beat import LargeBeatPane
from ...panes.plots.shapes import ShapesPane
from ...panes.review_page import ReviewPage
from ...presentation.lookup import most_deviated_leads
from ...review.preferences import GAINS_MM_PER_MV, SPEEDS_MM_PER_S, Preferences
from ...review.review import Review
from ...review.view import View
from .commands import OPEN, SEPARATOR, Command, Menu, Row, both_ways, switch


def view_menu(review: Callable[[], Review], page: Callable[[], ReviewPage], preferences: Preferences) -> Menu:
    def view() -> View:
        return review().view

    def lead_switch(lead: int, name: str) -> Command:
        return Command("", name, "", lambda: view().toggle_lead(lead), is_on=lambda: lead in view().leads)

    def leads() -> list[Row]:
        return [lead_switch(lead, name) for lead, name in enumerate(review().info.lead_names)]

    def tab(name: str, title: str, keys: str) -> Command:
        return Command(
            name,
            title,
            keys,
            lambda: page().views.toggle(title),
            is_on=lambda: page().views.front_title == title,
        )

    rows = [
        tab("contact_sheet", ContactSheet.title, "9"),
        tab("large_beat", LargeBeatPane.title, "V"),
        tab("disclosure", DisclosurePane.title, "Shift+V"),
        tab("shapes", ShapesPane.title, "F10"),
        SEPARATOR,
        *both_ways("zoom", "Zoom in|Zoom out", ("+ =", "-"), lambda step: page().views.zoom(0.5**step)),
        Command(
            "zoom_to_subject",
            "Zoom to the selection or the episode",
            "Z",
            lambda: review().navigation.zoom_to_subject(),
        ),
        Command("zoom_all", "Show the whole recording", "0", lambda: page().views.zoom_all()),
        *both_ways(
            "pan", "Pan later|Pan earlier", ("Shift+Right", "Shift+Left"), lambda step: view().pan(step / 4)
        ),
        SEPARATOR,
        Menu("leads", "Leads", leads, OPEN),
        Command(
            "all_leads",
            "Show all leads",
            "Ctrl+L",
            lambda: view().show_leads(tuple(range(len(review().info.lead_names)))),
        ),
        Command(
            "main_leads",
            "Show the three most deviated",
            "Ctrl+Shift+L",
            lambda: view().show_leads(most_deviated_leads(review().analysis)),
        ),
        SEPARATOR,
        switch(preferences, "single_beats", "Single beats behind the average", "B", "Single beats"),
        switch(preferences, "worklist", "Worklist beside the review", "F3"),
        switch(preferences, "slope_pane", "ST slope", "F6"),
        switch(preferences, "beat_map", "Beat map", "F7"),
        switch(preferences, "rate_plot", "ST against heart rate, in the evidence", "Shift+F6"),
        Command("next_list", "Next list: queue, diary, edits", "F8", lambda: page().lists.show_next()),
        SEPARATOR,
        Menu(
            "strip",
            "ECG strip",
            (
                *both_ways(
                    "gain",
                    "More gain|Less gain",
                    ("G", "Shift+G"),
                    lambda step: preferences.step("gain_mm_per_mv", GAINS_MM_PER_MV, step),
                ),
                *both_ways(
                    "speed",
                    "Faster paper|Slower paper",
                    ("F", "Shift+F"),
                    lambda step: preferences.step("speed_mm_per_s", SPEEDS_MM_PER_S, step),
                ),
                switch(preferences, "calipers", "Calipers", "D"),
                switch(
                    preferences, "as_recorded", "As recorded, with its baseline wander", "W", "As recorded"
                ),
            ),
        ),
        switch(preferences, "in_mm", "Levels in mm instead of µV", "U"),
        switch(preferences, "dark", "Dark theme", "F9"),
        Command("reset_layout", "Reset the layout", "Ctrl+0", lambda: page().reset_layout()),
    ]
    return Menu("view", "&View", rows)
