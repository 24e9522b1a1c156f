from dataclasses import replace

import pytest
from PySide6.QtGui import QImage

from isoline import demo
from isoline.cli import main
from isoline.window import launch
from stcore.simulate import Scenario
from tests.support.reports import page_texts


@pytest.fixture(autouse=True)
def short_demo(monkeypatch, tmp_path):
    """The demo's first two hours, which hold one episode, in a cache of the test's own."""
    read = Scenario.from_toml
    monkeypatch.setattr(Scenario, "from_toml", lambda text: replace(read(text), duration_s=7500))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))


def test_the_recording_is_made_once():
    header = demo.demo_recording()
    made_ns = header.stat().st_mtime_ns
    assert demo.demo_recording().stat().st_mtime_ns == made_ns
    assert sorted(path.suffix for path in header.parent.iterdir()) == [".dat", ".hea"]


def test_with_no_display_the_demo_writes_its_report_and_a_screenshot(qapp, monkeypatch, capsys):
    monkeypatch.setattr(launch, "has_display", lambda: False)
    assert main(["demo"]) == 0
    report, screenshot = (line.split(maxsplit=1)[1] for line in capsys.readouterr().out.splitlines()[-2:])
    first = page_texts(report)[0]
    assert "SYNTHETIC" in first and "1 likely ischemic ST episode" in first
    assert QImage(screenshot).width() >= 1366
