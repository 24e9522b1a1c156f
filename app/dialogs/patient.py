"""The patient's details. They go into the study and the report, never into the recording."""

from collections.abc import Callable
from datetime import date

from PySide6.QtWidgets import QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from stcore.recording.base import Patient
from stcore.recording.dates import find_date

from ..widgets.controls import label
from .base import Dialog

_DAYS_A_YEAR = 365.25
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
    def __init__(
        self, parent: QWidget, patient: Patient, recorded: date | None, take: Callable[[Patient], None]
    ) -> None:
        super().__init__(parent, "Patient details")
        self._take = take
        self._recorded = recorded or date.today()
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
        born = find_date(self.lines["birth_date"].text(), day_first=True)
        age = self.lines["age"].text().strip()
        years = (self._recorded - born).days / _DAYS_A_YEAR if born else 0
        if years > 0 and age.isdecimal() and abs(years - float(age)) > _SAME_AGE_YEARS:
            self.note.setText(f"⚠ That date of birth gives an age of {int(years)} on {self._recorded}.")
        else:
            self.note.setText("Kept in the study. The recording is not changed.")

    def take(self) -> None:
        lines = {field: line.text().strip() for field, line in self.lines.items()}
        self._take(Patient(**lines, notes=self.notes.toPlainText().strip()))
