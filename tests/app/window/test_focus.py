from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QApplication

from stcore.simulate import Scenario, write_holter


class WindowsShown(QObject):
    def __init__(self):
        super().__init__()
        self.names = []

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Show and watched.isWidgetType() and watched.isWindow():
            self.names.append(type(watched).__name__)
        return False


def test_opening_a_recording_flashes_no_stray_window(user, holter, tmp_path):
    """A widget that is shown before it has a parent is a window, and takes the keyboard away."""
    shown = WindowsShown()
    QApplication.instance().installEventFilter(shown)
    try:
        user.open(holter)
        user.press("V", "Shift+V", "F10")
        # This one has a notice.
        user.open(write_holter(Scenario(duration_s=10), tmp_path)[0])
    finally:
        QApplication.instance().removeEventFilter(shown)
    assert shown.names == []
    assert user.window.isActiveWindow()
