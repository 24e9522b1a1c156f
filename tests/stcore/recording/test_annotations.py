import numpy as np
import pytest
import wfdb
from numpy.testing import assert_allclose, assert_array_equal

from stcore.errors import RecordingError
from stcore.recording.wfdb.annotations import SYMBOLS, read_annotations
from tests.support.recording_files import write_text


def test_every_field_as_wfdb_writes_it(tmp_path):
    symbols = list(SYMBOLS.replace(" ", ""))
    order = np.arange(len(symbols))
    samples = 7 + order**5
    aux = ["(ST0-" + "x" * index if index % 3 else "" for index in order]
    fields = {"chan": order % 3, "num": order % 4, "subtype": order % 5 - 2}
    wfdb.wrann("a", "atr", samples, symbols, aux_note=aux, write_dir=tmp_path, **fields)
    found = read_annotations(tmp_path / "a.atr", 250)
    assert_allclose(found.time_s, samples / 250)
    assert (found.symbol.tolist(), list(found.aux)) == (symbols, aux)
    assert_array_equal([found.channel, found.number, found.subtype], list(fields.values()))


def test_stated_resolution_and_own_labels(tmp_path):
    labels = [(42, "z", "own label")]
    wfdb.wrann(
        "a", "atr", np.array([500, 900]), ["N", "z"], fs=1000, custom_labels=labels, write_dir=tmp_path
    )
    found = read_annotations(tmp_path / "a.atr", 250)
    assert (found.time_s.tolist(), found.symbol.tolist()) == ([0.5, 0.9], ["N", "z"])


def test_times_count_frames_where_a_frame_holds_several_samples(tmp_path):
    write_text(tmp_path / "a.hea", "a 1 125\na.dat 16x4")
    wfdb.wrann("a", "atr", np.array([250]), ["N"], write_dir=tmp_path)
    assert read_annotations(tmp_path / "a.atr", 500).time_s.tolist() == [2]


def test_text_ends_at_the_first_nul_and_a_file_may_be_empty(tmp_path):
    path = tmp_path / "a.atr"
    path.write_bytes(b"\x05\x48\x05\xfc(N\0xy\0\0\0")
    assert read_annotations(path, 250).aux == ("(N",)
    path.write_bytes(b"\0\0")
    assert len(read_annotations(path, 250)) == 0


@pytest.mark.parametrize("content", [None, b"", b"\x05\x04\x05\x04", b"time,label\n1.5,N\n", b"ANN  1.0\0\0"])
def test_missing_cut_or_foreign_file(tmp_path, content):
    if content is not None:
        (tmp_path / "a.atr").write_bytes(content)
    with pytest.raises(RecordingError, match=r"a\.atr"):
        read_annotations(tmp_path / "a.atr", 250)
