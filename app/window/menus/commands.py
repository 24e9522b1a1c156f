"""The rows of the table of menus, and short ways to write the common ones."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from ...review.conditions import Condition
from ...review.preferences import Preferences

ALWAYS = Condition.NONE
OPEN = Condition.REVIEW
UNLOCKED = Condition.UNLOCKED
SEPARATOR = None
Handler = Callable[[], object]
Step = Callable[[int], object]


@dataclass(frozen=True)
class Command:
    name: str
    text: str
    # Shortcuts, with a space between alternatives.
    keys: str
    run: Handler
    requires: Condition = OPEN
    # Asked only while the command's review, if it requires one, is open.
    is_on: Callable[[], bool] | None = None
    # What a button shows, if not the text.
    short: str = ""
    # Whether holding the key down does it again and again.
    repeats: bool = False
    # For a switch whose text depends on the preferences.
    text_now: Callable[[], str] | None = None


@dataclass(frozen=True)
class Menu:
    name: str
    title: str
    # A function gives them afresh each time the menu opens.
    rows: "Sequence[Row] | Callable[[], Sequence[Row]]"
    requires: Condition = ALWAYS


Row = Command | Menu | None


def commands_of(menu: Menu) -> Iterator[Command]:
    """Give the fixed commands of a menu and of those within it."""
    for row in () if callable(menu.rows) else menu.rows:
        if isinstance(row, Menu):
            yield from commands_of(row)
        elif row:
            yield row


def switch(preferences: Preferences, option: str, text: str, keys: str, short: str = "") -> Command:
    def is_on() -> bool:
        return bool(getattr(preferences.options, option))

    return Command(option, text, keys, lambda: preferences.set(**{option: not is_on()}), ALWAYS, is_on, short)


def both_ways(
    name: str, texts: str, keys: tuple[str, str], run: Step, requires: Condition = OPEN
) -> list[Command]:
    """Return a command that goes forward and one that goes back. `texts` has a bar between theirs."""
    ways = zip(("forward", "back"), texts.split("|"), keys, (1, -1), strict=True)
    return [
        Command(f"{name}_{way}", text, key, partial(run, step), requires, repeats=True)
        for way, text, key, step in ways
    ]


def editing(
    name: str, text: str, keys: str, run: Handler, requires: Condition = ALWAYS, short: str = ""
) -> Command:
    """Return a command that changes the study, and so requires that it is not locked."""
    return Command(name, text, keys, run, UNLOCKED | requires, short=short)
