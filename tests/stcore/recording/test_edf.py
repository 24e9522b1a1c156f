import tracemalloc
from datetime import date

import edfio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stcore.recording.base import Patient
from stcore.recording.formats import open_recording
from tests.support.recording_files import EdfSignal, ecg_steps, edf_signals, read_all, refusal, write_edf

STEPS = ecg_steps()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "rec.edf"


@pytest.mark.parametrize(
    ("file_type", "signal_type"), [(edfio.Edf, edfio.EdfSignal), (edfio.Bdf, edfio.BdfSignal)]
)
def test_file_written_by_edfio(path, file_type, signal_type):
    signals = [signal_type(row * 5.0 + 900, 250, label="ECG", physical_dimension="uV") for row in STEPS]
    file_type(signals, annotations=[edfio.EdfAnnotation(1, None, "walk")]).write(path)
    signal_uv, info = read_all(path)
    assert_allclose(signal_uv, 5 * STEPS + 900, atol=0.02)
    assert (info.lead_names, info.start_clock_s, info.warnings) == (("ECG (1)", "ECG (2)"), None, ())


def test_real_file_agrees_with_edfio(formats_dir):
    path = formats_dir / "chtypes_edf.edf"
    signal_uv, info = read_all(path)
    assert info.lead_names == ("ECG ECG1", "ECG ECG2")
    assert_allclose(
        signal_uv, [edfio.read_edf(path).get_signal(name).data for name in info.lead_names], atol=0.01
    )


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8"])
def test_header_text(path, encoding):
    signals = edf_signals(STEPS, unit="µV", physical=(-10_000, 10_000))
    signal_uv, info = read_all(
        write_edf(path, signals, patient="P7 F 02-JAN-1960 Tést_Pätient", encoding=encoding)
    )
    assert_array_equal(signal_uv, 5 * STEPS)
    assert info.patient == Patient("Tést Pätient", "P7", "1960-01-02", sex="F")
    assert (info.start_clock_s, info.start_date) == (86_395, date(2024, 3, 14))


def test_decimal_commas_and_short_records(path):
    signals = edf_signals(STEPS, width=12, physical=("-5,0", "5,0"), digital=(-1000, 1000))
    signal_uv, info = read_all(write_edf(path, signals, record_s="0,048"))
    assert_array_equal(signal_uv, 5 * STEPS)
    assert info.rate_hz == 250


def test_negative_gain_is_applied_as_written(path):
    assert_array_equal(read_all(write_edf(path, edf_signals(-STEPS, physical=(10, -10))))[0], 5 * STEPS)


@pytest.mark.parametrize("kind", ["EDF+D", "EDF+C"])
@pytest.mark.parametrize("bits", [16, 24])
def test_each_record_lies_at_its_own_onset(path, bits, kind):
    onsets_s = 0.5 + np.array([0, 1, 2, 5.5, 6.5, 100, 101, 102, 103, 104, 110, 120])
    signal_uv, info = read_all(write_edf(path, edf_signals(STEPS), onsets_s=onsets_s, bits=bits, kind=kind))
    expected = np.full((2, 121 * 250), np.nan)
    for record, start in enumerate(((onsets_s - 0.5) * 250).astype(int)):
        expected[:, start : start + 250] = 5 * STEPS[:, record * 250 : (record + 1) * 250]
    assert_array_equal(signal_uv, expected)
    assert info.gaps == ((3, 5.5), (7.5, 100), (105, 110), (111, 120))
    assert info.start_clock_s == 86_395.5
    assert "4 gaps" in info.warnings[0]


@pytest.mark.parametrize(
    ("kind", "onsets_s"), [("EDF+C", np.zeros(12)), ("EDF+D", np.arange(12) + 0.001 * (np.arange(12) % 2))]
)
def test_unset_or_rounded_stamps_are_no_gaps(path, kind, onsets_s):
    assert_array_equal(
        read_all(write_edf(path, edf_signals(STEPS), onsets_s=onsets_s, kind=kind))[0], 5 * STEPS
    )


@pytest.mark.parametrize("count", [0, -1, 99_999_999, "?"])
def test_count_that_is_missing_or_too_large(path, count):
    path.write_bytes(write_edf(path, edf_signals(STEPS), count=count).read_bytes()[:-10])
    signal_uv, info = read_all(path)
    assert_array_equal(signal_uv, 5 * STEPS[:, :2750])
    assert "11.0 s of signal present" in info.warnings[0]


@pytest.mark.parametrize("slow_hz", [125, 128, 200, 360])
def test_slow_channel_is_raised_with_no_shift_or_ripple(path, slow_hz):
    def wave(rate_hz):
        return 20_000 + 2000 * np.sin(2 * np.pi * 17 * np.arange(12 * rate_hz) / rate_hz)

    ends = {"unit": "uV", "physical": (-3200, 3200), "digital": (-32_000, 32_000)}
    signals = [EdfSignal("V1", np.rint(wave(rate_hz)), rate_hz, **ends) for rate_hz in (slow_hz, 500)]
    with open_recording(write_edf(path, signals)) as recording:
        whole = recording.read(0, 6000)
        assert recording.info.rate_hz == 500
        assert_allclose(whole[0, 30:-30], whole[1, 30:-30], atol=0.5)
        assert_array_equal(recording.read(1237, 1301), whole[:, 1237:1301])


