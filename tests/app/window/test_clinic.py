"""The clinic's settings, and the privacy of the preferences."""

import stat
import sys

import pytest

from isoline.clinic import Clinic, read_clinic
from stcore.results.rhythm import RhythmLimits
from stcore.simulate import Scenario, write_holter


def test_the_settings_are_kept_and_go_to_new_recordings_only(new_user, holter, tmp_path):
    first = new_user()
    first.open(holter)
    first.press("Ctrl+K")
    first.dialog.protocol.setCurrentIndex(first.dialog.protocol.findData("custom"))
    first.dialog.reader.setText("Test Reader")
    first.push("OK")
    first.press("U")
    assert first.analysis.settings.protocol == "B"
    first.quit()
    assert read_clinic(tmp_path / "clinic.json").in_mm

    second = new_user()
    second.open(write_holter(Scenario(name="other", duration_s=600), tmp_path)[0])
    assert second.analysis.settings.criterion.duration_s == 60
    assert "Clinic's own criterion" in second.texts()
    assert "1 mm" in second.page.header.facts.toolTip()
    assert second.window.commands["protocol_B"].text() == "B: 1 mm, 30 s"
    second.press("Ctrl+Return")
    assert second.dialog.reader.text() == "Test Reader"
    second.press("Esc")
    second.open(holter)
    second.press("Ctrl+Shift+K")
    assert second.analysis.settings.protocol == "custom"


def test_a_damaged_file_of_settings_is_named_and_left_alone(new_user, tmp_path):
    (tmp_path / "clinic.json").write_text("{")
    user = new_user()
    user.wait(lambda: user.dialog)
    assert "clinic.json" in user.dialog.text
    user.settle()
    user.press("Esc", "U")
    assert user.window.preferences.options.in_mm
    assert (tmp_path / "clinic.json").read_text() == "{"


def test_no_recent_file_is_stored_while_identifiers_are_hidden(user, holter, tmp_path):
    user.press("Ctrl+Shift+H")
    user.open(holter)
    user.quit()
    assert "holter" not in (tmp_path / "preferences.ini").read_text()


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX permissions")
def test_the_preferences_are_private(reader, tmp_path):
    reader.quit()
    assert "holter" in (tmp_path / "preferences.ini").read_text()
    assert stat.S_IMODE((tmp_path / "preferences.ini").stat().st_mode) == 0o600


def test_the_clinics_rhythm_limits_and_reach_can_be_applied_to_an_open_study(reader):
    preferences = reader.window.preferences
    preferences.set_clinic(Clinic(rhythm=RhythmLimits(pause_s=2), diary_reach_s=60))
    reader.press("Ctrl+Shift+K")
    assert reader.analysis.settings == preferences.clinic.settings
