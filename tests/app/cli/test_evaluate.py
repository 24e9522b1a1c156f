import json

import numpy as np
import pytest

from isoline.cli import main
from stcore.evaluate.carrier import Carrier
from stcore.simulate import Scenario, StChange, write_holter
from tests.support.altered import analyse
from tests.support.marks import write_marks

LONG_TERM = (420, "s", "(st0-50"), (550, "s", "ast0-300"), (680, "s", "st0-50)")
EUROPEAN = (420, "s", "(ST0-"), (550, "s", "AST0-300"), (680, "s", "ST0-)")


def record(folder, name, peak_uv=-300, duration_s=1200):
    changes = (StChange(400, 700, (peak_uv,)),)
    return write_holter(Scenario(name, duration_s, ("V5",), st_changes=changes), folder)


@pytest.fixture
def evaluate(tmp_path, capsys):
    def run(*words):
        status = main(
            ["evaluate", str(tmp_path), "--method", "jager", "--json", str(tmp_path / "s.json"), *words]
        )
        output = capsys.readouterr()
        scores = json.loads((tmp_path / "s.json").read_text("utf-8")) if output.out else None
        return status, output.out, output.err, scores

    return run


def test_each_record_is_scored_by_the_protocol_of_its_file(tmp_path, evaluate):
    # A dip of 90 µV is an episode by protocol A alone.
    write_marks(record(tmp_path, "s20011", peak_uv=-92)[0], "sta", *LONG_TERM)
    write_marks(record(tmp_path, "s20012", peak_uv=-92)[0], "stb", *LONG_TERM)
    status, out, err, scores = evaluate("--jobs", "2", "--set", "reference.length=1000")
    assert (status, err) == (0, "")
    rows = [
        (each["record"], each["protocol"], each["counts"]["episodes_found"]) for each in scores["records"]
    ]
    assert rows == [("s20011", "A", 1), ("s20012", "B", 0)]
    assert (scores["figures"]["episode_se"]["gross"], scores["parameters"]["reference.length"]) == (50, 1000)
    assert "2 records of 1 patient" in out
    assert "protocol A and B" in out
    assert [line.split()[:4] for line in out.splitlines() if line.startswith("s20011")] == [
        ["s20011", "A", "1", "0"]
    ]
    assert "(no usable annotations): s20012" in evaluate("--protocol", "A")[1]


def test_a_european_record_with_no_marks_still_counts_its_false_episodes(tmp_path, evaluate):
    for name, marks in [("first", EUROPEAN), ("second", ())]:
        header, truth = record(tmp_path, name)
        write_marks(header, "atr", *marks, *((time_s, "N") for time_s in truth.time_s))
    _, out, _, scores = evaluate("--beats", "atr")
    figures = {name: figure["gross"] for name, figure in scores["figures"].items()}
    assert (figures["episode_se"], figures["episode_ppv"], figures["beat_se"]) == (100, 50, 100)
    assert scores["protocols"] == ["B"]
    assert "taken from the .atr files" in out


def test_a_nominal_j_point_is_named_as_one(tmp_path, evaluate):
    header, truth = record(tmp_path, "waves", duration_s=90)
    edges = (truth.qrs_onset_ms, "("), (0, "N"), (truth.j_ms, ")")
    write_marks(
        header, "q1c", *((at_s + ms / 1000, symbol) for at_s in truth.time_s[20:40] for ms, symbol in edges)
    )
    _, out, _, scores = evaluate()
    assert (scores["figures"]["j_found"]["gross"], scores["figures"]["j_found"]["count"]) == (100, 20)
    assert scores["figures"]["st_median_error_uv"]["gross"] < 15
    assert "finds no J point" in out
    assert "Episodes are not scored" in out
    assert "finds no J point" not in evaluate("--method", "smrdel")[1]


