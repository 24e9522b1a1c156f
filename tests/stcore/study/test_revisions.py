import re
import zlib
from pathlib import Path

import numpy as np
import pytest

import stcore
from stcore.errors import StudyError
from stcore.pipeline import Pipeline
from stcore.recording.base import Patient
from stcore.results import edit_values as values
from stcore.study.errors import DamagedStudyError, RecordingChangedError
from stcore.study.locations import peek
from stcore.study.open_study import OpenStudy
from tests.support.studies import contents, differing, run_sql


@pytest.fixture
def first(study):
    """The first of two revisions, as it was when it was signed."""
    study.apply(values.Exclude(10, 20))
    study.set_patient(Patient(name="First name"))
    study.set_conclusion("First conclusion")
    study.set_clinic("First letterhead")
    study.sign_off("First reader")
    signed = study.reviewed()
    study.export(study.path.parent.parent / "first")
    study.reopen("The wrong lead was read")
    study.apply(values.Exclude(400, 700))
    study.set_patient(Patient(name="Second name"))
    study.set_conclusion("Second conclusion")
    study.set_clinic("Second letterhead")
    study.sign_off("Second reader")
    study.close()
    return signed


def test_each_revision_stays_as_it_was_signed(first, folder, tmp_path, monkeypatch):
    monkeypatch.delattr(Pipeline, "run")
    with OpenStudy.open(folder / "a.hea") as study:
        kept, second = study.revision(1), study.reviewed()
        assert differing(kept.analysis, first.analysis) == []
        assert vars(kept) | {"analysis": None} == vars(first) | {"analysis": None, "is_superseded": True}
        assert not study.revision(2).is_superseded
        assert second.analysis.summary.burden_s < first.analysis.summary.burden_s
        assert (second.conclusion, second.clinic) == ("Second conclusion", "Second letterhead")
    with stcore.Study.open(folder / "a.isoline", revision=1) as script:
        script.export(tmp_path / "again")
        with pytest.raises(StudyError, match="reading only"):
            script.reopen()
    expected = contents(tmp_path / "first")
    summary = Path("summary.json")
    expected[summary] = expected[summary].replace(b'"superseded": false', b'"superseded": true')
    assert contents(tmp_path / "again") == expected


def test_an_amended_review_names_the_one_that_it_replaces(first, folder):
    assert first.amendment is None
    with stcore.Study.open(folder / "a.isoline") as study:
        one, two = study.revisions
        assert (one, two.number) == (first.sign_off, 2)
        assert re.fullmatch(r"[0-9A-F]{4}(-[0-9A-F]{4}){2}", two.fingerprint)
        review = study.summary["review"]
        assert review["signed_off"]["fingerprint"] == two.fingerprint != one.fingerprint
        assert review["amends"]["fingerprint"] == one.fingerprint
        assert review["amends"]["reason"] == "The wrong lead was read"
        study.reopen()
        review = study.summary["review"]
        assert (review["signed_off"], review["amends"]["revision"], review["amends"]["reason"]) == (
            None,
            2,
            "",
        )
    assert peek(folder / "a.isoline").was_signed


@pytest.mark.parametrize("fate", ["gone", "changed", "shortened"])
def test_a_revision_keeps_its_ecg_whatever_becomes_of_the_recording(first, folder, fate):
    with OpenStudy.read(folder / "a.hea") as fresh:
        rest = fresh.report_ecg(first).rest
    signal = (folder / "a.dat").read_bytes()
    (folder / "a.dat").unlink()
    if fate != "gone":
        (folder / "a.dat").write_bytes(signal[::-1] if fate == "changed" else signal[:90_000])
    with pytest.raises(StudyError):
        OpenStudy.open(folder / "a.isoline")
    for revision in (None, 1):
        with OpenStudy.read(folder / "a.isoline", revision=revision) as study:
            assert study.recording is None
            assert "stored results" in study.warnings[-1]
            ecg = study.report_ecg(study.revision(1))
            np.testing.assert_array_equal(ecg.rest.signal_uv, rest.signal_uv)
            assert ecg.episodes


def test_a_study_that_was_never_signed_is_not_read_with_a_changed_recording(folder):
    (folder / "a.dat").write_bytes((folder / "a.dat").read_bytes()[::-1])
    with pytest.raises(RecordingChangedError):
        OpenStudy.read(folder / "a.isoline")


def test_a_revision_that_was_rewritten_no_longer_fits_its_fingerprint(first, folder):
    path = folder / "a.isoline"
    ((text,),) = run_sql(path, "SELECT json FROM documents WHERE name = 'revision 1'")
    text = text.replace("First conclusion", "Other conclusion")
    run_sql(path, "REPLACE INTO documents VALUES ('revision 1', ?, ?)", text, zlib.crc32(text.encode()))
    with pytest.raises(DamagedStudyError, match="not what was signed"):
        OpenStudy.read(path, revision=1)


def test_a_revision_that_does_not_exist(study):
    with pytest.raises(StudyError, match="never been signed"):
        study.revision(1)
    with pytest.raises(StudyError, match="only its study"):
        OpenStudy.read(study.recording.path, revision=1)
