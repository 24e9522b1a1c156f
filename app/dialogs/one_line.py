"""Asks for one line of text: a comment, a caption or a time."""

from collections.abc import Callable

from PySide6.QtWidgets import QLineEdit, QWidget

from stcore.recording.clock import clock_text, day_number

from ..presentation.wording import Wording
from ..widgets.controls import column, label
from .base import Dialog

MAX_LETTERS = 1000


def time_hint(words: Wording) -> str:
    """Say how a typed time will be read."""
    info = words.info
    has_days = day_number(info.duration_s, info) > 1
    first, last = (clock_text(time_s, info, day=has_days) for time_s in (0, info.duration_s))
    if info.start_clock_s is None:
        return f"Elapsed time, from {first} to {last}. For clock times, first set the recording's start."
    return f"Clock time, from {first} to {last}."


class OneLineDialog(Dialog):
    def __init__(
        self, parent: QWidget, title: str, prompt: str, text: str, take: Callable[[str], None]
    ) -> None:
        super().__init__(parent, title)
        self._take = take
        self.line = QLineEdit(text, maxLength=max(MAX_LETTERS, len(text)))
        self.line.setAccessibleName(title)
        self.line.selectAll()
        self.add_choice("OK")
        self.lay_out(column(label(prompt, wrap=True), self.line, gap=6))
        self.line.setFocus()

    def take(self) -> None:
        self.line.selectAll()
        self._take(self.line.text().strip())
