from datetime import date

import numpy as np
import pytest
import wfdb
from numpy.testing import assert_allclose, assert_array_equal

from stcore.errors import RecordingError
from stcore.recording import frames
from stcore.recording.base import Patient
from stcore.recording.folder_scan import find_recordings
from stcore.recording.formats import open_recording
from tests.support.recording_files import ecg_steps, pack, read_all, refusal, rewrite, write_text, write_wfdb

FORMATS = [8, 16, 24, 32, 61, 80, 160, 212, 310, 311, 508, 516, 524]
STEPS = ecg_steps()


@pytest.mark.parametrize("leads", [1, 2, 3])
@pytest.mark.parametrize("format_", FORMATS)
def test_every_signal_format_at_any_position(tmp_path, monkeypatch, format_, leads):
    monkeypatch.setattr(frames, "BLOCK_VALUES", 1000)
    steps = ecg_steps(leads=leads)[:, :2999]
    header = write_wfdb(tmp_path, steps, format_=format_)
    with open_recording(header) as recording:
        assert recording.info.warnings == ()
        for start, stop in [(0, 2999), (1, 2), (1001, 2500), (2998, 2999)]:
            assert_array_equal(recording.read(start, stop), 5 * steps[:, start:stop])


@pytest.mark.parametrize("format_", [format_ for format_ in FORMATS if format_ != 61])
def test_wfdb_reads_the_same_from_our_test_files(tmp_path, format_):
    header = write_wfdb(tmp_path, STEPS, format_=format_)
    assert_allclose(read_all(header)[0], 1000 * wfdb.rdrecord(tmp_path / "rec").p_signal.T, atol=1e-3)


@pytest.mark.parametrize(
    "name", ["041s", "310derive", "311derive", "a103l", "mixedsignals", "test01_00s_skew"]
)
def test_real_records_agree_with_wfdb(formats_dir, name):
    signal_uv, info = read_all(formats_dir / name)
    oracle = wfdb.rdrecord(formats_dir / name, smooth_frames=False, channel_names=info.lead_names)
    assert_allclose(signal_uv, 1000 * np.array(oracle.e_p_signal), atol=0.01)


@pytest.mark.parametrize("name", ["rec.hea", "rec.dat", "rec"])
def test_opened_by_any_of_its_names(tmp_path, name):
    header = write_wfdb(tmp_path, STEPS)
    with open_recording(tmp_path / name) as recording:
        assert (recording.path, recording.files) == (header, (header, tmp_path / "rec.dat"))


@pytest.mark.parametrize("name", ["REC.HEA", "REC.DAT", "REC"])
def test_names_in_upper_case(tmp_path, name):
    write_wfdb(tmp_path, STEPS)
    for path in list(tmp_path.iterdir()):
        path.rename(path.with_name(path.name.upper()))
    assert_array_equal(read_all(tmp_path / name)[0], 5 * STEPS)


def test_mat_file_with_a_byte_offset(tmp_path):
    header = rewrite(write_wfdb(tmp_path, STEPS), "rec.dat 16", "rec.mat 16+24")
    (tmp_path / "rec.mat").write_bytes(bytes(range(24)) + pack(STEPS.T, 16))
    assert_array_equal(read_all(header.with_suffix(".mat"))[0], 5 * STEPS)


def test_skew(tmp_path):
    header = write_wfdb(tmp_path, np.stack([STEPS[0], np.roll(STEPS[1], 3)]), gains=["200", "200.0"])
    signal_uv, _ = read_all(rewrite(header, "16 200.0", "16:3 200.0"))
    assert_array_equal(signal_uv[:, :-3], 5 * STEPS[:, :-3])
    assert np.isnan(signal_uv[1, -3:]).all()


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1", "utf-8-sig", "utf-16"])
def test_mixed_units_baseline_and_accents(tmp_path, encoding):
    steps = ecg_steps(leads=4)
    gains = ["200000/V", "200(100)/mV", "0.2/uV", "0,2/µV"]
    comments = ["Name: Tést Pätient", "Age: 58  Sex: female"]
    names = ["Dérivation 1", "II", "III", "V5"]
    stored = steps + np.array([[0], [100], [0], [0]])
    header = write_wfdb(tmp_path, stored, gains=gains, names=names, comments=comments, encoding=encoding)
    signal_uv, info = read_all(header)
    assert_allclose(signal_uv, 5 * steps)
    assert info.lead_names == tuple(names)
    assert info.patient == Patient(name="Tést Pätient", age="58", sex="F")


