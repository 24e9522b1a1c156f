import sys
import tempfile
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stcore.recording.formats import open_recording
from stcore.recording.table import lines as table_lines
from stcore.recording.table import times as table_times
from stcore.runtime.job import CancelledError, Job
from tests.support.recording_files import ecg_steps, read_all, refusal, table_text, write_text

STEPS = ecg_steps()
ROWS = np.arange(STEPS.shape[1])
TEXT = table_text(STEPS)
TITLE, _, BODY = TEXT.partition("\n")
EUROPEAN = TEXT.replace(",", ";").replace(".", ",")
MICRO = table_text(STEPS, "time (s),V1 [µV],V2 [µV]", scale=5)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "rec.csv"


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    """Make even these short tables cross the edges of blocks."""
    monkeypatch.setattr(table_lines, "BLOCK_BYTES", 25_001)
    monkeypatch.setattr(table_times, "_BLOCK_ROWS", 2048)


def stamps(pattern, start=datetime(2024, 3, 14, 23, 59, 55), seconds=ROWS / 250):
    return [(start + timedelta(seconds=second)).strftime(pattern) for second in seconds]


def timed(times, title="time"):
    return table_text(STEPS, f"{title},V1 (mV),V2 (mV)", list(map(str, times)))


def quoted(text):
    return "".join('"' + line.replace(";", '","') + '"\n' for line in text.splitlines())


SAME_TABLES = {
    "plain": TEXT,
    "tabs": TEXT.replace(",", "\t"),
    "bars": TEXT.replace(",", " | "),
    "blanks": TEXT.replace(",", "   "),
    "semicolons and decimal commas": EUROPEAN,
    "quoted decimal commas": quoted(EUROPEAN),
    "Windows line ends": TEXT.replace("\n", "\r\n"),
    "doubled carriage returns": TEXT.replace("\n", "\r\r\n"),
    "old Mac line ends": TEXT.replace("\n", "\r"),
    "no last line end": TEXT.rstrip(),
    "trailing delimiters": TEXT.replace("\n", ",\n"),
    "trailing delimiters under the title only": TITLE + "\n" + BODY.replace("\n", ",\n"),
    "row names as R writes them": "fs=250\n"
    + table_text(STEPS, '"V1 (mV)","V2 (mV)"', [f'"{n}"' for n in ROWS + 1]),
    "typeset minus": TEXT.replace("-", "−"),
    "title rows": "sep=;\nHolter export;;\nWard 3, bed 12\n\n" + EUROPEAN,
    "blank rows": TEXT.replace("\n", "\n\n", 40).replace("\n5.000", "\n,,\n5.000") + ",,\n\n",
    "comment header": "# " + TEXT,
    "row of units": "'Elapsed time','V1','V2'\n'seconds','mV','mV'\n" + BODY,
    "empty row of units": f"{TITLE}\ns,-,-\n{BODY}",
    "unit in a preamble": "Gain: 10 mm/mV\nUnits: mV\ntime,V1,V2\n" + BODY,
    "units as suffixes": "time_s,V1_mV,V2/mV\n" + BODY,
    "exponents": table_text(STEPS, "t,V1 (V),V2 (V)", scale=5e-6),
    "thousands": table_text(STEPS, "ms;V1 (mV);V2 (mV)", [f"{4 * row:,}" for row in ROWS], delimiter=";"),
    "milliseconds": timed(4 * ROWS, "time [ms]"),
    "minutes": timed(ROWS / 15_000, "time (min)"),
    "Unix seconds": timed(f"{1.7e9 + row / 250:.3f}" for row in ROWS),
    "Unix nanoseconds": timed(1_700_000_000 * 10**9 + 4_000_000 * ROWS),
    "elapsed minutes and seconds": timed(f"0:{row / 250:06.3f}" for row in ROWS),
    "times coarser than the samples": timed(f"{row / 250:.2f}" for row in ROWS),
    "row numbers and notes": timed((f"{row},note,{row / 250}" for row in ROWS), ",remark,time"),
    "rate in a preamble": table_text(STEPS, "Sample rate,250 Hz\nV1 (mV),V2 (mV)", None),
    "sample numbers": "fs=250\n" + timed(ROWS, "sample"),
}


