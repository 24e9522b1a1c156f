"""Starts the window, or draws it once without a display."""

import gc
import os
import signal
import sys
import tempfile
import traceback
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QEvent, QEventLoop, Qt, QTimer, Signal, qInstallMessageHandler
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from stcore.errors import IsolineError
from stcore.version import VERSION

from ..review.compiling import compile_in_background
from ..review.preferences import Preferences
from .main_window import Window
from .pictures import save_picture

SCREENSHOT_SIZE = 1600, 960
# A worker that runs Python, as the compiler does, hands the interpreter to the window this often.
_SWITCH_INTERVAL_S = 0.0005
# A full collection while the engine is imported would stall the window. Closing a review asks for one.
_COLLECTOR_THRESHOLDS = 2000, 10, 1000
_POLL_MS = 20
# Python handles Ctrl+C only when it runs, which an idle event loop never lets it.
_WAKE_MS = 250


class Application(QApplication):
    # macOS names a double-clicked file in an event, not on the command line.
    file_opened = Signal(Path)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self.file_opened.emit(Path(event.file()))
            return True
        return super().event(event)


def has_display() -> bool:
    return sys.platform in ("win32", "darwin") or any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    )


def application() -> QApplication:
    existing = QApplication.instance()
    if isinstance(existing, QApplication):
        return existing
    # Handing a pane's fills to other threads takes longer than doing them.
    os.environ.setdefault("QT_NO_GUI_THREADPOOL", "1")
    result = Application(["isoline"] if has_display() else ["isoline", "-platform", "offscreen"])
    result.setApplicationName("Isoline")
    result.setApplicationVersion(VERSION)
    result.setDesktopFileName("isoline")
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    # All that has been imported is here to stay.
    gc.freeze()
    gc.set_threshold(*_COLLECTOR_THRESHOLDS)
    return result


def run_window(path: Path | None) -> int:
    """Show the window, on a recording, a study or a folder if one is given, until it is closed."""
    if not has_display():
        raise IsolineError("there is no display for the window; the commands analyze and report need none")
    running = application()
    window = Window(Preferences())

    def complain(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if os.environ.get("ISOLINE_DEBUG"):
            traceback.print_exception(error)
        QTimer.singleShot(0, window, lambda: window.complain(error))

    sys.excepthook = complain
    if isinstance(running, Application):
        running.file_opened.connect(lambda path: window.workspace.open(path))
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: QTimer.singleShot(0, running.closeAllWindows))
    wake = QTimer(window, interval=_WAKE_MS)
    wake.timeout.connect(lambda: None)
    wake.start()
    if path:
        window.workspace.open(path)
    window.show()
    # The window is drawn before the engine's imports compete with it.
    running.processEvents()
    compile_in_background()
    if not path:
        window.workspace.warm_up()
    try:
        return running.exec()
    finally:
        window.workspace.stop()
        window.workspace.join()


def settle(window: Window) -> None:
    """Run the event loop until the window shows all that has been asked of it."""
    loop = QEventLoop()
    while True:
        QTimer.singleShot(_POLL_MS, loop.quit)
        loop.exec()
        if window.workspace.is_settled:
            return


def save_screenshot(path: Path, png_path: Path) -> None:
    """Open a recording or a study in a window that is never seen, and save a picture of it."""
    application()
    # With no display, Qt remarks on each thing that it cannot do to a window.
    handler = qInstallMessageHandler(lambda *_: None)
    with tempfile.TemporaryDirectory() as folder:
        window = Window(Preferences(Path(folder, "preferences.ini")))
        errors: list[Exception] = []
        window.workspace.refused.disconnect()
        window.workspace.refused.connect(lambda _, error: errors.append(error))
        window.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        window.resize(*SCREENSHOT_SIZE)
        window.show()
        try:
            window.workspace.open(path)
            settle(window)
            if errors:
                raise errors[0]
            save_picture([window], png_path)
        finally:
            window.close()
            window.workspace.join()
            window.preferences.flush()
            window.deleteLater()
            qInstallMessageHandler(handler)
