from dataclasses import replace

import pytest

from isoline.report.document import Report
from isoline.report.options import Paper, ReportOptions
from isoline.report.output import write_pdf
from stcore.simulate import write_holter
from stcore.study.open_study import OpenStudy
from tests.support.reports import SCENARIO


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    path, _ = write_holter(SCENARIO, tmp_path_factory.mktemp("report"))
    with OpenStudy.read(path) as opened:
        yield opened


@pytest.fixture
def make_pdf(qapp, study, tmp_path):
    """Write the report of a study, with some fields of `Reviewed` changed. Only page one by default."""

    def make(sections=(), paper=Paper.A4, anonymous=False, of=study, **changes):
        reviewed = replace(of.reviewed(), **changes)
        options = ReportOptions(paper, frozenset(sections), anonymous)
        report = Report(reviewed, of.recording, of.pipeline.averager(of.analysis), options)
        write_pdf(report, tmp_path / "report.pdf")
        return tmp_path / "report.pdf"

    return make
