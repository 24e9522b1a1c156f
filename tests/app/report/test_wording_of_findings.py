"""Each finding is worded as what it is, with its sign and its caution, on every page."""

import re
from dataclasses import replace

import numpy as np
import pytest

from isoline.report.options import Section
from stcore.recording.base import DiaryEvent
from stcore.results import Episode, Evidence, Settings
from stcore.results.episodes import Objection
from stcore.results.faults import Fault, Reason
from stcore.results.reviewed import Engine
from tests.support.reports import misplaced_texts, report_texts


def whole_text(report):
    assert not misplaced_texts(report)
    return " ".join(report_texts(report))


@pytest.mark.parametrize("sign", [-1, 1])
def test_every_signed_figure_has_its_sign(make_report, study, sign):
    analysis = study.analysis
    deviation_uv = np.zeros_like(analysis.deviation_uv)
    deviation_uv[300:420, 0] = sign * 211
    evidence = Evidence(slope_uv_per_s=sign * 1300, slope="up" if sign > 0 else "down", t_change_uv=sign * 77)
    leads = tuple(replace(lead, resting_st_uv=sign * 43) for lead in analysis.summary.leads)
    analysis = replace(
        analysis,
        info=replace(analysis.info, events=(DiaryEvent(700, "Pain"),)),
        trends=replace(analysis.trends, level_uv=deviation_uv + sign * 43),
        deviation_uv=deviation_uv,
        episodes=(Episode(0, 600, 700, 838, sign * 211, evidence=evidence),),
        summary=replace(analysis.summary, leads=leads),
    )
    text = whole_text(make_report(Section, analysis=analysis))
    s = "+" if sign > 0 else "−"
    for expected in (
        f"Worst {'elevation' if sign > 0 else 'depression'} {s}211 µV",
        f"to a level of {s}254 µV",
        f"{s}211 in V5, episode 1",
        f"V5 {s}43 {s}211",
        f"3 min 58 s {s}211 V5",
        f"{s}1.3 mV/s",
        f"T change: {s}77 µV",
        f"resting ST {s}43 µV",
        "0 / +211" if sign > 0 else "−211 / 0",
    ):
        assert expected in text
    assert not re.search(f"{'−' if sign > 0 else '[+]'}(211|254|77|43)", text)


def test_no_size_after_a_lead_change_stands_without_its_caution(make_report, study):
    analysis = study.analysis
    last = analysis.episodes[-1]
    warning = "Polarity reversed in V2 from 09:20:00."
    analysis = replace(
        analysis,
        faults=(Fault(1200, 2400, last.lead, Reason.REVERSED, is_unreadable=False),),
        info=replace(analysis.info, events=(DiaryEvent(last.extremum_s, "Pain"),)),
        summary=replace(analysis.summary, warnings=("A long warning. " * 60, warning)),
    )
    pages = report_texts(make_report(Section, analysis=analysis))
    assert f"Caution {warning}" in pages[0] and all("† Caution, polarity reversed" in page for page in pages)
    text = " ".join(pages)
    assert len(sizes := re.findall(rf"\+{last.extremum_uv:.0f}[^.;]*", text)) > 5
    assert [size for size in sizes if not re.match(r".{0,45}(†|polarity reversed)", size)] == []
    assert not re.search(r"−\d+( µV)?† ?(in )?V5", text)


def test_the_evidence_argues_both_ways_and_a_positional_change_is_listed(make_report, study):
    first = study.analysis.episodes[0]
    evidence = replace(first.evidence, supports=("it is deep",), doubts=("few beats",))
    positional = Evidence(objection=Objection.POSITIONAL)
    analysis = replace(
        study.analysis,
        episodes=(replace(first, evidence=evidence),),
        positional_changes=(Episode(1, 2000, 2050, 2130, 180, evidence=positional),),
        info=replace(study.analysis.info, events=(DiaryEvent(2060, "Pain"),)),
    )
    text = whole_text(make_report([Section.EPISODES, Section.DETAILS], analysis=analysis))
    assert (
        "Not counted 1 positional change (up to +180 µV in II at 09:34:10)." in text
        and "09:33:20 2 min 10 s +180 II the QRS changed" in text
    )
    assert "For ischemia: it is deep. Against: few beats." in text
    assert "The one symptom came with an ST change that is not counted." in text


@pytest.mark.parametrize(
    ("method", "release", "said", "unsaid"),
    [
        ("isoline", None, "The reference beat is the mean of quiet beats", "two leads"),
        ("isoline", "1.1.0", "less a reference level", "less its reference beat"),
        ("smrdel", None, "two moving averages", "less its reference beat"),
        ("jager", None, "in the two leads that deviate most", r"\bJ\b|less its reference beat"),
        ("uchaipichat", None, "each single normal beat", "(?i)average|reference"),
    ],
)
def test_each_method_words_itself(make_report, study, method, release, said, unsaid):
    analysis = replace(study.analysis, settings=Settings(method))
    engine = Engine(release) if release else Engine()
    text = whole_text(make_report(Section, analysis=analysis, engine=engine))
    assert said in text and not re.search(unsaid, text)
