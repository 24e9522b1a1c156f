import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stcore.recording.decision import USER
from stcore.recording.formats import open_preview
from stcore.recording.lead_selection import likely_leads
from stcore.recording.units import microvolts_in
from tests.support.recording_files import (
    EdfSignal,
    ecg_steps,
    edf_signals,
    read_all,
    refusal,
    table_text,
    write_edf,
    write_text,
    write_wfdb,
)

STEPS = ecg_steps()
NOISE = np.random.default_rng(0).normal(size=STEPS.shape)
BREATH = np.rint(100 * np.sin(np.arange(3000) / 150)).astype(int)


@pytest.mark.parametrize(
    ("size_uv", "spellings"),
    [
        (1, ["uV", "µV", "μV", "UV", "ÂµV", "microvolts", "\ufffdV"]),
        (1e3, ["mV", "mv", "MV", " Millivolt "]),
        (1e6, ["V", "volts"]),
        (2.5, ["2.5uV", "2,5 µV", "2500 nV"]),
        (None, ["", "mmHg", "NU", "mV/s", "0 mV", "kV"]),
    ],
)
def test_spellings_of_units(size_uv, spellings):
    assert {microvolts_in(unit) for unit in spellings} == {size_uv}


@pytest.mark.parametrize(
    "name",
    ["MLIII", "ML2", "D3", "CM5", "mod.V1", "V2-V3", "E-S", "aVF", "vx", "EKG", "Signal 0"],
)
def test_leads_are_kept_and_breathing_is_left_out(tmp_path, name):
    _, info = read_all(write_wfdb(tmp_path, np.stack([BREATH, STEPS[0]]), names=["Resp", name]))
    assert (info.lead_names, info.warnings) == ((name,), ("Channels left out as not ECG: Resp.",))


def test_channels_that_are_not_ecg(tmp_path):
    others = [
        EdfSignal("Belt", BREATH),
        EdfSignal("P1", STEPS[0], unit="mmHg"),
        EdfSignal("X", BREATH, unit="mg"),
        EdfSignal("ECG3", BREATH * 0, physical=(0, 0)),
        EdfSignal("ECG4", BREATH[:12], width=1),
        EdfSignal("Chest", -STEPS[1]),
    ]
    path = write_edf(tmp_path / "rec.edf", edf_signals(STEPS) + others)
    _, info = read_all(path)
    assert info.lead_names == ("V1", "V2", "Chest")
    assert [text[:25] for text in info.warnings[:2]] == [
        "Channel ECG3 was left out",
        "Channel ECG4 was left out",
    ]
    assert info.warnings[2] == "Channels left out as not ECG: Belt, P1, X."
    signal_uv, info = read_all(path, leads=("belt", "0"))
    assert info.lead_names == ("Belt", "V1")
    assert_array_equal(signal_uv, [5 * BREATH, 5 * STEPS[0]])
    assert "minimum and maximum" in str(refusal(path, leads=("ECG3",)))
    assert "its channels are V1, V2, Belt" in str(refusal(path, leads=("V9",)))


def test_no_ecg_or_too_many_leads_is_a_question(tmp_path):
    assert refusal(write_wfdb(tmp_path, STEPS, names=["EEG Fp1", "Resp"])).missing == ("leads",)
    assert len(read_all(write_wfdb(tmp_path, ecg_steps(leads=15)))[1].lead_names) == 15
    assert "the limit is 15 leads" in str(refusal(write_wfdb(tmp_path, ecg_steps(leads=16))))


@pytest.mark.parametrize(
    ("gains", "unit"),
    [
        (["200/uV", "200/uV"], "mV"),
        (["0.2/mV", "0.2/mV"], "uV"),
        (["200/V", "200/mV"], "mV"),
        (["0.2/uV", "200/uV"], "mV"),
        (["0.2/NU", "200/mV"], "uV"),
    ],
)
def test_missing_or_absurd_unit_is_asked_for_and_applied_where_needed(tmp_path, gains, unit):
    header = write_wfdb(tmp_path, STEPS, gains=gains)
    assert "--unit" in str(refusal(header))
    signal_uv, info = read_all(header, unit=unit)
    assert_allclose(signal_uv, 5 * STEPS)
    assert "given by the user" in info.warnings[0]


def test_absurd_answers_are_refused(tmp_path):
    header = write_wfdb(tmp_path, STEPS, gains=["200/NU"] * 2)
    assert "not plausible" in str(refusal(header, unit="V"))
    assert "not a unit of voltage" in str(refusal(header, unit="mm"))
    assert refusal(header, unit="mV", rate_hz=float("nan")).missing == ("rate",)


def test_answers_do_not_overrule_a_sound_file(tmp_path):
    signal_uv, info = read_all(write_wfdb(tmp_path, STEPS), unit="uV", rate_hz=500)
    assert_array_equal(signal_uv, 5 * STEPS)
    assert info.rate_hz == 250
    assert ["not applied" in text for text in info.warnings] == [True, True]


ORDINARY = {
    "low voltage": (STEPS, 2000),
    "high voltage": (STEPS, 12),
    "noisy": (STEPS + 200 * NOISE, 200),
    "flat": (STEPS * 0, 200),
    "faint noise alone": (3 * NOISE, 20_000),
    "flicker": (NOISE > 2.5, 2000),
    "one lead off and swinging": (np.stack([STEPS[0], 7000 * NOISE[0]]), 200),
}


