"""Says what is about to happen, and lets Enter do it."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from ..widgets.controls import label
from .base import Dialog


class QuestionDialog(Dialog):
    def __init__(self, parent: QWidget, title: str, text: str, verb: str, take: Callable[[], None]) -> None:
        super().__init__(parent, title)
        self._take = take
        self.add_choice(verb)
        self.lay_out(label(title, "title"), label(text, wrap=True))

    def take(self) -> None:
        self._take()
