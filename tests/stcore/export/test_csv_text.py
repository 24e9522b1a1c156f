import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stcore.export import csv_text
from stcore.export.csv_text import Column, inert, write_columns


@settings(max_examples=100)
@given(values=st.lists(st.floats(-1e12, 1e12) | st.floats(-2, 2), min_size=1), decimals=st.integers(0, 3))
def test_numbers_are_written_as_python_would(tmp_path_factory, values, decimals):
    path = tmp_path_factory.getbasetemp() / "numbers.csv"
    write_columns(path, [Column("x", np.array(values), decimals)])
    expected = [f"{round(value * 10**decimals) / 10**decimals:.{decimals}f}" for value in values]
    assert path.read_text().split() == ["x", *expected]


def test_blocks_join_and_what_is_not_measured_is_empty(tmp_path, monkeypatch):
    monkeypatch.setattr(csv_text, "_BLOCK_CELLS", 4)
    numbers = np.array([np.nan, np.inf, -0.04, 1234.56, 0], np.float32)
    write_columns(tmp_path / "a.csv", [Column("label", np.array(list("NV/QS"))), Column("uv", numbers)])
    assert (tmp_path / "a.csv").read_text() == "label,uv\nN,\nV,\n/,0.0\nQ,1234.6\nS,0.0\n"


@pytest.mark.parametrize(
    ("text", "safe"),
    [
        ("=1+1", "'=1+1"),
        ("-aVR", "'-aVR"),
        ("  @SUM(A1)", "'  @SUM(A1)"),
        ("\0+1", "' +1"),
        ("\r=1", "' =1"),
        ("a;=1", "a;'=1"),
        ("a\n=1", "a\n'=1"),
        ("rate-related, 1+1=2", "rate-related, 1+1=2"),
    ],
)
def test_text_never_becomes_a_formula(text, safe):
    assert inert(text) == safe