@pytest.mark.parametrize("name", ORDINARY)
def test_size_check_passes_ordinary_and_empty_signals(tmp_path, name):
    steps, gain = ORDINARY[name]
    assert read_all(write_wfdb(tmp_path, np.rint(steps).astype(int), gains=[gain] * 2))[1].warnings == ()


@pytest.mark.parametrize("rate_hz", [50, 124.9, 125, 499.31, 2000])
def test_rates(tmp_path, rate_hz):
    _, info = read_all(write_wfdb(tmp_path, ecg_steps(10, rate_hz), rate=rate_hz))
    assert info.rate_hz == rate_hz
    assert ["coarse" in text for text in info.warnings] == ([True] if rate_hz < 125 else [])


def test_question_survives_the_trip_from_a_worker_process(tmp_path):
    error = refusal(write_wfdb(tmp_path, STEPS, gains=["200/NU"] * 2))
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


def test_where_no_name_tells_breathing_is_left_out_and_a_dead_lead_is_kept(tmp_path):
    steps = np.stack([STEPS[0], BREATH, BREATH * 0, np.rint(20 * NOISE[0])])
    _, info = read_all(write_wfdb(tmp_path, steps, names=["Ch1", "Ch2", "Ch3", "Ch4"]))
    assert (info.lead_names, info.warnings) == (
        ("Ch1", "Ch3", "Ch4"),
        ("Channels left out as not ECG: Ch2.",),
    )


@pytest.mark.parametrize("other", ["V5", "EEG EKG2-REF"])
def test_an_ecg_under_the_name_of_something_else_is_a_lead(tmp_path, other):
    signals = [EdfSignal("EEG EKG1-REF", STEPS[0]), EdfSignal(other, STEPS[1])]
    signals += [EdfSignal("ECG Resp", BREATH), EdfSignal("ECG_Rate", BREATH, unit="")]
    assert read_all(write_edf(tmp_path / "rec.edf", signals))[1].lead_names == ("EEG EKG1-REF", other)


ROWS = np.arange(3000)
NOT_ECG = {
    "R marker": ROWS % 200 == 75,
    "marker of the R wave's height": np.where(ROWS % 200 == 75, STEPS[0] + 9 * NOISE[0], 0),
    "phase": (ROWS - 75) % 200 / 200,
    "cosine of the phase": np.cos(ROWS * np.pi / 100),
    "wave labels": np.digitize(ROWS % 200, [40, 65, 90, 170]),
    "swaying accelerometer": np.sin(ROWS / 22) + NOISE[0] / 50,
    "counter": ROWS % 256,
    "short counter": ROWS % 4,
    "packet number": ROWS // 20,
    "digital input": NOISE[0] > 0,
    "padded accelerometer": NOISE[0] * (ROWS % 10 == 0),
    "held accelerometer": np.repeat(NOISE[0, :300], 10),
}
# Under a lead's name, these could be a lead that is off.
UNTITLED = {"idle": ROWS * 0, "accelerometer": 1 + NOISE[0] / 50, "steps": NOISE[0] / 50 + (ROWS % 140 < 6)}


@pytest.mark.parametrize("titles", ["V1,V2", "Ch1,Ch2", ","])
@pytest.mark.parametrize("name", NOT_ECG | UNTITLED)
def test_what_is_not_ecg_is_told_by_its_content(tmp_path, name, titles):
    titles = "V1,Aux" if name in UNTITLED and titles == "V1,V2" else titles
    steps = np.stack([STEPS[0], 100 * (NOT_ECG | UNTITLED)[name]])
    signal_uv, _ = read_all(write_text(tmp_path / "a.csv", table_text(steps, f"Unit: mV\ntime,{titles}")))
    assert_allclose(signal_uv, 5 * STEPS[:1], atol=1e-3)


def test_slow_waves_alone_are_read(tmp_path):
    assert read_all(write_wfdb(tmp_path, np.stack([BREATH]), names=["Ch1"]))[1].lead_names == ("Ch1",)


@pytest.mark.parametrize("noise", [0, 0.005])
@pytest.mark.parametrize("size", [0.001, 5])
def test_a_trigger_is_no_ecg_in_any_unit(tmp_path, noise, size):
    trigger = size * ((ROWS % 200 < 5) - 0.4 * (ROWS % 200 == 5) + noise * NOISE[0])
    for columns, titles in (([trigger], "Push (V)"), ([trigger, np.sin(ROWS / 150)], "Push (V),Belt (V)")):
        path = write_text(tmp_path / "a.csv", table_text(np.stack(columns), f"time,{titles}", scale=1))
        assert "none of its channels looks like an ECG" in str(refusal(path))
    path = write_text(path, table_text(np.stack([STEPS[0], 200 * trigger]), "time,V1 (mV),Push (V)"))
    assert read_all(path)[1].lead_names == ("V1",)


@pytest.mark.parametrize("folder", ["edb-excerpts", "mitdb", "ludb"])
def test_no_real_lead_is_left_out_even_without_its_name(data_dir, folder):
    for path in sorted((data_dir / folder).glob("*.hea"))[::4]:
        source = open_preview(path)
        every = list(range(len(source.channels)))
        assert likely_leads(source) == every
        source.channels = tuple(replace(each, name="", unit_origin=USER) for each in source.channels)
        assert likely_leads(source) == every
