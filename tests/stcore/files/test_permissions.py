import os
import stat
import sys

import pytest

from stcore.files.permissions import can_write, restrict
from stcore.study.open_study import OpenStudy
from tests.support.studies import write_brief_recording

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no permission bits")


def mode_of(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.fixture
def usual_umask():
    before = os.umask(0o022)
    yield
    os.umask(before)


@posix_only
@pytest.mark.parametrize(("signal", "made"), [(0o600, 0o600), (0o440, 0o640), (0o444, 0o644), (0o777, 0o644)])
def test_a_study_and_its_exports_are_no_more_readable_than_the_recording(tmp_path, usual_umask, signal, made):
    recording = write_brief_recording(tmp_path)
    recording.with_suffix(".dat").chmod(signal)
    with OpenStudy.open(recording) as study:
        paths = study.path, *study.export(tmp_path / "out")
    assert {mode_of(path) for path in paths} == {made}


@posix_only
def test_an_older_study_is_made_as_private_as_its_recording(tmp_path, usual_umask):
    recording = write_brief_recording(tmp_path)
    OpenStudy.open(recording).close()
    recording.chmod(0o600)
    with OpenStudy.open(recording) as study:
        assert mode_of(study.path) == 0o600


@posix_only
def test_another_group_gets_no_access(tmp_path, monkeypatch):
    source, made = tmp_path / "source", tmp_path / "made"
    for path in (source, made):
        path.touch()
        path.chmod(0o640)
    monkeypatch.setattr("stcore.files.permissions._joins_group", lambda *_: False)
    restrict(made, [source])
    assert mode_of(made) == 0o600


def test_whether_a_folder_is_writable_is_found_by_trying(tmp_path, monkeypatch):
    assert can_write(tmp_path)
    assert not list(tmp_path.iterdir())

    def denied(*_, **__):
        raise PermissionError

    monkeypatch.setattr(os, "open", denied)
    assert not can_write(tmp_path)
