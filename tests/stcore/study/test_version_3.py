"""Every later release must open version-3.isoline. Never write that file anew: add a sample for a new format.

The figures here are those stored in it, so no change of the engine may alter them.
"""

import shutil
from pathlib import Path

import pytest

import stcore
from stcore.study.open_study import OpenStudy
from tests.support.sample_recording import write_sample_recording
from tests.support.studies import read_csv


@pytest.fixture
def sample(tmp_path):
    return shutil.copyfile(Path(__file__).with_name("version-3.isoline"), tmp_path / "sample.isoline")


def test_the_review_is_read_whole(sample):
    with OpenStudy.read(sample) as study:
        first, reviewed = study.revision(1), study.reviewed()
        assert study.report_ecg(first).episodes
    analysis, settings = reviewed.analysis, reviewed.analysis.settings
    kinds = {type(edit).__name__ for edit in analysis.edits}
    assert kinds > {"LabelBeats", "DeleteBeat", "AddBeat", "JudgeFlag", "ChooseReferenceBeat"}
    assert (len(kinds), len(reviewed.log), len(reviewed.steps), reviewed.engines) == (27, 54, 41, ("1.2.0",))
    assert (settings.rhythm.pause_s, settings.diary_reach_s) == (2.4, 240)
    assert settings.criterion.excludes_upsloping
    assert set(analysis.reference_beats.origin) == {"quiet", "held", "chosen"}
    assert [(event.kind, event.end_s) for event in analysis.info.events] == [
        *(("activity", None), ("symptom", 400), ("medication", None))
    ]
    assert [each.fingerprint for each in reviewed.sign_offs] == ["D937-A5C6-23D8", "B496-BE46-827F"]
    assert (first.conclusion_stale, reviewed.conclusion_stale) == (False, True)
    marks = [entry.change for entry in reviewed.log if entry.action == "mark"]
    assert [(each.is_ready, each.is_urgent) for each in marks] == [(True, False), (True, True)]


def test_the_results_are_exported_as_they_were_signed(sample, tmp_path):
    write_sample_recording(tmp_path)
    with stcore.Study.open(sample) as study:
        study.export(tmp_path / "out")
        assert study.summary["burden_s"] == 158
    beats, episodes, flags = (
        read_csv(tmp_path / "out" / f"{n}.csv") for n in ("beats", "episodes", "rhythm")
    )
    assert [beats[390][name] for name in ("time_s", "j_ms", "st_uv_0")] == ["353.084", "43.3", "-266.2"]
    assert [(row["extremum_uv"], row["status"], row["level_uv"]) for row in episodes] == [
        ("-276.7", "confirmed", "-267.8"),
        ("-210.2", "rejected", "-201.3"),
    ]
    assert [(row["kind"], row["onset_s"], row["status"]) for row in flags] == [
        ("pause", "89.38", "confirmed"),
        ("pause", "557.38", "rejected"),
    ]


def test_the_review_goes_on_under_a_later_release(sample, tmp_path, monkeypatch):
    monkeypatch.setattr("stcore.study.engine.VERSION", "9.0")
    write_sample_recording(tmp_path)
    with stcore.Study.open(sample) as study:
        signed = study.episodes
        study.reopen()
        assert "Excluded" in study.redo()
        assert [flag.status for flag in study.rhythm_flags] == ["confirmed", "rejected"]
        study.undo()
        assert study.episodes == signed
        while study.edits:
            study.undo()
        assert (study.events, study.rhythm_flags) == ((), ())