@pytest.mark.parametrize(
    ("comment", "age", "sex"),
    [
        ("75 F 1011 654 x1", "75", "F"),
        ("<age>: 25 <sex>: M <diagnoses>: none", "25", "M"),
        ("Age: - Sex: -", "", ""),
    ],
)
def test_physionet_patient_comments(tmp_path, comment, age, sex):
    assert read_all(write_wfdb(tmp_path, STEPS, comments=[comment]))[1].patient == Patient(age=age, sex=sex)


def test_synthetic_mark(tmp_path):
    ours = "Synthetic recording made by Isoline. It is of no patient."
    assert read_all(write_wfdb(tmp_path, STEPS, comments=[ours]))[1].is_synthetic
    assert not read_all(write_wfdb(tmp_path, STEPS, comments=["Synthetic leads from EASI"]))[1].is_synthetic


def test_negative_gain_is_applied_as_written(tmp_path):
    assert_array_equal(read_all(write_wfdb(tmp_path, -STEPS, gains=["-200/mV", "-200"]))[0], 5 * STEPS)


def test_gain_zero_is_200_with_a_warning(tmp_path):
    signal_uv, info = read_all(write_wfdb(tmp_path, STEPS, gains=["0", "200"]))
    assert_array_equal(signal_uv, 5 * STEPS)
    assert [text.startswith("Lead V1 is uncalibrated") for text in info.warnings] == [True]


@pytest.mark.parametrize(
    ("start", "clock_s", "day"),
    [
        ("8:26:04.5 02/10/1994", 30_364.5, date(1994, 10, 2)),
        ("2014-05-08 05:05:15", 18_315, date(2014, 5, 8)),
        ("05-May-2020 09:49:17", 35_357, date(2020, 5, 5)),
        ("24:00:00 31/12/1999", 0, date(2000, 1, 1)),
        ("24:00:00", 0, None),
        ("31:51.982 14/03/2024", 1911.982, date(2024, 3, 14)),
        ("5:07", 307, None),
        ("45 01/02/2003", 45, date(2003, 2, 1)),
        ("13:5:0 0/0/0", 47_100, None),
        ("0:0:0 0/0/0", None, None),
        ("0/0/0", None, None),
        ("25:61:00 31/02/2000", None, None),
    ],
)
def test_start(tmp_path, start, clock_s, day):
    _, info = read_all(write_wfdb(tmp_path, STEPS, start=start))
    assert (info.start_clock_s, info.start_date) == (clock_s, day)


@pytest.mark.parametrize("count", [0, -1, 5000, 10**17])
def test_length_that_is_missing_or_too_long(tmp_path, count):
    header = write_wfdb(tmp_path, STEPS, format_=212, count=count)
    with header.with_suffix(".dat").open("ab") as data:
        data.write(b"\1\2")
    signal_uv, info = read_all(header)
    assert_array_equal(signal_uv, 5 * STEPS)
    assert "12.0 s of signal present" in info.warnings[0]


