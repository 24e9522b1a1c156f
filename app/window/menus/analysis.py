"""The Analysis menu, and the Research menu with the published methods."""

from collections.abc import Callable

from stcore.episodes.detect import CUSTOM, PROTOCOLS
from stcore.methods.titles import METHOD_TITLES

from ...presentation.wording import protocol_text
from ...review.comparison import EXPERTS
from ...review.conditions import Condition
from ...review.preferences import Preferences
from ...review.review import Review
from ...review.workspace import Workspace
from ..forms import Forms
from ..open_flow import OpenFlow
from ..update_flow import UpdateFlow
from .commands import ALWAYS, SEPARATOR, UNLOCKED, Command, Menu, editing

_PROTOCOL_KEYS = dict(zip((*PROTOCOLS, CUSTOM), ("Ctrl+7", "Ctrl+8", "Ctrl+9", "Ctrl+6"), strict=True))


def analysis_menu(workspace: Workspace, open_flow: OpenFlow, update_flow: UpdateFlow, forms: Forms) -> Menu:
    review = workspace.open_review
    protocols = [
        _protocol(review, workspace.preferences, name, keys) for name, keys in _PROTOCOL_KEYS.items()
    ]
    rows = (
        Menu("protocol", "Criterion", protocols),
        Command("clinic", "Clinic settings…", "Ctrl+K", forms.clinic, ALWAYS),
        editing(
            "use_clinic",
            "Use the clinic's settings here",
            "Ctrl+Shift+K",
            lambda: review().settings.choose_clinic_settings(),
        ),
        editing("settings", "Parameters…", "Ctrl+,", forms.settings),
        SEPARATOR,
        editing(
            "analyse_again",
            "Analyse again, keeping the edits",
            "F5",
            update_flow.analyse_again,
        ),
        editing("import_again", "Choose leads, unit and rate…", "Shift+F5", open_flow.import_again),
        Command(
            "cancel", "Cancel the analysis", "Ctrl+.", workspace.cancel, Condition.LONG_TASK, short="Cancel"
        ),
        SEPARATOR,
        Command("warnings", "Warnings and cautions…", "F2", forms.warnings),
    )
    return Menu("analysis", "&Analysis", rows)


def research_menu(review: Callable[[], Review], forms: Forms) -> Menu:
    numbered = list(enumerate(METHOD_TITLES, 1))
    methods = [_method(review, name, f"Ctrl+{key}") for key, name in numbered]
    comparisons = [
        _comparison(review, EXPERTS, "The experts' episodes", "Alt+0"),
        SEPARATOR,
        *(_comparison(review, name, METHOD_TITLES[name], f"Alt+{key}") for key, name in numbered),
    ]
    rows = (
        Menu("method", "Method", methods),
        Menu("compare", "Compare with", comparisons),
        Command("histogram", "Histogram and moments (Smrdel 2011)…", "F4", forms.histogram),
    )
    return Menu("research", "Re&search", rows)


def _protocol(review: Callable[[], Review], preferences: Preferences, name: str, keys: str) -> Command:
    return Command(
        f"protocol_{name}",
        protocol_text(name),
        keys,
        lambda: review().settings.choose_protocol(name),
        UNLOCKED,
        lambda: review().settings.current.protocol == name,
        text_now=lambda: protocol_text(name, preferences.options.in_mm),
    )


def _method(review: Callable[[], Review], name: str, keys: str) -> Command:
    return Command(
        f"method_{name}",
        METHOD_TITLES[name],
        keys,
        lambda: review().settings.choose(method=name),
        UNLOCKED,
        lambda: review().settings.current.method == name,
    )


def _comparison(review: Callable[[], Review], name: str, text: str, keys: str) -> Command:
    return Command(
        f"overlay_{name.lower()}",
        text,
        keys,
        lambda: review().comparison.toggle(name),
        Condition.RECORDING,
        lambda: review().comparison.is_with(name),
    )
