"""What once misled a reader, or lost their work."""

import shutil

import pytest
from PySide6.QtCore import QRect, QUrl
from PySide6.QtWidgets import QAbstractButton

from isoline.dialogs.manual import ManualDialog
from stcore.results import Status


def test_undo_takes_back_the_last_thing_done_whatever_it_was(reader):
    reader.press("J", "Ctrl+7", "Ctrl+B", "Return")
    model = reader.review.model

    def state():
        return len(model.reviewed.strips), model.analysis.settings.protocol, len(model.analysis.edits)

    for expected in ((0, "A", 1), (0, "B", 1), (0, "B", 0)):
        reader.press("Ctrl+Z")
        assert state() == expected
        assert reader.status.startswith("Undone")
    reader.press("Ctrl+Y", "Ctrl+Y", "Ctrl+Y")
    assert state() == (1, "A", 1)


def test_a_change_that_would_drop_a_confirmed_episode_asks_first(reader):
    reader.press("Down", "C")
    before = reader.analysis
    reader.press("Ctrl+K")
    reader.dialog.criterion["depression_uv"].setValue(200)
    reader.push("OK")
    reader.press("Ctrl+6")
    assert "1 episode that you have confirmed" in reader.dialog.text
    reader.press("Return")
    assert reader.analysis is before
    reader.press("Ctrl+6")
    reader.push("Change all the same")
    assert Status.CONFIRMED not in [episode.status for episode in reader.analysis.episodes]
    reader.press("Ctrl+Z")
    assert reader.analysis.episodes == before.episodes


def test_a_change_of_method_that_would_drop_a_confirmed_lead_asks_first(user, data_dir, tmp_path):
    for suffix in ("hea", "dat"):
        shutil.copyfile(data_dir / "edb" / f"e1304x.{suffix}", tmp_path / f"e1304x.{suffix}")
    user.open(tmp_path / "e1304x.hea")
    user.press("C", "Ctrl+4")
    assert "depression in V1, confirmed" in user.dialog.text
    user.press("Esc")
    assert user.analysis.settings.method == "isoline"


def test_the_overview_lies_under_the_trends_and_has_their_width(reader):
    overview, trend = reader.page.trends.overview, reader.page.trends.deviation
    corners = [pane.mapTo(reader.window, pane.rect().topLeft()) for pane in (overview, trend)]
    assert corners[0].y() > corners[1].y()
    cursor_s = reader.view.cursor_s
    assert corners[0].x() + overview.time.px(cursor_s) == pytest.approx(
        corners[1].x() + trend.time.px(cursor_s), abs=1
    )


def test_all_fits_a_full_hd_screen_at_200_percent(reader):
    """That is 960 × 540, less a task bar and a title bar."""
    screen = QRect(0, 0, 960, 470)
    reader.window.resize(screen.size())
    for keys in ("Down", "N", "Y", "V", "Shift+V", "F10", "Esc"):
        reader.press(keys)
        assert reader.window.size() == screen.size()
    for each in reader.window.findChildren(QAbstractButton):
        if each.isVisible():
            assert screen.contains(QRect(each.mapTo(reader.window, each.rect().topLeft()), each.size()))
    assert {"Sign off…", "Report…"} <= set(reader.texts().split("\n"))
    for keys in ("Ctrl+Return", "Ctrl+I", "Ctrl+K", "Ctrl+,", "Ctrl+V", "Ctrl+P", "F1", "F4"):
        reader.press(keys)
        least = reader.dialog.minimumSizeHint().expandedTo(reader.dialog.minimumSize())
        assert screen.size().expandedTo(least) == screen.size(), keys
        reader.press("Esc")


def test_the_published_methods_are_in_the_research_menu_by_author_and_year(user):
    menus = user.window.commands.menus
    assert [action.text() for action in menus["method"].actions()] == [
        *("Isoline", "Smrdel 2011", "Jager 1991", "Uchaipichat 2016")
    ]
    assert {menus["method"].menuAction(), user.window.commands["histogram"]} <= {*menus["research"].actions()}


def test_help_opens_the_manual_and_follows_only_its_own_links(user):
    user.pick("help", "Manual")
    manual = user.window.findChild(ManualDialog)
    assert manual.page.toPlainText().startswith("Reviewing a recording")
    assert not manual.page.document().resource(2, QUrl("images/window.png")).isNull()
    manual.page.anchorClicked.emit(QUrl("formats.md"))
    title = manual.contents.currentIndex().data()
    manual.page.anchorClicked.emit(QUrl("https://example.invalid/review.md"))
    assert "format" in title.lower()
    assert manual.page.toPlainText().startswith(title)
    manual.close()


@pytest.mark.parametrize(("field", "text"), [("birth_date", "31/02/2090"), ("age", "620")])
def test_impossible_patient_details_are_refused_in_their_dialog(reader, field, text):
    reader.press("Ctrl+I")
    reader.dialog.lines[field].setText(text)
    reader.press("Return")
    assert text in reader.dialog.fault.text()


def test_an_age_that_the_birth_date_contradicts_is_pointed_out(reader):
    reader.press("Ctrl+I")
    reader.type("\t\t1950-02-03\t20")
    assert "gives an age of" in reader.dialog.note.text()


def test_a_time_that_the_recording_lacks_is_refused(reader):
    cursor_s = reader.view.cursor_s
    reader.go_to("11:30")
    assert "outside the recording" in reader.dialog.fault.text()
    assert reader.view.cursor_s == cursor_s
    reader.type("09:30:10")
    reader.press("Return")
    assert reader.view.cursor_s == pytest.approx(1810, abs=1)
