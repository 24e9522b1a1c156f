"""The recordings of a folder, each with its patient, date, state, burden and warnings."""

from dataclasses import replace

from PySide6.QtCore import Qt

from stcore.edits.wording import counted
from stcore.recording.base import Patient, RecordingInfo
from stcore.recording.clock import clock_text, duration_text
from stcore.results import Concern
from stcore.study.locations import State

from ...presentation.cautions import cautions
from ...presentation.failures import cause_of
from ...presentation.wording import NOT_MEASURED, Wording, findings_text, sentence_case
from ...review.worklist import Entry
from ...review.workspace import Workspace
from .row_table import Cell, Column, RowTable

_COLUMNS = (
    Column("Recording, patient"),
    Column("State, date", "0000-00-00"),
    Column("Burden", "⚠ conduction +0", is_number=True),
)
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
        workspace.worklist.changed.connect(self.fill)
        workspace.opening_changed.connect(self.fill)
        workspace.review_changed.connect(self.fill)
        self.fill()

    def fill(self) -> None:
        entries = self._worklist.entries
        row = self.currentIndex().row()
        self.show_items(_COLUMNS, entries, "")
        if self.hasFocus() and 0 <= row < len(entries):
            self.mark(entries[row])
        else:
            path = self._workspace.opening or self._workspace.recording_path
            self.mark(next((entry for entry in entries if entry.path == path), None))

    def cells(self, entry: Entry) -> list[Cell]:
        name = str(entry.path.relative_to(self._worklist.folder or entry.path.parent)).removesuffix(".hea")
        patient = entry.patient
        who = _who(patient) if patient else ""
        date = _started(entry.info) if entry.info else ""
        if self.preferences.options.anonymous:
            name = f"Recording {self._worklist.entries.index(entry) + 1}"
            who = date = ""
        burden = self._burden(entry)
        mark = self._warning_mark(entry)
        return [
            Cell(name, below=Cell(who)),
            replace(self._state(entry), below=Cell(date)),
            replace(burden, below=mark, tip=f"{burden.tip}\n{mark.tip}".strip()),
        ]

    def _warning_mark(self, entry: Entry) -> Cell:
        """A caution about the ST result weighs more than a warning about the file."""
        if entry.summary is None or entry.info is None:
            return Cell("")
        sentences = cautions(entry.summary, Wording(entry.info, self.preferences.options.in_mm))
        warnings = entry.summary.warnings
        text = f"⚠ {counted(len(warnings), 'warning')}" if warnings else ""
        if concerns := entry.summary.fitness.concerns if entry.summary.fitness else ():
            first = _CONCERNS.get(concerns[0], concerns[0])
            text = f"⚠ {first}" + (f" +{len(concerns) - 1}" if concerns[1:] else "")
        # A warning about a file may repeat its name.
        sentences += () if self.preferences.options.anonymous else warnings
        return Cell(text, self.theme.warning, tip="\n".join(sentences))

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
        tip = sentence_case(findings_text(summary))
        if not summary.is_assessable:
            return Cell("unknown", self.theme.warning, tip=tip)
        return Cell(duration_text(summary.burden_s) if summary.burden_s else "none found", tip=tip)

    def choose(self, entry: Entry) -> None:
        self.clearFocus()
        self._workspace.open(entry.path)
