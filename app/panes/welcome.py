"""What the window offers with nothing open."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QPushButton, QWidget

from stcore.version import NOT_A_DEVICE

from ..review.preferences import Preferences
from ..widgets.actions import Actions
from ..widgets.controls import STRETCH, centred_sheet, column, label, plain_caption, plain_tip, row
from ..widgets.theme import application_icon

_NAME_PX = 470


class WelcomePage(QWidget):
    chosen = Signal(Path)

    def __init__(self, preferences: Preferences, actions: Actions) -> None:
        super().__init__()
        self._preferences = preferences
        self.buttons = {
            name: QPushButton(actions[name].iconText()) for name in ("open", "open_folder", "demo")
        }
        for name, each in self.buttons.items():
            each.setAutoDefault(True)
            each.clicked.connect(actions[name].trigger)
        self.setFocusProxy(self.buttons["open"])
        icon = label()
        icon.setPixmap(application_icon().pixmap(56, 56))
        brand = column(label("Isoline", "brand"), label("ST-segment review of Holter recordings", "muted"))
        self._heading = label("Recent", "heading")
        self._recent = column()
        self.recent_buttons: list[QPushButton] = []
        hint = "Or drop a file here: WFDB, EDF, BDF, ISHNE, CSV or an Isoline study."
        sheet = column(
            row(icon, brand, STRETCH, gap=14),
            column(row(*self.buttons.values(), STRETCH, gap=8), label(hint, "muted"), gap=10),
            column(self._heading, self._recent, gap=4),
            label(NOT_A_DEVICE, "muted"),
            gap=22,
        )
        self.setLayout(centred_sheet(sheet))
        preferences.recent_changed.connect(self._show_recent)
        preferences.changed.connect(self._show_recent)
        self._show_recent()

    def _show_recent(self) -> None:
        while self.recent_buttons:
            self.recent_buttons.pop().deleteLater()
        for path in self._preferences.recent_files:
            text = self.fontMetrics().elidedText(
                f"{path.name}  —  {path.parent}", Qt.TextElideMode.ElideRight, _NAME_PX
            )
            each = QPushButton(plain_caption(text), autoDefault=True)
            each.setToolTip(plain_tip(str(path)))
            each.setProperty("role", "link")
            each.clicked.connect(partial(self.chosen.emit, path))
            self._recent.addWidget(each)
            self.recent_buttons.append(each)
        self._heading.setVisible(bool(self.recent_buttons))
