"""The reader's conclusion, kept as a draft or signed."""

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from stcore.edits.wording import counted
from stcore.study.errors import EditError
from stcore.study.validation import plain_text

from ..presentation.wording import findings_text, is_unreviewed, sentence_case
from ..review.model import StudyModel
from ..review.signing import Signing
from ..widgets.controls import column, label
from .base import ROLE, Dialog


class SignOffDialog(Dialog):
    """Closing it in any way but Discard keeps what was written."""

    def __init__(self, parent: QWidget, model: StudyModel, signing: Signing) -> None:
        super().__init__(parent, "Conclusion and sign-off")
        self._model = model
        self._signing = signing
        self._signs = True
        self.conclusion = QPlainTextEdit(tabChangesFocus=True)
        self.conclusion.insertPlainText(signing.conclusion)
        self.reader = QLineEdit(model.options.reader, placeholderText="Your name", maxLength=200)
        self.anyway = QCheckBox()
        form = QFormLayout()
        form.addRow("Conclusion", self.conclusion)
        form.addRow("Reader", self.reader)
        form.addRow("", self.anyway)
        self._sign = self.add_button("Sign off", ROLE.AcceptRole)
        self._sign.setDefault(True)
        self.add_button("Keep as a draft", ROLE.RejectRole)
        self.add_button("Discard changes", ROLE.DestructiveRole, self._discard)
        QShortcut(QKeySequence("Ctrl+Return"), self, self._sign.click)
        self._findings = label(role="heading", wrap=True)
        self._left = label(wrap=True)
        note = label("Signing off keeps these results under your name, and locks the study.", "muted")
        self.lay_out(column(self._findings, self._left, gap=4), form, note, width_px=520)
        self.conclusion.setFocus()
        model.scheduler.busy_changed.connect(self._show_findings)
        self._show_findings()

    @property
    def _unreviewed(self) -> int:
        return sum(map(is_unreviewed, self._model.findings.groups))

    def _show_findings(self) -> None:
        analysis = self._model.analysis
        checks = self._model.checks
        is_busy = self._model.scheduler.is_busy
        # No one signs results that are still on their way.
        self._sign.setEnabled(not is_busy)
        findings = sentence_case(findings_text(analysis.summary, analysis.episodes))
        self._findings.setText("The results are being updated…" if is_busy else findings)
        unreviewed = counted(self._unreviewed, "episode")
        left = [f"{unreviewed} unreviewed"] if self._unreviewed else []
        left += [f"{counted(len(checks), 'place')} left to check"] if checks else []
        self._left.setText(f"{'; '.join(left) or 'Nothing is left to check'}.")
        self.anyway.setText(f"&Yes, sign with {unreviewed} unreviewed; the report will say so")
        self.anyway.setVisible(bool(self._unreviewed))

    def _discard(self) -> None:
        self.done(self.DialogCode.Rejected)

    def reject(self) -> None:
        self._signs = False
        self.accept()
        self._signs = True

    def take(self) -> None:
        conclusion = plain_text(self.conclusion.toPlainText().strip())
        reader = self.reader.text().strip()
        if self._signs and not reader:
            self.reader.setFocus()
            raise EditError("signing off needs the reader's name")
        if self._signs and self._unreviewed and not self.anyway.isChecked():
            self.anyway.setFocus()
            raise EditError("confirm or reject the unreviewed episodes, or tick the box to sign all the same")
        if self._signs or conclusion != self._model.reviewed.conclusion:
            self._signing.conclude(conclusion, reader, sign=self._signs)
