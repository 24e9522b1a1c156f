"""One entry of the patient's diary, or a whole diary typed or pasted."""

from collections.abc import Callable

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from ..presentation.wording import Wording
from ..widgets.controls import column, label
from .base import Dialog
from .one_line import MAX_LETTERS, time_hint

_EXAMPLE = "10:40 chest pain on the stairs\n14:05 dizzy\n02:30 woke short of breath"


class DiaryEventDialog(Dialog):
    def __init__(
        self, parent: QWidget, words: Wording, time_s: float, text: str, take: Callable[[str, str], None]
    ) -> None:
        """Ask for a new entry, or with a `text`, for a change of one. `take` gets the time and the text."""
        super().__init__(parent, "Change the diary entry" if text else "Add a diary entry")
        self._take = take
        self.time = QLineEdit(words.time(time_s))
        self.text = QLineEdit(text, maxLength=max(MAX_LETTERS, len(text)))
        self.text.setPlaceholderText("What the patient felt or did")
        form = QFormLayout()
        form.addRow("Time", self.time)
        form.addRow("Entry", self.text)
        self.add_choice("OK")
        self.lay_out(form, label(time_hint(words), "muted", wrap=True), width_px=460)
        self.time.selectAll()
        self.time.setFocus()

    def take(self) -> None:
        if not self.text.text().strip():
            self.text.setFocus()
        self._take(self.time.text().strip(), self.text.text())


class DiaryDialog(Dialog):
    def __init__(self, parent: QWidget, words: Wording, text: str, take: Callable[[str], None]) -> None:
        super().__init__(parent, "Type or paste a diary")
        self._take = take
        self.lines = QPlainTextEdit(text, tabChangesFocus=True)
        self.lines.setPlaceholderText(_EXAMPLE)
        self.lines.setAccessibleName("Diary")
        self.lines.selectAll()
        add = self.add_choice("Add")
        QShortcut(QKeySequence("Ctrl+Return"), self, add.click)
        prompt = label("One entry a line, its time first. Ctrl+Enter adds them.")
        hint = label(time_hint(words), "muted", wrap=True)
        self.lay_out(column(prompt, self.lines, hint, gap=6), width_px=520)
        self.lines.setFocus()

    def take(self) -> None:
        self._take(self.lines.toPlainText())
