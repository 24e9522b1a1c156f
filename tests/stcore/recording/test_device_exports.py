"""Exports of real systems open with no flag, and give the signal that went in."""

from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support import device_exports as exports
from tests.support.device_exports import arrival_s, biopac, labchart, numbers, stamps, table
from tests.support.recording_files import ecg_steps, read_all, refusal, write_text

SIGNAL_UV = 5 * ecg_steps() + np.random.default_rng(0).normal(0, 3, (2, 3000)).round(3)
ROWS = np.arange(3000)
LEAD = numbers(SIGNAL_UV[0])
START = (36_907, date(2024, 3, 14))


@pytest.fixture
def read(tmp_path):
    return lambda text, **answers: read_all(write_text(tmp_path / "rec.txt", text), **answers)


def with_commas(text):
    return text.replace(".", ",")


LABORATORY = {
    "LabChart": labchart(SIGNAL_UV),
    "LabChart with decimal commas": with_commas(labchart(SIGNAL_UV)),
    "LabChart with no time column": labchart(SIGNAL_UV, timed=False),
    "LabChart in µV": labchart(SIGNAL_UV, ranges=["500.0 µV", "± 2000 µV"], scale=1),
    "LabChart with converted units": labchart(
        SIGNAL_UV,
        ranges=["10.000 V", "2.000 mV"],
        more=["UnitName=\tmV\t*", "TopValue=\t2.00\t*", "BottomValue=\t-2.00\t*"],
    ),
    "LabChart with comments": labchart(SIGNAL_UV).replace("\n0.4\t", "\t#* 5 mg given \n0.4\t"),
    "LabChart with a space after each key": labchart(SIGNAL_UV).replace("=\t", "= "),
    "LabChart saved as CSV": labchart(SIGNAL_UV).replace("\t", ","),
    "BIOPAC": biopac(SIGNAL_UV),
    "BIOPAC in minutes": biopac(SIGNAL_UV, time_unit="min", counts="{}", delimiter="\t"),
    "BIOPAC in ms": biopac(SIGNAL_UV, time_unit="milliSec", counts="{}"),
    "BIOPAC with no time column": biopac(SIGNAL_UV, time_unit=None, counts="{}", delimiter="\t"),
    "BIOPAC in German": with_commas(biopac(SIGNAL_UV, delimiter=";", counts="{} Messwerte")).replace(
        "channels", "Kanäle"
    ),
}


@pytest.mark.parametrize("name", LABORATORY)
def test_laboratory_systems(read, name):
    signal_uv, info = read(LABORATORY[name])
    assert (info.lead_names, info.rate_hz, info.warnings) == (("V1", "V2"), 250, ())
    assert (info.start_clock_s, info.start_date) == START
    assert_allclose(signal_uv, SIGNAL_UV, atol=0.01)


@pytest.mark.parametrize("timed", [True, False])
def test_labchart_blocks_keep_their_own_times(read, tmp_path, timed):
    signal_uv, info = read(labchart(SIGNAL_UV, timed=timed) + labchart(SIGNAL_UV, timed=timed, late_s=60))
    assert info.gaps == ((12, 60),)
    assert_allclose(signal_uv[:, 15_000:], SIGNAL_UV, atol=0.01)
    other_unit = labchart(SIGNAL_UV, timed=timed) + labchart(SIGNAL_UV, timed=timed, ranges=["500 µV"] * 2)
    assert "each block on its own" in str(refusal(write_text(tmp_path / "b.txt", other_unit)))


def test_a_filter_in_a_channel_name(read):
    _, info = read(biopac(SIGNAL_UV, names=["ECG (.05 - 150 Hz)", "ECG (.5 - 35 Hz)"]))
    assert info.high_pass_hz == 0.5


@pytest.mark.parametrize("titled", [True, False])
def test_openbci(read, titled):
    signal_uv, info = read(exports.openbci(SIGNAL_UV, titled=titled))
    assert (info.rate_hz, info.gaps, info.start_clock_s) == (250, (), 36_907)
    assert_allclose(signal_uv - 45_000, SIGNAL_UV, atol=0.02)


def test_polar_sensor_logger(read):
    signal_uv, info = read(exports.polar_sensor_logger(SIGNAL_UV[0]))
    assert (info.rate_hz, info.warnings, info.start_clock_s, info.start_date) == (250, (), *START)
    assert_allclose(signal_uv, SIGNAL_UV[:1], atol=0.01)


@pytest.mark.parametrize("language", exports.APPLE_WATCH)
def test_apple_watch(read, language):
    signal_uv, info = read(exports.apple_watch(SIGNAL_UV[0], language))
    assert (info.rate_hz, info.warnings, info.start_clock_s, info.start_date) == (250, (), *START)
    assert info.lead_names == (exports.APPLE_WATCH[language].split("|")[-1] or "Channel 0",)
    assert info.patient.name == "Tést Patient"
    assert_allclose(signal_uv, SIGNAL_UV[:1], atol=0.01)


