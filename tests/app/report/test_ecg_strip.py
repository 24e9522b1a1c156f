from dataclasses import replace

import numpy as np
import pytest
from pypdf import PdfReader

from isoline.presentation.stationery import Paper
from isoline.report.options import Section
from stcore.results.reviewed import ReportStrip
from stcore.results.rhythm import FlagKind, RhythmFlag
from stcore.simulate import LooseLead, Scenario, write_holter
from stcore.study.open_study import OpenStudy
from tests.support.reports import page_texts, polylines


@pytest.mark.parametrize(("paper", "rate_hz"), [(Paper.A4, 250), (Paper.LETTER, 360)])
def test_a_strip_is_at_25_mm_per_s_and_10_mm_per_mv_on_the_paper(make_pdf, tmp_path, paper, rate_hz):
    with OpenStudy.read(write_holter(Scenario(duration_s=60, rate_hz=rate_hz), tmp_path)[0]) as study:
        path = make_pdf([Section.STRIPS], paper=paper, of=study, strips=(ReportStrip(33.4, (1,)),))
        signal_uv = study.recording.read(30 * rate_hz, 37 * rate_hz)[1]
    assert "From 09:00:30" in page_texts(path)[1]
    paths = polylines(PdfReader(path).pages[1])
    x, y = max(paths, key=len).T
    assert x - x[0] == pytest.approx(25 * np.arange(len(x)) / rate_hz, abs=0.01)
    assert y - y[0] == pytest.approx((signal_uv[: len(y)] - signal_uv[0]) / 100, abs=0.01)
    (pulse,) = (each for each in paths if len(each) == 6)
    assert pulse[3] - pulse[1] == pytest.approx([5, 10], abs=0.01)
    grid_x = np.unique([each[0, 0].round(2) for each in paths if len(each) == 2 and each[0, 0] == each[1, 0]])
    assert np.diff(grid_x) == pytest.approx(np.ones(180), abs=0.02)


def test_a_trace_too_tall_for_the_paper_says_so(make_pdf, tmp_path):
    scenario = Scenario(duration_s=60, loose_leads=(LooseLead(30, 36),))
    with OpenStudy.read(write_holter(scenario, tmp_path)[0]) as study:
        text = page_texts(make_pdf([Section.STRIPS], of=study, strips=(ReportStrip(33),)))[1]
    assert "V5 runs off the paper" in text and text.count("runs off") == 1


def test_a_long_pause_is_on_slower_paper_that_says_so(make_pdf, study):
    analysis = replace(study.analysis, rhythm_flags=(RhythmFlag(FlagKind.PAUSE, 100, 109.5),))
    path = make_pdf([Section.RHYTHM], analysis=analysis)
    assert "12.5 mm/s, 10 mm/mV" in page_texts(path)[1]
    x = max(polylines(PdfReader(path).pages[1]), key=len)[:, 0]
    assert x - x[0] == pytest.approx(12.5 * np.arange(len(x)) / analysis.info.rate_hz, abs=0.01)
