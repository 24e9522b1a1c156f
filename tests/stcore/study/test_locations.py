import shutil
import sys

import pytest

import stcore
from stcore.errors import StudyError
from stcore.recording.base import ReadDifferentlyError
from stcore.results.edit_values import Exclude
from stcore.study.errors import RecordingChangedError, RecordingMovedError, StudyInUseError
from stcore.study.locations import find_study, peek
from stcore.study.open_study import OpenStudy
from tests.support.studies import contents, write_brief_recording


def move_recording(folder, target):
    target.mkdir()
    for name in ("a.hea", "a.dat"):
        (folder / name).rename(target / name)
    return target / "a.hea"


def change_a_sample(folder):
    data = bytearray((folder / "a.dat").read_bytes())
    data[len(data) // 2] ^= 1
    (folder / "a.dat").write_bytes(data)


def test_a_study_moves_with_its_recording(folder):
    moved = folder.rename(folder.with_name("100% odd #name" + "?" * (sys.platform != "win32")))
    with OpenStudy.open(moved / "a.isoline") as study:
        assert study.recording.path.parent == moved


def test_a_moved_recording_is_relinked(folder, tmp_path):
    recording = move_recording(folder, tmp_path / "archive")
    with pytest.raises(RecordingMovedError, match=r"a\.hea"):
        OpenStudy.open(folder / "a.isoline")
    with pytest.raises(RecordingChangedError):
        OpenStudy.resume(folder / "a.isoline", write_brief_recording(tmp_path / "another"))
    OpenStudy.resume(folder / "a.isoline", recording).close()
    with OpenStudy.open(folder / "a.isoline") as study:
        assert study.history.log[-1].action == "relink"


def test_a_study_is_exported_without_its_recording(folder, tmp_path):
    with OpenStudy.read(folder / "a.isoline") as study:
        study.export(tmp_path / "with")
    move_recording(folder, tmp_path / "archive")
    with OpenStudy.read(folder / "a.isoline") as study:
        assert "missing" in study.warnings[0]
        study.export(tmp_path / "without")
    assert contents(tmp_path / "with") == contents(tmp_path / "without")


def test_results_that_lack_an_edit_are_not_given_without_the_recording(study, folder, tmp_path):
    study.apply(Exclude(0, 100))
    (tmp_path / "alone").mkdir()
    with pytest.raises(RecordingMovedError):
        OpenStudy.read(shutil.copyfile(study.path, tmp_path / "alone" / "a.isoline"))


def test_a_changed_recording_overwrites_nothing(folder):
    change_a_sample(folder)
    before = contents(folder)
    for name in ("a.hea", "a.isoline"):
        with pytest.raises(RecordingChangedError, match="has changed"):
            OpenStudy.open(folder / name)
    with pytest.raises(StudyError, match="exists already"):
        OpenStudy.create(None, folder / "a.hea")
    assert contents(folder) == before


def test_starting_afresh_keeps_the_old_study(folder):
    change_a_sample(folder)
    old = (folder / "a.isoline").read_bytes()
    with OpenStudy.create(None, folder / "a.hea", afresh=True) as study:
        assert study.path == folder / "a.isoline"
        assert "a.old1.isoline" in study.warnings[0]
    assert (folder / "a.old1.isoline").read_bytes() == old


def test_a_recording_that_is_now_read_differently_leaves_its_study_readable(folder, monkeypatch):
    def reopen(path, *_):
        raise ReadDifferentlyError(f"{path}: is now read at 500 Hz")

    monkeypatch.setattr("stcore.study.locations.reopen_recording", reopen)
    with OpenStudy.open(folder / "a.hea") as study:
        assert study.reviewed().analysis.episodes
        assert "is now read at 500 Hz" in study.warnings[0]
        with pytest.raises(StudyError, match="start a new study"):
            study.apply(Exclude(0, 10))
    with pytest.warns(UserWarning, match="may be wrong"), stcore.Study.open(folder / "a.isoline") as script:
        assert "may be wrong" in script.summary["warnings"][0]


def test_two_recordings_with_one_stem_have_a_study_each(folder):
    with OpenStudy.read(folder / "a.hea") as study:
        rows = study.recording.read(0, 5000).T
    table = folder / "a.csv"
    lines = (f"{number / 250},{first:.0f},{second:.0f}\n" for number, (first, second) in enumerate(rows))
    table.write_text("time (s),V5 (uV),II (uV)\n" + "".join(lines))
    assert peek(table).progress == "new"
    OpenStudy.open(table).close()
    assert (find_study(table).name, find_study(folder / "a.hea").name) == ("a.csv.isoline", "a.isoline")


def test_a_card_that_is_read_only_has_its_studies_in_the_data_folder(tmp_path, monkeypatch):
    card = tmp_path / "card"
    # As on a Windows share, only an attempt to write shows that it is read-only.
    monkeypatch.setattr("stcore.files.permissions.can_write", lambda path: path != card)

    def insert(seed):
        return write_brief_recording(card, seed=seed)

    with OpenStudy.open(insert(1)) as study:
        study.apply(Exclude(0, 10))
        assert study.path.parent == tmp_path / "data"
    with pytest.raises(RecordingChangedError):
        OpenStudy.open(insert(2))
    OpenStudy.create(None, card / "a.hea", afresh=True).close()
    for seed, edit_count in ((2, 0), (1, 1)):
        with OpenStudy.open(insert(seed)) as study:
            assert len(study.history.edits) == edit_count
    assert sorted(path.name for path in card.iterdir()) == ["a.dat", "a.hea"]


@pytest.mark.skipif(sys.platform == "win32", reason="on Windows, that mark does not protect a folder")
def test_a_folder_that_is_marked_read_only_is_left_alone(tmp_path):
    recording = write_brief_recording(tmp_path / "archive")
    recording.parent.chmod(0o555)
    with OpenStudy.open(recording) as study:
        assert study.path.parent == tmp_path / "data"


def test_a_write_protected_study_opens_for_reading(folder):
    (folder / "a.isoline").chmod(0o444)
    with OpenStudy.open(folder / "a.hea") as study:
        assert study.is_read_only
        assert "read-only" in study.warnings[0]


@pytest.mark.skipif(sys.platform == "win32", reason="a symbolic link needs a privilege on Windows")
def test_a_link_to_a_study_shares_its_lock(study, folder):
    (folder / "link.isoline").symlink_to(study.path)
    with pytest.raises(StudyInUseError):
        OpenStudy.open(folder / "link.isoline")


def test_a_second_editor_is_refused_but_readers_are_not(study, folder):
    for name in ("a.hea", "a.isoline"):
        with pytest.raises(StudyInUseError, match="another window"):
            OpenStudy.open(folder / name)
    with OpenStudy.read(study.path):
        study.apply(Exclude(0, 10))
    assert peek(folder / "a.hea").progress == "in review"
    study.close()
    OpenStudy.open(folder / "a.hea").close()
