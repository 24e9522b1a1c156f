"""The recordings of a folder, each with its patient, date, state, burden, rhythm flags and warnings."""

from dataclasses import replace

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QLineEdit

from stcore.edits.wording import counted
from stcore.recording.base import Patient, RecordingInfo
from stcore.recording.clock import clock_text
from stcore.results import Concern
from stcore.results.phrases import NOT_MEASURED, lasting_text, sentence_case
from stcore.study.overview import Overview, Progress

from ...presentation.cautions import cautions
from ...presentation.wording import Wording, findings_text
from ...review.worklist import ORDERS, Entry
from ...review.workspace import Workspace
from ...widgets.controls import Choice, bar, column, label
from .row_table import Cell, Column, RowTable

_COLUMNS = (
    Column("Recording, patient"),
    Column("State, date", "ready to sign"),
    Column("Burden, flags", "⚠ conduction +0", is_number=True),
)
# The order that a click on each column's title chooses.
_COLUMN_ORDERS = "name", "state", "burden"
_CONCERNS = {Concern.CHANGING_CONDUCTION: "conduction", Concern.IRREGULAR_RHYTHM: "irregular"}


def _who(patient: Patient) -> str:
    named = patient.name, patient.identifier
    described = patient.sex, patient.age and f"age {patient.age}"
    return ", ".join(filter(None, named if any(named) else described))


def _started(info: RecordingInfo) -> str:
    if info.start_date:
        return info.start_date.isoformat()
    return "no date" if info.start_clock_s is None else f"at {clock_text(0, info, seconds=False, day=False)}"


class WorklistTable(RowTable):
    title = "Worklist"
    follows_keys = False
    has_two_lines = True

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.preferences)
        self._workspace = workspace
        self._worklist = workspace.worklist
        # The names in a folder tend to differ at their ends.
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.horizontalHeader().setSectionsClickable(True)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().sectionClicked.connect(self._sort_by)
        workspace.worklist.changed.connect(self.fill)
        workspace.opening_changed.connect(self.fill)
        workspace.review_changed.connect(self.fill)
        self.fill()

    def _sort_by(self, column: int) -> None:
        self._worklist.arrange(order=_COLUMN_ORDERS[column])

    def fill(self) -> None:
        row = self.currentIndex().row()
        path = self._workspace.opening or self._workspace.recording_path
        if self.hasFocus() and 0 <= row < len(self.items):
            path = self.items[row].path
        entries = self._worklist.listed()
        self.show_items(
            _COLUMNS, entries, "No recording matches the search.", context=[self._worklist.analysing]
        )
        self.mark(next((entry for entry in entries if entry.path == path), None))

    def cells(self, entry: Entry) -> list[Cell]:
        entry = self._worklist.shown(entry)
        study = entry.study
        date = _started(study.info) if study.info and not self.preferences.options.anonymous else ""
        when = Cell("URGENT", self.theme.warning) if study.is_urgent else Cell(date)
        burden = self._burden(study)
        mark = self._warning_mark(study)
        return [
            Cell(entry.name, below=Cell(_who(study.patient))),
            replace(self._state(entry), below=when),
            replace(burden, below=mark, tip=f"{burden.tip}\n{mark.tip}".strip()),
        ]

    def _warning_mark(self, study: Overview) -> Cell:
        """A rhythm flag weighs most, then a caution about the ST result, then a warning about the file."""
        summary = study.summary
        if summary is None or study.info is None:
            return Cell("")
        flags = study.flags or ()
        names = [flag.kind.value for flag in flags]
        names += [_CONCERNS.get(each, each) for each in (summary.fitness.concerns if summary.fitness else ())]
        names = names or [counted(len(summary.warnings), "warning")] * bool(summary.warnings)
        text = f"⚠ {names[0]}" + (f" +{len(names) - 1}" if names[1:] else "") if names else ""
        sentences = [f"Rhythm flag: {flag.text}." for flag in flags]
        sentences += ["The rhythm was not looked at."] if study.flags is None else []
        sentences += cautions(summary, Wording(study.info, self.preferences.options.in_mm))
        return Cell(text, self.theme.warning, tip="\n".join((*sentences, *summary.warnings)))

    def _state(self, entry: Entry) -> Cell:
        theme, progress = self.theme, entry.study.progress
        if not entry.is_looked_at:
            return Cell("…", theme.muted)
        if entry.needs_answer:
            return Cell("needs input", theme.warning, tip="Open it to say how it should be read.")
        if entry.failure:
            return Cell("failed", theme.warning, tip=entry.failure)
        if entry.path == self._worklist.analysing:
            return Cell("analysing…", theme.muted)
        colours = {Progress.NEW: theme.muted, Progress.READY: theme.accent, Progress.SIGNED_OFF: theme.manual}
        return Cell(progress, colours.get(progress))

    def _burden(self, study: Overview) -> Cell:
        summary = study.summary
        if summary is None:
            return Cell(NOT_MEASURED, self.theme.muted)
        tip = sentence_case(findings_text(summary))
        if not summary.is_assessable:
            return Cell("unknown", self.theme.warning, tip=tip)
        return Cell(lasting_text(summary.burden_s) if summary.burden_s else "none found", tip=tip)

    def choose(self, entry: Entry) -> None:
        self.clearFocus()
        self._workspace.open(entry.path)


class WorklistCard(QFrame):
    """The list under its search box and its choice of order."""

    def __init__(self, table: WorklistTable, workspace: Workspace) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._table = table
        self._worklist = worklist = workspace.worklist
        self.search = QLineEdit(placeholderText="Search")
        self.search.setAccessibleName("Search the folder")
        self.search.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.search.setFixedHeight(22)
        self.order = Choice("Order", ((f"By {name}", name) for name in ORDERS))
        self.setLayout(column(bar(label(table.title, "heading"), self.search, self.order), table))
        self.search.textEdited.connect(lambda text: worklist.arrange(search=text))
        self.order.activated.connect(lambda: worklist.arrange(order=self.order.currentData()))
        worklist.search_wanted.connect(self.search.setFocus)
        worklist.changed.connect(self._follow)

    def _follow(self) -> None:
        self.order.show_value(self._worklist.order)
        if self.search.text() != self._worklist.search:
            self.search.setText(self._worklist.search)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """These are the keys that the search box passes on."""
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self._table.items:
            self.search.clearFocus()
            self._table.choose(self._table.items[0])
        elif event.key() == Qt.Key.Key_Down and self._table.items:
            self._table.setFocus()
            self._table.mark(self._table.items[0])
        elif event.key() == Qt.Key.Key_Escape:
            self.search.clearFocus()
            self._worklist.arrange(search="")

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            # While a search is typed, the window's keys without Ctrl do nothing.
            event.setAccepted(
                self.search.hasFocus() and not event.modifiers() & Qt.KeyboardModifier.ControlModifier
            )
            return True
        return super().event(event)
