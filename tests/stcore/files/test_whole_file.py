import errno
import itertools
import subprocess
import sys
from pathlib import Path

import pytest

from stcore.files.whole_file import ExportError, write_together, write_whole
from tests.support.studies import contents


def test_a_file_appears_only_when_it_is_whole(tmp_path):
    path = tmp_path / "new" / "picture.png"
    with write_whole(path) as temporary:
        temporary.write_text("all")
        assert temporary.suffix == ".png"
        assert not path.exists()
    assert list(contents(tmp_path).values()) == [path.read_bytes()] == [b"all"]


@pytest.mark.parametrize(
    ("failure", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), ExportError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failure_leaves_the_old_files(tmp_path, failure, raised):
    (tmp_path / "a").write_text("old")
    before = contents(tmp_path)
    with pytest.raises(raised), write_together([tmp_path / "a", tmp_path / "new" / "b"]) as (first, _):
        first.write_text("new")
        raise failure
    assert contents(tmp_path) == before
    assert not (tmp_path / "new").exists()


def test_what_is_in_the_way_is_named(tmp_path):
    (tmp_path / "file").touch()
    for path, cause in ((tmp_path, "is a folder"), (tmp_path / "file" / "a.csv", "in the way")):
        with pytest.raises(ExportError, match=cause), write_whole(path):
            pass


@pytest.fixture
def old(tmp_path):
    """Three files of an earlier export, of which the next one replaces two and has no use for the third."""
    paths = [tmp_path / name for name in ("beats.csv", "episodes.csv", "old.st")]
    for path in paths:
        path.write_text("old")
    return paths


def write_anew(old):
    with write_together([*old[:2], old[0].with_name("new.st")], obsolete=old[2:]) as temporaries:
        for temporary in temporaries:
            temporary.write_text("new")


@pytest.mark.parametrize("failing_move", range(6))
@pytest.mark.parametrize("failure", [PermissionError(errno.EACCES, "Access is denied"), KeyboardInterrupt()])
def test_when_one_file_cannot_be_replaced_all_stay_old(old, tmp_path, monkeypatch, failing_move, failure):
    before, moves, replace = contents(tmp_path), itertools.count(), Path.replace

    def failing_replace(source, target):
        if next(moves) == failing_move:
            raise failure
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", failing_replace)
    with pytest.raises(ExportError if isinstance(failure, OSError) else KeyboardInterrupt):
        write_anew(old)
    assert contents(tmp_path) == before
    assert len(list(tmp_path.iterdir())) == 3


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows protects an open file")
def test_a_file_that_is_open_elsewhere_is_named(old, tmp_path):
    before = contents(tmp_path)
    with old[0].open(), pytest.raises(ExportError, match=r"beats\.csv: .*open in another program"):
        write_anew(old)
    assert contents(tmp_path) == before


KILLED_WRITER = """
import itertools, os, pathlib, sys
from stcore.files.whole_file import write_together
folder, moves, replace = pathlib.Path(sys.argv[1]), itertools.count(), os.replace
os.replace = lambda *paths: os._exit(1) if next(moves) == int(sys.argv[2]) else replace(*paths)
with write_together([folder / "beats.csv", folder / "episodes.csv"]) as temporaries:
    for temporary in temporaries:
        temporary.write_text("new")
    if sys.argv[2] == "-1":
        os._exit(1)
"""


@pytest.mark.parametrize(("fatal_move", "outcome"), [(-1, b"old"), (1, b"new"), (3, b"new")])
def test_what_a_kill_leaves_is_never_mixed_and_is_cleared_by_the_next_writer(
    old, tmp_path, fatal_move, outcome
):
    subprocess.run([sys.executable, "-c", KILLED_WRITER, tmp_path, str(fatal_move)], check=False)
    assert len({path.read_text() for path in tmp_path.glob("*.csv")}) == 1
    (tmp_path / ".isoline-0123456789ab.csv").write_text("what release 1.0.0 left")
    with write_whole(old[2]):
        pass
    assert sorted(tmp_path.iterdir()) == old
    assert [path.read_bytes() for path in old[:2]] == [outcome] * 2


def test_a_living_writer_is_left_alone(tmp_path):
    with write_whole(tmp_path / "first") as first:
        first.write_text("first")
        with write_whole(tmp_path / "second"):
            pass
    assert contents(tmp_path) == {Path("first"): b"first", Path("second"): b""}