@pytest.mark.parametrize("width", [250, 250 * 3600])
def test_a_read_takes_little_memory_however_long_the_records(path, width):
    steps = np.tile(STEPS, 600)
    write_edf(path, edf_signals(steps, width=width), record_s=width // 250, bits=24)
    tracemalloc.start()
    with open_recording(path) as recording:
        signal_uv = recording.read(899_000, 901_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_array_equal(signal_uv, 5 * steps[:, 899_000:901_000])
    assert peak < path.stat().st_size / 4


def test_saturation_and_invalid_samples_but_not_clipped_peaks(path):
    steps = STEPS.clip(max=90)
    steps[0, 1000:1100], steps[1, 2000] = 90, -32768
    steps[0, [999, 1100]] = 0
    with open_recording(
        write_edf(path, edf_signals(steps, physical=(-0.45, 0.45), digital=(-90, 90)))
    ) as recording:
        blank = np.isnan(recording.read(0, 3000))
        assert [np.flatnonzero(row).tolist() for row in blank] == [list(range(1000, 1100)), [2000]]
        assert np.isnan(recording.read(1098, 1100)[0]).all()


@pytest.mark.parametrize(
    ("oddity", "cause"),
    [
        ({"onsets_s": [0, 1, 2, 3, 4, 5, 0, 1, 2, 3, 4, 5]}, "record 7 begins before"),
        ({"onsets_s": [*range(11), 9e8]}, "days; the limit is 100"),
        ({"kind": "EDF+D"}, "no time stamps"),
        ({"record_s": 0}, "--rate"),
        ({"record_s": 1e-5}, "outside the limits"),
    ],
)
def test_refusals(path, oddity, cause):
    assert cause in str(refusal(write_edf(path, edf_signals(STEPS), **oddity)))


@pytest.mark.parametrize(
    ("size", "cause"), [(100, "inside its EDF header"), (500, "inside"), (768, "no samples")]
)
def test_file_without_its_data(path, size, cause):
    path.write_bytes(write_edf(path, edf_signals(STEPS)).read_bytes()[:size])
    assert cause in str(refusal(path))


def test_unsigned_samples_are_refused(path):
    assert "does not fit signed" in str(refusal(write_edf(path, edf_signals(STEPS, digital=(0, 65535)))))


@pytest.mark.parametrize("padding", [0, 256])
def test_a_longer_header_is_believed_if_the_size_agrees(path, padding):
    raw = write_edf(path, edf_signals(STEPS)).read_bytes()
    size = int(raw[184:192])
    path.write_bytes(raw[:184] + b"%-8d" % (size + 256) + raw[192:size] + b" " * padding + raw[size:])
    assert_allclose(read_all(path)[0], 5 * STEPS, atol=1e-3)


@pytest.mark.parametrize(
    ("prefilter", "corner_hz"),
    [
        ("HP:1Hz LP:70Hz N:50Hz", 1),
        ("LP: 40 Hz; HP: 0,5 Hz", 0.5),
        ("HighPass .67", 0.67),
        ("HP:500mHz", 0.5),
        ("low frequency filter: 0.5 Hz", 0.5),
        ("HP:0.3s", 0.53),
        ("TC 3 s", 0.05),
        ("BP 0.5-40Hz, notch 49-51Hz", 0.5),
        ("HP:0.05Hz LP:150Hz", 0.05),
        ("HP: DC; LP: 417 Hz", 0),
        ("LP:15Hz", None),
        ("HP:70Hz", None),
    ],
)
def test_high_pass_filter(tmp_path, prefilter, corner_hz):
    signals = [*edf_signals(STEPS, prefilter=prefilter), EdfSignal("EMG", STEPS[0], prefilter="HP:10Hz")]
    _, info = read_all(write_edf(tmp_path / "a.edf", signals))
    assert info.high_pass_hz == corner_hz
    assert ("distorts the ST segment" in info.warnings[-1]) == ((corner_hz or 0) > 0.05)
    assert ("filter field makes no sense" in info.warnings[-1]) == (prefilter == "HP:70Hz")


@pytest.mark.parametrize("bits", [16, 24])
@pytest.mark.parametrize("version", [b"20160817", b"1       ", b"        ", b"EDF+1.0\0"])
def test_wrong_version_field(tmp_path, version, bits):
    path = write_edf(tmp_path / "a.edf", edf_signals(STEPS), bits=bits)
    path.write_bytes(version + path.read_bytes()[8:])
    signal_uv, info = read_all(path)
    assert_array_equal(signal_uv, 5 * STEPS)
    assert "version field" in info.warnings[0]
    path.write_bytes(path.read_bytes()[:-100])
    assert "version field" in str(refusal(path))


def test_spans_within_a_gap(tmp_path):
    path = write_edf(tmp_path / "a.edf", edf_signals(STEPS), onsets_s=[*range(11), 99 * 86_400])
    with open_recording(path) as recording:
        spans_s = [(0, 5), (10, 900), (11, 900), (900, 99 * 86_400), (900, 99 * 86_400 + 1)]
        assert [recording.info.is_in_gap(*span_s) for span_s in spans_s] == [False, False, True, True, False]
