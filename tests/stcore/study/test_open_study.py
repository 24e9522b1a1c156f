import math
import threading

import numpy as np
import pytest

from stcore.edits.manual import ManualSpan, manual_spans
from stcore.edits.verdicts import judge
from stcore.errors import RecordingError, SettingsError, StudyError
from stcore.pipeline import Pipeline
from stcore.recording.base import ImportOptions, Patient
from stcore.results import Settings
from stcore.results import edit_values as values
from stcore.results.reviewed import ReportStrip
from stcore.runtime.job import CancelledError, Job
from stcore.study.errors import EditError, SignedOffError
from stcore.study.locations import peek
from stcore.study.open_study import OpenStudy
from stcore.study.overview import Progress
from stcore.study.study_file import StudyFile
from tests.support.studies import contents, differing, write_brief_recording

MOVE = values.MovePoint("j", 400, 700, 12, placed=((550, 66),))


def cancelled():
    job = Job()
    job.cancel()
    return job


def test_opening_the_recording_again_resumes_the_review_with_undo_and_redo(folder):
    with OpenStudy.open(folder / "a.hea") as study:
        first = study.analysis
        study.apply(MOVE, values.Exclude(10, 20))
        study.apply(values.AddShift(200))
        study.undo()
        study.set_patient(Patient(name="Ωμέγα'); DROP TABLE log;--"))
        study.set_conclusion("Two lines\nof text")
        study.set_strips([ReportStrip(500, (1,), "Peak"), ReportStrip(20)])
        left = study.reviewed()
    with OpenStudy.open(folder / "a.dat") as study:
        found = study.reviewed()
        assert differing(found.analysis, left.analysis) == []
        assert vars(found) | {"analysis": None} == vars(left) | {"analysis": None}
        assert [strip.time_s for strip in found.strips] == [20, 500]
        assert study.redo().startswith("Axis shift added")
        undone = [study.undo() for _ in range(6)]
        assert (undone[1], all(undone[:5]), undone[5]) == ("Undone: 2 strips added to the report", True, "")
        assert (study.reviewed().patient.name, study.reviewed().strips) == ("", ())
        assert differing(study.reviewed().analysis, first) == []


def test_a_stored_study_is_opened_without_computing(folder, monkeypatch):
    with OpenStudy.open(folder / "a.hea") as study:
        study.apply(MOVE)
    monkeypatch.delattr(Pipeline, "run")
    before = contents(folder)
    with OpenStudy.open(folder / "a.hea") as study:
        assert study.analysis.edits == (MOVE,)
        assert study.analysis.weight is study.analysis.automatic_weight
        assert study.analysis.weight.flags.writeable
    assert contents(folder) == before


def test_the_log_says_who_did_what_and_when(study):
    study.reader = "second reader"
    study.apply(MOVE)
    study.undo()
    first, edit, undo = study.history.log
    assert (first.action, undo.what) == ("analysis", "Undone: J +12 ms, 09:06:40–09:11:40")
    assert (edit.who, edit.edits) == ("second reader", (MOVE,))
    assert first.when <= edit.when
    assert edit.when.tzinfo


def test_an_edit_is_on_disk_before_its_results_are_stored(study):
    study.apply(MOVE)
    assert peek(study.path).summary is None
    with OpenStudy.read(study.path) as other:
        assert differing(other.analysis, study.analysis) == []


def test_nothing_of_an_edit_is_seen_before_it_is_on_disk(study, monkeypatch):
    before, seen = study.analysis, []
    write = StudyFile.write

    def watched(*given):
        seen.append((study.analysis, study.history.edits))
        write(*given)
        seen.append((study.analysis, study.history.edits))

    monkeypatch.setattr(StudyFile, "write", watched)
    study.apply(MOVE)
    assert seen == [(before, ())] * 2
    assert study.analysis.edits == (MOVE,)


def test_reading_does_not_wait_for_a_change(study):
    has_started, may_go_on = threading.Event(), threading.Event()
    job = Job(lambda *_: (has_started.set(), may_go_on.wait(60)))
    worker = threading.Thread(target=lambda: study.apply(MOVE, job=job))
    worker.start()
    has_started.wait(60)
    assert study.reviewed().steps == ()
    may_go_on.set()
    worker.join()
    assert study.reviewed().analysis.edits == (MOVE,)


def test_marks_are_logged_outlive_an_undo_and_go_with_the_signature(study):
    study.apply(MOVE)
    assert (study.toggle("is_ready"), study.toggle("is_urgent")) == ("Marked ready to sign", "Marked urgent")
    study.undo()
    assert study.toggle("is_ready") == "No longer ready to sign"
    with OpenStudy.read(study.path) as other:
        assert (other.reviewed().is_ready, other.reviewed().is_urgent) == (False, True)
    study.sign_off("The reader")
    study.reopen()
    assert not study.reviewed().is_urgent


