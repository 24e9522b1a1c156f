import subprocess
import sys

import pytest

from isoline.cli import COMMANDS, main
from stcore import __version__


def status_of(*words):
    try:
        return main(words)
    except SystemExit as stop:
        return stop.code


def test_version_and_help(capsys):
    assert status_of("--version") == 0
    assert capsys.readouterr().out == f"isoline {__version__}\n"
    assert status_of("--help") == 0
    assert set(COMMANDS) < set(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("analyse a.hea --out o", 2, "unknown command 'analyse'"),
        ("--colour", 2, "--colour"),
        ("none.hea", 1, "none.hea: no such file"),
        ("analyze a.hea", 2, "--out"),
        ("analyze a.hea --out o --jobs 0", 2, "not above 0"),
        ("analyze a.hea --out o --rate nan", 2, "not a number"),
        ("analyze a.hea --out o --set span", 2, "NAME=VALUE"),
        ("analyze a.hea b.hea --out o --method best", 1, "no method 'best'"),
        ("analyze a.hea b.hea --out o --set averaging.span_s=999", 1, "from 2 to 60"),
        ("parameters --method best", 1, "no method"),
    ],
)
def test_a_mistake_is_one_line(capsys, tmp_path, monkeypatch, words, status, cause):
    monkeypatch.chdir(tmp_path)
    assert status_of(*words.split()) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert not list(tmp_path.iterdir())


def test_even_a_bug_is_one_line(capsys, monkeypatch):
    monkeypatch.setattr("isoline.cli.parameters.run", lambda _: int("two\nlines\x1b[2J"))
    assert status_of("parameters") == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "internal error (ValueError" in line


def test_a_file_opens_in_the_window(tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr("isoline.window.launch.run_window", lambda path: opened.append(path) or 0)
    (tmp_path / "a.hea").touch()
    assert status_of() == status_of(str(tmp_path / "a")) == 0
    assert opened == [None, tmp_path / "a"]


def test_parameters_are_listed_with_their_limits(capsys):
    assert status_of("parameters", "--method", "smrdel") == 0
    assert "averaging.span_s 16 2 to 60 s" in " ".join(capsys.readouterr().out.split())


def test_the_module_runs_as_a_command():
    done = subprocess.run([sys.executable, "-m", "isoline", "analyze", "-h"], capture_output=True, text=True)
    assert done.returncode == 0
    assert "--anonymous" in done.stdout