def test_flac_cut_short(tmp_path):
    steps = ecg_steps(120)
    data = write_wfdb(tmp_path, steps, format_=516).with_suffix(".dat")
    data.write_bytes(data.read_bytes()[: data.stat().st_size // 2])
    signal_uv, info = read_all(data)
    assert 30 < info.duration_s < 61
    assert_array_equal(signal_uv, 5 * steps[:, : info.sample_count])
    assert "header says 120.0 s" in info.warnings[0]


@pytest.mark.parametrize(("format_", "invalid"), [(16, -32768), (212, -2048), (80, -128), (516, -32768)])
def test_invalid_samples_blank_one_lead(tmp_path, format_, invalid):
    steps = STEPS.copy()
    steps[0, 700] = steps[0, 1000:1200] = invalid
    assert_array_equal(np.isnan(read_all(write_wfdb(tmp_path, steps, format_=format_))[0]), steps == invalid)


def write_segments(folder, *lines):
    return write_text(folder / "all.hea", "\n".join([f"all/{len(lines)} 2 250 0 10:00:00", *lines]))


def test_segments_with_a_gap_and_their_own_gains_and_signals(tmp_path):
    write_text(tmp_path / "layout.hea", "layout 2 250 0\n~ 0 1/mV 12 0 0 0 0 V1\n~ 0 1/mV 12 0 0 0 0 V2")
    write_wfdb(tmp_path, STEPS[:, :1000], "a")
    write_wfdb(tmp_path, 2 * STEPS[::-1, 1250:2000], "b", 212, gains=["0.4/uV"] * 2, names=["V2", "V1"])
    write_wfdb(tmp_path, STEPS[1:, 2000:], "c", names=["V2"])
    signal_uv, info = read_all(write_segments(tmp_path, "layout 0", "a 1000", "~ 250", "b 750", "c 1000"))
    expected = 5.0 * STEPS
    expected[:, 1000:1250] = expected[0, 2000:] = np.nan
    assert_allclose(signal_uv, expected, atol=1e-3)
    assert (info.gaps, info.start_clock_s) == (((4, 5),), 36_000)


def test_lost_segment_keeps_its_time(tmp_path):
    write_wfdb(tmp_path, STEPS, "a")
    signal_uv, info = read_all(write_segments(tmp_path, "a 3000", "lost 500", "a 3000"))
    assert_allclose(signal_uv[:, 3500:], 5 * STEPS, atol=1e-3)
    assert info.gaps == ((12, 14),)
    assert "missing" in info.warnings[0]


def test_record_that_is_its_own_segment(tmp_path):
    assert "segments of its own" in str(refusal(write_segments(tmp_path, "all 10")))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("rec.dat", "other.dat", "signal file other.dat is missing"),
        ("rec.dat", "s3://bucket/rec.dat", "only local files"),
        ("dat 16", "dat 17", "format 17"),
        ("dat 16", "dat 516", "not FLAC"),
        ("dat 16", "dat 16x999999999", "the limit is"),
        ("200/mV", "two/mV", "is not a gain"),
        ("200/mV", "1e-300/mV", "out of all range"),
        ("rec 2", "rec 3", "announces 3 signals but describes 2"),
        ("rec 2", "rec 99999999", "the limit is 512"),
        (" 250 ", " 1e9 ", "outside the limits"),
        (" 250 ", " 10 ", "outside the limits"),
        (" 250 ", " 0 ", "--rate"),
        ("V2", "V2\n#" + "x" * 2**20, "bytes of header; the limit"),
    ],
    ids=lambda text: text[:24],
)
def test_refusals(tmp_path, old, new, cause):
    assert cause in str(refusal(rewrite(write_wfdb(tmp_path, STEPS), old, new)))


def test_positions_past_32_bits(tmp_path):
    write_wfdb(tmp_path, ecg_steps(rate_hz=2000), "a", rate=2000)
    gap = 30 * 86_400 * 2000
    with open_recording(
        rewrite(write_segments(tmp_path, f"~ {gap}", "a 24000"), " 250 ", " 2000 ")
    ) as recording:
        assert_allclose(recording.read(gap, gap + 24_000), 5 * ecg_steps(rate_hz=2000), atol=1e-3)


def test_file_that_changes_while_open(tmp_path):
    with open_recording(write_wfdb(tmp_path, STEPS)) as recording:
        (tmp_path / "rec.dat").write_bytes(b"\0" * 100)
        with pytest.raises(RecordingError, match="has changed"):
            recording.read(0, 100)


