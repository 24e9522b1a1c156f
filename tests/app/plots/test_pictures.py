"""Vector pictures of the panes."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

from isoline.panes.plots.pane import Pane
from isoline.widgets.theme import LIGHT
from isoline.window.pictures import save_picture
from tests.support.plots import ink, passes, pixels_of


def test_a_curve_is_a_path_that_lies_on_its_pixels(reader, tmp_path):
    pane = reader.page.trends.level
    reader.view.set_range(3000.25, 3020.25)
    reader.settle()
    save_picture([pane], path := tmp_path / "level.svg")
    groups = (each for each in ElementTree.parse(path).iter() if each.get("stroke") == LIGHT.lead(0))
    (line,) = (part.get("d") for group in groups for part in group if part.get("d"))
    points = np.array(re.findall(r"([\d.]+),([\d.]+)", line), float)
    assert np.ptp(points[:, 0]) == pytest.approx(pane.width_px, abs=8)
    trace = ink(pane, LIGHT.lead(0))
    assert all(passes(trace, x, y) for x, y in points)


def test_control_characters_in_a_comment_leave_the_svg_valid(reader, tmp_path):
    reader.press("M")
    QApplication.focusWidget().setText("one\x01two\x1bthree")
    reader.press("Return")
    reader.window.status.say("bell\x07 and \ufffe")
    save_picture([reader.window], path := tmp_path / "window.svg")
    assert re.search("one.?two.?three", " ".join(ElementTree.parse(path).getroot().itertext()))
    assert "<image" not in path.read_text(encoding="utf-8")


def test_nothing_stale_is_left_in_the_cached_pictures(reader):
    steps = [(960, 500), (1366, 768), "U", "+", "Shift+Right", "J", "F6", (1100, 620), "F9", "L", "Down"]
    for step in steps:
        if isinstance(step, str):
            reader.press(step)
        else:
            reader.window.resize(*step)
            reader.settle()
        for pane in (each for each in reader.page.findChildren(Pane) if each.isVisible()):
            shown = pixels_of(pane)
            for item in pane.items():
                item.update()
            assert np.array_equal(pixels_of(pane), shown), (step, pane.title)
