import json
import subprocess
import sys

import pytest

import stcore
from isoline.cli import batch, main
from tests.support.studies import contents, read_csv, write_brief_recording, write_recording

TABLES = "beats", "episodes", "events", "rhythm", "shifts", "trends"
FILES = sorted(["a.st", "summary.json", *(f"{name}.csv" for name in TABLES)])


def analyze(*words):
    return main(["analyze", *map(str, words)])


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text())


def test_one_recording_is_written_under_out_only_and_with_light_imports(tmp_path):
    recording = write_recording(tmp_path / "in")
    before = contents(tmp_path / "in")
    code = "import sys, isoline.cli as cli; status = cli.main(); print(*sys.modules); sys.exit(status)"
    command = [sys.executable, "-c", code, "analyze", recording, "--out", tmp_path / "out"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "1 ischemic episode, burden " in done.stdout
    assert not {"PySide6", "wfdb", "pandas", "scipy.signal", "scipy.linalg"} & set(done.stdout.split())
    assert sorted(path.name for path in (tmp_path / "out" / "a").iterdir()) == FILES
    assert contents(tmp_path / "in") == before


def test_the_options_reach_the_results(tmp_path):
    recording = write_brief_recording(tmp_path)
    options = "--protocol", "a", "--set", "averaging.span_s=10", "--leads", "II,0", "--jobs", "1"
    assert analyze(recording.with_suffix(""), "--out", tmp_path / "out", *options) == 0
    summary = summary_in(tmp_path / "out" / "a")
    assert (summary["settings"]["protocol"], summary["settings"]["parameters"]["averaging.span_s"]) == (
        "A",
        10,
    )
    assert sorted(lead["name"] for lead in summary["leads"]) == ["II", "V5"]


@pytest.mark.parametrize("words", [["II,V5"], ["II", "V5"], ["II", "--leads", "V5"]])
def test_spellings_of_leads(tmp_path, words):
    assert analyze(write_brief_recording(tmp_path), "--out", tmp_path / "out", "--leads", *words) == 0
    assert [lead["name"] for lead in summary_in(tmp_path / "out" / "a")["leads"]] == ["II", "V5"]


def test_beats_takes_an_extension_and_not_a_path(tmp_path, capsys):
    with pytest.raises(SystemExit, match="2"):
        analyze("a.hea", "--out", tmp_path, "--beats", "in/a.atr")
    assert "not an extension such as atr" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["none.hea", "empty.edf", "bad.isoline", "line\nbreak.csv"])
def test_a_bad_file_is_one_line_and_leaves_nothing(tmp_path, capsys, name):
    (tmp_path / "empty.edf").touch()
    (tmp_path / "bad.isoline").write_text("not a study")
    assert analyze(tmp_path / name, "--out", tmp_path / "out") == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert line.count(name.replace("\n", " ")) == 1
    assert not (tmp_path / "out").exists()


def test_an_out_that_is_a_file_fails_at_once(tmp_path, capsys):
    (tmp_path / "out").touch()
    assert analyze("a.hea", "b.hea", "--out", tmp_path / "out" / "deeper") == 1
    assert capsys.readouterr().err.endswith("out is not a folder\n")


def test_a_batch_goes_past_bad_files_and_keeps_namesakes_apart(tmp_path, capsys):
    for seed, (folder, name) in enumerate([("x", "a"), ("y", "A"), ("z", "a-2")]):
        write_brief_recording(tmp_path / "in" / folder, name, seed=seed)
    (tmp_path / "empty").mkdir()
    inputs = tmp_path / "=none.hea", tmp_path / "in", tmp_path / "empty"
    for jobs in (1, 2):
        assert analyze(*inputs, "--out", tmp_path / str(jobs), "--jobs", jobs) == 1
        assert len(capsys.readouterr().err.splitlines()) == 2
    rows = read_csv(tmp_path / "2" / "cohort.csv")
    assert [row["folder"] for row in rows] == ["", "a", "A-3", "a-2", ""]
    assert [row["status"] == "failed" for row in rows] == [True, False, False, False, True]
    assert (rows[0]["burden_s"], rows[0]["error"].endswith("no such file")) == ("", True)
    assert len({(tmp_path / "2" / row["folder"] / "beats.csv").read_text() for row in rows[1:4]}) == 3
    assert contents(tmp_path / "1") == contents(tmp_path / "2")


