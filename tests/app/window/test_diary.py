"""The diary in the window: its two dialogs, its table, and which episodes it makes symptomatic."""

import pytest
from PySide6.QtWidgets import QApplication

from tests.support.window import rows_of

DIARY = "09:15 chest pain\n09:40 dizzy"


def entries(user):
    return [(row[0], row[1].split("\n")[0]) for row in rows_of(user.page.lists.diary)]


def symptom_status(user):
    """That of the episode in hand."""
    return user.page.evidence.heading.text().rpartition(", ")[2]


def paste(user, text):
    QApplication.clipboard().setText(text)
    user.press("Ctrl+V", "Ctrl+Return")
    QApplication.clipboard().clear()


def test_entries_are_added_by_keys_and_only_a_symptom_makes_an_episode_symptomatic(reader):
    assert symptom_status(reader) == "no diary"
    for typed, status in (("9:15\ttook aspirin", "silent"), ("09:05\tchest pain\t\t09:10", "symptomatic")):
        reader.press("Alt+Y")
        reader.type(typed)
        reader.press("Return", "Home", "E")
        assert symptom_status(reader) == status
    assert entries(reader) == [
        ("09:05:00\n–09:10:00", "chest pain"),
        ("09:15:00", "took aspirin (medication)"),
    ]


def test_a_chosen_kind_is_kept_and_an_end_must_follow_the_time(reader):
    reader.press("Alt+Y")
    reader.choose(reader.dialog.kind, "activity")
    reader.click(reader.dialog.text)
    reader.type("zumba\t\t09:00")
    reader.press("Return")
    assert reader.dialog.fault.text() == "Its end must lie after its time."
    reader.press("Ctrl+A", "Backspace", "Return")
    assert [(each.text, each.kind, each.end_s) for each in reader.analysis.info.events] == [
        ("zumba", "activity", None)
    ]


def test_a_pasted_diary_is_shown_and_corrected_before_it_is_added(reader):
    reader.click_tab(reader.page.lists, "Diary")
    QApplication.clipboard().setText("09:10-09:20 zumba\n09:40 took aspirin")
    reader.push("Paste…")
    QApplication.clipboard().clear()
    table = reader.dialog.entries
    assert rows_of(table) == [["09:10:00", "09:20:00", None, "zumba"], ["09:40:00", "", None, "took aspirin"]]
    assert [table.cellWidget(row, 2).currentText() for row in range(2)] == ["Symptom", "Medication"]
    reader.choose(table.cellWidget(0, 2), "activity")
    reader.click(reader.dialog.lines)
    reader.press("Ctrl+End", "Return")
    reader.type("11:45 dizzy")
    assert reader.dialog.fault.text().startswith("Line 3") and not table.rowCount()
    reader.press("Home", "Del", "Del")
    reader.type("09")
    assert not reader.dialog.fault.isVisible() and not reader.analysis.info.events
    reader.push("Add")
    assert [(each.time_s, each.end_s, each.kind) for each in reader.analysis.info.events] == [
        (600, 1200, "activity"),
        (2400, None, "medication"),
        (2700, None, "symptom"),
    ]
    reader.click_row(reader.page.lists.diary, 0)
    assert reader.view.cursor_s == pytest.approx(600, abs=1)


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
    reader.press("Home", "E")
    assert symptom_status(reader) == "symptomatic"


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
