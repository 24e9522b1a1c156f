"""The sheet of shortcuts."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from PySide6.QtWidgets import QGridLayout, QScrollArea, QWidget

from ..widgets.controls import frame, label, row
from .base import ROLE, Dialog


class Shortcut(NamedTuple):
    keys: str
    text: str


_MOUSE = (
    Shortcut("Click", "Go there"),
    Shortcut("Drag", "Select a span, or move a marker"),
    Shortcut("Wheel", "Zoom the trends, scroll the ECG"),
    Shortcut("Shift+Wheel", "Pan the trends"),
    Shortcut("Double-click", "Pin the reference; zoom to an episode"),
    Shortcut("Right-click", "The corrections for that pane"),
)
_COLUMNS = (("Go", "View"), ("Edit", "Diary"), ("File", "Analysis", "Research", "Help"))


class ShortcutsDialog(Dialog):
    def __init__(self, parent: QWidget, sections: Mapping[str, Sequence[Shortcut]]) -> None:
        super().__init__(parent, "Shortcuts")
        columns = [[(title, sections[title]) for title in titles] for titles in _COLUMNS]
        columns[-1].append(("Mouse", _MOUSE))
        sheet = frame("card", row(*map(_grid, columns), gap=24, margins=(14, 4, 14, 12)))
        scroll = QScrollArea(widgetResizable=True)
        scroll.setWidget(sheet)
        self.add_button("Close", ROLE.RejectRole)
        self.lay_out(scroll)
        self.resize_within_screen(sheet.sizeHint().width() + 48, sheet.sizeHint().height() + 80)


def _grid(sections: list[tuple[str, Sequence[Shortcut]]]) -> QGridLayout:
    grid = QGridLayout()
    grid.setHorizontalSpacing(10)
    grid.setVerticalSpacing(2)
    for title, lines in sections:
        heading = label(title, "heading")
        heading.setContentsMargins(0, 10, 0, 2)
        grid.addWidget(heading, grid.rowCount(), 0, 1, 2)
        for keys, text in lines:
            line = grid.rowCount()
            grid.addWidget(label(keys, "key"), line, 0)
            grid.addWidget(label(text), line, 1)
    grid.setRowStretch(grid.rowCount(), 1)
    return grid
