import importlib
import subprocess
from pathlib import Path

import pytest

PACKAGING = Path(__file__).parents[2] / "packaging"


@pytest.fixture
def commands(monkeypatch):
    """Note each command instead of running it."""
    monkeypatch.syspath_prepend(PACKAGING)
    called = []
    monkeypatch.setattr(
        subprocess, "call", lambda command, **_: called.append(" ".join(map(str, command))) or 0
    )
    return called


@pytest.fixture
def system(commands, monkeypatch):
    """A Debian system with its fonts, which lacks one library."""
    module = importlib.import_module("system_libraries")
    monkeypatch.setattr(module.sys, "platform", "linux")
    monkeypatch.setattr(module.shutil, "which", lambda name: name == "apt-get")
    monkeypatch.setattr(module, "missing_fonts", lambda fonts: [])
    monkeypatch.setattr(module, "missing_libraries", lambda libraries: [] if commands else ["libEGL.so.1"])
    return module


def test_a_user_is_told_the_exact_command(system, commands, monkeypatch):
    monkeypatch.setattr(system, "is_root", lambda: False)
    with pytest.raises(SystemExit, match=r"sudo apt-get install .* libegl1$"):
        system.provide(for_x11=False)
    assert not commands


def test_root_gets_the_library_installed(system, commands, monkeypatch):
    monkeypatch.setattr(system, "is_root", lambda: True)
    system.provide(for_x11=False)
    assert [command.split()[1] for command in commands] == ["update", "install"]
    assert commands[1].endswith(" libegl1")


def test_packages_are_installed_once_until_the_pins_change(commands, monkeypatch, tmp_path):
    run = importlib.import_module("run")
    for name, path in {
        "ENVIRONMENT": tmp_path,
        "PYTHON": tmp_path / "python",
        "PINS": tmp_path / "pins",
    }.items():
        monkeypatch.setattr(run, name, path)
        path.touch()
    for extra in ("dev", "dev", ""):
        run.install(extra)
    assert sum("pip install" in command for command in commands) == 1
    run.PINS.write_text("numpy==3")
    run.install("dev")
    assert sum("pip install" in command for command in commands) == 2
