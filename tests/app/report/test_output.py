import os
import re
import shutil
from pathlib import Path
from unittest.mock import Mock

import pytest
from pypdf import PdfReader
from PySide6.QtGui import QFontDatabase, QPageSize
from PySide6.QtPrintSupport import QPrinter

from isoline.cli import main
from isoline.clinic import Clinic, clinic_text, write_clinic
from isoline.presentation.stationery import Letterhead, Paper
from isoline.report import output
from isoline.report.document import Report
from isoline.report.options import ReportOptions
from isoline.report.output import print_report, write_pdf
from stcore.errors import IsolineError
from stcore.results.edit_values import JudgeEpisode
from stcore.runtime.job import CancelledError, Job
from stcore.simulate import Scenario, write_holter
from stcore.study.open_study import OpenStudy
from tests.support.reports import SCENARIO, page_texts


@pytest.fixture
def report(qapp, study):
    return Report(study.reviewed(), study.report_ecg(study.reviewed()), ReportOptions())


def file_printer(path, size):
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setOutputFileName(str(path))
    printer.setPageSize(QPageSize(size))
    return printer


def test_a_cancelled_report_leaves_the_old_file(report, tmp_path):
    path = tmp_path / "report.pdf"
    path.write_bytes(b"old")
    job = Job(lambda _, share: job.cancel() if share else None)
    with pytest.raises(CancelledError):
        write_pdf(report, path, job)
    assert [(each.name, each.read_bytes()) for each in tmp_path.iterdir()] == [("report.pdf", b"old")]


def test_the_printer_gets_the_pages_asked_for(report, tmp_path):
    printer = file_printer(tmp_path / "printed.pdf", QPageSize.PageSizeId.A4)
    printer.setFromTo(1, 1)
    print_report(report, printer, Job())
    (text,) = page_texts(tmp_path / "printed.pdf")
    assert f"Page 1 of {report.page_count}" in " ".join(text.split())


def test_without_any_font_there_is_an_error_and_no_blank_report(make_report, monkeypatch):
    monkeypatch.setattr(QFontDatabase, "families", list)
    with pytest.raises(IsolineError, match="needs a font"):
        make_report()


def test_small_paper_is_refused_rather_than_scaled_to(report, tmp_path):
    with pytest.raises(IsolineError, match="true size"):
        print_report(report, file_printer(tmp_path / "printed.pdf", QPageSize.PageSizeId.A5), Job())


def test_the_command_makes_no_study_of_a_recording(qapp, study, tmp_path):
    before = set(study.path.parent.iterdir())
    assert main(["report", str(study.path), "--out", str(tmp_path / "r.pdf"), "--sections", "none"]) == 0
    (text,) = page_texts(tmp_path / "r.pdf")
    assert "2 likely ischemic ST episodes" in text
    assert set(study.path.parent.iterdir()) == before


def test_the_command_prints_any_revision_even_without_its_recording(qapp, tmp_path, capsys):
    header, _ = write_holter(SCENARIO, tmp_path)
    with OpenStudy.open(header) as study:
        study.set_clinic(clinic_text(Clinic(Letterhead("Test Clinic"))))
        study.sign_off("First Reader")
        study.reopen("The elevation is an artefact.")
        last = study.analysis.episodes[-1]
        study.apply(JudgeEpisode(last.lead, last.onset_s, last.end_s, status="rejected"))
        study.sign_off("Second Reader")
        first, second = study.history.sign_offs
    out = tmp_path / "r.pdf"

    def printed(path, *options, sections="none"):
        assert main(["report", str(path), "--out", str(out), "--sections", sections, *options]) == 0
        return PdfReader(out).pages

    def ecg_of_first_revision():
        page = printed(study.path, "--revision", "1", sections="ecg")[1]
        return re.findall(rb"[-\d.]+ [-\d.]+ l\n", page.get_contents().get_data())

    printed(header)
    assert f"give {study.path} as FILE" in capsys.readouterr().out
    before = ecg_of_first_revision()
    header.with_suffix(".dat").write_bytes(b"changed")
    assert ecg_of_first_revision() == before and len(before) > 5000
    printed(study.path, "--revision", "1")
    old = page_texts(out)
    assert "2 likely ischemic ST episodes" in old[0] and "AMENDED" not in old[0] and "SUPERSEDED" in old[0]
    assert "Test Clinic" in old[0] and first.fingerprint in old[0]
    header.unlink()
    stored = study.path.read_bytes()
    printed(study.path)
    new = page_texts(out)
    for expected in (
        "1 likely ischemic ST episode ",
        "is an artefact",
        first.fingerprint,
        second.fingerprint,
    ):
        assert expected in new[0]
    assert "Resting beats" in new[0] and "SUPERSEDED" not in new[0]
    assert study.path.read_bytes() == stored
    assert main(["report", str(study.path), "--out", str(out), "--revision", "3"]) == 1
    assert "no revision 3" in capsys.readouterr().err


