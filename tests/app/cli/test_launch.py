import subprocess
import sys

OPEN_BY_EVENT = """
import sys
from PySide6.QtCore import QTimer
from PySide6.QtGui import QFileOpenEvent
from isoline.review.workspace import Workspace
from isoline.window.launch import application, run_window

running = application()
Workspace.warm_up = lambda self: None
Workspace.open = lambda self, path: print(path.name) or QTimer.singleShot(100, running.quit)
QTimer.singleShot(200, lambda: running.sendEvent(running, QFileOpenEvent("day.isoline")))
QTimer.singleShot(30_000, running.quit)
sys.exit(run_window(None))
"""


def test_the_window_opens_the_file_of_an_open_event():
    assert subprocess.check_output([sys.executable, "-c", OPEN_BY_EVENT], text=True).split() == [
        "day.isoline"
    ]
