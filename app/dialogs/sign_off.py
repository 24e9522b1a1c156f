"""The reader's conclusion, kept as a draft or signed."""

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from stcore.edits.wording import counted
from stcore.results import Status
from stcore.study.errors import EditError
from stcore.study.validation import plain_text

from ..panes.widgets import column, label
from ..review.review import Review
from ..review.wording import findings_text
from .base import ROLE, Dialog


class SignOffDialog(Dialog):
    def __init__(self, parent: QWidget, review: Review) -> None:
        super().__init__(parent, "Conclusion and sign-off")
        self._review, self._signs = review, True
        self.conclusion = QPlainTextEdit(review.reviewed.conclusion, tabChangesFocus=True)
        self.reader = QLineEdit(review.options.reader, placeholderText="Your name", maxLength=200)
        form = QFormLayout()
        form.addRow("Conclusion", self.conclusion)
        form.addRow("Reader", self.reader)
        self.sign = self.add_choice("Sign off")
        self.draft = self.add_button("Keep as a draft", ROLE.ActionRole, self._keep_draft)
        QShortcut(QKeySequence("Ctrl+Return"), self, self.accept)
        findings = label(findings_text(review.analysis.summary).capitalize(), "heading", wrap=True)
        note = label("Signing off records your name and the time, and locks the study.", "muted")
        self.lay_out(column(findings, self._left_to_do(), gap=4), form, note, width_px=520)
        self.conclusion.setFocus()

    def _left_to_do(self) -> QWidget:
        unjudged = sum(episode.status == Status.AUTOMATIC for episode in self._review.analysis.episodes)
        left = [f"{counted(unjudged, 'listed episode')} without a verdict"] if unjudged else []
        left += [f"{counted(len(self._review.checks), 'place')} left to check"] if self._review.checks else []
        return (
            label("; ".join(left) + ".", "warning") if left else label("Nothing is left to check.", "muted")
        )

    def _keep_draft(self) -> None:
        self._signs = False
        self.accept()
        self._signs = True

    def take(self) -> None:
        conclusion, reader = plain_text(self.conclusion.toPlainText().strip()), self.reader.text().strip()
        if self._signs and not reader:
            self.reader.setFocus()
            raise EditError("signing off needs the reader's name")
        self._review.conclude(conclusion, reader, sign=self._signs)
