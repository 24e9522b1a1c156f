"""What the last action did, and the progress of one that takes a while."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QStatusBar

from stcore.edits.wording import counted

from ..review.model import StudyModel
from ..widgets.controls import Line
from .progress import ProgressStrip

# Work that ends sooner than this shows no progress, which would only flicker.
_PATIENCE_MS = 300


class StatusBar(QStatusBar):
    def __init__(self, cancel: QAction) -> None:
        super().__init__(sizeGripEnabled=False)
        self.setFixedHeight(24)
        self.setContentsMargins(8, 0, 0, 0)
        self.message = Line()
        self.progress = ProgressStrip(cancel)
        self.addWidget(self.message, 1)
        self.addPermanentWidget(self.progress)
        self.progress.hide()
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._patience.timeout.connect(self.progress.show)

    def say(self, text: str) -> None:
        self.message.setText(text)

    def greet(self, model: StudyModel) -> None:
        if model.can_edit and (steps := len(model.reviewed.steps)):
            self.say(f"Review resumed with {counted(steps, 'edit')}.")
        elif model.can_edit:
            self.say("Edits are saved at once. C: this is real. R: this is not. N: pass. F1: the keys.")

    def show_busy(self, is_busy: bool) -> None:
        if not is_busy:
            self._patience.stop()
            self.progress.hide()
        elif self.progress.isHidden() and not self._patience.isActive():
            self.progress.advance("Working", 0)
            self._patience.start()