@pytest.mark.parametrize(
    "edit",
    [
        values.MovePoint("j", 0, 10, math.nan),
        values.MovePoint("j", 0, math.inf, 4),
        values.MovePoint("j", 0, 10, 5000),
        values.MovePoint("j", 0, 10, "4"),
        values.MovePoint("q", 0, 10, 4),
        values.MovePoint("irp", 0, 10, 4, lead=2),
        values.PinPoint("j", 10, -20),
        values.PinPoint("irp", 10, 20),
        values.Exclude(20, 10),
        values.Exclude(5000, 6000),
        values.Exclude(0, 10, lead=-1),
        values.Exclude(0, 10, lead=0.5),
        values.PinReference(0, 10, 1e6),
        values.PinReference(None, 10, 0),
        values.MoveShift(-50, 10),
        values.AddEpisode(0, 100, 100.5),
        values.AddEpisode(0, 1100, 1300),
        values.JudgeEpisode(0, 400, 700),
        values.JudgeEpisode(0, 400, 700, new_onset_s=800),
        "not an edit",
    ],
    ids=str,
)
def test_nonsense_is_refused_before_it_is_logged(study, edit):
    with pytest.raises(EditError):
        study.apply(MOVE, edit)
    assert len(study.history.log) == 1


def test_numpy_numbers_are_logged_as_plain_ones(study):
    study.apply(values.MovePoint("irp", np.float32(0.1), np.int64(9), np.float32(4), np.int32(1)))
    with OpenStudy.read(study.path) as other:
        assert other.history.edits == study.history.edits


def test_no_episode_can_be_added_where_nothing_is_measured(study):
    study.apply(values.Exclude(0, 300, lead=0))
    with pytest.raises(EditError, match="nothing is measured in V5"):
        study.apply(values.AddEpisode(0, 100, 200))


def test_manual_spans_are_not_broken_by_ectopic_beats(study):
    study.apply(
        values.MovePoint("j", 0, 1200, 4), values.MovePoint("irp", 20, 40, -4, 1), values.Exclude(50, 60)
    )
    spans = manual_spans(study.reviewed().analysis)
    assert not study.analysis.beats.is_normal.all()
    near = [pytest.approx(time_s, abs=3) for time_s in (0, 1200, 20, 40, 50, 60)]
    assert spans == [
        ManualSpan("j", *near[:2], None),
        ManualSpan("irp", *near[2:4], 1),
        ManualSpan("excluded", *near[4:], None),
    ]


def test_verdicts_survive_new_settings_and_a_new_analysis(study):
    study.apply(judge(study.analysis.episodes[0], status="rejected"))
    assert study.change_settings(Settings(protocol="A")).startswith("Changed to method isoline, protocol A")
    study.update()
    with OpenStudy.read(study.path) as other:
        assert other.analysis.settings.protocol == "A"
        assert other.analysis.episodes[0].status == "rejected"
        assert [entry.action for entry in other.history.log] == ["analysis", "edit", "settings", "analysis"]


@pytest.mark.parametrize(
    ("settings", "job", "error"),
    [
        (Settings(protocol="A"), cancelled(), CancelledError),
        (Settings(method="none"), None, SettingsError),
        (Settings(beats="atr"), None, RecordingError),
    ],
)
def test_settings_that_fail_change_nothing(study, folder, settings, job, error):
    before = contents(folder)
    with pytest.raises(error):
        study.change_settings(settings, job)
    assert study.analysis.settings == Settings()
    assert contents(folder) == before


def test_signing_off_locks_the_study_and_reopening_is_logged(study):
    study.apply(MOVE)
    with pytest.raises(EditError):
        study.sign_off("  ")
    study.sign_off("The reader")
    assert peek(study.recording.path).progress == Progress.SIGNED_OFF
    assert peek(study.path).summary == study.analysis.summary
    for change in (
        lambda: study.apply(MOVE),
        study.undo,
        study.redo,
        study.update,
        lambda: study.change_settings(Settings(protocol="A")),
        lambda: study.set_conclusion("Later"),
        lambda: study.set_patient(Patient(name="Another")),
        lambda: study.set_strips([]),
        lambda: study.sign_off("Another"),
    ):
        with pytest.raises(SignedOffError):
            change()
    assert study.reviewed().sign_off.reader == "The reader"
    assert study.preview(Settings(protocol="A")).sign_off is None
    study.reopen()
    assert study.undo()
    assert [entry.action for entry in study.history.log[-3:]] == ["sign-off", "reopen", "undo"]


def test_import_options_are_kept(tmp_path):
    recording = write_brief_recording(tmp_path)
    OpenStudy.open(recording, ImportOptions(leads=("II",))).close()
    with OpenStudy.open(recording) as study:
        assert study.recording.info.lead_names == ("II",)


def test_a_cancelled_first_analysis_leaves_nothing(tmp_path):
    recording = write_brief_recording(tmp_path)
    before = contents(tmp_path)
    job = Job()
    job.on_progress = lambda *_: job.cancel()
    with pytest.raises(CancelledError):
        OpenStudy.open(recording, job=job)
    assert contents(tmp_path) == before
    assert peek(recording).progress == Progress.NEW


def test_reading_makes_and_changes_nothing(tmp_path):
    recording = write_brief_recording(tmp_path)
    before = contents(tmp_path)
    with OpenStudy.read(recording) as study, pytest.raises(StudyError, match="reading only"):
        study.apply(values.Exclude(0, 1))
    assert contents(tmp_path) == before


def test_a_closed_study_says_so(study):
    study.close()
    with pytest.raises(StudyError, match="closed"):
        study.apply(MOVE)
