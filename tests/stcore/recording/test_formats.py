import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stcore.recording import fingerprint as fingerprinting
from stcore.recording.fingerprint import fingerprint
from stcore.recording.folder_scan import find_recordings
from stcore.recording.formats import open_recording
from tests.support.recording_files import (
    ecg_steps,
    edf_signals,
    read_all,
    refusal,
    table_text,
    write_edf,
    write_ishne,
    write_text,
    write_wfdb,
)

STEPS = ecg_steps()
ANNOTATIONS = b"\x12\x04\x20\x05\x20\x05\0\0"
WRITERS = {
    "WFDB": lambda path: write_wfdb(path.parent, STEPS, "data", 212).rename(path),
    "FLAC": lambda path: write_wfdb(path.parent, STEPS, "data", 516).rename(path),
    "EDF": lambda path: write_edf(path, edf_signals(STEPS)),
    "BDF": lambda path: write_edf(path, edf_signals(STEPS), bits=24),
    "ISHNE": lambda path: write_ishne(path, STEPS),
    "CSV": lambda path: write_text(path, table_text(STEPS)),
}


@pytest.mark.parametrize("name", ["rec.EDF", "rec.csv", "rec.hea", "rec.dat", "rec"])
@pytest.mark.parametrize("format_", WRITERS)
def test_format_is_told_by_content(tmp_path, format_, name):
    assert_allclose(read_all(WRITERS[format_](tmp_path / name))[0], 5 * STEPS, atol=1e-3)


@pytest.mark.parametrize("format_", WRITERS)
def test_any_range_from_any_thread(tmp_path, format_):
    with open_recording(WRITERS[format_](tmp_path / "rec")) as recording, ThreadPoolExecutor(4) as pool:
        whole = recording.read(-500, 3500)
        pieces = list(pool.map(lambda start: recording.read(start, start + 100), range(-500, 3500, 100)))
        assert recording.read(5, 5).shape == (2, 0)
    assert (whole.dtype, whole.flags.c_contiguous) == (np.float32, True)
    assert np.flatnonzero(np.isfinite(whole[0])).tolist() == list(range(500, 3500))
    assert_array_equal(np.hstack(pieces), whole)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.edf", b"", "is empty"),
        ("a.edf", b"%PDF-1.7\n", "a PDF"),
        ("a.csv", b"PK\3\4" + bytes(50), "Excel"),
        ("a.ecg", b"\x1f\x8b\x08" + bytes(50), "compressed"),
        ("a.ecg", bytes(128) + b"DICM", "DICOM"),
        ("a.hea", b"<!DOCTYPE html><title>404</title>", "HTML"),
        ("a.dat", b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        ("a.ecg", ANNOTATIONS, "WFDB annotation file"),
        ("a.dat", bytes(range(256)), "no header such as a.hea"),
        ("a.dat", bytes(range(256)) * 99 + bytes(2), "own raw file.*export the recording as EDF or ISHNE"),
        ("a.raw", bytes(range(100, 160)) * 999, "own raw file"),
        ("a.bin", bytes(range(256)), "unknown type"),
        ("a.hea", b"Dear colleague,\nhere is the Holter.", "not a WFDB header"),
        ("a.csv", b"Dear colleague,\nhere is the Holter.", "no rows of plain numbers"),
    ],
)
def test_other_files_are_named_for_what_they_seem(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    assert re.search(cause, str(refusal(tmp_path / name)))


def test_what_is_no_file(tmp_path):
    assert "no such file" in str(refusal(tmp_path / "absent.edf"))
    assert "is a folder" in str(refusal(tmp_path))
    for address in ("s3://bucket/rec", "http://example.invalid/rec.hea"):
        assert "only existing local files" in str(refusal(Path(address)))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_pipe_is_refused_and_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe.edf")
    assert "not an ordinary file" in str(refusal(tmp_path / "pipe.edf"))


def test_reading_imports_nothing_heavy(tmp_path):
    paths = [str(WRITERS[format_](tmp_path / format_)) for format_ in ("WFDB", "EDF", "ISHNE")]
    script = (
        "import sys; from stcore.recording.formats import open_recording\n"
        "for path in sys.argv[1:]: open_recording(path).read(0, 9)\n"
        "print(*{'wfdb', 'pandas', 'scipy', 'numba', 'edfio', 'soundfile'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, *paths], text=True).strip() == ""


def test_folder_has_one_entry_a_recording(tmp_path):
    (tmp_path / "ward").mkdir()
    write_wfdb(tmp_path, STEPS, "part")
    expected = [
        write_wfdb(tmp_path, STEPS),
        write_text(tmp_path / "long.hea", "long/2 2 250 6000\npart 3000\npart 3000\n"),
        write_text(tmp_path / "broken.edf", ""),
        *(WRITERS[format_](tmp_path / name) for format_, name in [("CSV", "t.txt"), ("ISHNE", "ward/H.ECG")]),
    ]
    shutil.copy(tmp_path / "rec.hea", tmp_path / "rec.hea-")
    for name in ("rec.atr", "rec.ecg", "._rec.edf"):
        (tmp_path / name).write_bytes(ANNOTATIONS)
    write_text(tmp_path / "rec.isoline", "SQLite format 3\0")
    write_text(tmp_path / "notes.txt", "Seen on day 1\n" * 99)
    write_text(tmp_path / "ward" / "trends.csv", table_text(STEPS, "time_s,hr_bpm,level_uv_0"))
    write_text(tmp_path / "cohort.csv", "file,status\n")
    assert find_recordings(tmp_path) == sorted(expected)


def fingerprint_of(path):
    with open_recording(path) as recording:
        return fingerprint(recording)


def test_fingerprint_follows_content_and_not_place(tmp_path):
    (tmp_path / "moved").mkdir()
    first = fingerprint_of(write_wfdb(tmp_path, STEPS))
    assert fingerprint_of(write_wfdb(tmp_path / "moved", STEPS)) == first
    changed = STEPS.copy()
    changed[1, 1234] += 1
    assert fingerprint_of(write_wfdb(tmp_path, changed)) != first
    assert fingerprint_of(write_wfdb(tmp_path, STEPS, gains=["100", "200"])) != first


@pytest.mark.parametrize("sample", [0, 7, 1234, 2999])
def test_fingerprint_covers_every_byte_of_a_file_of_many_blocks(tmp_path, monkeypatch, sample):
    monkeypatch.setattr(fingerprinting, "_BLOCK_BYTES", 10)
    first, changed = fingerprint_of(write_wfdb(tmp_path, STEPS)), STEPS.copy()
    changed[0, sample] += 1
    assert fingerprint_of(write_wfdb(tmp_path, changed)) != first
