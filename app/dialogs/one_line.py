"""Asks for one line of text: a comment, a caption or a time."""

from collections.abc import Callable

from PySide6.QtWidgets import QLineEdit, QWidget

from ..widgets.controls import column, label
from .base import Dialog

_MOST_LETTERS = 1000


class OneLineDialog(Dialog):
    def __init__(
        self, parent: QWidget, title: str, prompt: str, text: str, take: Callable[[str], None]
    ) -> None:
        super().__init__(parent, title)
        self._take = take
        self.line = QLineEdit(text, maxLength=max(_MOST_LETTERS, len(text)))
        self.line.setAccessibleName(title)
        self.line.selectAll()
        self.add_choice("OK")
        self.lay_out(column(label(prompt, wrap=True), self.line, gap=6))
        self.line.setFocus()

    def take(self) -> None:
        self.line.selectAll()
        self._take(self.line.text().strip())