def test_a_draft_without_its_recording_says_that_it_has_no_ecg(qapp, study, tmp_path):
    write_pdf(Report(study.reviewed(), None, ReportOptions()), tmp_path / "r.pdf")
    assert "no ECG can be shown" in page_texts(tmp_path / "r.pdf")[0]


def test_the_command_takes_the_clinics_settings_unless_an_option_outranks_them(qapp, study, tmp_path):
    clinic = Clinic(Letterhead("Test Clinic"), paper=Paper.LETTER, in_mm=True, protocol="custom")
    write_clinic(clinic, tmp_path / "clinic.json")
    out = tmp_path / "r.pdf"
    command = ["report", str(study.path), "--out", str(out), "--sections", "none"]
    command += ["--clinic", str(tmp_path / "clinic.json")]
    assert main(command) == 0
    assert (
        "at least 1 mm for at least 1 min" in page_texts(out)[0]
        and PdfReader(out).pages[0].mediabox.width == 612
    )
    assert main([*command, "--paper", "a4", "--st-unit", "uV", "--protocol", "a"]) == 0
    (text,) = page_texts(out)
    assert (
        "Test Clinic" in text and "at least 75 µV" in text and PdfReader(out).pages[0].mediabox.width == 595
    )


@pytest.mark.skipif(os.name != "posix", reason="POSIX file modes")
def test_a_report_is_no_more_readable_than_its_recording(qapp, tmp_path):
    header, _ = write_holter(Scenario(duration_s=30), tmp_path)
    header.with_suffix(".dat").chmod(0o600)
    assert main(["report", str(header), "--out", str(tmp_path / "r.pdf"), "--sections", "none"]) == 0
    assert (tmp_path / "r.pdf").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("chosen", ["minimal", ""])
def test_a_command_honours_the_chosen_qt_platform(monkeypatch, chosen):
    application = Mock(**{"instance.return_value": None})
    monkeypatch.setattr(output, "QGuiApplication", application)
    monkeypatch.setattr(output.sys, "platform", "linux")
    monkeypatch.setenv("QT_QPA_PLATFORM", chosen)
    output.start_without_display()
    assert ("-platform" in application.call_args.args[0]) == (not chosen)


def test_the_command_replaces_nothing_but_a_pdf(qapp, study, tmp_path, capsys):
    notes = tmp_path / "notes.txt"
    notes.write_text("mine")
    for path in (notes, study.path):
        before = path.read_bytes()
        assert main(["report", str(study.path), "--out", str(path), "--sections", "none"]) == 1
        assert path.read_bytes() == before
        assert capsys.readouterr().err.count(path.name) == 1


def test_the_report_of_a_real_recording(qapp, data_dir, tmp_path):
    arguments = ["--out", str(tmp_path / "r.pdf"), "--sections", "episodes"]
    assert main(["report", str(data_dir / "edb" / "e1304x.hea"), *arguments]) == 0
    first, second = page_texts(tmp_path / "r.pdf")
    assert "Worst depression −" in first and "Times are elapsed" in first
    assert re.search(r"1 0:3\d:\d\d \d+ min( \d\d s)? −\d+\sV5 −\d+\sV1 downsloping", second)


@pytest.mark.parametrize("version", [1, 2])
def test_a_study_of_an_earlier_release_prints_whole(qapp, tmp_path, version):
    study = shutil.copy(
        Path(__file__).parents[2] / "stcore" / "study" / f"version-{version}.isoline", tmp_path
    )
    assert main(["report", study, "--out", str(tmp_path / "r.pdf")]) == 0
    first, *rest = page_texts(tmp_path / "r.pdf")
    assert "did not look at the rhythm" in first and "less a reference level" in " ".join(rest)
    assert version == 1 or "Grey: a quiet beat nearby" in " ".join(rest)
