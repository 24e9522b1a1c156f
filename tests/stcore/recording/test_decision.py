"""The order of trust: the file, the user, and only then a guess."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from stcore.recording.base import ImportOptions, ReadDifferentlyError
from stcore.recording.decision import USER
from stcore.recording.formats import open_preview, open_recording
from stcore.recording.rereading import check_scale, reopen_recording
from stcore.recording.rhythm_probe import probe_rhythm
from stcore.runtime.job import Job
from tests.support.recording_files import (
    ecg_steps,
    edf_signals,
    read_all,
    refusal,
    rewrite,
    table_text,
    write_edf,
    write_ishne,
    write_text,
    write_wfdb,
)

STEPS = ecg_steps()
ROWS = np.arange(3000)
WITH_HOLES = ROWS + (ROWS > 700) + (ROWS > 2000)


def timed(folder, times, title="", above=""):
    text = table_text(STEPS, f"{above}\n{title},V1 (mV),V2 (mV)", list(map(str, times)))
    return write_text(folder / "a.csv", text)


@pytest.mark.parametrize("title", ["", "sample", "time"])
@pytest.mark.parametrize("times", [WITH_HOLES, 2 * ROWS, ROWS % 256], ids=["holes", "twos", "wrapping"])
def test_a_guess_at_the_unit_of_time_comes_last(tmp_path, title, times):
    assert read_all(timed(tmp_path, times, title, "Sample rate: 250 Hz"), rate_hz=360)[1].rate_hz == 250
    assert read_all(timed(tmp_path, times, title), rate_hz=250)[1].rate_hz == 250


def test_a_row_index_with_holes_is_not_taken_for_milliseconds(tmp_path):
    assert refusal(timed(tmp_path, WITH_HOLES)).missing == ("rate",)


def test_many_single_holes_are_reported(tmp_path):
    assert "3.2 % in all" in read_all(timed(tmp_path, ROWS + ROWS // 30), rate_hz=250)[1].warnings[0]


def test_many_missing_row_numbers_are_a_gap(tmp_path):
    _, info = read_all(timed(tmp_path, ROWS + 500 * (ROWS >= 1000), "index"), rate_hz=250)
    assert info.gaps == ((4, 6),)


@pytest.mark.parametrize(("title", "step"), [("time (ms)", 4), ("time", 0.004)])
def test_the_flag_yields_to_a_time_column(tmp_path, title, step):
    _, info = read_all(timed(tmp_path, ROWS * step, title), rate_hz=500)
    assert (info.rate_hz, info.overridden) == (250, ())
    assert "not applied" in info.warnings[0]


@pytest.mark.parametrize(
    ("title", "period", "stated_hz", "rate_hz", "is_warned"),
    [
        ("time (s)", 1 / 249.5, 250, 249.5, False),
        ("time (s)", 0.004, 500, 250, True),
        ("time (ms)", 1, 250, 250, True),
    ],
)
def test_time_column_against_a_stated_rate(tmp_path, title, period, stated_hz, rate_hz, is_warned):
    _, info = read_all(timed(tmp_path, ROWS * period, title, f"fs = {stated_hz}"))
    assert (info.rate_hz, bool(info.warnings)) == (pytest.approx(rate_hz), is_warned)


@pytest.mark.parametrize("step", [0.001, 0.02, 1.75, 20])
def test_a_guessed_rate_that_no_heart_fits_is_asked_about(tmp_path, step):
    path = timed(tmp_path, ROWS * step)
    error = refusal(path)
    assert (error.missing, "bpm" in error.cause) == (("rate",), True)
    _, info = read_all(path, rate_hz=250)
    assert (info.rate_hz, info.warnings) == (250, ())


def test_wfdbs_defaults_are_guesses(tmp_path):
    header = rewrite(write_wfdb(tmp_path, ecg_steps(rate_hz=1000)), " 250 12000 ", "")
    assert refusal(header).missing == ("rate",)
    assert refusal(write_wfdb(tmp_path, 50 * STEPS, gains=["0", "0"])).missing == ("unit",)


def test_the_users_own_rate_is_used_but_doubted(tmp_path):
    _, info = read_all(timed(tmp_path, ROWS), rate_hz=1000)
    assert "300 bpm: check the rate" in info.warnings[0]


def test_real_hearts_pass_the_guard_and_a_fourfold_rate_does_not(data_dir):
    for path in sorted((data_dir / "mitdb-conduction").glob("*.hea")):
        source = open_preview(path)
        rhythms = [probe_rhythm(source.at_rate(360 * factor, USER), [0, 1]) for factor in (1, 4, 1 / 4)]
        assert [bool(rhythm.objection()) for rhythm in rhythms] == [False, True, True]


WRONG_HEADERS = {
    "WFDB": lambda folder: write_wfdb(folder, STEPS, rate=500, gains=["100/mV"] * 2),
    "WFDB at an impossible rate": lambda folder: write_wfdb(folder, STEPS, rate=1, gains=["100/mV"] * 2),
    "EDF": lambda folder: write_edf(folder / "a.edf", edf_signals(2 * STEPS), record_s=0.5),
    "table": lambda folder: write_text(
        folder / "a.csv", table_text(2 * STEPS, times=list(map(str, ROWS / 500)))
    ),
}


@pytest.mark.parametrize("name", WRONG_HEADERS)
def test_override(tmp_path, name):
    signal_uv, info = read_all(WRONG_HEADERS[name](tmp_path), rate_hz=250, unit="0.5mV", override=True)
    assert_allclose(signal_uv, 5 * STEPS, atol=1e-3)
    assert (info.rate_hz, info.duration_s) == (250, 12)
    assert info.warnings == info.overridden
    assert ["rate" in info.overridden[0], "unit, mV" in info.overridden[1]] == [True, True]


def test_an_override_that_agrees_with_the_file_is_none(tmp_path):
    _, info = read_all(write_ishne(tmp_path / "a.ecg", STEPS), rate_hz=250, unit="uV", override=True)
    assert info.warnings == ()


def test_a_study_gets_the_leads_that_it_analysed_or_none(tmp_path):
    steps = np.stack([STEPS[0], ROWS % 200 == 0])
    path = write_text(tmp_path / "a.csv", table_text(steps))
    _, analysed = read_all(path, leads=("V1", "V2"))
    assert read_all(path)[1].lead_names == ("V1",)
    with reopen_recording(path, ImportOptions(), analysed, Job()) as recording:
        assert recording.info.lead_names == ("V1", "V2")
    _, analysed = read_all(path, rate_hz=500, override=True)
    with pytest.raises(ReadDifferentlyError, match="analysed at 500 Hz"):
        reopen_recording(path, ImportOptions(), analysed, Job())


def test_a_study_that_was_analysed_in_another_unit_is_noticed(tmp_path):
    samples = np.arange(50, 3000, 200)
    with open_recording(write_wfdb(tmp_path, STEPS)) as recording:
        check_scale(recording, samples / 250, 5.0 * STEPS.T[samples])
        with pytest.raises(ReadDifferentlyError, match=r"0\.5 times"):
            check_scale(recording, samples / 250, 10.0 * STEPS.T[samples])
        with pytest.raises(ReadDifferentlyError, match="not the signal"):
            check_scale(recording, samples / 250, 5.0 * STEPS.T[samples + 25])
