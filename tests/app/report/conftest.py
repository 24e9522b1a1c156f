from dataclasses import replace

import pytest

from isoline.report.document import Report
from isoline.report.options import ReportOptions
from isoline.report.output import write_pdf
from stcore.simulate import TWELVE_LEADS, Scenario, write_holter
from stcore.study.open_study import OpenStudy
from tests.support.reports import SCENARIO, report_texts


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    path, _ = write_holter(SCENARIO, tmp_path_factory.mktemp("report"))
    with OpenStudy.read(path) as opened:
        yield opened


@pytest.fixture(scope="session")
def twelve_lead_study(tmp_path_factory):
    """Its leads are recorded in reverse order."""
    scenario = Scenario(duration_s=320, lead_names=TWELVE_LEADS[::-1])
    with OpenStudy.read(write_holter(scenario, tmp_path_factory.mktemp("twelve"))[0]) as opened:
        yield opened


@pytest.fixture
def make_report(qapp, study):
    """Lay out the report of a study, with some options and fields of `Reviewed`. Only page one by default."""

    def make(sections=(), of=study, ecg=None, **changes):
        options = {name: changes.pop(name) for name in vars(ReportOptions()) if name in changes}
        reviewed = replace(of.reviewed(), **changes)
        ecg = ecg or of.report_ecg(reviewed)
        return Report(reviewed, ecg, ReportOptions(sections=frozenset(sections), **options))

    return make


@pytest.fixture
def make_pdf(make_report, tmp_path):
    def make(sections=(), **changes):
        write_pdf(make_report(sections, **changes), tmp_path / "report.pdf")
        return tmp_path / "report.pdf"

    return make


@pytest.fixture
def page_one(make_report, study):
    """Return the text of page one, with some fields of the analysis, its summary and its info changed."""

    def make(summary=(), info=(), of=study, reviewed=(), **changes):
        analysis = of.analysis
        changes["summary"] = replace(analysis.summary, **dict(summary))
        changes["info"] = replace(analysis.info, **dict(info))
        (text,) = report_texts(make_report(of=of, analysis=replace(analysis, **changes), **dict(reviewed)))
        return text

    return make
