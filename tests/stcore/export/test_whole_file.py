import errno

import pytest

from stcore.export.whole_file import ExportError, write_together, write_whole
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
