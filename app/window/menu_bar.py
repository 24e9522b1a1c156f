"""Turns the table of menus into actions, and keeps each enabled and ticked as it should be."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

from ..review.conditions import Condition
from ..widgets.actions import Actions
from ..widgets.controls import plain_caption, plain_tip
from .menus.commands import ALWAYS, OPEN, Command, Menu, Row


class MenuBar(QMenuBar):
    def __init__(self, menus: Sequence[Menu], conditions: Callable[[], Condition]) -> None:
        """`conditions` tells which of them hold now."""
        super().__init__()
        self.menus = menus
        self.by_name = Actions()
        self._conditions = conditions
        # A new action is enabled, as if all conditions held.
        self._last_conditions = ~Condition.NONE
        self._actions_that_require: dict[Condition, list[QAction]] = defaultdict(list)
        self._switches: list[tuple[QAction, Command | Menu]] = []
        for menu in menus:
            self._add(self, menu)

    def _add(self, parent: QMenu | QMenuBar, row: Row, *, is_fixed: bool = True) -> None:
        if row is None:
            parent.addSeparator()
            return
        action = self._menu(parent, row) if isinstance(row, Menu) else self._action(parent, row)
        if is_fixed:
            self.by_name[row.name] = action
            self._actions_that_require[row.requires].append(action)
            if action.isCheckable():
                self._switches.append((action, row))
        else:
            conditions = self._conditions()
            action.setEnabled(row.requires in conditions)
            _tick(action, row, conditions)

    def _menu(self, parent: QMenu | QMenuBar, row: Menu) -> QAction:
        menu = self.by_name.menus[row.name] = QMenu(row.title, parent)
        if callable(row.rows):
            menu.aboutToShow.connect(partial(self._refill, menu, row.rows))
        else:
            menu.aboutToShow.connect(self.refresh)
            for each in row.rows:
                self._add(menu, each)
        parent.addMenu(menu)
        return menu.menuAction()

    def _refill(self, menu: QMenu, rows: Callable[[], Sequence[Row]]) -> None:
        menu.clear()
        for each in rows():
            self._add(menu, each, is_fixed=False)

    def _action(self, parent: QMenu | QMenuBar, command: Command) -> QAction:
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
        command.run()
        if command.is_on:
            self.refresh()
        elif not command.repeats:
            self.refresh_enabled()

    def refresh(self) -> None:
        conditions = self.refresh_enabled()
        for action, row in self._switches:
            _tick(action, row, conditions)

    def refresh_enabled(self) -> Condition:
        conditions = self._conditions()
        if changed := conditions ^ self._last_conditions:
            self._last_conditions = conditions
            for requires, actions in self._actions_that_require.items():
                for action in actions if requires & changed else ():
                    action.setEnabled(requires in conditions)
        return conditions


def _tick(action: QAction, row: Command | Menu, conditions: Condition) -> None:
    if isinstance(row, Command) and row.is_on:
        action.setChecked((row.requires is ALWAYS or OPEN in conditions) and row.is_on())
        if row.text_now:
            action.setText(plain_caption(row.text_now()))
