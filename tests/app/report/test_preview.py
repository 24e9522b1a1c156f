from dataclasses import replace

import pytest
from pypdf import PdfReader
from PySide6.QtCore import QPoint, Qt
from PySide6.QtPrintSupport import QPrintDialog
from PySide6.QtWidgets import QFileDialog

from isoline.clinic import Clinic, clinic_text
from isoline.dialogs.message import MessageDialog
from isoline.dialogs.report_preview import ReportDialog
from isoline.presentation.stationery import Letterhead, Paper
from isoline.report.options import Section
from tests.support.reports import SIGN_OFF, page_texts


def open_dialog(study, today=None, anonymous=False, **changes):
    reviewed = replace(study.reviewed(), **changes)
    return ReportDialog(
        None, reviewed, study.report_ecg(reviewed), study.sources, today or Clinic(), anonymous
    )


@pytest.fixture
def dialog(qtbot, study):
    opened = open_dialog(study)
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


def test_the_preview_fits_a_full_hd_screen_at_200_percent(dialog):
    assert dialog.minimumSizeHint().height() <= 440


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


def test_brief_takes_the_place_of_the_sections(qtbot, dialog):
    full = dialog.pages.report.page_count
    click(qtbot, dialog.brief)
    assert dialog.pages.report.page_count == 2 < full and not dialog.sections[Section.TRENDS].isEnabled()
    click(qtbot, dialog.brief)
    assert dialog.pages.report.page_count == full and not dialog.sections[Section.STRIPS].isEnabled()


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
    dialog = open_dialog(study, anonymous=True)
    qtbot.addWidget(dialog)
    click(qtbot, dialog.anonymous)
    assert dialog.options.anonymous


def test_a_draft_takes_todays_clinic_and_a_signed_revision_keeps_its_own(qtbot, study):
    today = Clinic(Letterhead("Today"), paper=Paper.A4)
    then = Clinic(Letterhead("Then"), paper=Paper.LETTER, in_mm=True)
    for sign_off, clinic in ((None, today), (SIGN_OFF, then)):
        dialog = open_dialog(study, today, sign_off=sign_off, clinic=clinic_text(then))
        qtbot.addWidget(dialog)
        options = dialog.options
        assert (options.letterhead, options.paper, options.in_mm) == (
            clinic.letterhead,
            clinic.paper,
            clinic.in_mm,
        )
