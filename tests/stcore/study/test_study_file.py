import json
import shutil
import sys
import zlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stcore.errors import StudyError
from stcore.results.edit_values import Exclude, JudgeEpisode, MovePoint
from stcore.study import database, migrations
from stcore.study.errors import DamagedStudyError, NewerStudyError
from stcore.study.open_study import OpenStudy
from tests.support.studies import contents, differing, run_sql, write_brief_recording


def assert_refused(folder, error, match):
    before = contents(folder)
    for opening, name in (
        (OpenStudy.open, "a.hea"),
        (OpenStudy.open, "a.isoline"),
        (OpenStudy.read, "a.isoline"),
    ):
        with pytest.raises(error, match=rf"a\.isoline: .*{match}"):
            opening(folder / name)
    assert contents(folder) == before


def test_a_newer_format_is_left_alone(folder):
    run_sql(folder / "a.isoline", "PRAGMA user_version = 4")
    assert_refused(folder, NewerStudyError, "newer Isoline")


@pytest.mark.parametrize("kept_bytes", [0, 10, 100, 5000, -5000])
def test_a_study_that_was_cut_short(folder, kept_bytes):
    path = folder / "a.isoline"
    path.write_bytes(path.read_bytes()[:kept_bytes])
    assert_refused(folder, DamagedStudyError, "damaged")


@pytest.mark.parametrize(
    "statement",
    [
        "PRAGMA application_id = 7",
        "DROP TABLE log",
        "DELETE FROM log WHERE number = 1",
        "UPDATE log SET edits = replace(edits, '20.0', '21.0')",
        "UPDATE documents SET json = replace(json, 'V5', 'V6')",
        "UPDATE arrays SET data = zeroblob(length(data))",
        "DELETE FROM arrays WHERE rowid = 3",
        "CREATE TRIGGER forget AFTER INSERT ON log BEGIN DELETE FROM log; END",
    ],
)
def test_a_study_that_was_tampered_with(folder, statement):
    with OpenStudy.open(folder / "a.hea") as study:
        study.apply(Exclude(10, 20))
    run_sql(folder / "a.isoline", statement)
    assert_refused(folder, DamagedStudyError, "damaged")


@pytest.mark.parametrize(
    "change",
    [
        lambda analysis: analysis["weight"].update(dtype="|O"),
        lambda analysis: analysis["weight"].update(shape=[10**12, 2]),
        lambda analysis: analysis.update(weight=analysis["deviation_uv"]),
        lambda analysis: analysis["reference_beats"].update(place=analysis["points"]["j_ms"]),
        lambda analysis: analysis["episodes"][0].update(lead=5),
        lambda analysis: analysis["episodes"][0].update(onset_s="soon"),
        lambda analysis: analysis.update(edits=[{"edit": "eval"}]),
        lambda analysis: analysis.pop("summary"),
    ],
)
def test_results_that_make_no_sense_despite_their_checksum(folder, change):
    path = folder / "a.isoline"
    results = json.loads(run_sql(path, "SELECT json FROM documents WHERE name = 'results'")[0][0])
    change(results["analysis"])
    text = json.dumps(results)
    run_sql(path, "REPLACE INTO documents VALUES ('results', ?, ?)", text, zlib.crc32(text.encode()))
    assert_refused(folder, DamagedStudyError, "damaged")


@settings(max_examples=40)
@given(place=st.integers(0, 20_000) | st.integers(0, 10**6), noise=st.binary(min_size=1, max_size=40))
def test_damage_is_noticed_or_harmless(analysed_folder, tmp_path_factory, place, noise):
    folder = shutil.copytree(analysed_folder, tmp_path_factory.mktemp("damage") / "copy")
    with (folder / "a.isoline").open("r+b") as file:
        file.seek(place % (folder / "a.isoline").stat().st_size)
        file.write(noise)
    try:
        damaged = OpenStudy.read(folder / "a.isoline")
    except StudyError as error:
        assert "\n" not in str(error)
        return
    with damaged, OpenStudy.read(analysed_folder / "a.isoline") as whole:
        assert differing(damaged.analysis, whole.analysis) == []
        assert damaged.history == whole.history


def limit_pages(monkeypatch, pages):
    """SQLite then fails just as on a full disk."""
    connect = database._connect

    def limited(path):
        db = connect(path)
        db.execute(f"PRAGMA max_page_count = {pages}")
        return db

    monkeypatch.setattr(database, "_connect", limited)


def test_on_a_full_disk_an_edit_is_refused_and_the_earlier_ones_stay(folder, monkeypatch):
    limit_pages(monkeypatch, 1)
    move = MovePoint("j", 0, 1200, 8, placed=((600, 62),))
    with OpenStudy.open(folder / "a.hea") as study:
        study.apply(move)
        with pytest.raises(StudyError, match="disk is full"):
            study.apply(JudgeEpisode(0, 400, 700, comment="long " * 9000))
        with pytest.raises(StudyError, match="disk is full"):
            study.sign_off("The reader")
        assert (study.history.edits, study.reviewed().sign_off) == ((move,), None)
    monkeypatch.undo()
    with OpenStudy.open(folder / "a.hea") as study:
        assert study.analysis.edits == (move,)


def test_on_a_full_disk_no_half_study_is_made(tmp_path, monkeypatch):
    recording = write_brief_recording(tmp_path)
    before = contents(tmp_path)
    limit_pages(monkeypatch, 7)
    with pytest.raises(StudyError, match=r"a\.isoline: .*disk is full"):
        OpenStudy.open(recording)
    assert contents(tmp_path) == before


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not let an open file be deleted")
def test_an_edit_of_a_deleted_study_is_not_acknowledged(study):
    study.path.unlink()
    with pytest.raises(StudyError, match="deleted"):
        study.apply(Exclude(0, 10))


def test_the_file_does_not_grow_with_each_edit(study):
    sizes = []
    for _ in range(6):
        study.apply(MovePoint("j", 0, 1200, 1))
        study.store_results()
        sizes.append(study.path.stat().st_size)
    assert sizes[-1] < 1.1 * sizes[0]


def test_what_is_not_measured_takes_little_room(study):
    study.apply(Exclude(0, 1200))
    study.close()
    assert run_sql(study.path, "SELECT min(length(data)) FROM arrays")[0][0] < 200
    with OpenStudy.open(study.path) as reopened:
        assert differing(reopened.analysis, study.analysis) == []


def test_an_older_format_is_migrated_only_for_editing(folder, monkeypatch):
    def double_moves(part, content):
        edits = {"edits": lambda: content, "results": lambda: content["analysis"]["edits"]}
        for edit in edits.get(part, list)():
            edit["by_ms"] *= 2
        return content

    path = folder / "a.isoline"
    with OpenStudy.open(path) as study:
        study.apply(MovePoint("j", 0, 100, 4))
        stored = study.reviewed().analysis
    monkeypatch.setattr(migrations, "MIGRATIONS", (*migrations.MIGRATIONS, double_moves))
    for opening, version in ((OpenStudy.read, 3), (OpenStudy.open, 4), (OpenStudy.read, 4)):
        with opening(path) as study:
            assert [edit.by_ms for edit in study.history.edits] == [8]
            assert differing(study.analysis, stored) == ["edits"]
        assert run_sql(path, "PRAGMA user_version") == [(version,)]


def test_a_migration_does_not_hide_damage(folder, monkeypatch):
    run_sql(folder / "a.isoline", "UPDATE log SET who = 'another'")
    monkeypatch.setattr(migrations, "MIGRATIONS", (*migrations.MIGRATIONS, lambda part, content: content))
    assert_refused(folder, DamagedStudyError, "log is lost")