@pytest.mark.parametrize("name", SAME_TABLES)
def test_same_signal_however_it_is_written(path, name):
    signal_uv, info = read_all(write_text(path, SAME_TABLES[name]))
    assert (info.lead_names, info.rate_hz, info.warnings, info.start_clock_s) == (("V1", "V2"), 250, (), None)
    assert_allclose(signal_uv, 5 * STEPS, atol=1e-3)


def test_a_guess_at_the_unit_of_time_is_reported(path):
    _, info = read_all(write_text(path, timed(4 * ROWS)))
    assert info.warnings == ("The time column names no unit; milliseconds were assumed, which gives 250 Hz.",)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp437"]
)
def test_encodings(path, encoding):
    assert_array_equal(read_all(write_text(path, MICRO.replace("\n", "\r\n"), encoding))[0], 5 * STEPS)


@pytest.mark.parametrize("decimal", ".,")
def test_one_column_under_a_preamble(path, decimal):
    preamble = (
        'Name,Tést Patient\nDate of Birth,"2 Jan 1960"\nRecorded Date,2024-03-14 10:00:05 +0100\n'
        "Software Version,1.90\nSample Rate,512 hertz\n\n\nLead,Lead I\nUnit,µV\n\n"
    )
    body = "".join(f"{5.013 * step:.3f}\n" for step in STEPS[0]).replace(".", decimal)
    signal_uv, info = read_all(write_text(path, preamble + body))
    assert_allclose(signal_uv, 5.013 * STEPS[:1], atol=1e-3)
    assert (info.rate_hz, info.start_clock_s, info.start_date) == (512, 36_005, date(2024, 3, 14))
    assert (info.patient.name, info.patient.birth_date) == ("Tést Patient", "2 Jan 1960")


@pytest.mark.parametrize("title", ["", "0,1"])
def test_bare_whole_numbers_need_rate_and_unit(path, title):
    error = refusal(write_text(path, table_text(STEPS + 100, title, None, scale=5)))
    assert error.missing == ("rate", "unit")
    assert "--rate" in str(error)
    assert_array_equal(read_all(path, unit="uV", rate_hz=250)[0], 5 * STEPS + 500)


@pytest.mark.parametrize(
    ("pattern", "day"),
    [
        ("%Y-%m-%dT%H:%M:%S.%f+09:00", date(2024, 3, 14)),
        ("%d.%m.%Y %H:%M:%S.%f", date(2024, 3, 14)),
        ("%m/%d/%Y %I:%M:%S.%f %p", date(2024, 3, 14)),
        ("[%H:%M:%S.%f %d/%m/%Y]", date(2024, 3, 14)),
        ("%H:%M:%S.%f", None),
    ],
)
def test_time_stamps_across_midnight_keep_the_recorders_clock(path, pattern, day):
    signal_uv, info = read_all(write_text(path, timed(stamps(pattern))))
    assert_allclose(signal_uv, 5 * STEPS, atol=1e-3)
    assert (info.rate_hz, info.start_clock_s, info.start_date) == (250, 86_395, day)


@pytest.mark.parametrize("pattern", ["%d/%m/%Y %H:%M:%S.%f", "%m/%d/%Y %H:%M:%S.%f"])
def test_ambiguous_date_is_left_out_and_opens_no_gap(path, pattern):
    _, info = read_all(write_text(path, timed(stamps(pattern, datetime(2024, 2, 3, 23, 59, 55)))))
    assert (info.sample_count, info.start_clock_s, info.start_date) == (3000, 86_395, None)


@pytest.mark.parametrize(
    ("before", "after", "hours"), [("+01:00", "+02:00", 1), ("+02:00", "+01:00", -1), ("", "", -1)]
)
def test_change_of_summer_time_is_no_gap(path, before, after, hours):
    times = stamps(f"%Y-%m-%d %H:%M:%S.%f{before}", seconds=ROWS[:1500] / 250)
    times += stamps(f"%Y-%m-%d %H:%M:%S.%f{after}", seconds=ROWS[1500:] / 250 + 3600 * hours)
    assert_allclose(read_all(write_text(path, timed(times)))[0], 5 * STEPS, atol=1e-3)


