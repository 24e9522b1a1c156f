"""The Help menu: the manual, and a sheet of shortcuts that is made from the menus themselves."""

from collections.abc import Sequence

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QWidget

from stcore.version import NOT_A_DEVICE, VERSION

from ...dialogs.manual import ManualDialog
from ...dialogs.message import MessageDialog
from ...dialogs.shortcuts import ShortcutsDialog
from .commands import ALWAYS, Command, Menu, commands_of


def help_menu(parent: QWidget, other_menus: Sequence[Menu]) -> Menu:
    def show_manual() -> None:
        """It stays open beside the review."""
        manual = parent.findChild(ManualDialog) or ManualDialog(parent)
        manual.show()
        manual.raise_()
        manual.activateWindow()

    def show_shortcuts() -> None:
        sections = {each.title.replace("&", ""): _shortcuts(each) for each in (*other_menus, menu)}
        ShortcutsDialog(parent, sections).open()

    def show_about() -> None:
        text = f"An offline workstation for the ST segment of Holter ECGs.\n\n{NOT_A_DEVICE}"
        MessageDialog(parent, f"Isoline {VERSION}", text).open()

    rows = (
        Command("manual", "Manual", "Shift+F1", show_manual, ALWAYS),
        Command("shortcuts", "Shortcuts", "F1 ?", show_shortcuts, ALWAYS),
        Command("about", "About Isoline", "Ctrl+Shift+F1", show_about, ALWAYS),
    )
    menu = Menu("help", "&Help", rows)
    return menu


def _shortcuts(menu: Menu) -> list[tuple[str, str]]:
    """A command that is one of a set of choices is named with its submenu."""
    choices = {
        command.name: f"{row.title}: "
        for row in (() if callable(menu.rows) else menu.rows)
        if isinstance(row, Menu) and all(each.is_on for each in commands_of(row))
        for command in commands_of(row)
    }
    return [
        (
            QKeySequence(command.keys.split()[0]).toString(QKeySequence.SequenceFormat.NativeText),
            choices.get(command.name, "") + command.text.rstrip("…"),
        )
        for command in commands_of(menu)
    ]
