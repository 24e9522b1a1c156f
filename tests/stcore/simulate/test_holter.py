from importlib.resources import files

import numpy as np
import pytest
import wfdb

from stcore.results import Kind
from stcore.simulate import TWELVE_LEADS, AxisShift, LooseLead, NoiseBurst, Scenario, StChange, write_holter

QUIET = {"noise_uv": 0, "wander_uv": 0}


def simulate(folder, **fields):
    path, truth = write_holter(Scenario(**fields), folder)
    record = wfdb.rdrecord(str(path.with_suffix("")))
    return record, record.p_signal * 1000, truth


def at(signal_uv, time_s):
    grid_s = np.arange(len(signal_uv)) / 250
    return np.stack([np.interp(time_s, grid_s, lead) for lead in signal_uv.T], axis=-1)


def test_wfdb_reads_the_record_and_it_says_that_it_is_synthetic(tmp_path):
    record, signal_uv, _ = simulate(tmp_path, duration_s=10, lead_names=TWELVE_LEADS, rate_hz=500, **QUIET)
    assert (record.fs, record.sig_len, tuple(record.sig_name)) == (500, 5000, TWELVE_LEADS)
    assert record.comments[0].startswith("Synthetic")
    # Einthoven: I + III = II.
    assert np.abs(signal_uv[:, 0] + signal_uv[:, 2] - signal_uv[:, 1]).max() <= 5


def test_the_signal_has_the_st_level_of_the_truth(tmp_path):
    changes = StChange(60, 360, (-200, -30, 150)), StChange(400, 640, (-120,), Kind.RATE_RELATED)
    shifts = (AxisShift(700, (120, -60)),)
    _, signal_uv, truth = simulate(tmp_path, duration_s=800, st_changes=changes, shifts=shifts, **QUIET)
    time_s = truth.time_s[:-1]
    level_uv = at(signal_uv, time_s + (truth.j_ms + 80) / 1000) - at(signal_uv, time_s - 0.052)
    assert np.abs(level_uv - truth.level_uv[:-1]).max() < 6
    assert [(e.lead, e.kind, e.extremum_uv) for e in truth.episodes] == [
        (0, Kind.ISCHEMIC, -200),
        (2, Kind.ISCHEMIC, 150),
        (0, Kind.RATE_RELATED, -120),
    ]
    assert np.interp(truth.episodes[0].onset_s, truth.time_s, truth.deviation_uv[:, 0]) == pytest.approx(
        -50, abs=1
    )


@pytest.mark.parametrize(
    ("kind", "least_uv", "most_uv"), [(Kind.ISCHEMIC, -40, 15), (Kind.RATE_RELATED, 100, 300)]
)
def test_only_a_rate_related_depression_slopes_up(tmp_path, kind, least_uv, most_uv):
    _, signal_uv, truth = simulate(tmp_path, st_changes=(StChange(100, 500, (-200,), kind),), **QUIET)
    j_s = truth.time_s[np.searchsorted(truth.time_s, 300)] + truth.j_ms / 1000
    assert least_uv < (at(signal_uv, j_s + 0.08) - at(signal_uv, j_s + 0.004))[0] < most_uv


def test_a_shift_changes_the_qrs_with_the_st_level(tmp_path):
    _, signal_uv, truth = simulate(tmp_path, duration_s=120, shifts=(AxisShift(60, (150,)),), **QUIET)
    before, after = truth.time_s < 55, truth.time_s > 65
    r_uv = at(signal_uv, truth.time_s)
    assert np.abs(r_uv[after].mean(axis=0) - r_uv[before].mean(axis=0)).min() > 150
    assert truth.level_uv[after][0] - truth.level_uv[before][-1] == pytest.approx([150, 0, 0])


def test_a_ventricular_beat_is_early_and_its_pause_compensates(tmp_path):
    _, _, truth = simulate(tmp_path, heart_rate=((0, 60),), ventricular_per_hour=200)
    beats = np.flatnonzero(truth.label[1:-1] == "V") + 1
    assert 15 < len(beats) < 55
    assert np.median(truth.time_s[beats] - truth.time_s[beats - 1]) < 0.7
    assert np.median(truth.time_s[beats + 1] - truth.time_s[beats - 1]) == pytest.approx(2, abs=0.08)


def test_noise_and_a_loose_lead_stay_in_their_lead_and_span(tmp_path):
    _, clean_uv, _ = simulate(tmp_path, **QUIET)
    faults = {"noise_bursts": (NoiseBurst(100, 160, 300, lead=0),), "loose_leads": (LooseLead(200, 400, 1),)}
    _, signal_uv, _ = simulate(tmp_path, **faults, **QUIET)
    added_uv = signal_uv - clean_uv
    assert added_uv[100 * 250 : 160 * 250, 0].std() == pytest.approx(300, rel=0.2)
    assert np.abs(signal_uv[260 * 250 : 340 * 250, 1]).max() < 30
    assert not added_uv[:, 2].any() and not added_uv[160 * 250 :, 0].any()


def test_the_demo_scenario_has_a_day_of_everything():
    demo = Scenario.from_toml(files("isoline.resources").joinpath("demo.toml").read_text(encoding="utf-8"))
    assert (demo.duration_s, len(demo.lead_names)) == (86400, 3)
    assert {change.kind for change in demo.st_changes} == set(Kind)
    assert demo.shifts and demo.noise_bursts and demo.loose_leads and demo.ventricular_per_hour
    assert demo.pauses and any(entry.end_s for entry in demo.diary)
