"""What the window and page one say of a symptom, on recordings where a wrong answer would reassure."""

import shutil

import pytest
from PySide6.QtWidgets import QApplication

from isoline.report.document import Report
from isoline.report.options import ReportOptions
from stcore.study.open_study import OpenStudy
from tests.support.reports import report_texts
from tests.support.window import rows_of


@pytest.fixture
def read(user, tmp_path):
    """Paste a diary. Return the first row of the queue, the entry's line in the diary, and page one."""

    def paste(source, diary, start=""):
        for each in source.parent.glob(f"{source.stem}.*"):
            shutil.copy(each, tmp_path)
        user.open(tmp_path / source.name)
        if start:
            user.press("Ctrl+Shift+T")
            user.type(start)
            user.press("Return")
        QApplication.clipboard().setText(diary)
        user.press("Ctrl+V", "Ctrl+Return")
        QApplication.clipboard().clear()
        entry = rows_of(user.page.lists.diary)[0][1]
        user.click_tab(user.page.lists, "Queue")
        first = rows_of(user.page.lists.queue)[0][2]
        user.press("Ctrl+W")
        with OpenStudy.open(tmp_path / source.name) as study:
            reviewed = study.reviewed()
            report = Report(reviewed, study.report_ecg(reviewed), ReportOptions(sections=frozenset()))
        return first, entry.split("\n")[1], report_texts(report)[0]

    return paste


def test_nearly_fainted_in_ventricular_flutter(read, data_dir):
    first, entry, page = read(data_dir / "mitdb" / "207.hea", "0:26:20 nearly fainted")
    assert first.startswith("◆ No beats found in 1 min")
    assert entry.startswith("No beats found in 1 min") and "ST not measured" in entry and "bpm" not in entry
    assert "Flagged: no beats found in 1 min" in page and "nearly fainted no beats found" in page
    assert "when the ST segment was not measured" in page and "pause" not in page


def test_fainted_in_a_pause(read, inputs_dir):
    first, entry, page = read(inputs_dir / "asystole.edf", "0:02:05 fainted")
    assert first == "◆ Pause of 10.0 s"
    assert entry.startswith("Pause of 10.0 s; ST not measured") and entry.endswith("6 bpm")
    assert "Flagged: pause of 10.0 s" in page and "The one symptom came with a pause" in page
    assert "50 in the slowest minute" in page


def test_dizzy_in_a_ventricular_run(read, data_dir):
    first, entry, page = read(data_dir / "mitdb" / "223.hea", "0:10:05 dizzy")
    assert first.startswith("◆ Wide run of 9")
    assert entry.startswith("Wide run of 9") and "ST not measured" in entry
    assert "came with a wide run, when the ST segment was not measured" in page
    assert "ischemic ST change" not in page


def test_pain_over_a_span_that_holds_the_episode(read, data_dir):
    first, entry, page = read(data_dir / "edb" / "e1304x.hea", "09:30-09:50 chest pain", "09:00")
    assert first.startswith("◆ Likely ischemic depression")
    assert entry.startswith("Likely ischemic depression")
    assert "came with likely ischemic ST change" in page and "silent" not in page
    assert "Nothing was flagged. Rhythm was not otherwise analysed." in page


def test_a_tablet_in_the_episode_is_no_symptom(read, data_dir):
    first, _, page = read(data_dir / "edb" / "e1304x.hea", "09:45 took aspirin", "09:00")
    assert first.startswith("Likely ischemic depression")
    assert "medication took aspirin" in page and "silent" in page and "came with" not in page
