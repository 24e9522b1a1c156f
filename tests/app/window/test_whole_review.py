"""A review from opening to sign-off, and what becomes of it when things go wrong."""

import csv
import shutil
import threading

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QFileDialog

from isoline.window.launch import save_screenshot
from stcore.errors import IsolineError, StudyError
from stcore.pipeline import Pipeline
from stcore.results import Status
from stcore.study.open_study import OpenStudy
from stcore.study.study_file import StudyFile


def answer_file_dialogs(monkeypatch, file=None, folder=None):
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(file), ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))


def test_a_whole_review_by_keyboard_alone(user, holter, tmp_path, monkeypatch):
    answer_file_dialogs(monkeypatch, holter, tmp_path)
    user.press("Ctrl+O", "Ctrl+I")
    user.type("Test Patient")
    user.press("Return")

    user.press("J", "Ctrl+B")
    user.type("At the peak")
    user.press("Return", *["C"] * len(user.review.model.checks), "N")
    assert user.status.startswith("No other finding waits")
    user.press("Ctrl+Return", "Ctrl+A")
    user.type("One ischemic episode.")
    user.press("Tab", "Return")
    assert "needs your name" in user.dialog.fault.text()
    user.type("Test Reader")
    user.press("Return")
    assert "Signed off by Test Reader" in user.page.notice.line.text()

    steps = len(user.review.model.reviewed.steps)
    user.press("J", "R", "Ctrl+Z", "Ctrl+E", "Ctrl+P")
    assert user.dialog.windowTitle() == "Report"
    user.press("Esc", "Ctrl+W")

    with (tmp_path / "holter" / "episodes.csv").open(encoding="utf-8-sig") as file:
        assert [row["status"] for row in csv.DictReader(file)][:2] == ["confirmed", "confirmed"]
    with OpenStudy.open(holter) as study:
        kept = study.reviewed()
    assert (kept.patient.name, kept.conclusion) == ("Test Patient", "One ischemic episode.")
    assert (kept.sign_off.reader, kept.strips[0].caption, len(kept.steps)) == (
        "Test Reader",
        "At the peak",
        steps,
    )


def test_escape_keeps_the_conclusion_as_a_draft(reader):
    reader.press("Ctrl+Return", "Ctrl+A")
    reader.type("So far")
    reader.press("Esc", "Ctrl+Return")
    reader.type(" and more")
    reader.push("Discard changes")
    assert (reader.review.model.reviewed.conclusion, reader.review.model.reviewed.sign_off) == (
        "So far",
        None,
    )


def test_reopening_a_signed_study_is_logged(reader):
    reader.sign()
    pane = reader.page.beat_card.pane
    reader.drag(pane, reader.marker("j"), reader.marker("j", by_ms=40))
    assert reader.analysis.edits == ()
    reader.press("Ctrl+Shift+Return")
    reader.type("The diary came late")
    reader.press("Return", "C")
    assert [entry.action for entry in reader.review.model.reviewed.log][-3:] == ["sign-off", "reopen", "edit"]


def test_edits_made_just_before_quitting_are_kept_and_can_be_undone(new_user, holter):
    first = new_user()
    first.open(holter)
    first.hit("C", "J", "J")
    first.quit()
    second = new_user()
    second.open(holter)
    assert second.status == "Review resumed with 3 edits."
    assert second.analysis.episodes[0].status == Status.CONFIRMED
    second.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert second.analysis.episodes == second.analysis.automatic_episodes


def test_an_edit_that_cannot_be_written_does_not_show_as_done(reader, monkeypatch):
    def full(*_, **__):
        raise StudyError("holter.isoline: the disk is full")

    pane = reader.page.beat_card.pane
    j_ms = pane.markers().j_ms
    with monkeypatch.context() as patch:
        patch.setattr(StudyFile, "write", full)
        reader.drag(pane, reader.marker("j"), reader.marker("j", by_ms=40))
    assert reader.dialog.text == "holter.isoline: the disk is full"
    assert (reader.analysis.edits, pane.markers().j_ms) == ((), j_ms)


@pytest.fixture
def endless(monkeypatch):
    """Call it to make each analysis from then on run until it is cancelled."""

    def begin():
        running = threading.Event()

        def run(self, settings, edits=(), previous=None, job=None):
            while True:
                job.report("Finding beats", 0.5)
                running.set()
                threading.Event().wait(0.005)

        monkeypatch.setattr(Pipeline, "run", run)
        return running

    return begin


def test_cancel_in_mid_analysis(user, holter, endless, monkeypatch):
    endless()
    user.window.workspace.open(holter)
    page = user.window.opening_page
    user.wait(lambda: page.isVisible() and page.stage.text() == "Finding beats…" and page.bar.value() == 500)
    user.click(page.cancel)
    assert user.window.welcome.isVisible()
    assert (user.dialog, list(holter.parent.glob("*isoline*"))) == (None, [])
    monkeypatch.undo()
    user.open(holter)
    assert user.analysis.episodes