RAGGED = {
    "titles": ("time (s),ecg (uV),hr,rr,marker", True),
    "no titles": ("Unit: uV", True),
    "only the lead in most rows": ("fs=250\necg (uV),hr,rr,marker", False),
}


@pytest.mark.parametrize("name", RAGGED)
@pytest.mark.parametrize("first", [0, 200, 2500])
def test_rows_without_their_empty_last_cells(read, name, first):
    above, is_timed = RAGGED[name]
    cells = [cell + ",88,680" * (row % 100 == 0 and row >= first) for row, cell in enumerate(LEAD)]
    signal_uv, info = read(table([above], *[numbers(ROWS, 0.004)] * is_timed, cells))
    assert info.rate_hz == 250
    assert_allclose(signal_uv, SIGNAL_UV[:1], atol=0.01)


def once_a_packet(times, at):
    return [time if row % 25 == at else "" for row, time in enumerate(times)]


TIME_COLUMNS = {
    "bursts": stamps(arrival_s(3000, 45, inner_s=0.001)),
    "long bursts": stamps(arrival_s(3000, 250, inner_s=0.001)),
    "short bursts": stamps(arrival_s(3000, 5, inner_s=0.0002)),
    "bursts in Unix time": [f"{exports.UNIX_S + each:.6f}" for each in arrival_s(3000, 73, inner_s=1e-5)],
    "a stamp a packet": stamps(arrival_s(3000, 73)),
    "first row of a packet": once_a_packet(stamps(ROWS / 250), 0),
    "last row of a packet": once_a_packet(numbers(ROWS, 0.004), 24),
    "cut to seconds": stamps(0.7 + ROWS / 250, "%d/%m/%Y %H:%M:%S"),
    "cut to tenths, with no hour": [each[3:10] for each in stamps(ROWS / 250)],
    "seconds in the cell": [f"{each} sec" for each in numbers(ROWS, 0.004)],
    "units that change": [f"{4 * row}ms" if row < 250 else f"{row / 250} s" for row in ROWS],
    "minutes in the cell": [f"{row / 15_000:.6e} min" for row in ROWS],
    "pandas durations": [f"0 days 00:00:{row / 250:09.6f}" for row in ROWS],
    "spreadsheet days": [f"{45_365.427 + row / 250 / 86_400:.10f}" for row in ROWS],
}


@pytest.mark.parametrize("name", TIME_COLUMNS)
@pytest.mark.parametrize("above", [[], ["Sample rate: 250 Hz"]], ids=["alone", "with a rate"])
def test_time_columns(read, name, above):
    signal_uv, info = read(table([*above, "time,ECG (uV)"], TIME_COLUMNS[name], LEAD))
    assert (info.rate_hz, info.warnings) == (pytest.approx(250, rel=0 if above else 0.003), ())
    assert_allclose(signal_uv, SIGNAL_UV[:1], atol=0.01)


@pytest.mark.parametrize("pattern", ["%d/%m/%Y %H:%M", "%H:%M", "%m/%d/%y %I:%M %p"])
def test_stamps_cut_to_minutes(read, pattern):
    times = np.repeat(stamps(np.arange(132), pattern), 250)
    _, info = read(table(["time,ECG (uV)"], times, LEAD * 11))
    assert (info.rate_hz, info.gaps, info.start_clock_s) == (250, (), 36_907)
    _, info = read(table(["time,ECG (uV)"], times[:3000], LEAD), rate_hz=250)
    assert (info.rate_hz, info.warnings) == (250, ())


