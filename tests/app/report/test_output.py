import pytest
from PySide6.QtGui import QPageSize
from PySide6.QtPrintSupport import QPrinter

from isoline.cli import main
from isoline.report.document import Report
from isoline.report.options import ReportOptions
from isoline.report.output import print_report, write_pdf
from stcore.edits.values import JudgeEpisode
from stcore.errors import IsolineError
from stcore.job import CancelledError, Job
from stcore.simulate import write_holter
from stcore.study.open_study import OpenStudy
from tests.support.reports import SCENARIO, page_texts


@pytest.fixture
def report(qapp, study):
    return Report(study.reviewed(), study.recording, study.pipeline.averager(study.analysis), ReportOptions())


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


def test_small_paper_is_refused_rather_than_scaled_to(report, tmp_path):
    with pytest.raises(IsolineError, match="true size"):
        print_report(report, file_printer(tmp_path / "printed.pdf", QPageSize.PageSizeId.A5), Job())


def test_the_command_makes_no_study_of_a_recording(qapp, study, tmp_path):
    before = set(study.path.parent.iterdir())
    assert main(["report", str(study.path), "--out", str(tmp_path / "r.pdf"), "--sections", "none"]) == 0
    (text,) = page_texts(tmp_path / "r.pdf")
    assert "2 ischemic ST episodes" in text
    assert set(study.path.parent.iterdir()) == before


def test_the_command_reports_a_study_as_reviewed_even_without_its_recording(qapp, tmp_path, capsys):
    header, _ = write_holter(SCENARIO, tmp_path)
    with OpenStudy.open(header) as study:
        last = study.analysis.episodes[-1]
        study.record(JudgeEpisode(last.lead, last.onset_s, last.end_s, status="rejected"))
        study.sign_off("Test Reader")
    out = ["--out", str(tmp_path / "r.pdf"), "--sections", "details"]
    assert main(["report", str(header), *out]) == 0
    assert f"give {study.path} as FILE" in capsys.readouterr().out
    header.unlink()
    stored = study.path.read_bytes()
    assert main(["report", str(study.path), *out]) == 0
    first, second, *_ = page_texts(tmp_path / "r.pdf")
    assert "1 ischemic ST episode " in first and "Signed off by Test Reader" in first
    assert "no ECG can be shown" in second
    assert study.path.read_bytes() == stored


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
    assert "Worst depression −" in first and "Times count from the start." in first
    assert " V1 0:3" in second and " V5 0:3" in second
