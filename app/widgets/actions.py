"""The window's actions and menus by name, from which a pane makes its buttons."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu


class Actions(dict[str, QAction]):
    def __init__(self) -> None:
        super().__init__()
        self.menus: dict[str, QMenu] = {}
