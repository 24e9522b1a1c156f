import os
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# Spinning BLAS threads would take the cores from the other test processes.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data_dir():
    """The real recordings. Tests that need them skip without them, except in CI."""
    folder = Path(os.environ.get("ISOLINE_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not (folder / "edb").is_dir():
        message = f"no real recordings in {folder}; set ISOLINE_DATA"
        pytest.fail(message) if os.environ.get("CI") else pytest.skip(message)
    return folder


@pytest.fixture(scope="session")
def inputs_dir(data_dir):
    """Small files with one fault each. Like those of `formats_dir`, they cannot be made from PhysioNet."""
    return (
        data_dir / "inputs" if (data_dir / "inputs").is_dir() else pytest.skip("no folder of faulty inputs")
    )


@pytest.fixture(scope="session")
def formats_dir(data_dir):
    """Sample files that other tools wrote."""
    return data_dir / "formats" if (data_dir / "formats").is_dir() else pytest.skip("no folder of formats")


@pytest.fixture(scope="session", autouse=True)
def private_user_folders(tmp_path_factory):
    """Keep studies and preferences out of the home folder of whoever runs the tests."""
    with pytest.MonkeyPatch.context() as patch:
        for name in ("XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME"):
            patch.setenv(name, str(tmp_path_factory.mktemp(name.lower())))
        yield


@pytest.fixture(scope="session", autouse=True)
def offscreen_fonts(tmp_path_factory):
    """On Windows, Qt's offscreen platform has no fonts. matplotlib, which wfdb installs, carries Linux's."""
    if sys.platform == "win32" and not os.environ.get("QT_QPA_FONTDIR"):
        folder = tmp_path_factory.mktemp("fonts")
        carried = Path(find_spec("matplotlib").origin).parent / "mpl-data" / "fonts" / "ttf"
        for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf"):
            shutil.copy(carried / name, folder)
        os.environ["QT_QPA_FONTDIR"] = str(folder)
