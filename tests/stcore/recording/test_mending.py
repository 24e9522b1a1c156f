"""Tables with rows that are missing, repeated, wrongly stamped or joined from two exports."""

import json
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from stcore.recording.table import lines, mending
from tests.support.device_exports import biopac, numbers, table
from tests.support.recording_files import ecg_steps, read_all, refusal, write_text

SIGNAL_UV = 5 * ecg_steps() + np.random.default_rng(0).normal(0, 3, (2, 3000)).round(3)
V1, V2 = map(numbers, SIGNAL_UV)
ROWS = np.arange(3000)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(lines, "BLOCK_BYTES", 25_001)
    monkeypatch.setattr(mending, "_BLOCK_ROWS", 1024)


@pytest.fixture
def read(tmp_path):
    return lambda text, **answers: read_all(write_text(tmp_path / "rec.csv", text), **answers)


def clock(seconds, start=datetime(2024, 3, 31, 1, 59, 54), pattern="%Y-%m-%d %H:%M:%S.%f"):
    return [(start + timedelta(seconds=second)).strftime(pattern) for second in seconds]


@pytest.mark.parametrize("answers", [{}, {"rate_hz": 250}])
@pytest.mark.parametrize(("first", "count"), [(0, 750), (0, 30_000), (1000, 750), (1000, 1), (3000, 500)])
def test_empty_cells_keep_their_place_where_only_the_ends_are_stamped(read, first, count, answers):
    cells = [*V1[:first], *[""] * count, *V1[first:]]
    times = ["0", "0.004", *[""] * (len(cells) - 3), str((len(cells) - 1) / 250)]
    signal_uv, info = read(table(["Case 7,", "Time,SNUADC/ECG_V5"], times, cells), unit="uV", **answers)
    assert (info.rate_hz, info.gaps) == (250, ((first / 250, (first + count) / 250),) * (count > 1))
    assert_allclose(signal_uv[0], np.insert(SIGNAL_UV[0], first, [np.nan] * count), atol=0.01)


@pytest.mark.parametrize("empty", ["", '""', ","])
def test_empty_rows_at_the_start_keep_their_place_with_no_time_column(read, empty):
    columns = [V1, V2] if empty == "," else [V1]
    signal_uv, _ = read(
        table(["V1,V2"[: 3 * len(columns) - 1], *[empty] * 500], *columns), unit="uV", rate_hz=250
    )
    assert np.isnan(signal_uv[:, :500]).all()
    assert_allclose(signal_uv[0, 500:], SIGNAL_UV[0], atol=0.01)


