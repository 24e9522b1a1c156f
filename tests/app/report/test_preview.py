import pytest
from pypdf import PdfReader
from PySide6.QtCore import QPoint, Qt
from PySide6.QtPrintSupport import QPrintDialog
from PySide6.QtWidgets import QFileDialog

from isoline.dialogs.message import MessageDialog
from isoline.dialogs.report_preview import ReportDialog
from isoline.report.options import Section
from stcore.errors import RecordingError
from tests.support.reports import page_texts


@pytest.fixture
def dialog(qtbot, study):
    opened = ReportDialog(None, study.reviewed(), study.recording, study.pipeline.averager(study.analysis))
    qtbot.addWidget(opened)
    opened.paper.setCurrentText("A4")
    for box in opened.sections.values():
        box.setChecked(True)
    with qtbot.waitExposed(opened):
        opened.show()
    return opened


def click(qtbot, widget):
    qtbot.mouseClick(widget, Qt.MouseButton.LeftButton, pos=QPoint(8, widget.height() // 2))


def choose_file(monkeypatch, path):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))


def test_the_preview_shows_pages_and_scrolls_by_key(qtbot, dialog):
    count, top = dialog.pages.report.page_count, dialog.pages.grab().toImage()
    assert dialog.place.text() == f"Page 1 of {count}"
    qtbot.keyClick(dialog.pages, Qt.Key.Key_End)
    assert dialog.place.text() == f"Page {count} of {count}"
    assert dialog.pages.grab().toImage() != top


def test_what_is_chosen_is_what_is_saved(qtbot, dialog, monkeypatch, tmp_path):
    for section in set(Section) - {Section.HOURLY}:
        click(qtbot, dialog.sections[section])
    click(qtbot, dialog.anonymous)
    qtbot.keyClick(dialog.paper, Qt.Key.Key_Down)
    choose_file(monkeypatch, tmp_path / "chosen")
    with qtbot.waitSignal(dialog.saved) as signal:
        click(qtbot, dialog.save_button)
    assert signal.args == [tmp_path / "chosen.pdf"]
    first, second = page_texts(signal.args[0])
    assert "Anonymous" in first and "Hour by hour" in second
    assert PdfReader(signal.args[0]).pages[0].mediabox.width == 612


def test_a_file_that_cannot_be_written_gets_a_message(qtbot, dialog, monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    choose_file(monkeypatch, tmp_path / "file" / "report.pdf")
    with qtbot.assertNotEmitted(dialog.saved):
        click(qtbot, dialog.save_button)
    assert "cannot be written" in dialog.findChild(MessageDialog).text


def test_printing_sends_every_page(qtbot, dialog, monkeypatch, tmp_path):
    def to_file(print_dialog):
        print_dialog.printer().setOutputFileName(str(tmp_path / "printed.pdf"))
        return True

    monkeypatch.setattr(QPrintDialog, "exec", to_file)
    click(qtbot, dialog.print_button)
    assert len(PdfReader(tmp_path / "printed.pdf").pages) == dialog.pages.report.page_count


def test_the_windows_switch_cannot_be_undone_here(qtbot, study):
    averager = study.pipeline.averager(study.analysis)
    dialog = ReportDialog(None, study.reviewed(), study.recording, averager, anonymous=True)
    qtbot.addWidget(dialog)
    click(qtbot, dialog.anonymous)
    assert dialog.options.anonymous


def test_a_page_whose_signal_cannot_be_read_shows_the_cause(qtbot, dialog, monkeypatch):
    def fail(*_):
        raise RecordingError("the card has gone")

    before = dialog.pages.grab().toImage()
    monkeypatch.setattr(dialog.pages.report, "paint", fail)
    dialog.pages.show_report(dialog.pages.report)
    with qtbot.captureExceptions() as raised:
        assert dialog.pages.grab().toImage() != before
    assert not raised
