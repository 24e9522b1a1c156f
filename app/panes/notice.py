"""A line above the panes for what the reader must know before trusting or changing them."""

from PySide6.QtWidgets import QFrame, QWidget

from ..review.model import StudyModel
from ..widgets.actions import Actions
from ..widgets.controls import Line, plain_button, row


class Notice(QFrame):
    def __init__(self, model: StudyModel, actions: Actions, parent: QWidget) -> None:
        # Shown without a parent, it would be a window of its own and take the keyboard away.
        super().__init__(parent)
        self.setProperty("role", "notice")
        self._model = model
        self.line = Line()
        self.update_button = plain_button("Update…", actions["analyse_again"].trigger)
        self.revisions_button = plain_button("Signed revisions…", actions["revisions"].trigger)
        layout = row(self.line, self.update_button, self.revisions_button, margins=(10, 2, 10, 2))
        layout.setStretch(0, 1)
        self.setLayout(layout)
        model.state_changed.connect(self._show)
        model.preferences.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        model = self._model
        self.line.setText(" ".join(self._sentences()).strip())
        self.update_button.setVisible(model.can_edit and model.study.needs_update)
        self.revisions_button.setVisible(bool(model.reviewed.sign_offs))
        self.setVisible(bool(self.line.text()))

    def _sentences(self) -> list[str]:
        model = self._model
        study = self._model.study
        reviewed = self._model.reviewed
        sentences = []
        if sign_off := reviewed.sign_off:
            when = f"{sign_off.when.astimezone():%d %b %Y at %H:%M}"
            sentences.append(f"Signed off by {sign_off.reader} on {when}. The study is locked.")
        elif amendment := reviewed.amendment:
            reason = f": {amendment.reason}" if amendment.reason else ""
            sentences.append(f"Amending signed revision {amendment.replaces.number}{reason.rstrip('.')}.")
        if study.recording is None:
            sentences.append("Its recording is missing or has changed, so only the stored results are shown.")
        elif study.is_read_only:
            sentences.append("Open for reading only.")
        if not (summary := model.analysis.summary).is_assessable:
            sentences += summary.warnings[len(model.info.warnings) :]
        return [*sentences, study.engine_notice]
