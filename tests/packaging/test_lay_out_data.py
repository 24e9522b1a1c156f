import csv

import numpy as np
import pytest
import wfdb

from tests.support.lay_out_data import RECIPES, RECORDS, main, read_marks, write_marks
from tests.support.recording_files import read_all

STEPS = np.random.default_rng(0).integers(-300, 300, (1000, 2))
MARKS = [
    *((10, "s", "(ST0-"), (20, "s", "(ST1+"), (50, "N", ""), (90, "s", "ST1+)")),
    *((150, "N", ""), (200, "s", "AST0-200"), (300, "s", "LRST1+20"), (700, "s", "ST0-)")),
]
LIST = """folder,database,how,extensions,records,name,first_sample,samples
whole,db,copy,atr dat,a gone,,,
excerpt,db,cut,atr,a,ax,100,500
slow,db,50 Hz,atr,a,a_0001,100,500
joined,db,join,,a,,,
steps,db,1 uV,atr,a,,,
"""


@pytest.fixture
def words(tmp_path):
    folder = tmp_path / "physionet" / "db" / "1.0.0"
    folder.mkdir(parents=True)
    for name, steps in (("a", STEPS), ("ac", -STEPS)):
        scale = {"fmt": ["212"] * 2, "adc_gain": [200] * 2, "baseline": [0] * 2}
        wfdb.wrsamp(name, 250, ["mV"] * 2, ["V1", "V5"], d_signal=steps, write_dir=str(folder), **scale)
    write_marks(folder / "a", "atr", MARKS, 250)
    (tmp_path / "list.csv").write_text(LIST)
    return [str(tmp_path / "physionet"), str(tmp_path / "out"), "--list", str(tmp_path / "list.csv")]


def test_each_recipe_and_a_record_that_is_missing(words, tmp_path, capsys):
    assert main(words) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "no gone.hea" in line
    out = tmp_path / "out"
    expected_uv = {
        "whole/a": 5 * STEPS,
        "excerpt/ax": 5 * STEPS[100:600],
        "slow/a_0001": 5 * STEPS[100:600, 0].reshape(-1, 5).mean(axis=1, keepdims=True).round(),
        "joined/a": 5 * np.vstack([STEPS, -STEPS]),
        "steps/a": STEPS,
    }
    for name, signal_uv in expected_uv.items():
        read_uv, info = read_all(out / f"{name}.hea")
        np.testing.assert_allclose(read_uv.T, signal_uv)
        assert info.rate_hz == (50 if name.startswith("slow") else 250)
    assert read_marks(out / "whole/a", "atr") == MARKS
    in_excerpt = [(0, "s", "(ST0-"), (50, "N", ""), (100, "s", "AST0-200"), (200, "s", "LRST1+20")]
    assert read_marks(out / "excerpt/ax", "atr") == in_excerpt
    assert read_marks(out / "slow/a_0001", "atr") == [(20, "s", "AST0-200")]


def test_the_databases_are_never_written_over(words):
    with pytest.raises(SystemExit):
        main([words[0], words[0]])


def test_the_list_names_the_records_in_use(data_dir):
    with RECORDS.open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert {row["how"] for row in rows} == set(RECIPES)
    listed = {(row["folder"], name) for row in rows for name in (row["name"] or row["records"]).split()}
    present = {(path.parent.name, path.stem) for path in data_dir.glob("*/*.hea")}
    assert {each for each in present if each[0] not in ("formats", "inputs")} <= listed
