"""The recordings of a folder, each with its state and its burden."""

from PySide6.QtCore import Qt

from stcore.clock import duration_text
from stcore.study.locations import State

from ...presentation.failures import cause_of
from ...presentation.wording import NOT_MEASURED, findings_text
from ...review.worklist import Entry
from ...review.workspace import Workspace
from .row_table import Cell, Column, RowTable

_COLUMNS = (
    Column("Recording"),
    Column("State", "needs input"),
    Column("Burden", "0 h 00 min", is_number=True),
)


class WorklistTable(RowTable):
    title = "Worklist"
    follows_keys = False

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.preferences)
        self._workspace, self._worklist = workspace, workspace.worklist
        # The names in a folder tend to differ at their ends.
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        workspace.worklist.changed.connect(self.fill)
        workspace.opening_changed.connect(self.fill)
        workspace.review_changed.connect(self.fill)
        self.fill()

    def fill(self) -> None:
        entries, row = self._worklist.entries, self.currentIndex().row()
        self.show_items(_COLUMNS, entries, "")
        if self.hasFocus() and 0 <= row < len(entries):
            self.mark(entries[row])
        else:
            path = self._workspace.opening or self._workspace.recording_path
            self.mark(next((entry for entry in entries if entry.path == path), None))

    def cells(self, entry: Entry) -> list[Cell]:
        name = str(entry.path.relative_to(self._worklist.folder or entry.path.parent)).removesuffix(".hea")
        if self.preferences.options.anonymous:
            name = f"Recording {self._worklist.entries.index(entry) + 1}"
        return [Cell(name), self._state(entry), self._burden(entry)]

    def _state(self, entry: Entry) -> Cell:
        theme = self.theme
        if entry.needs_answer:
            return Cell("needs input", theme.warning, tip="Open it to say how it should be read.")
        if entry.error:
            return Cell("failed", theme.warning, tip=cause_of(entry.error, entry.path))
        if entry.path == self._worklist.analysing:
            return Cell("analysing…", theme.accent)
        if entry.state == State.SIGNED_OFF:
            return Cell(entry.state, theme.manual)
        return Cell(entry.state, theme.muted if entry.state == State.NEW else None)

    def _burden(self, entry: Entry) -> Cell:
        summary = entry.summary
        if summary is None:
            return Cell(NOT_MEASURED, self.theme.muted)
        tip = findings_text(summary).capitalize()
        if not summary.is_assessable:
            return Cell("unknown", self.theme.warning, tip=tip)
        return Cell(duration_text(summary.burden_s) if summary.burden_s else "none", tip=tip)

    def choose(self, entry: Entry) -> None:
        self.clearFocus()
        self._workspace.open(entry.path)
