from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QApplication


class WindowsShown(QObject):
    def __init__(self):
        super().__init__()
        self.names = []

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Show and watched.isWidgetType() and watched.isWindow():
            self.names.append(type(watched).__name__)
        return False


def test_opening_a_recording_flashes_no_stray_window(user, holter):
    """A widget that is shown before it has a parent is a window, and takes the keyboard away."""
    shown = WindowsShown()
    QApplication.instance().installEventFilter(shown)
    try:
        user.open(holter)
    finally:
        QApplication.instance().removeEventFilter(shown)
    assert shown.names == []
    assert user.window.isActiveWindow()
