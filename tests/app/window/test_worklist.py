"""A folder of recordings, analysed while the user reviews one."""

import gc
import re
import shutil
import threading
import weakref

from PySide6.QtCore import QPoint

import stcore
from isoline.review import worklist
from stcore.recording.folder_scan import find_recordings
from stcore.results.phrases import lasting_text
from stcore.simulate import Scenario, write_holter
from tests.support.window import rows_of


def states(user):
    first_lines = ([cell.split("\n")[0] for cell in row] for row in rows_of(user.window.worklist))
    return {name: (state, burden) for name, state, burden in first_lines}


def test_a_folder_is_analysed_in_the_background_and_follows_the_review(user, holter):
    write_holter(Scenario(name="quiet", duration_s=600), holter.parent)
    write_holter(Scenario(name="short", duration_s=10), holter.parent)
    (holter.parent / "bad.edf").write_bytes(b"0")
    user.open(holter.parent)
    # Quite possibly while the background is at work on it.
    user.click_row(user.window.worklist, 1)
    assert (user.dialog, user.review.info.name) == (None, "holter")
    user.wait(lambda: not user.window.workspace.worklist.is_busy)
    assert states(user) == {
        "bad.edf": ("failed", "–"),
        "holter": ("untouched", lasting_text(user.analysis.summary.burden_s)),
        "quiet": ("untouched", "none found"),
        "short": ("untouched", "unknown"),
    }
    before = states(user)["holter"]
    user.press("Down", "R")
    user.sign()
    assert states(user)["holter"] == ("signed off", lasting_text(user.analysis.summary.burden_s))
    assert states(user)["holter"][1] != before[1]
    user.press("Ctrl+Down")
    assert user.review.info.name == "quiet"
    user.press("Ctrl+Shift+W")
    assert not user.window.worklist.isVisible()
    user.open(holter.parent)
    assert states(user)["holter"][0] == "signed off"


def test_sorting_and_searching(user, holter):
    write_holter(Scenario(name="a quiet one", duration_s=400), holter.parent)
    pause, _ = write_holter(Scenario(name="pause", duration_s=400), holter.parent)
    with stcore.Study.create(pause.with_suffix(".isoline"), pause) as study:
        study.set_patient(name="Test Patient")
        for time_s in study._analysis.beats.time_s[100:105]:
            study.delete_beat(time_s)
    user.open(holter.parent)
    user.wait(lambda: not user.window.workspace.worklist.is_busy)
    table = user.window.worklist
    assert list(states(user)) == ["a quiet one", "holter", "pause"]
    assert "⚠ pause" in rows_of(table)[2][2]
    header = table.horizontalHeader()
    user.click(header.viewport(), QPoint(header.sectionPosition(2) + 20, 8))
    assert next(iter(states(user))) == "holter"
    user.choose(table.parent().order, "rhythm")
    assert next(iter(states(user))) == "pause"
    user.press("Ctrl+F")
    user.type("pat review")
    assert list(states(user)) == ["pause"]
    user.press("Return")
    assert user.review.info.name == "pause"
    user.press("Ctrl+F", "C", "Down")
    assert len(user.review.model.reviewed.steps) == 5
    user.press("Ctrl+F", "Esc")
    assert len(states(user)) == 3


def test_a_large_folder_is_listed_before_it_has_been_searched(user, tmp_path, monkeypatch):
    folder, may_search = tmp_path / "many", threading.Event()
    folder.mkdir()
    for name in (*(f"{number:02}.edf" for number in range(30)), "table.csv"):
        (folder / name).write_bytes(b"0")
    monkeypatch.setattr(
        worklist, "find_recordings", lambda path: may_search.wait(60) and find_recordings(path)
    )
    user.open(folder)
    assert (len(user.window.worklist.items), rows_of(user.window.worklist)[0][0].strip()) == (30, "00.edf")
    may_search.set()
    user.wait(lambda: not user.window.workspace.worklist.is_busy)
    assert [bool(entry.failure) for entry in user.window.worklist.items] == [True] * 31


def test_the_list_names_the_patient_and_the_date_and_marks_a_warning(user, holter):
    with holter.with_suffix(".dat").open("r+b") as file:
        file.truncate(file.seek(0, 2) // 2)
    user.open(holter.parent)
    user.press("Ctrl+Down", "Ctrl+I")
    user.type("Test Patient\t17")
    user.press("Return", "Ctrl+Shift+T")
    user.type("2024-03-14 09:00")
    user.press("Return")
    for _ in range(2):
        who, date, mark = (cell.split("\n")[1] for cell in rows_of(user.window.worklist)[0])
        assert (who, date, mark[0]) == ("Test Patient, 17", "2024-03-14", "⚠")
        user.press("Ctrl+W", "Ctrl+Shift+W")
        user.open(holter.parent)
    user.press("Ctrl+Shift+H")
    assert not re.search("Test|2024|holter", str(rows_of(user.window.worklist)))


def test_a_concern_about_the_st_segment_is_in_the_header_and_the_list(user, data_dir, tmp_path):
    for suffix in ("hea", "dat"):
        shutil.copyfile(data_dir / "mitdb-conduction" / f"107.{suffix}", tmp_path / f"107.{suffix}")
    user.open(tmp_path)
    user.press("Ctrl+Down")
    assert "paced beats" in user.page.header.fitness.text()
    assert rows_of(user.window.worklist)[0][2].split("\n")[1].startswith("⚠ paced")


def test_a_folder_without_recordings_says_so(user, tmp_path):
    (tmp_path / "empty").mkdir()
    user.open(tmp_path / "empty")
    assert "holds no recordings" in user.dialog.text


def test_a_closed_review_is_let_go(reader):
    reader.press("J", "F4", "Esc", "Ctrl+,", "Esc", "Alt+2")
    arrays = [
        weakref.ref(reader.analysis.deviation_uv),
        weakref.ref(reader.review.comparison.overlay.deviation_uv),
    ]
    reader.press("Ctrl+W")

    def are_gone():
        gc.collect()
        return not any(each() is not None for each in arrays)

    reader.qtbot.waitUntil(are_gone)
