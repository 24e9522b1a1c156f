"""The window's actions and menus by name, from which a pane makes its buttons."""

from collections.abc import Iterable

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget


class Actions(dict[str, QAction]):
    def __init__(self) -> None:
        super().__init__()
        self.menus: dict[str, QMenu] = {}

    def offer(self, widget: QWidget, names: Iterable[str]) -> None:
        """Make these actions the widget's context menu."""
        widget.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        widget.addActions([self[name] for name in names])
