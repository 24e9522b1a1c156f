"""The Analysis menu, and the Research menu with the published methods."""

from collections.abc import Callable

from stcore.episodes.detect import PROTOCOLS
from stcore.methods.registry import METHOD_NAMES

from ...presentation.wording import protocol_text
from ...review.comparison import EXPERTS
from ...review.conditions import Condition
from ...review.review import Review
from ...review.workspace import Workspace
from ..forms import Forms
from ..open_flow import OpenFlow
from .commands import SEPARATOR, UNLOCKED, Command, Menu, editing


def analysis_menu(workspace: Workspace, open_flow: OpenFlow, forms: Forms) -> Menu:
    review = workspace.open_review
    protocols = [
        _setting(review, "protocol", name, protocol_text(name), f"Ctrl+{key}")
        for key, name in enumerate(PROTOCOLS, 7)
    ]
    rows = (
        Menu("protocol", "Protocol", protocols),
        editing("settings", "Settings…", "Ctrl+,", forms.settings),
        editing(
            "analyse_again",
            "Analyse again, keeping the edits",
            "F5",
            lambda: review().model.run(review().model.study.analyse_again),
        ),
        editing("import_again", "Choose leads, unit and rate…", "Shift+F5", open_flow.import_again),
        Command(
            "cancel", "Cancel the analysis", "Ctrl+.", workspace.cancel, Condition.LONG_TASK, short="Cancel"
        ),
        SEPARATOR,
        Command("warnings", "Warnings…", "F2", forms.warnings),
    )
    return Menu("analysis", "&Analysis", rows)


def research_menu(review: Callable[[], Review], forms: Forms) -> Menu:
    numbered = list(enumerate(METHOD_NAMES, 1))
    methods = [_setting(review, "method", name, name, f"Ctrl+{key}") for key, name in numbered]
    comparisons = [
        _comparison(review, EXPERTS, "The experts' episodes", "Alt+0"),
        SEPARATOR,
        *(_comparison(review, name, name, f"Alt+{key}") for key, name in numbered),
    ]
    rows = (
        Menu("method", "Method", methods),
        Menu("compare", "Compare with", comparisons),
        Command("histogram", "Histogram and moments…", "F4", forms.histogram),
    )
    return Menu("research", "Re&search", rows)


def _setting(review: Callable[[], Review], field: str, value: str, text: str, keys: str) -> Command:
    return Command(
        f"{field}_{value}",
        text,
        keys,
        lambda: review().model.change_settings(**{field: value}),
        UNLOCKED,
        lambda: bool(getattr(review().model.settings, field) == value),
    )


def _comparison(review: Callable[[], Review], name: str, text: str, keys: str) -> Command:
    return Command(
        f"overlay_{name.lower()}",
        text,
        keys,
        lambda: review().comparison.toggle(name),
        is_on=lambda: review().comparison.is_with(name),
    )