@pytest.mark.parametrize("rate_hz", [499.31, 360, 999.2, 128.004, 2000])
@pytest.mark.parametrize("decimals", [3, 6])
def test_rate_comes_from_the_whole_column(path, rate_hz, decimals):
    steps = np.tile(STEPS, 4)
    times = [f"{row / rate_hz:.{decimals}f}" for row in range(12_000)]
    _, info = read_all(write_text(path, table_text(steps, times=times)))
    assert (info.rate_hz, info.gaps) == (pytest.approx(rate_hz, rel=2e-6), ())


@pytest.mark.parametrize(
    "times_s",
    [ROWS // 250, ROWS // 20 * 0.08, ROWS / 250 + np.random.default_rng(1).exponential(0.003, len(ROWS))],
    ids=["whole seconds", "packets", "jitter"],
)
def test_rough_times_are_no_gaps(path, times_s):
    _, info = read_all(write_text(path, timed(times_s, "time (s)")))
    assert (info.rate_hz, info.gaps) == (pytest.approx(250, rel=0.01), ())


@pytest.mark.parametrize("missing", [1, 500, 250 * 86_400 + 1000])
@pytest.mark.parametrize("row", [1000, 2048])
def test_a_jump_is_a_gap(path, missing, row):
    times = stamps("%Y-%m-%d %H:%M:%S.%f", seconds=(ROWS + missing * (row <= ROWS)) / 250)
    with open_recording(write_text(path, timed(times))) as recording:
        assert (recording.info.rate_hz, recording.info.gaps) == (250, ((row / 250, (row + missing) / 250),))
        assert np.isnan(recording.read(row, row + 1)).all()
        assert_allclose(recording.read(row + missing, 3000 + missing), 5 * STEPS[:, row:], atol=1e-3)


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        (ROWS, "samples or milliseconds"),
        (ROWS % 2000 / 250, "runs backwards at row 2,001"),
        (np.cumsum(np.where(ROWS < 1500, 0.004, 0.002)), "one rate"),
        (ROWS * 0, "does not advance"),
    ],
)
def test_time_column_that_gives_no_rate(path, times, cause):
    error = refusal(write_text(path, timed(times)))
    assert error.missing == ("rate",)
    assert cause in str(error)
    assert_allclose(read_all(path, rate_hz=250)[0], 5 * STEPS, atol=1e-3)


@pytest.mark.parametrize(
    ("cell", "is_warned"), [("", False), ("--", False), ("NaN", False), ("-inf", False), ("lead off", True)]
)
@pytest.mark.parametrize("row", [0, 2000])
def test_cell_with_no_number_blanks_one_sample(path, cell, is_warned, row):
    lines = BODY.splitlines()
    lines[row] = f"{row / 250},{cell},0.1"
    signal_uv, info = read_all(write_text(path, "\n".join([TITLE, *lines])))
    # A first row that is not all numbers cannot be told from a title.
    is_dropped = is_warned and not row
    assert np.argwhere(np.isnan(signal_uv)).tolist() == ([] if is_dropped else [[0, row]])
    assert info.lead_names == ("V1", "V2")
    assert [f"Line {row + 2:,} " in text for text in info.warnings] == [True] * is_warned


def test_many_empty_rows_keep_their_time_where_there_is_no_time_column(path):
    lines = table_text(STEPS[:1], "ECG (mV)", None).splitlines()
    lines[1001:1501] = [""] * 500
    expected = 5.0 * STEPS[:1]
    expected[:, 1000:1500] = np.nan
    assert_allclose(
        read_all(write_text(path, "\n".join(lines) + "\n" * 20), rate_hz=250)[0], expected, atol=1e-3
    )


@pytest.mark.parametrize("title", ["Patient Test", "Name,Test", "Name: Test"])
@pytest.mark.parametrize("leads", [1, 2, 3])
def test_patient_is_never_taken_for_a_lead_name(path, title, leads):
    error = refusal(write_text(path, table_text(ecg_steps(leads=leads), title, None)))
    assert "stated for Channel 0" in error.cause
    assert "Test" not in error.cause


