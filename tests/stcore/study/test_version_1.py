"""Every later release must open version-1.isoline. Never write that file anew: add a sample for a new format.

The figures here are those stored in it, so no change of the engine may alter them.
"""

import shutil
from pathlib import Path

import pytest

import stcore
from stcore.recording.base import Patient
from stcore.results.reviewed import ReportStrip
from stcore.study.open_study import OpenStudy
from tests.support.sample_recording import write_sample_recording
from tests.support.studies import read_csv


@pytest.fixture
def sample(tmp_path):
    return shutil.copyfile(Path(__file__).with_name("version-1.isoline"), tmp_path / "sample.isoline")


def test_the_review_is_read_whole(sample):
    with OpenStudy.read(sample) as study:
        reviewed = study.reviewed()
        assert study.import_options.leads == ("V5", "II")
    assert {type(edit).__name__ for edit in reviewed.analysis.edits} == {
        *("Exclude", "Restore", "MovePoint", "PinPoint", "ResetPoint", "PinReference", "UnpinReference"),
        *("AddShift", "MoveShift", "DeleteShift", "ResetShifts"),
        *("JudgeEpisode", "AddEpisode", "ResetEpisode", "MarkChecked"),
    }
    assert (len(reviewed.log), len(reviewed.steps), reviewed.engines) == (33, 21, ("1.0.0",))
    assert reviewed.patient == Patient(
        "Synthetic sample Ω", "SAMPLE-1", "1950-01-01", "50", "female", "No patient was recorded."
    )
    assert reviewed.conclusion == "One depression in V5.\nA synthetic recording."
    assert reviewed.strips == (ReportStrip(360, (0,), "At the peak"),)
    assert (reviewed.sign_off.reader, reviewed.sign_off.when) == ("reader", reviewed.log[-1].when)
    assert reviewed.analysis.settings.parameters == (("averaging.span_s", 12),)


def test_the_results_are_exported_as_they_were_signed(sample, tmp_path):
    write_sample_recording(tmp_path)
    with stcore.Study.open(sample) as study:
        study.export(tmp_path / "out")
        assert (study.summary["burden_s"], study.summary["pattern"]) == (180, "CAD*")
    beats, trends, episodes = (
        read_csv(tmp_path / "out" / f"{name}.csv") for name in ("beats", "trends", "episodes")
    )
    assert [beats[400][name] for name in ("time_s", "j_ms", "st_uv_0")] == ["360.284", "42.1", "-263.3"]
    assert trends[180]["deviation_uv_1"] == "-208.6"
    assert [(row["onset_s"], row["extremum_uv"], row["kind"], row["status"]) for row in episodes] == [
        ("270.0", "-279.1", "ischemic", "confirmed"),
        ("284.0", "-209.3", "rate-related", "rejected"),
        ("520.0", "3.7", "rate-related", "added"),
    ]


def test_the_review_goes_on_under_this_release(sample, tmp_path):
    write_sample_recording(tmp_path)
    with stcore.Study.open(sample) as study:
        study.reopen()
        study.reanalyze()
        assert "Flat depression — «typical»" in [episode.comment for episode in study.episodes]
        assert study.redo().startswith("Excluded")
        while study.edits:
            study.undo()
        assert {episode.status for episode in study.episodes} == {"automatic"}


def test_the_stored_results_take_edits_without_a_new_analysis(sample, tmp_path):
    write_sample_recording(tmp_path)
    with stcore.Study.open(sample) as study:
        study.reopen()
        assert study.exclude(100, 120).startswith("Updated from Isoline 1.0.0")
        assert any(episode.onset_s < 360 < episode.end_s for episode in study.episodes)
