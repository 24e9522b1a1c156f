"""The rows of the table of menus, and short ways to write the common ones."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from ..review.preconditions import Need

if TYPE_CHECKING:
    from .main_window import Window

ANY, OPEN, EDIT = Need.NOTHING, Need.REVIEW, Need.UNLOCKED
_Run = Callable[["Window"], Any]
SEPARATOR = None


@dataclass(frozen=True)
class Command:
    name: str
    text: str
    # Shortcuts, with a space between alternatives.
    keys: str
    run: Callable[["Window"], Any]
    needs: Need = Need.REVIEW
    # Asked only while the command's review, if it needs one, is open.
    is_on: Callable[["Window"], bool] | None = None
    # What a button shows, if not the text.
    short: str = ""
    # Whether holding the key down does it again and again.
    repeats: bool = False


@dataclass(frozen=True)
class Menu:
    name: str
    title: str
    # A function gives them afresh each time the menu opens.
    entries: "Sequence[Command | Menu | None] | Callable[[Window], Sequence[Command | Menu | None]]"
    needs: Need = Need.NOTHING


def commands_of(menu: Menu) -> Iterator[Command]:
    """Give the fixed commands of a menu and of those within it."""
    for entry in () if callable(menu.entries) else menu.entries:
        if isinstance(entry, Menu):
            yield from commands_of(entry)
        elif entry:
            yield entry


def switch(option: str, text: str, keys: str, short: str = "") -> Command:
    def is_on(w: "Window") -> bool:
        return bool(getattr(w.preferences.options, option))

    return Command(
        option, text, keys, lambda w: w.preferences.set(**{option: not is_on(w)}), ANY, is_on, short
    )


def both_ways(
    name: str, texts: str, keys: tuple[str, str], run: Callable[["Window", int], Any], needs: Need = OPEN
) -> list[Command]:
    """Return a command that goes forward and one that goes back. `texts` has a bar between theirs."""
    ways = zip(("forward", "back"), texts.split("|"), keys, (1, -1), strict=True)
    return [
        Command(f"{name}_{way}", text, key, partial(_stepped, run, step), needs, repeats=True)
        for way, text, key, step in ways
    ]


def _stepped(run: Callable[["Window", int], Any], step: int, w: "Window") -> None:
    run(w, step)


def editing(name: str, text: str, keys: str, run: _Run, needs: Need = EDIT, short: str = "") -> Command:
    return Command(name, text, keys, run, needs, short=short)
