"""The patient's details. They go into the study and the report, never into the recording."""

from collections.abc import Callable

from PySide6.QtWidgets import QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from stcore.recording.base import Patient

from ..widgets.controls import label
from .base import Dialog

_LINES = {
    "name": "Name",
    "identifier": "Identifier",
    "birth_date": "Date of birth",
    "age": "Age",
    "sex": "Sex",
    "referrer": "Referrer",
    "indication": "Indication",
    "medication": "Medication",
}


class PatientDialog(Dialog):
    def __init__(self, parent: QWidget, patient: Patient, take: Callable[[Patient], None]) -> None:
        super().__init__(parent, "Patient details")
        self._take = take
        form = QFormLayout()
        form.setVerticalSpacing(5)
        self.lines = {field: QLineEdit(getattr(patient, field)) for field in _LINES}
        for field, caption in _LINES.items():
            form.addRow(caption, self.lines[field])
        self.lines["birth_date"].setPlaceholderText("Year-month-day, as 1958-03-14")
        self.notes = QPlainTextEdit(patient.notes, tabChangesFocus=True)
        self.notes.setFixedHeight(64)
        form.addRow("Notes", self.notes)
        self.add_choice("OK")
        self.lay_out(form, label("Kept in the study. The recording is not changed.", "muted"), width_px=460)
        self.lines["name"].setFocus()

    def take(self) -> None:
        lines = {field: line.text().strip() for field, line in self.lines.items()}
        self._take(Patient(**lines, notes=self.notes.toPlainText().strip()))