def test_an_interrupted_batch_leaves_a_cohort_that_agrees_with_its_folders(tmp_path, monkeypatch):
    words = *(write_brief_recording(tmp_path, name) for name in "ab"), "--out", tmp_path / "out", "--jobs", 1
    assert analyze(*words) == 0
    analyse_one, if_killed = batch.analyse_one, []

    def until_b(task, job):
        if task.folder.name == "b":
            if_killed.extend(read_csv(tmp_path / "out" / "cohort.csv"))
            raise KeyboardInterrupt
        return analyse_one(task, job)

    monkeypatch.setattr(batch, "analyse_one", until_b)
    assert analyze(*words, "--protocol", "C") == 130
    a, b = read_csv(tmp_path / "out" / "cohort.csv")
    assert (a["protocol"], b["protocol"], b["folder"], b["status"]) == ("C", "", "", "interrupted")
    assert {row["status"] for row in if_killed} == {"interrupted"}


def test_results_within_the_folder_are_not_taken_for_recordings(tmp_path):
    write_brief_recording(tmp_path)
    for _ in range(2):
        assert analyze(tmp_path, "--out", tmp_path / "out") == 0
    assert len(read_csv(tmp_path / "out" / "cohort.csv")) == 1


def test_anonymous_results_do_not_carry_the_files_name(tmp_path, capsys):
    recording = write_brief_recording(tmp_path, "secret")
    for _ in range(2):
        analyze(recording, tmp_path / "secret2.edf", "--out", tmp_path / "out", "--anonymous", "--jobs", 1)
    assert "secret" not in repr(contents(tmp_path / "out"))
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        "cohort.csv",
        "recording-001",
        "recording-002",
    ]
    assert "secret.hea" in capsys.readouterr().out


def test_a_study_is_exported_as_reviewed_even_while_it_is_open(tmp_path, capsys):
    path = tmp_path / "in" / "a.isoline"
    with stcore.Study.create(path, write_recording(path.parent), protocol="C") as study:
        study.judge(study.episodes[0], "rejected")
        study.shift_j(0, 100, by_ms=8)
        study.sign_off("The reader")
        study.export(tmp_path / "script")
        before = contents(path.parent)
        assert (
            analyze(path, "--out", tmp_path / "same")
            == analyze(path, "--out", tmp_path / "A", "--protocol", "A")
            == 0
        )
        assert analyze(path, "--out", tmp_path / "leads", "--leads", "II") == 1
        assert contents(path.parent) == before
    assert "a study keeps its leads" in capsys.readouterr().err
    assert analyze(path.with_suffix(".hea"), "--out", tmp_path / "new") == 0
    assert f"give {path} as FILE" in capsys.readouterr().out
    assert contents(tmp_path / "same" / "a") == contents(tmp_path / "script")
    draft = summary_in(tmp_path / "A" / "a")
    assert (draft["settings"]["protocol"], draft["review"]["signed_off"], len(draft["review"]["edits"])) == (
        "A",
        None,
        2,
    )


def test_the_output_names_a_pause_and_the_summary_the_clinics_thresholds(tmp_path, inputs_dir, capsys):
    assert analyze(inputs_dir / "asystole.edf", "--out", tmp_path) == 0
    assert "rhythm: Flagged: pause of 10.0 s at 0:02:00" in capsys.readouterr().out
    (tmp_path / "clinic.json").write_text('{"rhythm": {"slow_bpm": 60}}')
    assert analyze(inputs_dir / "asystole.edf", "--out", tmp_path, "--clinic", tmp_path / "clinic.json") == 0
    assert summary_in(tmp_path / "asystole")["settings"]["rhythm"]["slow_bpm"] == 60
    assert "pause" in [row["kind"] for row in read_csv(tmp_path / "asystole" / "rhythm.csv")]


def test_progress_is_shown_on_a_terminal_and_wiped(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert analyze(write_brief_recording(tmp_path), "--out", tmp_path / "out") == 0
    shown = capsys.readouterr().err.split("\r")
    assert any(text.strip().endswith("100%") for text in shown)
    assert shown[-2].isspace()
