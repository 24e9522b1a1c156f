"""The diary, and a whole review that answers whether the symptoms came with ST change."""

import csv

import pytest
from PySide6.QtWidgets import QApplication, QFileDialog

from stcore.study.open_study import OpenStudy
from tests.support.window import rows_of

DIARY = "09:15 chest pain\n09:40 dizzy"


def entries(user):
    return [(row[0], row[1].split("\n")[0]) for row in rows_of(user.page.lists.diary)]


def symptoms(user):
    return [row[-1] for row in rows_of(user.page.episodes)]


def paste(user, text):
    QApplication.clipboard().setText(text)
    user.press("Ctrl+V", "Ctrl+Return")
    QApplication.clipboard().clear()


def check_signed_review(holter, folder):
    with (folder / "holter" / "episodes.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["status"], row["symptoms"]) for row in csv.DictReader(file)]
    assert rows == [("confirmed", "chest pain"), ("confirmed", "chest pain"), ("rejected", "")]
    with (folder / "holter" / "events.csv").open(encoding="utf-8-sig") as file:
        events = [(float(row["time_s"]), row["text"]) for row in csv.DictReader(file)]
    assert events == [(900, "chest pain"), (2400, "dizzy")]
    with OpenStudy.open(holter) as study:
        kept = study.reviewed()
    assert (kept.patient.referrer, kept.sign_off.reader) == ("Test Referrer", "Test Reader")


def test_a_whole_review_with_a_diary_by_keys(user, holter, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(holter), ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    user.press("Ctrl+O", "Ctrl+I", *["Tab"] * 5)
    user.type("Test Referrer")
    user.press("Return")
    assert symptoms(user) == ["no diary"] * 2

    for time, text in (("9:15", "chest pain"), ("09:40", "dizzy")):
        user.press("Alt+Y")
        user.type(f"{time}\t{text}")
        user.press("Return")
    assert entries(user) == [("09:15:00", "chest pain"), ("09:40:00", "dizzy")]

    user.press("Home", "Y")
    assert "Symptomatic: 09:15 chest pain" in user.texts()
    user.press("C", "Y")
    assert user.page.evidence.heading.text() == "Diary at 09:40:00"
    user.press("Up")
    assert symptoms(user) == ["symptomatic", "silent"]
    assert not any(map(user.page.episodes.isColumnHidden, (3, 4, 7))), (
        "peak, duration and symptoms at 1366 px"
    )
    user.press("R", "Ctrl+Return", "Tab")
    user.type("Test Reader")
    user.press("Return", "Ctrl+E")
    assert "Signed off by Test Reader" in user.page.notice.line.text()
    user.press("Ctrl+W")
    check_signed_review(holter, tmp_path)


def test_a_whole_review_with_a_diary_by_mouse(user, holter, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(holter), ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    user.push("Open…")
    lists = user.page.lists
    user.pick("file", "Patient details…")
    user.click(user.dialog.lines["referrer"])
    user.type("Test Referrer")
    user.push("OK")

    user.click_tab(lists, "Diary")
    QApplication.clipboard().setText(DIARY)
    user.push("Paste…")
    user.push("Add")
    QApplication.clipboard().clear()
    user.click_row(lists.diary, 0)
    assert user.view.cursor_s == pytest.approx(900, abs=1)
    user.push("Confirm")
    user.click_tab(lists, "Episodes")
    user.click_row(lists.episodes, 1)
    user.push("Reject")

    user.push("Sign off…")
    user.click(user.dialog.reader)
    user.type("Test Reader")
    user.push("Sign off")
    user.pick("file", "Export CSV, JSON and annotations…")
    user.push("Report…")
    assert user.dialog.windowTitle() == "Report"
    user.press("Esc")
    user.pick("file", "Close the recording")
    check_signed_review(holter, tmp_path)


def test_each_entry_says_what_st_and_rate_did(reader):
    paste(reader, DIARY)
    with_episode, without = (row[1].split("\n")[1] for row in rows_of(reader.page.lists.diary))
    assert "depression" in with_episode
    assert "in V5" in with_episode
    assert "no episode" in without.lower()
    assert all("bpm" in each for each in (with_episode, without))


def test_entries_are_changed_deleted_and_brought_back(reader):
    paste(reader, DIARY)
    reader.press("Home", "Y", "Ctrl+Shift+Y")
    reader.type("9:16\ttight chest")
    reader.press("Return", "End", "Shift+Y", "Del")
    assert entries(reader) == [("09:16:00", "tight chest")]
    reader.press("Ctrl+Z", "Ctrl+Z")
    assert entries(reader) == [("09:15:00", "chest pain"), ("09:40:00", "dizzy")]
    reader.press("Ctrl+Z")
    assert entries(reader) == []


def test_a_bad_diary_is_refused_whole_and_stays_in_its_dialog(reader):
    paste(reader, "09:15 chest pain\n11:40 dizzy")
    assert reader.dialog.fault.text().startswith("Line 2")
    assert "dizzy" in reader.dialog.lines.toPlainText()
    reader.press("Esc")
    paste(reader, DIARY)
    paste(reader, DIARY)
    assert "already" in reader.dialog.fault.text()
    assert len(reader.analysis.info.events) == 2


def test_a_corrected_start_moves_the_clock_but_not_the_diary_times(reader):
    paste(reader, "09:35 chest pain")
    reader.press("Ctrl+Shift+T")
    reader.type("2024-03-14 09:20")
    reader.press("Return")
    assert entries(reader) == [("09:35:00", "chest pain")]
    assert reader.analysis.info.events[0].time_s == 900
    assert "2024-03-14" in reader.texts()
    reader.press("Home", "Down")
    assert rows_of(reader.page.episodes)[0][1].startswith("09:3")
    assert symptoms(reader)[0] == "symptomatic"


def test_without_a_start_times_are_elapsed_until_it_is_set(user, holter):
    lines = holter.read_text().split("\n")
    holter.write_text("\n".join([" ".join(lines[0].split()[:4]), *lines[1:]]))
    user.open(holter)
    user.press("Alt+Y")
    assert "Elapsed time" in user.texts()
    user.type("0:15\tchest pain")
    user.press("Return", "Ctrl+Shift+T")
    user.type("14:00")
    user.press("Return")
    assert entries(user) == [("14:15:00", "chest pain")]


def test_entries_are_identifiers(reader):
    paste(reader, "09:15 Secret pain")
    reader.press("Home", "Y", "Ctrl+Shift+H")
    assert "Secret" not in reader.texts() + str(rows_of(reader.page.lists.diary))
    reader.press("F8")
    assert "Secret" not in str(rows_of(reader.page.lists.edits))
