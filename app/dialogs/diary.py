"""One entry of the patient's diary, or a whole diary typed or pasted."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import get_args

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QFormLayout, QLineEdit, QPlainTextEdit, QTableWidget, QTableWidgetItem, QWidget

from stcore.errors import IsolineError
from stcore.recording.base import DiaryEvent, EventKind
from stcore.recording.symptoms import suggest_kind
from stcore.results.edit_values import AddEvent
from stcore.results.phrases import sentence_case

from ..presentation.wording import Wording
from ..review.diary import Diary, TypedEntry
from ..widgets.controls import Choice, column, label
from .base import Dialog
from .one_line import MAX_LETTERS, time_hint

_EXAMPLE = "10:40-10:55 chest pain on the stairs\n10:50 took nitro spray\n02:30 woke short of breath"
_KIND_HINT = "Only a symptom makes an episode symptomatic."


def _kind_choice(kind: EventKind) -> Choice:
    choice = Choice("Kind", ((each.capitalize(), each) for each in get_args(EventKind)))
    choice.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    choice.show_value(kind)
    return choice


class DiaryEventDialog(Dialog):
    def __init__(
        self, parent: QWidget, words: Wording, event: DiaryEvent, take: Callable[[TypedEntry], None]
    ) -> None:
        """Ask for a change of `event`, or if it has no text, for a new entry at its time."""
        super().__init__(parent, "Change the diary entry" if event.text else "Add a diary entry")
        self._take = take
        self.time = QLineEdit(words.time(event.time_s))
        self.text = QLineEdit(event.text, maxLength=max(MAX_LETTERS, len(event.text)))
        self.text.setPlaceholderText("What the patient felt or did")
        self.kind = _kind_choice(event.kind)
        self.end = QLineEdit("" if event.end_s is None else words.time(event.end_s))
        self.end.setPlaceholderText("Optional")
        # The kind follows the text of a new entry, until the reader chooses one.
        self._is_kind_chosen = bool(event.text)
        self.kind.activated.connect(self._keep_kind)
        self.text.textEdited.connect(self._suggest_kind)
        form = QFormLayout()
        for title, field in (
            ("Time", self.time),
            ("Entry", self.text),
            ("Kind", self.kind),
            ("Until", self.end),
        ):
            form.addRow(title, field)
        self.add_choice("OK")
        self.lay_out(form, label(f"{time_hint(words)} {_KIND_HINT}", "muted", wrap=True), width_px=460)
        self.time.selectAll()
        self.time.setFocus()

    def take(self) -> None:
        if not self.text.text().strip():
            self.text.setFocus()
        time, text, end = (field.text().strip() for field in (self.time, self.text, self.end))
        self._take(TypedEntry(time, text, self.kind.currentData(), end))

    def _keep_kind(self) -> None:
        self._is_kind_chosen = True

    def _suggest_kind(self, text: str) -> None:
        if not self._is_kind_chosen:
            self.kind.show_value(suggest_kind(text))


class DiaryDialog(Dialog):
    """Shows how each line is read while it is typed. A time is corrected in its line, a kind in the table."""

    def __init__(self, parent: QWidget, words: Wording, text: str, diary: Diary) -> None:
        super().__init__(parent, "Type or paste a diary")
        self._words = words
        self._diary = diary
        self._chosen: dict[AddEvent, EventKind] = {}
        self.lines = QPlainTextEdit(text, tabChangesFocus=True)
        self.lines.setPlaceholderText(_EXAMPLE)
        self.lines.setAccessibleName("Diary")
        self.lines.selectAll()
        self.lines.textChanged.connect(self._show_entries)
        self.entries = QTableWidget(0, 4)
        self.entries.setTabKeyNavigation(False)
        self.entries.setShowGrid(False)
        self.entries.setStyleSheet("QTableView::item { padding-left: 5px; }")
        self.entries.setAccessibleName("Entries to add")
        self.entries.setHorizontalHeaderLabels(["Time", "Until", "Kind", "Entry"])
        self.entries.horizontalHeader().setStretchLastSection(True)
        self.entries.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.entries.horizontalHeader().setDefaultSectionSize(
            self.fontMetrics().horizontalAdvance("Day 00 00:00:00 ")
        )
        self.entries.verticalHeader().hide()
        self.entries.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        add = self.add_choice("Add")
        QShortcut(QKeySequence("Ctrl+Return"), self, add.click)
        prompt = label(f"One entry a line. {time_hint(words)}", wrap=True)
        check = label(f"Check each time and kind. {_KIND_HINT} Ctrl+Enter adds them.", wrap=True)
        self.lay_out(column(prompt, self.lines, gap=6), column(check, self.entries, gap=6), width_px=640)
        self.resize_within_screen(640, 560)
        self.lines.setFocus()
        self._show_entries()

    def take(self) -> None:
        entries = self._diary.read_lines(self.lines.toPlainText())
        self._diary.add_entries([replace(each, kind=self._chosen.get(each, each.kind)) for each in entries])

    def _show_entries(self) -> None:
        text, entries = self.lines.toPlainText(), []
        self.fault.hide()
        try:
            entries = self._diary.read_lines(text) if text.strip() else []
        except IsolineError as error:
            self.fault.setText(f"{sentence_case(str(error))}.")
            self.fault.show()
        self.entries.setRowCount(len(entries))
        for at, entry in enumerate(entries):
            end = "" if entry.end_s is None else self._words.time(entry.end_s)
            for field, shown in (0, self._words.time(entry.time_s)), (1, end), (3, entry.text):
                item = QTableWidgetItem(shown)
                item.setFlags(Qt.ItemFlag.ItemIsEnabled)
                self.entries.setItem(at, field, item)
            kind = _kind_choice(self._chosen.get(entry, entry.kind))
            kind.currentIndexChanged.connect(partial(self._choose, entry))
            self.entries.setCellWidget(at, 2, kind)
            self.entries.setColumnWidth(2, kind.sizeHint().width())

    def _choose(self, entry: AddEvent, index: int) -> None:
        self._chosen[entry] = get_args(EventKind)[index]
