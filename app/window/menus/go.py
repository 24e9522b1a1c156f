"""The Go menu: moving through a recording, and from one recording to the next."""

from collections.abc import Callable

from ...panes.review_page import ReviewPage
from ...review.conditions import Condition
from ...review.navigation import Navigation
from ...review.workspace import Workspace
from ..forms import Forms
from .commands import OPEN, SEPARATOR, Command, Menu, Step, both_ways

_NUDGE_S = 0.1


def go_menu(workspace: Workspace, page: Callable[[], ReviewPage], forms: Forms) -> Menu:
    review = workspace.open_review

    def navigation() -> Navigation:
        return review().navigation

    def steps(name: str, noun: str, keys: str, run: Step, requires: Condition = OPEN) -> list[Command]:
        """`keys` go forward, and with Shift back."""
        texts = f"Next {noun}|Previous {noun}"
        return both_ways(name, texts, (keys, f"Shift+{keys}"), run, requires)

    def step_queue(step: int) -> None:
        review().queue.step(step)

    def step_lead(step: int) -> None:
        view = review().view
        view.activate((view.lead + step) % len(review().info.lead_names))

    def nudge(step: int) -> None:
        """This alone moves the cursor off the beats."""
        review().view.set_cursor(review().view.cursor_s + step * _NUDGE_S)

    def step_minute(step: int) -> None:
        review().cursor.go_to(review().view.cursor_s + 60 * step)

    def go_to_end(step: int) -> None:
        review().cursor.go_to(review().view.duration_s if step > 0 else 0)

    on_shape = Condition.SHAPE
    rows = [
        *both_ways("finding", "Down the queue|Up the queue", ("Down", "Up Shift+N"), step_queue),
        *steps("episode", "episode", "E", lambda step: navigation().step_episode(step)),
        *steps("shift", "shift", "H", lambda step: navigation().step_shift(step)),
        *steps("shape", "shape", "Alt+Q", lambda step: navigation().step_shape(step)),
        *steps(
            "in_shape", "beat of this shape", "Q", lambda step: navigation().step_in_shape(step), on_shape
        ),
        *steps("report_strip", "strip for the report", "O", lambda step: navigation().step_strip(step)),
        *steps("lead", "lead", "L", step_lead),
        SEPARATOR,
        *both_ways(
            "beat", "Next beat|Previous beat", ("Right", "Left"), lambda step: navigation().step_beat(step)
        ),
        *both_ways("nudge", "A little later|A little earlier", ("Alt+Right", "Alt+Left"), nudge),
        *both_ways(
            "page",
            "Next page of ECG|Previous page of ECG",
            ("PgDown", "PgUp"),
            lambda step: page().views.turn_page(step),
        ),
        *both_ways("minute", "A minute later|A minute earlier", ("Ctrl+Right", "Ctrl+Left"), step_minute),
        *both_ways("end", "End of the recording|Start of the recording", ("End", "Home"), go_to_end),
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
