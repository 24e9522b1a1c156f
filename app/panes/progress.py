"""How far an analysis has got: a page while a recording opens, and a strip in the status bar later."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction, QHideEvent, QKeyEvent, QShowEvent
from PySide6.QtWidgets import QProgressBar, QWidget

from ..review.compiling import is_compiling
from ..widgets.controls import STRETCH, Line, button, centred_sheet, column, label, row

_STEPS = 1000
_WATCH_MS = 200


class _Progress(QWidget):
    compiling_text = ""

    def __init__(self, cancel: QAction) -> None:
        super().__init__()
        self.stage = Line()
        self.note = label(role="muted")
        self.bar = QProgressBar(maximum=_STEPS, textVisible=False)
        self.cancel = button(cancel)
        self._watch = QTimer(self, interval=_WATCH_MS)
        self._watch.timeout.connect(self._watch_compiler)

    def advance(self, stage: str, fraction: float) -> None:
        self.stage.setText(f"{stage}…")
        self.bar.setValue(round(fraction * _STEPS))

    def showEvent(self, event: QShowEvent) -> None:
        self._watch.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self._watch.stop()
        self.note.clear()

    def _watch_compiler(self) -> None:
        if is_compiling():
            self.note.setText(self.compiling_text)


class OpeningPage(_Progress):
    compiling_text = (
        "Isoline is compiling its analysis for this computer.\nOnly the first run takes this long."
    )

    def __init__(self, cancel: QAction) -> None:
        super().__init__(cancel)
        self.name = Line("title")
        self.note.setMinimumHeight(32)
        sheet = column(self.name, self.stage, self.bar, row(self.note, STRETCH, self.cancel), gap=12)
        self.setLayout(centred_sheet(sheet))

    def hideEvent(self, event: QHideEvent) -> None:
        """The file's name may name the patient."""
        super().hideEvent(event)
        self.name.setText("")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.cancel.click()


class ProgressStrip(_Progress):
    compiling_text = "Compiling, this once."

    def __init__(self, cancel: QAction) -> None:
        super().__init__(cancel)
        self.bar.setFixedWidth(140)
        self.setLayout(row(self.note, self.stage, self.bar, self.cancel, gap=8, margins=(0, 0, 6, 0)))
