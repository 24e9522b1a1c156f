"""Every later release must open version-2.isoline. Never write that file anew: add a sample for a new format.

The figures here are those stored in it, so no change of the engine may alter them.
"""

import shutil
from datetime import date
from pathlib import Path

import pytest

import stcore
from stcore.results.reviewed import ReportStrip
from stcore.study.open_study import OpenStudy
from tests.support.sample_recording import write_sample_recording
from tests.support.studies import read_csv


@pytest.fixture
def sample(tmp_path):
    return shutil.copyfile(Path(__file__).with_name("version-2.isoline"), tmp_path / "sample.isoline")


def test_the_review_is_read_whole(sample):
    with OpenStudy.read(sample) as study:
        reviewed = study.reviewed()
    analysis = reviewed.analysis
    assert {type(edit).__name__ for edit in analysis.edits} == {
        *("MarkShape", "MergeShapes", "Exclude", "Restore", "MovePoint", "PinPoint", "ResetPoint"),
        *(
            "PinReference",
            "UnpinReference",
            "AddShift",
            "MoveShift",
            "DeleteShift",
            "JudgeShift",
            "ResetShifts",
        ),
        *("JudgeEpisode", "AddEpisode", "ResetEpisode", "MarkChecked"),
        *("AddEvent", "ChangeEvent", "DeleteEvent", "SetStart"),
    }
    assert (len(reviewed.log), len(reviewed.steps), reviewed.engines) == (41, 27, ("1.1.0",))
    assert (reviewed.patient.name, reviewed.patient.referrer) == ("Synthetic sample Ω", "Referrer")
    assert (reviewed.conclusion, reviewed.strips) == (
        "A depression in V5.",
        (ReportStrip(360, (0,), "At the peak"),),
    )
    assert (analysis.settings.protocol, analysis.settings.measuring_point_ms) == ("custom", 60)
    assert (analysis.info.start_date, analysis.info.start_clock_s) == (date(2000, 1, 2), 86040)
    assert "isoline_clinic_settings" in reviewed.clinic


def test_both_revisions_are_there_with_their_ecg(sample):
    with OpenStudy.read(sample) as study:
        first, second = study.revision(1), study.revision(2)
        assert [each.fingerprint for each in second.sign_offs] == ["350F-9D2F-AF35", "CBFD-0943-4766"]
        assert (second.amendment.replaces, second.amendment.reason) == (
            first.sign_off,
            "Lead II was misjudged",
        )
        assert [each.analysis.episodes[1].status for each in (first, second)] == ["confirmed", "rejected"]
        ecg = study.report_ecg(first)
        assert (len(ecg.events), len(ecg.chosen), ecg.rest.signal_uv.shape) == (1, 1, (2, 1700))


def test_the_results_are_exported_as_they_were_signed(sample, tmp_path):
    write_sample_recording(tmp_path)
    with stcore.Study.open(sample) as study:
        study.export(tmp_path / "out")
        assert study.summary["burden_s"] == 162
    beats, episodes = (read_csv(tmp_path / "out" / f"{name}.csv") for name in ("beats", "episodes"))
    assert [beats[400][name] for name in ("time_s", "st_uv_0", "shape")] == ["360.284", "-267.2", "1"]
    assert [(row["extremum_uv"], row["status"], row["confidence"], row["symptoms"]) for row in episodes] == [
        ("-279.8", "confirmed", "0.79", "Chest pain — «typical»"),
        ("-209.5", "rejected", "0.56", "Chest pain — «typical»"),
        ("-0.3", "added", "", ""),
    ]


def test_its_diary_keeps_its_reach_and_its_conclusion_goes_stale_with_an_edit(sample, tmp_path):
    write_sample_recording(tmp_path)
    with stcore.Study.open(sample) as study:
        assert ({event.kind for event in study.events}, study.rhythm_flags) == ({"symptom"}, None)
        study.reopen()
        assert not study.summary["review"]["conclusion_stale"]
        study.judge(study.episodes[0], "rejected")
        assert (study.summary["settings"]["diary_reach_s"], study.summary["review"]["conclusion_stale"]) == (
            120,
            True,
        )
        study.undo()
        assert not study.summary["review"]["conclusion_stale"]


def test_the_review_goes_on_under_a_later_release(sample, tmp_path, monkeypatch):
    monkeypatch.setattr("stcore.study.engine.VERSION", "9.0")
    write_sample_recording(tmp_path)
    with stcore.Study.open(sample) as study:
        signed = study.episodes
        study.reopen()
        assert "Excluded" in study.redo()
        assert "Horizontal depression" in [episode.comment for episode in study.episodes]
        study.undo()
        assert study.episodes == signed
        while study.edits:
            study.undo()
        assert ({episode.status for episode in study.episodes}, study.events) == ({"automatic"}, ())
