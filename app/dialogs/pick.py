"""Asks for one of a few things."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtWidgets import QListWidget, QWidget

from ..widgets.controls import column, label
from .base import Dialog

_MAX_ROWS = 8
_FRAME_PX = 6


class PickDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        title: str,
        prompt: str,
        choices: Mapping[str, Any],
        take: Callable[[Any], object],
        verb: str = "OK",
    ) -> None:
        """`choices` has the text of each, and what `take` gets for it."""
        super().__init__(parent, title)
        self._values = list(choices.values())
        self._take = take
        self.list = QListWidget()
        self.list.setAccessibleName(title)
        self.list.doubleClicked.connect(self.accept)
        self.add_choice(verb)
        self.lay_out(column(label(prompt, wrap=True), self.list, gap=6), width_px=520)
        # Only a list that has its style knows the height of its rows.
        self.list.ensurePolished()
        self.list.addItems(list(choices))
        self.list.setCurrentRow(0)
        self.list.setFixedHeight(self.list.sizeHintForRow(0) * min(len(choices), _MAX_ROWS) + _FRAME_PX)
        self.list.setFocus()

    def take(self) -> None:
        self._take(self._values[self.list.currentRow()])