def test_it_goes_on_past_bad_records_and_names_them(tmp_path, evaluate):
    for name in ("damaged", "good", "unsigned"):
        write_marks(record(tmp_path, name)[0], "sta", *LONG_TERM)
    (tmp_path / "damaged.sta").write_text("not annotations")
    (tmp_path / "unsigned.dat").unlink()
    status, out, err, scores = evaluate()
    assert (status, len(err.splitlines())) == (1, 2)
    assert "damaged.sta" in err
    assert "unsigned.dat is missing" in err
    assert "(failed): damaged, unsigned" in out
    assert ([each["record"] for each in scores["records"]], list(scores["failed"])) == (
        ["good"],
        ["damaged", "unsigned"],
    )


def test_a_folder_with_nothing_to_score_says_why(tmp_path, evaluate):
    def refusal(*words):
        status, out, err, _ = evaluate(*words)
        assert (status, out) == (1, "")
        return err.splitlines()[-1]

    header, _ = record(tmp_path, "plain", duration_s=20)
    assert "no usable annotations (.atr, " in refusal()
    write_marks(header, "atr", (1, "+", "(N"))
    assert "no beats, J points or ST episodes are marked" in refusal()
    write_marks(header, "sta", *LONG_TERM)
    assert "by protocol C; leave out --protocol" in refusal("--protocol", "C")
    assert "no parameter 'other'" in refusal("--set", "other=1")
    header.with_suffix(".dat").unlink()
    assert "has annotations, but no record whose signal" in refusal()


def test_a_missing_folder_gets_one_line(tmp_path, capsys):
    assert main(["evaluate", str(tmp_path / "absent")]) == 1
    assert capsys.readouterr().err == f"isoline: {tmp_path / 'absent'}: no such folder\n"


@pytest.mark.parametrize("name", ["s1.hea", "s1.dat", "s1.stb"])
def test_the_scores_never_replace_a_record(tmp_path, capsys, name):
    write_marks(record(tmp_path, "s1")[0], "stb", *LONG_TERM)
    before = (tmp_path / name).read_bytes()
    assert main(["evaluate", str(tmp_path), "--json", str(tmp_path / name)]) == 1
    assert "would replace this file" in capsys.readouterr().err
    assert (tmp_path / name).read_bytes() == before


def record_without_signal(folder):
    header = folder / "s20011.hea"
    header.write_text("s20011 1 250 300000\ns20011.dat 212 200/mV 12 0 0 0 0 ML2\n")
    write_marks(header, "atr", *((0.8 * beat, "N") for beat in range(1, 1499)))
    write_marks(header, "sta", *LONG_TERM, (900, "s", "sst0"), (1050, "s", "(urd0"), (1100, "s", "urd0)"))
    # In steps of 5 µV.
    time_s = np.arange(0, 1200, 2)
    dip, step = np.interp(time_s, (415, 445, 655, 685), (0, -60, -60, 0)), 24 * (time_s >= 900)
    np.savetxt(header.with_suffix(".stf"), np.transpose([250 * time_s, dip + step, step, dip]))
    return header


def test_a_record_with_levels_but_no_signal_is_scored_on_a_carrier(tmp_path, evaluate):
    record_without_signal(tmp_path)
    status, out, _, scores = evaluate("--method", "isoline")
    counts = scores["counts"]
    assert (status, counts["episodes_found"], counts["episodes_false"]) == (0, 1, 0)
    assert "an invented ECG" in out
    assert "beat_se" not in scores["figures"]


def test_a_carrier_has_the_experts_level_and_is_invalid_where_they_could_not_read(tmp_path):
    level_uv = analyse(Carrier(record_without_signal(tmp_path))).trends.level_uv[:, 0]
    assert level_uv[[100, 275, 490]] == pytest.approx([0, -300, 120], abs=8)
    assert np.isnan(level_uv[530:545]).all()


def test_a_damaged_table_of_levels_is_named(tmp_path, evaluate):
    record_without_signal(tmp_path).with_suffix(".stf").write_text("500 1.0\n")
    status, _, err, _ = evaluate()
    assert status == 1
    assert "s20011.stf" in err
