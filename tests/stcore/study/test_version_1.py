"""Every later release must open version-1.isoline. Never write that file anew: add a sample for a new format.

The figures here are those stored in it, so no change of the engine may alter them.
"""

import shutil
from pathlib import Path

import pytest

import stcore
from stcore.recording.base import Patient
from stcore.results.edit_values import MovePoint
from stcore.results.reviewed import ReportStrip
from stcore.study.database import checksum
from stcore.study.open_study import OpenStudy
from tests.support.sample_recording import write_sample_recording
from tests.support.studies import differing, read_csv, run_sql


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


def test_the_summary_has_the_parameters_that_it_was_computed_with(sample):
    with stcore.Study.open(sample, read_only=True) as study:
        settings = study.summary["settings"]
    assert (len(settings["parameters"]), settings["diary_reach_s"]) == (17, 120)
    assert (settings["parameters"]["averaging.span_s"], settings["parameters"]["trends.samples"]) == (12, 7)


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


def test_the_first_edit_updates_the_results_and_its_undo_brings_back_the_signed_numbers(sample, tmp_path):
    write_sample_recording(tmp_path)
    with stcore.Study.open(sample) as study:
        signed = study.episodes
        study.reopen()
        assert study.exclude(100, 120).startswith("Updated from Isoline 1.0.0")
        assert any(episode.onset_s < 360 < episode.end_s for episode in study.episodes)
    with stcore.Study.open(sample) as study:
        study.undo()
        assert (study.episodes, study.summary["version"]) == (signed, "1.0.0")


def test_the_signature_becomes_a_revision_that_outlives_the_recording(sample, tmp_path):
    with OpenStudy.read(sample) as study:
        signed = study.reviewed()
    recording = write_sample_recording(tmp_path)
    with stcore.Study.open(sample) as study:
        study.reopen("Checked again")
        study.reanalyze()
    recording.unlink()
    with OpenStudy.read(sample, revision=signed.sign_off.number) as study:
        assert study.reviewed().sign_off == signed.sign_off
        assert differing(study.analysis, signed.analysis) == []
        assert study.report_ecg(study.reviewed()).episodes


def test_its_moves_learn_where_they_put_the_point(sample):
    with OpenStudy.read(sample) as study:
        assert study.history.edits == study.analysis.edits
        assert all(edit.placed for edit in study.history.edits if isinstance(edit, MovePoint))


def insert_edit(path, number):
    """Put in a row of format 1, as release 1.0.0 did after Ctrl+C or for a second editor."""
    row = "reader", "2000-01-01T00:00:00+00:00", "edit", "Excluded"
    row += ('[{"edit":"Exclude","start_s":260.0,"end_s":460.0,"lead":null}]',)
    run_sql(path, "UPDATE log SET number = number + 1 WHERE number = ?", number)
    run_sql(path, "INSERT INTO log VALUES (?, ?, ?, ?, ?, ?, ?)", number, *row, checksum(row))


@pytest.mark.parametrize(("number", "warning"), [(33, "signed results do not"), (34, "after it was signed")])
def test_an_edit_that_nobody_signed_does_not_change_the_signed_results(sample, tmp_path, number, warning):
    write_sample_recording(tmp_path)
    insert_edit(sample, number)
    with OpenStudy.open(sample) as study:
        reviewed = study.reviewed()
        assert (reviewed.analysis.summary.burden_s, len(reviewed.steps)) == (180, 21)
        assert warning in study.warnings[0]


def test_every_parameter_of_the_first_default_method_is_still_accepted(tmp_path):
    parameters = {
        "screening.noise_limit_uv": 200,
        "screening.span_limit_uv": 100,
        "averaging.span_s": 16,
        "averaging.least_beats": 3,
        "points.irp_before_qrs_ms": 12,
        "reading.under_100_bpm_ms": 80,
        "reading.under_110_bpm_ms": 72,
        "reading.under_120_bpm_ms": 64,
        "reading.from_120_bpm_ms": 60,
        "reading.width_ms": 20,
        "reading.most_sd_uv": 30,
        "trends.samples": 7,
        "shifts.least_step_uv": 40,
        "shifts.qrs_abruptness": 5,
        "shifts.qrs_over_st": 1.3,
        "reference.stiffness": 1,
        "evidence.least_chance": 0.5,
    }
    recording = write_sample_recording(tmp_path)
    with stcore.Study.create(tmp_path / "new.isoline", recording, parameters=parameters) as study:
        summary = study.summary
    for name in parameters.keys() - summary["settings"]["parameters"].keys():
        assert any(name in warning for warning in summary["warnings"])