def test_packets_that_are_held_up_are_no_gap(read):
    times_s = np.where((ROWS > 1000) & (ROWS < 1700), 6.8, ROWS // 10 * 0.04)
    assert read(table(["fs: 250", "time,ECG (uV)"], stamps(times_s), LEAD))[1].gaps == ()


def test_one_labchart_channel_with_decimal_commas(read):
    above = ["Interval=\t0.004 s", "ChannelTitle=\tECG", "Range=\t5.000 mV"]
    signal_uv, _ = read(with_commas(table(above, numbers(SIGNAL_UV[0], 1e-3))))
    assert_allclose(signal_uv, SIGNAL_UV[:1], atol=0.01)


def test_a_pause_among_bursts_is_a_gap(read):
    times_s = arrival_s(3000, 50, inner_s=0.001) + 20 * (ROWS >= 1500)
    _, info = read(table(["fs: 250", "time,ECG (uV)"], stamps(times_s), LEAD))
    assert (info.rate_hz, info.gaps) == (250, ((6, pytest.approx(26, abs=0.05)),))


@pytest.mark.parametrize(
    "line",
    [
        "Sampling frequency (Hz);250",
        "# ecg_units=uV; sample_rate_hz=250",
        "Sampling interval: 4 ms",
        "Sample period [ms]: 4",
        "Abtastrate:\t0,25 kHz",
        "Période d'échantillonnage : 0,004 s",
        "Notch filter: 50 Hz\nAccelerometer sample rate: 50 Hz\nECG sample rate: 250 Hz",
        "250 samples/sec",
        "Sample rate,250,250",
    ],
)
def test_ways_to_state_a_rate(read, line):
    assert read(table([line, "ECG (uV)"], LEAD))[1].rate_hz == 250


@pytest.mark.parametrize(
    ("lines", "start"),
    [
        ("Recording duration: 00:30:00\nRecording end: 10:45:07\nRecording start: 10:15:07", (36_907, None)),
        ("Recording time: 02:30:00", (None, None)),
        ("Recording date: 14.03.2024\nRecording time: 10:15:07", START),
        ("Recording length,24:00:00\nEnd time,2024-03-15 10:15:07", (None, None)),
        ("Exported: 2024-04-01 08:00:00\nStart date: 14.03.2024\nStart time: 10:15:07", START),
        ("Start: 2024-03-14 10:15:07  End: 2024-03-15 09:00:00", START),
        ("Aufnahmedauer;00:30:00\nEnde;10:45:07\nDatum;14. März 2024\nUhrzeit;10:15:07", START),
        ("Durée : 00:30:00\nFin : 10:45:07\nDébut : 14/03/2024 10:15:07", START),
        ("Duración: 00:30:00\nFecha de nacimiento: 05/02/1952\nHora de inicio: 10:15:07", (36_907, None)),
        ("Date: Mar 14, 2024\nTime: 10:15:07 AM", START),
    ],
)
def test_a_duration_or_an_end_is_not_the_start(read, lines, start):
    _, info = read(table([lines, "time (s),ECG (uV)"], numbers(ROWS, 0.004), LEAD))
    assert (info.start_clock_s, info.start_date) == start


@pytest.mark.parametrize(
    "titles",
    [
        "time,V1,V2\nRange,2 mV,5 mV",
        "time,V1,V2\nInput range,±2 mV,±2 mV\nUnit,mV,mV",
        "Messbereich,2 mV,2 mV\nZeit,V1,V2",
        "time,V1 (±2 mV),V2 (range 5 mV)",
        "Channel,V1,V2\nUnit,mV,mV\nFull scale,10 V,10 V",
    ],
)
def test_a_range_is_no_factor(read, titles):
    signal_uv, info = read(table([titles], numbers(ROWS, 0.004), *(numbers(row, 1e-3) for row in SIGNAL_UV)))
    assert info.lead_names == ("V1", "V2")
    assert_allclose(signal_uv, SIGNAL_UV, atol=0.01)


def test_a_size_after_an_unknown_label_is_asked_about(tmp_path):
    text = table(["time,V1,V2", "Sensitivity,2 uV,2 uV"], numbers(ROWS, 0.004), LEAD, LEAD)
    assert refusal(write_text(tmp_path / "a.csv", text)).missing == ("unit",)


@pytest.mark.parametrize("title", ["time (s),V1 (mV),V2 (mV)", "Zeit,V1,V2", ""])
@pytest.mark.parametrize("pattern", ["{:.3f}", "{:g}"])
def test_decimal_commas_between_commas(tmp_path, title, pattern):
    columns = [[with_commas(pattern.format(each)) for each in row] for row in (ROWS / 250, *SIGNAL_UV / 1000)]
    assert "decimal commas" in str(refusal(write_text(tmp_path / "a.csv", table([title], *columns))))


@pytest.mark.parametrize("line", ["# remark {}", "key {},7", "", "Calibration table of the recorder " * 20])
def test_too_many_lines_above_the_table(tmp_path, line):
    text = table([*map(line.format, range(2500)), "time (s),ECG (uV)"], numbers(ROWS, 0.004), LEAD)
    assert "too many lines above the table" in str(refusal(write_text(tmp_path / "a.csv", text)))


@pytest.mark.parametrize("first", [ROWS % 200 / 200, ROWS // 300])
def test_a_phase_or_a_stage_in_the_first_column_is_no_time(read, first):
    signal_uv, info = read(table(["Unit: uV"], numbers(first), numbers(ROWS, 0.004), LEAD))
    assert info.rate_hz == 250
    assert_allclose(signal_uv, SIGNAL_UV[:1], atol=0.01)
    assert_allclose(read(table(["Unit: uV"], numbers(first), LEAD), rate_hz=250)[0], SIGNAL_UV[:1], atol=0.01)
