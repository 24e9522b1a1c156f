"""The patient's details. They go into the study and the report, never into the recording."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from stcore.recording.base import Patient
from stcore.results.reviewed import Reviewed

from ..presentation.age import age_text
from ..widgets.controls import label
from .base import Dialog

_SAME_AGE_YEARS = 2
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
    def __init__(self, parent: QWidget, reviewed: Reviewed, take: Callable[[Patient], None]) -> None:
        super().__init__(parent, "Patient details")
        self._take = take
        self._reviewed, patient = reviewed, reviewed.patient
        self.note = label(role="muted")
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
        self.lay_out(form, self.note, width_px=460)
        self.lines["name"].setFocus()
        for field in ("birth_date", "age"):
            self.lines[field].textChanged.connect(self._compare_ages)
        self._compare_ages()

    def _compare_ages(self) -> None:
        """A recorder's date is often wrong, so a disagreement is pointed out but not refused."""
        born = Patient(birth_date=self.lines["birth_date"].text())
        by_birth = age_text(replace(self._reviewed, patient=born))
        self.lines["age"].setPlaceholderText(by_birth and f"{by_birth}, from the date of birth")
        years, age = by_birth.partition(" ")[0], self.lines["age"].text().strip()
        is_in_years = years.isdecimal() and age.isdecimal() and "month" not in by_birth
        if is_in_years and abs(int(years) - float(age)) > _SAME_AGE_YEARS:
            self.note.setText(f"⚠ That date of birth gives an age of {by_birth}.")
        else:
            self.note.setText("Kept in the study. The recording is not changed.")

    def take(self) -> None:
        lines = {field: line.text().strip() for field, line in self.lines.items()}
        self._take(Patient(**lines, notes=self.notes.toPlainText().strip()))
