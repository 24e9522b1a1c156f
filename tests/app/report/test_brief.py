import re
from dataclasses import replace

import pytest

from isoline.cli import main
from isoline.presentation.stationery import Letterhead, Paper
from isoline.report.options import Section
from stcore.recording.base import DiaryEvent, Patient
from stcore.results import Concern, Episode, Fitness
from stcore.results.reviewed import Amendment
from stcore.results.rhythm import FlagKind, RhythmFlag
from tests.support.reports import SIGN_OFF, misplaced_texts, page_texts, report_texts


def test_the_second_page_has_the_worst_of_each_sort_and_no_strip_twice(make_report, study):
    events = DiaryEvent(100, "Dizzy"), DiaryEvent(700, "Pain"), DiaryEvent(2200, "Tired")
    flags = RhythmFlag(FlagKind.PAUSE, 95, 99), RhythmFlag(FlagKind.PAUSE, 1200, 1203)
    analysis = replace(study.analysis, info=replace(study.analysis.info, events=events), rhythm_flags=flags)
    _, second = report_texts(make_report(Section, analysis=analysis, is_brief=True))
    assert re.search("Pause of 4.0 s.*Dizzy.*Episode 2.*Episode 1.*Pain.*Tired", second)
    starts = re.findall(r"From \S+", second)
    assert len(set(starts)) == len(starts) and "3.0 s" not in second


@pytest.mark.parametrize("words", [0, 300, 5000])
def test_it_has_at_most_two_pages_whatever_the_record(make_report, twelve_lead_study, words):
    analysis = twelve_lead_study.analysis
    analysis = replace(
        analysis,
        episodes=tuple(
            Episode(k % 12, 3 * k, 3 * k + 1, 3 * k + 2, (-1) ** k * (150 + k)) for k in range(90)
        ),
        rhythm_flags=tuple(
            RhythmFlag(kind, 10 * k, 10 * k + 4, 90, beat_count=6) for k, kind in enumerate(FlagKind)
        ),
        info=replace(analysis.info, events=tuple(DiaryEvent(k, "A long entry. " * 20) for k in range(100))),
        summary=replace(analysis.summary, fitness=Fitness(150, 20, tuple(Concern))),
    )
    report = make_report(
        of=twelve_lead_study,
        is_brief=True,
        paper=Paper.LETTER,
        letterhead=Letterhead("Test Clinic\na\nb\nc"),
        analysis=analysis,
        patient=Patient(*["Long text " * 60] * 9),
        amendment=Amendment(SIGN_OFF, "A long reason. " * 40),
        conclusion="word " * words,
    )
    first, second = report_texts(report)
    assert "Rhythm Flagged" in first and not misplaced_texts(report)
    assert ("cut short" if words > 1000 else "mm/mV, as recorded") in second


def test_the_command_takes_brief_alone(qapp, study, tmp_path, capsys):
    arguments = ["report", str(study.recording.path), "--out", str(tmp_path / "r.pdf"), "--sections"]
    assert main([*arguments, "brief"]) == 0
    assert "The strips that matter most" in page_texts(tmp_path / "r.pdf")[-1]
    with pytest.raises(SystemExit):
        main([*arguments, "brief,trends"])
    assert "takes no other section" in capsys.readouterr().err
