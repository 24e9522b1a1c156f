"""The sheet of shortcuts."""

from collections.abc import Iterable, Mapping, Sequence

from PySide6.QtWidgets import QGridLayout, QScrollArea, QTabWidget, QWidget

from ..widgets.controls import frame, label, row
from .base import ROLE, Dialog

# Under each title, the keys and what they do.
Sections = Mapping[str, Sequence[tuple[str, str]]]

_MOUSE = (
    ("Click", "Go there"),
    ("Drag", "Select a span, or move a marker"),
    ("Wheel", "Zoom the trends, scroll the ECG"),
    ("Shift+Wheel", "Pan the trends"),
    ("Double-click", "Pin the reference; zoom to an episode"),
    ("Right-click", "The corrections for that pane"),
)
_REVIEW = {
    "Judge": (
        ("C", "This is real: confirm it, and go on"),
        ("R", "This is not: reject it, and go on"),
        ("N", "Pass to the next finding"),
        ("Ctrl+Z", "Undo"),
    ),
    "Look": (
        ("Up, Down", "Through the queue"),
        ("Left, Right", "Beat by beat"),
        ("9", "All episodes on the contact sheet"),
        ("Shift+V", "Minutes of ECG: full disclosure"),
        ("Esc", "Back to the trends"),
    ),
    "Finish": (
        ("Ctrl+V", "Type or paste the diary"),
        ("Ctrl+Return", "Conclusion and sign-off"),
        ("Ctrl+P", "Report"),
    ),
}
_REVIEW_SIZE_PX = 460, 390
_COLUMNS = (("Go", "View"), ("Edit", "Diary"), ("File", "Analysis", "Research", "Help", "Mouse"))


class ShortcutsDialog(Dialog):
    """The keys of a review come first. The whole sheet is made when it is asked for."""

    def __init__(self, parent: QWidget, sections: Sections) -> None:
        super().__init__(parent, "Shortcuts")
        self._sections = {**sections, "Mouse": _MOUSE}
        self._all = QScrollArea(widgetResizable=True)
        self.tabs = QTabWidget()
        self.tabs.addTab(_sheet([_REVIEW]), "A review")
        self.tabs.addTab(self._all, "All shortcuts")
        self.tabs.currentChanged.connect(self._show_all)
        self.add_button("Close", ROLE.RejectRole)
        self.lay_out(self.tabs)
        self.resize_within_screen(*_REVIEW_SIZE_PX)

    def _show_all(self) -> None:
        if self._all.widget() is None:
            sheet = _sheet([{title: self._sections[title] for title in titles} for titles in _COLUMNS])
            self._all.setWidget(sheet)
            self.resize_within_screen(sheet.sizeHint().width() + 48, sheet.sizeHint().height() + 110)
            self.move(self.screen().availableGeometry().center() - self.rect().center())


def _sheet(columns: Iterable[Sections]) -> QWidget:
    return frame("card", row(*map(_grid, columns), gap=24, margins=(14, 4, 14, 12)))


def _grid(sections: Sections) -> QGridLayout:
    grid = QGridLayout()
    grid.setHorizontalSpacing(10)
    grid.setVerticalSpacing(2)
    for title, lines in sections.items():
        heading = label(title, "heading")
        heading.setContentsMargins(0, 10, 0, 2)
        grid.addWidget(heading, grid.rowCount(), 0, 1, 2)
        for keys, text in lines:
            line = grid.rowCount()
            grid.addWidget(label(keys, "key"), line, 0)
            grid.addWidget(label(text), line, 1)
    grid.setColumnStretch(1, 1)
    grid.setRowStretch(grid.rowCount(), 1)
    return grid
