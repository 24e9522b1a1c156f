"""The sheet of shortcuts, made from the menus themselves."""

from collections.abc import Sequence

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QGridLayout, QScrollArea, QWidget

from ..widgets.controls import frame, label, row
from ..window.commands import Menu, commands_of
from .base import ROLE, Dialog

_MOUSE = (
    ("Click", "Go there"),
    ("Drag", "Select a span, or move a marker"),
    ("Wheel", "Zoom the trends, scroll the ECG"),
    ("Shift+Wheel", "Pan the trends"),
    ("Double-click", "Pin the reference; zoom to an episode"),
    ("Right-click", "The corrections for that pane"),
)
_COLUMNS = (("go", "view"), ("edit",), ("file", "analysis", "help"))


class ShortcutsDialog(Dialog):
    def __init__(self, parent: QWidget, menus: Sequence[Menu]) -> None:
        super().__init__(parent, "Shortcuts")
        sections = {menu.name: (menu.title.replace("&", ""), _lines(menu)) for menu in menus}
        columns = [[sections[name] for name in names] for names in _COLUMNS]
        columns[-1].append(("Mouse", list(_MOUSE)))
        sheet = frame("card", row(*map(_grid, columns), gap=24, margins=(14, 4, 14, 12)))
        scroll = QScrollArea(widgetResizable=True)
        scroll.setWidget(sheet)
        self.add_button("Close", ROLE.RejectRole)
        self.lay_out(scroll)
        room = self.screen().availableSize() * 0.92
        self.resize(
            min(sheet.sizeHint().width() + 48, room.width()),
            min(sheet.sizeHint().height() + 80, room.height()),
        )


def _lines(menu: Menu) -> list[tuple[str, str]]:
    """A command that is one of a set of choices is named with its submenu."""
    choices = {
        command.name: f"{entry.title}: "
        for entry in (() if callable(menu.entries) else menu.entries)
        if isinstance(entry, Menu) and all(each.is_on for each in commands_of(entry))
        for command in commands_of(entry)
    }
    return [
        (
            QKeySequence(command.keys.split()[0]).toString(QKeySequence.SequenceFormat.NativeText),
            choices.get(command.name, "") + command.text.rstrip("…"),
        )
        for command in commands_of(menu)
    ]


def _grid(sections: list[tuple[str, list[tuple[str, str]]]]) -> QGridLayout:
    grid = QGridLayout()
    grid.setHorizontalSpacing(10)
    grid.setVerticalSpacing(2)
    for title, lines in sections:
        heading = label(title, "heading")
        heading.setContentsMargins(0, 10, 0, 2)
        grid.addWidget(heading, grid.rowCount(), 0, 1, 2)
        for keys, text in lines:
            place = grid.rowCount()
            grid.addWidget(label(keys, "key"), place, 0)
            grid.addWidget(label(text), place, 1)
    grid.setRowStretch(grid.rowCount(), 1)
    return grid
