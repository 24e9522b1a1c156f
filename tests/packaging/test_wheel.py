import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
INSTALLED_AS = {
    "stcore": "stcore",
    "app": "isoline",
    "resources": "isoline/resources",
    "docs": "isoline/manual",
}


def test_the_wheel_holds_every_module_and_resource_and_nothing_else(tmp_path):
    pytest.importorskip("setuptools", reason="the embedded Python under Wine has no setuptools")
    expected = set()
    for folder, package in INSTALLED_AS.items():
        copy = shutil.copytree(
            ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__", ".*")
        )
        expected |= {
            f"{package}/{path.relative_to(copy).as_posix()}" for path in copy.rglob("*") if path.is_file()
        }
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, tmp_path)
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=tmp_path, check=True, capture_output=True)
    with zipfile.ZipFile(next((tmp_path / "dist").glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
    assert "isoline/resources/demo.toml" in expected


def test_every_dependency_is_pinned_by_name_and_version_alone():
    lines = (ROOT / "packaging" / "pins.txt").read_text().splitlines()
    pins = [
        re.fullmatch(r"([a-z0-9-]+)==[\w.]+", line) for line in lines if line and not line.startswith("#")
    ]
    assert all(pins)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    needed = {
        re.match(r"[\w-]+", each)[0].lower()
        for each in project["dependencies"] + extras["dev"] + extras["bundle"]
    }
    assert needed <= {pin[1] for pin in pins}
