"""The Go menu: moving through a recording, and from one recording to the next."""

from collections.abc import Callable

from ...panes.review_page import ReviewPage
from ...review.conditions import Condition
from ...review.navigation import Navigation
from ...review.workspace import Workspace
from ..forms import Forms
from .commands import OPEN, SEPARATOR, Command, Menu, both_ways


def go_menu(workspace: Workspace, page: Callable[[], ReviewPage], forms: Forms) -> Menu:
    def navigation() -> Navigation:
        return workspace.open_review().navigation

    rows = [
        *both_ways(
            "finding",
            "Down the queue|Up the queue",
            ("Down", "Up Shift+N"),
            lambda step: workspace.open_review().queue.step(step),
        ),
        *both_ways(
            "episode",
            "Next episode|Previous episode",
            ("E", "Shift+E"),
            lambda step: navigation().step_episode(step),
        ),
        *both_ways(
            "shift", "Next shift|Previous shift", ("H", "Shift+H"), lambda step: navigation().step_shift(step)
        ),
        *both_ways(
            "shape",
            "Next shape|Previous shape",
            ("Alt+Q", "Alt+Shift+Q"),
            lambda step: navigation().step_shape(step),
        ),
        *both_ways(
            "in_shape",
            "Next beat of this shape|Previous beat of this shape",
            ("Q", "Shift+Q"),
            lambda step: navigation().step_in_shape(step),
            Condition.SHAPE,
        ),
        *both_ways(
            "report_strip",
            "Next strip for the report|Previous strip for the report",
            ("O", "Shift+O"),
            lambda step: navigation().step_report_strip(step),
        ),
        *both_ways(
            "lead", "Next lead|Previous lead", ("L", "Shift+L"), lambda step: navigation().step_lead(step)
        ),
        SEPARATOR,
        *both_ways(
            "beat", "Next beat|Previous beat", ("Right", "Left"), lambda step: navigation().step_beat(step)
        ),
        *both_ways(
            "nudge",
            "A little later|A little earlier",
            ("Alt+Right", "Alt+Left"),
            lambda step: navigation().nudge(step),
        ),
        *both_ways(
            "page",
            "Next page of ECG|Previous page of ECG",
            ("PgDown", "PgUp"),
            lambda step: page().views.turn_page(step),
        ),
        *both_ways(
            "minute",
            "A minute later|A minute earlier",
            ("Ctrl+Right", "Ctrl+Left"),
            lambda step: navigation().step_time(60 * step),
        ),
        *both_ways(
            "end",
            "End of the recording|Start of the recording",
            ("End", "Home"),
            lambda step: navigation().go_to_end(step),
        ),
        Command("go_to", "Go to a time…", "Ctrl+G", forms.go_to_time),
        Command(
            "play",
            "Play through the beats",
            "Space",
            lambda: navigation().toggle_play(),
            OPEN,
            lambda: navigation().is_playing,
            "Play",
        ),
        SEPARATOR,
        *both_ways(
            "recording",
            "Next recording in the folder|Previous recording in the folder",
            ("Ctrl+Down", "Ctrl+Up"),
            workspace.step_recording,
            Condition.WORKLIST,
        ),
    ]
    return Menu("go", "&Go", rows)
