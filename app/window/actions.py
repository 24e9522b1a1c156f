"""Turns the table of menus into actions, and keeps each enabled and ticked as it should be."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from ..review.preconditions import Need, needs_met
from ..widgets.controls import plain_caption, plain_tip
from .commands import Command, Menu

if TYPE_CHECKING:
    from .main_window import Window


class Actions(QObject):
    def __init__(self, window: "Window", menus: Sequence[Menu]) -> None:
        super().__init__(window)
        self._window = window
        self._by_name: dict[str, QAction] = {}
        self.menus: dict[str, QMenu] = {}
        self._entries: list[tuple[QAction, Command | Menu]] = []
        self._met: Need | None = None
        for menu in menus:
            self._add(window.menuBar(), menu)
        self._switches = [pair for pair in self._entries if pair[0].isCheckable()]

    def __getitem__(self, name: str) -> QAction:
        return self._by_name[name]

    def _add(self, parent: Any, entry: Command | Menu | None, *, is_fixed: bool = True) -> None:
        if entry is None:
            parent.addSeparator()
            return
        action = self._menu(parent, entry) if isinstance(entry, Menu) else self._action(parent, entry)
        if is_fixed:
            self._by_name[entry.name] = action
            self._entries.append((action, entry))
        else:
            self._enable(action, entry, needs_met(self._window.workspace))
            self._tick(action, entry)

    def _menu(self, parent: Any, entry: Menu) -> QAction:
        menu = self.menus[entry.name] = QMenu(entry.title, parent)
        if callable(entry.entries):
            menu.aboutToShow.connect(partial(self._refill, menu, entry.entries))
        else:
            for each in entry.entries:
                self._add(menu, each)
        parent.addMenu(menu)
        return menu.menuAction()

    def _refill(self, menu: QMenu, entries: Callable[["Window"], Sequence[Command | Menu | None]]) -> None:
        menu.clear()
        for each in entries(self._window):
            self._add(menu, each, is_fixed=False)

    def _action(self, parent: QMenu, command: Command) -> QAction:
        action = QAction(plain_caption(command.text), parent, checkable=command.is_on is not None)
        action.setShortcuts([QKeySequence(keys) for keys in command.keys.split()])
        action.setAutoRepeat(command.repeats)
        action.setIconText(command.short or command.text)
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(plain_tip(command.text.rstrip("…") + (f"  ({keys})" if keys else "")))
        action.triggered.connect(partial(self._run, command))
        parent.addAction(action)
        return action

    def _run(self, command: Command, is_checked: bool = False) -> None:
        command.run(self._window)
        self.refresh()

    def refresh(self) -> None:
        self.refresh_enabled()
        for action, entry in self._switches:
            self._tick(action, entry)

    def refresh_enabled(self) -> None:
        if (met := needs_met(self._window.workspace)) != self._met:
            self._met = met
            for action, entry in self._entries:
                self._enable(action, entry, met)

    @staticmethod
    def _enable(action: QAction, entry: Command | Menu, met: Need) -> None:
        action.setEnabled(entry.needs in met)

    def _tick(self, action: QAction, entry: Command | Menu) -> None:
        if isinstance(entry, Command) and entry.is_on:
            can_ask = entry.needs is Need.NOTHING or self._window.workspace.review is not None
            action.setChecked(can_ask and entry.is_on(self._window))
