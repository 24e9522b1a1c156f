"""Draws the pictures in docs/images from the synthetic demo: `python packaging/screenshots.py`."""

import os
import shutil
import tempfile
from pathlib import Path

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget

from isoline.demo import demo_recording
from isoline.panes.plots.large_beat import LargeBeatPane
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
    page, review = window.page, window.review
    longest = max(review.analysis.episodes, key=lambda each: each.duration_s)
    review.navigation.pick_episode(longest)
    settle(window)
    save("window", window)
    save("queue", page.lists, page.evidence)

    press(window, "F10")
    save("shapes", page.views)

    press(window, "Home", "E", "V")
    drag_j(window)

    press(window, "V", "C", "Home", "E", "F9", "F7", "Alt+2", "+", "J")
    save("corrected", window)


def drag_j(window: Window) -> None:
    pane = window.page.views.front
    assert isinstance(pane, LargeBeatPane)
    pane.catch_up()
    markers = pane.markers()
    assert markers
    start, end = (pane.box.mapViewToScene(QPointF(markers.j_ms + ms, 0)).toPoint() for ms in (0, 26))
    QTest.mouseMove(pane.viewport(), start)
    QTest.mousePress(pane.viewport(), Qt.MouseButton.LeftButton, pos=start)
    QTest.mouseMove(pane.viewport(), end)
    save("drag-j", window.page.views)
    QTest.mouseRelease(pane.viewport(), Qt.MouseButton.LeftButton, pos=end)
    settle(window)


def main() -> None:
    os.environ.update(QT_QPA_PLATFORM="offscreen", LOGNAME="Reviewer")
    application()
    with tempfile.TemporaryDirectory() as name:
        folder, header = Path(name), demo_recording()
        shutil.copytree(header.parent, folder, ignore=shutil.ignore_patterns("*.isoline"), dirs_exist_ok=True)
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