TIMES = {
    "seconds": numbers(ROWS, 0.004),
    "Unix": [str(1_700_000_000_000 + 4 * row) for row in ROWS],
    "clock": clock(ROWS / 250),
    "time of day": clock(ROWS / 250, pattern="%H:%M:%S.%f"),
    "a stamp a packet": clock(ROWS // 20 * 0.08),
}


@pytest.mark.parametrize("name", TIMES)
@pytest.mark.parametrize("copies", [{1020: 1000}, {1100: 1000, 2500: 2480}], ids=["at once", "later"])
def test_a_packet_that_came_twice_is_read_once(read, name, copies):
    order = [
        each
        for row in ROWS
        for each in (*(range(copies[row], copies[row] + 20) if row in copies else ()), row)
    ]
    signal_uv, info = read(
        table(["time,V1 (uV)"], *(np.array(column)[order] for column in (TIMES[name], V1)))
    )
    assert (info.rate_hz, ["came twice" in text for text in info.warnings]) == (250, [True])
    assert_allclose(signal_uv, SIGNAL_UV[:1], atol=0.01)


@pytest.mark.parametrize("row", [0, 1500, 2999])
@pytest.mark.parametrize(
    ("name", "zero"), [("Unix", "0"), ("clock", "1970-01-01 00:00:00.000"), ("time of day", "00:00:00.000")]
)
def test_a_stamp_of_zero_moves_nothing(read, name, zero, row):
    signal_uv, info = read(table(["time,V1 (uV)"], [*TIMES[name][:row], zero, *TIMES[name][row + 1 :]], V1))
    assert (info.rate_hz, ["zero" in text for text in info.warnings]) == (250, [True])
    assert info.start_date == (date(2024, 3, 31) if name == "clock" else None)
    assert_allclose(signal_uv, SIGNAL_UV[:1], atol=0.01)


@pytest.mark.parametrize("pattern", ["%d.%m.%Y %H:%M:%S.%f", "%H:%M:%S.%f", "%H:%M:%S"])
def test_the_start_of_summer_time_is_no_gap_but_another_hour_is(read, pattern):
    seconds = ROWS / 250 + 3600 * (ROWS >= 1500)
    _, info = read(table(["time,V1 (uV)"], clock(seconds, pattern=pattern), V1))
    assert (info.sample_count, ["summer time" in text for text in info.warnings]) == (3000, [True])
    _, info = read(table(["time,V1 (uV)"], clock(seconds, datetime(2024, 3, 31, 9, 59, 54), pattern), V1))
    assert len(info.gaps) == 1


def two_exports(first, second, *, timed=True):
    times = [numbers(ROWS + start, 0.004) for start in (0, 3000)]
    return table([first], *times[:timed], V1, V2) + table([second], *times[1 : 1 + timed], V1, V2)


JOINED = {
    "order": two_exports("time,V1 (uV),V2 (uV)", "time,V2 (uV),V1 (uV)"),
    "unit": two_exports("time,V1 (uV),V2 (uV)", "time,V1 (mV),V2 (mV)"),
    "other leads": two_exports("time,V1 (uV),V2 (uV)", "time,II (uV),III (uV)"),
    "bare names": two_exports("fs=250\nUnit: uV\nV1,V2", "V2,V1", timed=False),
    "unit above": two_exports("Unit,uV\ntime,V1,V2", "Unit,mV\ntime,V1,V2"),
    "row of units": two_exports("time,V1,V2\ns,uV,uV", "time,V1,V2\ns,uV,mV"),
    "rate": two_exports("Sample rate,250\nV1 (uV),V2 (uV)", "Sample rate,500\nV1 (uV),V2 (uV)", timed=False),
    "no line end": two_exports("time,V1 (uV),V2 (uV)", "@time,V2 (uV),V1 (uV)").replace("\n@", ""),
    "a lead less": table(["fs=250", "II (uV),V1 (uV),V2 (uV)"], V1, V1, V2)
    + table(["V1 (uV),V2 (uV)"], V1, V2),
    "one column": table(["fs=250", "ECG (uV)"], V1) + table(["ECG (mV)"], V1),
    "BIOPAC": biopac(SIGNAL_UV) + biopac(SIGNAL_UV, names=["V2", "V1"]),
}


@pytest.mark.parametrize("name", JOINED)
def test_joined_exports_that_differ_are_refused(tmp_path, name):
    assert "each block on its own" in str(refusal(write_text(tmp_path / "rec.csv", JOINED[name])))


@pytest.mark.parametrize("second", ["Unit: uV\ntime,V1,V2", "time,V1,V2", "ECG lead V1 off for a time"])
def test_the_same_head_again_or_a_remark_is_read(read, second):
    signal_uv, _ = read(two_exports("Unit: uV\ntime,V1,V2", second) + "Event,Time,Remark\n")
    assert_allclose(signal_uv, np.tile(SIGNAL_UV, 2), atol=0.01)


def test_settings_at_the_end_of_a_long_line(read):
    settings = {"labels": list(range(300)), "sampling rate": 250, "time": "10:15:00.000", "date": "2024-3-14"}
    _, info = read(table([f"# {json.dumps({'device': settings})}", "V1 (uV)"], V1))
    assert (info.rate_hz, info.start_clock_s, info.start_date) == (250, 36_900, date(2024, 3, 14))
