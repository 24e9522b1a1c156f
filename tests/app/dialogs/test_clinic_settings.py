import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QFileDialog

from isoline.clinic import Clinic, read_clinic, write_clinic
from isoline.dialogs.clinic_settings import ClinicDialog
from isoline.presentation.stationery import Letterhead, Paper
from stcore.results import Criterion
from stcore.results.rhythm import RhythmLimits

OWN = Clinic(
    *(Letterhead("Test Clinic"), "Test Reader", Paper.LETTER, True, "jager", 70, "custom"),
    *(Criterion(75, 150, excludes_upsloping=True), RhythmLimits(3.2, 35, 180, 120, 3), 150),
)


@pytest.fixture
def taken():
    return []


@pytest.fixture
def dialog(qtbot, taken):
    opened = ClinicDialog(None, Clinic(), taken.append)
    opened.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose, False)
    qtbot.addWidget(opened)
    with qtbot.waitExposed(opened):
        opened.show()
    return opened


@pytest.fixture
def click(qtbot, monkeypatch):
    """Click a button, and answer its file dialog with `path`."""

    def click_with(button, path=""):
        for name in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))
        qtbot.mouseClick(button, Qt.MouseButton.LeftButton)

    return click_with


def test_a_criterion_typed_in_mm_is_kept_in_microvolts(qtbot, dialog, click, taken):
    qtbot.keyClicks(dialog.reader, "Test Reader")
    qtbot.keyClick(dialog.unit, Qt.Key.Key_Down)
    dialog.tabs.setCurrentIndex(1)
    elevation = dialog.criterion["elevation_uv"]
    assert not elevation.isEnabled()
    click(dialog.preset)
    elevation.selectAll()
    qtbot.keyClicks(elevation, "2")
    assert "an elevation of at least 2 mm" in dialog.explanation.text()
    qtbot.keyClick(elevation, Qt.Key.Key_Return)
    (clinic,) = taken
    assert (clinic.reader, clinic.in_mm) == ("Test Reader", True)
    assert clinic.settings.criterion == Criterion(100, 200, 60, 60)


def test_the_diarys_reach_is_typed_in_minutes(qtbot, dialog, taken):
    dialog.tabs.setCurrentIndex(2)
    for name, text in (("pause_s", "3"), ("diary_reach_s", "10")):
        dialog.rhythm[name].selectAll()
        qtbot.keyClicks(dialog.rhythm[name], text)
    qtbot.keyClick(dialog.rhythm["diary_reach_s"], Qt.Key.Key_Return)
    assert (taken[0].settings.rhythm, taken[0].settings.diary_reach_s) == (RhythmLimits(pause_s=3), 600)


def test_settings_pass_through_the_dialog_unchanged(dialog, click, tmp_path):
    write_clinic(OWN, tmp_path / "theirs.json")
    click(dialog.load_button, tmp_path / "theirs.json")
    click(dialog.save_button, tmp_path / "copy.json")
    assert read_clinic(tmp_path / "copy.json") == OWN


def test_a_large_logo_is_made_small_and_can_be_removed(dialog, click, tmp_path):
    image = QImage(1200, 600, QImage.Format.Format_RGB32)
    image.fill(0)
    image.save(str(tmp_path / "logo.jpg"))
    click(dialog.choose_logo, tmp_path / "logo.jpg")
    assert QImage.fromData(dialog.clinic.letterhead.logo).size().toTuple() == (600, 300)
    click(dialog.remove_logo)
    assert not dialog.clinic.letterhead.logo


def test_a_wrong_file_is_named_and_nothing_is_lost(qtbot, dialog, click, tmp_path):
    notes = tmp_path / "notes.txt"
    notes.write_text("mine")
    qtbot.keyClicks(dialog.reader, "Typed")
    for button in (dialog.load_button, dialog.choose_logo, dialog.save_button):
        click(button, notes)
        assert dialog.fault.isVisible() and "notes.txt" in dialog.fault.text().lower()
    assert (dialog.clinic.reader, notes.read_text()) == ("Typed", "mine")
