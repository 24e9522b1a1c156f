"""The reader's conclusion, kept as a draft or signed."""

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from stcore.edits.wording import counted
from stcore.results import Status
from stcore.study.errors import EditError
from stcore.study.validation import plain_text

from ..presentation.wording import findings_text
from ..review.review import Review
from ..widgets.controls import column, label
from .base import ROLE, Dialog


class SignOffDialog(Dialog):
    """Closing it in any way but Discard keeps what was written."""

    def __init__(self, parent: QWidget, review: Review) -> None:
        super().__init__(parent, "Conclusion and sign-off")
        self._review, self._signs = review, True
        self.conclusion = QPlainTextEdit(tabChangesFocus=True)
        self.conclusion.insertPlainText(review.signing.conclusion)
        self.reader = QLineEdit(review.options.reader, placeholderText="Your name", maxLength=200)
        form = QFormLayout()
        form.addRow("Conclusion", self.conclusion)
        form.addRow("Reader", self.reader)
        self._sign = self.add_button("Sign off", ROLE.AcceptRole)
        self._sign.setDefault(True)
        self.add_button("Keep as a draft", ROLE.RejectRole)
        self.add_button("Discard changes", ROLE.DestructiveRole, self._discard)
        QShortcut(QKeySequence("Ctrl+Return"), self, self._sign.click)
        self._findings, self._left = label(role="heading", wrap=True), label(wrap=True)
        note = label("Signing off records your name and the time, and locks the study.", "muted")
        self.lay_out(column(self._findings, self._left, gap=4), form, note, width_px=520)
        self.conclusion.setFocus()
        review.model.state_changed.connect(self._show_findings)
        self._show_findings()

    def _show_findings(self) -> None:
        review = self._review
        # No one signs results that are still on their way.
        self._sign.setEnabled(not review.model.scheduler.is_busy)
        findings = findings_text(review.analysis.summary).capitalize()
        self._findings.setText(
            "The results are being updated…" if review.model.scheduler.is_busy else findings
        )
        unjudged = sum(episode.status == Status.AUTOMATIC for episode in review.analysis.episodes)
        left = [f"{counted(unjudged, 'listed episode')} without a verdict"] if unjudged else []
        left += [f"{counted(len(review.model.checks), 'place')} left to check"] if review.model.checks else []
        self._left.setText(f"{'; '.join(left) or 'Nothing is left to check'}.")

    def _discard(self) -> None:
        self.done(self.DialogCode.Rejected)

    def reject(self) -> None:
        self._signs = False
        self.accept()
        self._signs = True

    def take(self) -> None:
        conclusion, reader = plain_text(self.conclusion.toPlainText().strip()), self.reader.text().strip()
        if self._signs and not reader:
            self.reader.setFocus()
            raise EditError("signing off needs the reader's name")
        if self._signs or conclusion != self._review.model.reviewed.conclusion:
            self._review.signing.conclude(conclusion, reader, sign=self._signs)