def test_close_in_mid_analysis(user, holter, endless):
    running = endless()
    user.window.workspace.open(holter)
    user.wait(running.is_set)
    user.hit("Ctrl+Q")
    assert not user.window.isVisible()
    user.window.workspace.join()
    assert not list(holter.parent.glob("*isoline*"))


def test_cancelling_a_change_of_method_leaves_the_review_as_it_was(reader, endless):
    before = reader.analysis
    endless()
    reader.hit("Ctrl+2")
    reader.wait(reader.window.status.progress.isVisible)
    cursor_s = reader.view.cursor_s
    reader.hit("Right")
    assert reader.view.cursor_s > cursor_s
    reader.press("Ctrl+.")
    assert reader.analysis is before
    assert reader.review.settings.current.method == "isoline"
    assert reader.status.startswith("Cancelled")


@pytest.mark.parametrize(
    ("name", "content"),
    [("missing.hea", None), ("empty.edf", b""), ("noise.bin", bytes(range(256))), ("broken.isoline", b"no")],
)
def test_a_bad_file_gets_a_message_and_the_review_stays(reader, tmp_path, name, content):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    review = reader.review
    reader.open(tmp_path / name)
    assert name in reader.dialog.text
    assert "internal error" not in reader.dialog.text
    reader.press("Esc")
    assert reader.review is review
    assert reader.page.isVisible()


def test_a_second_window_may_only_read(reader, new_user, holter):
    reader.press("C")
    other = new_user()
    other.open(holter)
    assert "open in another window" in other.dialog.text
    other.push("Open for reading only")
    other.press("R")
    assert [edit.status for edit in other.analysis.edits] == ["confirmed"] * 2
    assert "reading only" in other.page.notice.line.text()


def test_a_moved_recording_can_be_relinked(reader, holter, tmp_path, monkeypatch):
    reader.press("C", "Ctrl+W")
    (tmp_path / "archive").mkdir()
    for suffix in (".hea", ".dat"):
        shutil.move(holter.with_suffix(suffix), tmp_path / "archive")
    reader.open(holter.with_suffix(".isoline"))
    answer_file_dialogs(monkeypatch, tmp_path / "archive" / holter.name)
    reader.push("Find the recording…")
    assert len(reader.review.model.reviewed.steps) == 1
    assert reader.review.close_up.beat


def test_a_changed_recording_is_not_shown_under_its_old_results(reader, holter):
    reader.press("C", "Ctrl+W")
    samples = holter.with_suffix(".dat")
    samples.write_bytes(bytes(samples.stat().st_size))
    reader.open(holter)
    assert "has changed" in reader.dialog.text
    reader.press("Return")
    assert reader.review is None


def test_a_damaged_study_is_kept_when_a_new_one_is_started(user, holter):
    holter.with_suffix(".isoline").write_bytes(b"damaged")
    user.open(holter)
    user.push("Start a new study")
    assert user.analysis.episodes
    assert holter.with_suffix(".old1.isoline").read_bytes() == b"damaged"


# PySide6 6.8 has no other way to make the event.
@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent:DeprecationWarning")
def test_a_dropped_file_is_opened(user, holter):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(holter.with_suffix(suffix)) for suffix in (".dat", ".hea")])
    rest = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    QApplication.sendEvent(user.window, QDragEnterEvent(QPoint(9, 99), *rest))
    QApplication.sendEvent(user.window, QDropEvent(QPointF(9, 99), *rest))
    user.settle()
    assert user.window.windowTitle() == "holter – Isoline"


def test_a_screenshot_needs_no_one_at_the_window(new_user, holter, tmp_path):
    save_screenshot(holter, tmp_path / "window.png")
    assert (tmp_path / "window.png").stat().st_size > 50_000
    with pytest.raises(IsolineError, match=r"missing\.hea"):
        save_screenshot(tmp_path / "missing.hea", tmp_path / "none.png")


def test_choosing_the_open_recording_again_leaves_its_analysis_running(reader, holter):
    reader.hit("Ctrl+2")
    reader.wait(lambda: reader.review.model.scheduler.can_cancel or not reader.review.model.scheduler.is_busy)
    reader.open(holter)
    assert reader.analysis.settings.method == "smrdel"


def test_a_study_that_was_only_read_can_be_taken_over_once_it_is_free(reader, new_user, holter):
    other = new_user()
    other.open(holter)
    assert other.dialog.text.count(str(holter.parent)) == 1
    other.push("Open for reading only")
    reader.settle()
    reader.press("Ctrl+W")
    other.open(holter)
    assert other.review.model.can_edit