def test_leads_that_are_off_at_first(path):
    steps = np.hstack([np.full((2, 2100), 9999), STEPS])
    text = table_text(steps, "", None, scale=1).replace("9999", "nan")
    signal_uv, _ = read_all(write_text(path, text), unit="5uV", rate_hz=250)
    assert_array_equal(signal_uv, np.where(steps == 9999, np.nan, 5 * steps))


REFUSED = {
    "plain numbers": TITLE,
    "line 1,252 has more numbers": TEXT.replace("\n5.000,", "\n5.000,0,"),
    "reverse order": timed(ROWS[::-1] / 250),
    "days; the limit": timed(ROWS / 250 + 1e9 * (ROWS > 2000)),
    "a line of over": "1.5," * 50_000,
    "600 columns": ("1.5," * 599 + "2\n") * 5,
    "cannot be read as numbers": TEXT.replace(",-", ",minus "),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals(path, cause):
    assert cause in str(refusal(write_text(path, REFUSED[cause])))


def test_temporary_copy_cannot_be_left_behind(path, monkeypatch):
    folder = path.parent / "temporary"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    with open_recording(write_text(path, TEXT)) as recording:
        assert recording.info.sample_count == 3000
        # Windows shows the file until it is closed; elsewhere it never has a name.
        assert sys.platform == "win32" or list(folder.iterdir()) == []
    assert list(folder.iterdir()) == []


def test_progress_and_cancelling(path):
    shares = []
    job = Job(lambda stage, share: shares.append(share))
    open_recording(write_text(path, TEXT), job=job).close()
    assert shares == sorted(shares)
    assert shares[0] < shares[-1] == 1
    job.cancel()
    with pytest.raises(CancelledError):
        open_recording(path, job=job)


@pytest.mark.parametrize("name", ["V1_2.5uV", "V1 0.1 mV", "V1 x10 uV", "V1 x10 (uV)"])
def test_a_factor_before_the_unit_is_asked_about(path, name):
    assert refusal(write_text(path, table_text(STEPS[:1], f"time (s),{name}", scale=1))).missing == ("unit",)


def test_a_column_in_volts_is_never_the_time(path):
    _, info = read_all(write_text(path, TEXT.replace("V1", "ECG time series")))
    assert info.lead_names == ("ECG time series", "V2")


def test_a_lead_that_begins_with_text_is_not_lost(path):
    steps = ecg_steps(60)
    steps[0, :2100] = 9999
    signal_uv, info = read_all(write_text(path, table_text(steps).replace("49.995", "off")))
    assert_allclose(signal_uv, np.where(steps == 9999, np.nan, 5 * steps), atol=1e-3)
    assert info.warnings[0].startswith("2,100 lines, from line 2 on")


@pytest.mark.parametrize("row", ["0.000,ERR,0.1", "0.000,0.1", "x,0.1,0.1"])
def test_a_damaged_first_row_is_reported_and_is_no_title(path, row):
    _, info = read_all(write_text(path, "\n".join([TITLE, row, BODY.partition("\n")[2]])))
    assert info.lead_names == ("V1", "V2")
    assert info.warnings == ("Line 2 holds text in place of numbers, which was left out.",)


@pytest.mark.parametrize(("title", "leads"), [("variable", ("V1", "V2")), ("channel", (1, 2))])
def test_leads_that_take_turns_in_one_column_are_refused(path, title, leads):
    rows = [f"{row / 250},{lead},{5 * STEPS[at, row]}" for row in ROWS for at, lead in enumerate(leads)]
    text = "\n".join([f"time (s),{title},value (uV)", *rows])
    assert "a column for each lead" in str(refusal(write_text(path, text)))


def test_a_unit_in_each_cell_of_a_lead(path):
    text = "time (s),V1,V2\n" + BODY.replace("\n", " mV\n")
    assert_allclose(read_all(write_text(path, text), unit="mV")[0], 5 * STEPS, atol=1e-3)


def test_the_rate_before_resampling_is_not_the_rate(path):
    text = "Original sample rate: 1000 Hz\n" + table_text(STEPS, "V1 (mV),V2 (mV)", None)
    assert read_all(write_text(path, text), rate_hz=250)[1].rate_hz == 250
