"""A damaged file ends in a result or in our own error: no other exception, no warning, no hang."""

import os
import random

import numpy as np
import pytest
import wfdb  # noqa: F401 - it warns of its own use of pandas when first imported

from stcore.errors import RecordingError
from stcore.recording.base import ImportOptions
from stcore.recording.folder_scan import find_recordings
from stcore.recording.formats import open_recording
from stcore.recording.wfdb.annotations import read_annotations
from tests.support.recording_files import (
    EdfSignal,
    ecg_steps,
    edf_signals,
    rewrite,
    table_text,
    write_edf,
    write_ishne,
    write_text,
    write_wfdb,
)

pytestmark = pytest.mark.filterwarnings("error")

ROUNDS = int(os.environ.get("ISOLINE_DAMAGE_ROUNDS", "60"))
STEPS = ecg_steps(4)
SHORT = STEPS[:, :250]
TOKENS = [
    *(
        b"0",
        b"-1",
        b"1e308",
        b"1e-320",
        b"nan",
        b"inf",
        b"99999999",
        b"9" * 30,
        b"9" * 5000,
        b"\xff\xff\xff\x7f",
    ),
    *(bytes([byte]) for byte in b"\0\n\r\"',;:./ \t(x+-~#e\xb5"),
    *(text.encode() for text in "²٣−"),
]


def segments(folder):
    write_wfdb(folder, STEPS, "a", 212)
    write_wfdb(folder, STEPS[:1], "b", 8)
    return write_text(folder / "all.hea", "all/3 2 250 2100 1:02:03\na 1000\n~ 100\nb 1000\n")


def mixed_edf(folder, **oddities):
    signals = [*edf_signals(STEPS), EdfSignal("Chest", STEPS[0, ::2], 125)]
    return write_edf(folder / "a.edf", signals, **oddities)


def stamped_table(folder):
    times = [f"2024-03-14 23:59:{59 + row / 250:06.3f}+01:00" for row in range(250)]
    return write_text(
        folder / "a.csv", table_text(SHORT, "Unit;mV\ntime;V1;V2", times, delimiter=";"), "utf-16"
    )


FILES = {
    "WFDB": lambda folder: write_wfdb(folder, STEPS, start="1:02:03 4/5/2006", comments=["Age: 5 Sex: M"]),
    "frames": lambda folder: rewrite(write_wfdb(folder, STEPS, format_=310), "dat 310", "dat 310x2:1+4"),
    "FLAC": lambda folder: write_wfdb(folder, STEPS, format_=516),
    "segments": segments,
    "EDF": mixed_edf,
    "BDF+D": lambda folder: mixed_edf(folder, onsets_s=[0, 1, 5, 9], bits=24),
    "ISHNE": lambda folder: write_ishne(folder / "a.ecg", STEPS),
    "CSV": lambda folder: write_text(folder / "a.csv", table_text(SHORT)),
    "one column": lambda folder: write_text(
        folder / "a.csv", table_text(SHORT[:1], "fs: 250\nECG (mV)", None)
    ),
    "time stamps": stamped_table,
}


def damage(content, chance):
    content = bytearray(content)
    for _ in range(chance.randint(1, 4)):
        # Most of the structure lies at the beginning.
        at = chance.randrange(min(len(content), chance.choice([64, 300, 1400, 10**6])) + 1)
        token = chance.choice([chance.choice(TOKENS), chance.randbytes(chance.randint(1, 4))])
        kind = chance.random()
        if kind < 0.1:
            del content[at:]
        elif kind < 0.2:
            del content[at : at + chance.randint(1, 9)]
        else:
            content[at : at + (len(token) if kind < 0.8 else 0)] = token
    return bytes(content)


def try_reading(path, options):
    try:
        with open_recording(path, options) as recording:
            info = recording.info
            pieces = [recording.read(start, start + 1500) for start in (-9, info.sample_count - 1000)]
    except RecordingError as error:
        assert str(path.parent) in str(error)
        assert len(str(error).splitlines()) == 1
        return "refused"
    assert info.sample_count > 0
    assert all(piece.shape == (len(info.lead_names), 1500) and not np.isinf(piece).any() for piece in pieces)
    return "read"


@pytest.mark.parametrize("name", FILES)
def test_recordings(tmp_path, name):
    path, chance = FILES[name](tmp_path), random.Random(name)
    assert try_reading(path, ImportOptions()) == "read"
    files, outcomes = sorted(tmp_path.iterdir()), set()
    for round_ in range(ROUNDS):
        victim = chance.choice(files)
        sound = victim.read_bytes()
        victim.write_bytes(damage(sound, chance))
        outcomes.add(try_reading(path, ImportOptions("mV", 250) if round_ % 2 else ImportOptions()))
        assert set(find_recordings(tmp_path)) <= set(files)
        victim.write_bytes(sound)
    assert outcomes == {"read", "refused"}


def test_annotations(tmp_path):
    note = b"\0\x58\x18\xfc## time resolution: 1000"
    sound = note + b"\x05\x04\0\xec\1\0\0\0\x05\x48\1\xf8\2\xf0\3\xf4\x05\xfc(ST0-\0" * 9 + b"\0\0"
    path, chance, outcomes = tmp_path / "a.atr", random.Random(0), set()
    for _ in range(3 * ROUNDS):
        path.write_bytes(damage(sound, chance))
        try:
            found = read_annotations(path, 250)
            assert len(found.symbol) == len(found.aux) == np.isfinite(found.time_s).sum()
            outcomes.add("read")
        except RecordingError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
