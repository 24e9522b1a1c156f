import shutil

import pytest

from stcore.study.open_study import OpenStudy
from tests.support.studies import write_recording


@pytest.fixture(scope="session")
def analysed_folder(tmp_path_factory):
    recording = write_recording(tmp_path_factory.mktemp("analysed"))
    OpenStudy.open(recording).close()
    return recording.parent


@pytest.fixture
def folder(analysed_folder, tmp_path):
    """a.hea, a.dat and their fresh study, a.isoline."""
    return shutil.copytree(analysed_folder, tmp_path / "clinic")


@pytest.fixture
def study(folder):
    with OpenStudy.open(folder / "a.isoline") as opened:
        yield opened


@pytest.fixture(autouse=True)
def own_data_folder(tmp_path, monkeypatch):
    monkeypatch.setattr("stcore.study.locations.data_folder", lambda: tmp_path / "data")
