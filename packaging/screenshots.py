"""Draws the pictures in docs/images from the synthetic demo: `python packaging/screenshots.py`."""

import os
import shutil
import tempfile
from pathlib import Path

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget

from isoline.demo import demo_recording
from isoline.review.preferences import Preferences
from isoline.window.launch import application, settle
from isoline.window.main_window import Window
from isoline.window.pictures import save_picture

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def press(window: Window, *keys: str) -> None:
    for each in keys:
        QTest.keySequence(window, QKeySequence(each))
        settle(window)


def save(name: str, *widgets: QWidget) -> None:
    save_picture(widgets, IMAGES / f"{name}.png")


def draw_pictures(window: Window) -> None:
    page, pane = window.page, window.page.beat_card.pane
    window.review.cursor.go_to(
        max(window.review.analysis.episodes, key=lambda each: each.duration_s).extremum_s, 0
    )
    settle(window)
    save("window", window)

    press(window, "Home", "Down")
    panel, markers = pane.arrange().panels[0], pane.markers()
    assert markers
    start, end = (QPoint(round(panel.ms.px(markers.j_ms + ms)), pane.height() // 2) for ms in (0, 26))
    QTest.mousePress(pane, Qt.MouseButton.LeftButton, pos=start)
    QTest.mouseMove(pane, end)
    save("drag-j", page.beat_card)
    QTest.mouseRelease(pane, Qt.MouseButton.LeftButton, pos=end)
    settle(window)

    press(window, "C", "F9", "F7", "Alt+2", "+", "J")
    save("corrected", window)

    press(window, "F9", "N")
    save("to-check", page.lists, page.evidence)


def main() -> None:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application()
    with tempfile.TemporaryDirectory() as name:
        folder, header = Path(name), demo_recording()
        for path in (header, header.with_suffix(".dat")):
            shutil.copy(path, folder)
        window = Window(Preferences(folder / "preferences.ini"))
        window.resize(1560, 940)
        window.show()
        window.workspace.open(folder / header.name)
        settle(window)
        window.activateWindow()
        QTest.qWaitForWindowActive(window)
        draw_pictures(window)
        window.close()
        window.workspace.join()
        window.preferences.flush()


if __name__ == "__main__":
    main()
