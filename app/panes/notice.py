"""A line above the panes for what the reader must know before trusting or changing them."""

from PySide6.QtWidgets import QFrame

from ..review.review import Review
from ..widgets.controls import Line, row


class Notice(QFrame):
    def __init__(self, review: Review) -> None:
        super().__init__()
        self.setProperty("role", "notice")
        self._review, self.line = review, Line()
        self.setLayout(row(self.line, margins=(10, 3, 10, 3)))
        review.model.state_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        review, study, sentences = self._review, self._review.model.study, []
        summary, sign_off = review.analysis.summary, review.model.reviewed.sign_off
        if sign_off:
            when = f"{sign_off.when.astimezone():%d %b %Y at %H:%M}"
            sentences.append(f"Signed off by {sign_off.reader} on {when}. The study is locked.")
        if study.is_read_only:
            sentences.append("Open for reading only.")
        if not (study.is_current or review.model.scheduler.is_busy):
            sentences.append(
                "The results do not include the last edit, which is saved. Undo it, or analyse again."
            )
        if not summary.is_assessable:
            sentences += summary.warnings[len(review.info.warnings) :]
        sentences.append(study.engine_notice)
        self.line.setText(" ".join(sentences).strip())
        self.setVisible(bool(self.line.text()))
