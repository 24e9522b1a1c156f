"""What the dialogs share: their frame, and how they open."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLayout, QPushButton, QWidget

from stcore.errors import IsolineError

from ..widgets.controls import column, label

ROLE = QDialogButtonBox.ButtonRole
# The rest is for the title bar and the frame.
_MAX_OF_SCREEN = 0.9


class Dialog(QDialog):
    """Opens without a nested event loop, and deletes itself when it closes."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.fault = label(role="warning", wrap=True)
        self.fault.setParent(self)
        self.fault.hide()
        self.buttons = QDialogButtonBox(self)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)

    def take(self) -> None:
        """Act on the answers. An `IsolineError` is shown in the dialog, which stays open as it is."""

    def accept(self) -> None:
        try:
            self.take()
        except IsolineError as error:
            self.fault.setText(f"{str(error)[:1].upper()}{str(error)[1:]}.")
            self.fault.show()
        else:
            super().accept()

    def add_button(self, text: str, role: ROLE, on_click: Callable[[], object] | None = None) -> QPushButton:
        button = self.buttons.addButton(text, role)
        if on_click:
            button.clicked.connect(on_click)
        return button

    def add_choice(self, text: str) -> QPushButton:
        """Add the button that accepts, which Enter presses, and one that cancels."""
        button = self.add_button(text, ROLE.AcceptRole)
        button.setDefault(True)
        self.add_button("Cancel", ROLE.RejectRole)
        return button

    def resize_within_screen(self, width_px: int, height_px: int) -> None:
        self.resize(QSize(width_px, height_px).boundedTo(self.screen().availableSize() * _MAX_OF_SCREEN))

    def lay_out(self, *parts: QWidget | QLayout, width_px: int = 420) -> None:
        self.setLayout(column(*parts, self.fault, self.buttons, gap=12, margins=(16, 16, 16, 14)))
        self.setMinimumWidth(width_px)