def test_the_lowest_valid_sample_of_32_bits_is_not_invalid(tmp_path):
    steps = (STEPS - STEPS.min()) * 2**20 - 2**31 + 1
    signal_uv, _ = read_all(write_wfdb(tmp_path, steps, format_=32, gains=[str(200 * 2**20)] * len(steps)))
    assert np.isfinite(signal_uv).all()


@pytest.mark.parametrize("format_", [8, 16, 24, 32, 61, 80, 160, 212, 310, 311, 516])
def test_checksums(tmp_path, format_):
    header = write_wfdb(tmp_path, STEPS, format_=format_, has_checksums=True)
    assert read_all(header)[1].warnings == ()
    changed = STEPS.copy()
    changed[1, 2990] += 1
    write_wfdb(tmp_path, changed, "other", format_).with_suffix(".dat").replace(tmp_path / "rec.dat")
    assert [text[:27] for text in read_all(header)[1].warnings] == ["The checksum of V2 does not"]
    assert "checksum" not in str(read_all(header, leads=("V1",))[1].warnings)


def test_checksums_of_segments(tmp_path):
    for name in "ab":
        write_wfdb(tmp_path, STEPS, name, has_checksums=True)
    header = write_segments(tmp_path, "a 3000", "b 3000")
    assert read_all(header)[1].warnings == ()
    (tmp_path / "b.dat").write_bytes(pack(STEPS[::-1].T, 16))
    assert "checksum of V1, V2" in read_all(header)[1].warnings[0]


@pytest.mark.parametrize(
    ("record", "named", "stored"),
    [
        ("medians/rec", "medians/rec.dat", "rec.dat"),
        ("medians/00001", "medians/00001.dat", "00001.dat"),
        ("rec", "C:\\Holter\\rec.dat", "rec.dat"),
        ("rec", "../rec.dat", "rec.dat"),
        ("my rec", "my rec.dat", "my rec.dat"),
        ("bed 2", "bed 2.dat", "bed 2.dat"),
        ("bed 2 day 1", "bed 2 day 1", "bed 2 day 1.dat"),
        ("rec", "night 1.dat", "night 1.dat"),
        ("rec", "rec", "rec.dat"),
        ("rec", "rec.dat", "rec"),
    ],
)
def test_names_as_they_are_found(tmp_path, record, named, stored):
    header = rewrite(rewrite(write_wfdb(tmp_path, STEPS), "rec.dat", named), "rec 2 250", f"{record} 2 250")
    (tmp_path / "rec.dat").rename(tmp_path / stored)
    for path in (header, tmp_path / stored):
        assert_array_equal(read_all(path)[0], 5 * STEPS)
    assert find_recordings(tmp_path) == [header]


def test_nothing_outside_the_headers_folder_is_read(tmp_path):
    (tmp_path / "inner").mkdir()
    header = rewrite(write_wfdb(tmp_path, STEPS), "rec.dat", "../rec.dat").rename(
        tmp_path / "inner" / "rec.hea"
    )
    assert "is missing" in str(refusal(header))


def test_default_descriptions_are_one_lead_and_name_no_file(tmp_path):
    for name in ("smith 1", "smith 2"):
        write_wfdb(tmp_path, STEPS, name, names=[f"record {name}, signal {number}" for number in (0, 1)])
    header = write_segments(tmp_path, "smith 1 3000", "smith 2 3000")
    signal_uv, info = read_all(header, leads=("record smith 1, signal 1",))
    assert_allclose(signal_uv, 5 * np.tile(STEPS[1:], 2), atol=1e-3)
    assert (info.lead_names, info.signal_numbers) == (("Signal 1",), (1,))
    assert info.warnings == ("Channels left out by choice: Signal 0.",)
    assert read_all(header, leads=("record smith 1", "signal 1"))[1].lead_names == ("Signal 1",)
