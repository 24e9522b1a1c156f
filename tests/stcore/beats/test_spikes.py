"""Atrial pacing spikes are no beats, and sharp beats are no spikes."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support.altered import HeldRecording, analyse
from tests.support.ecg_front import NARROW, PACED, Front, held, hiss, lead_of, steady
from tests.support.spikes import with_spikes


def front_of(recording):
    return Front.of(recording.leads_uv, recording.info.rate_hz)


@pytest.mark.parametrize(
    ("name", "size_uv", "width_ms", "form", "delay_s"),
    [
        ("edb/e1304x", (600, 1200), 2, "single", 0.2),
        ("edb/e1304x", (-9000, 4000), 8, "double", 0.16),
        ("mitdb/101", (600, 0), 1, "single", 0.25),
        ("mitdb-conduction/109", (5000, -5000), 2, "with a tail", 0.3),
        ("svdb/874", (-2000, -5000), 1, "single", 0.27),
        ("qtdb/sele0121", (-2000, 900), 4, "double", 0.14),
    ],
)
def test_spikes_change_no_beat_and_no_level(data_dir, name, size_uv, width_ms, form, delay_s):
    recording = HeldRecording.of(data_dir / f"{name}.hea", 60)
    plain = front_of(recording)
    spike_s = plain.beats.time_s[plain.beats.is_normal] - delay_s
    paced = front_of(with_spikes(recording, spike_s, size_uv, width_ms, form))
    assert plain.beats.atrial_paced_share == 0
    assert paced.beats.atrial_paced_share > 0.85
    assert paced.finds_only(plain.beats.time_s)
    assert paced.used.sum() >= plain.used.sum() - 6
    assert np.nanmedian(np.abs(paced.st_uv() - plain.st_uv())) < 15


def test_a_depression_is_found_under_spikes_that_dwarf_the_qrs(inputs_dir):
    analysis = analyse(HeldRecording.of(inputs_dir / "spike_hides_episode.edf"))
    assert analysis.beats.atrial_paced_share > 0.95
    assert sum(each.end_s - each.onset_s for each in analysis.episodes if each.extremum_uv < 0) > 1000


def test_spikes_that_capture_nothing_do_not_hide_a_pause():
    spike_s = steady(60)
    beat_s = np.delete(spike_s, slice(30, 35))
    front = front_of(with_spikes(held(lead_of(60, beat_s) + hiss(15_000)), spike_s - 0.2, 3000))
    assert front.finds_only(beat_s)
    assert np.nanmin(front.beats.hr_bpm) < 15


def test_a_loose_lead_does_not_hide_the_spikes_of_another():
    beat_s = steady(60)
    recording = held([lead_of(60, beat_s) + hiss(15_000), hiss(15_000, 1500)])
    assert front_of(with_spikes(recording, beat_s - 0.2, (2000, 0))).finds_only(beat_s)


@pytest.mark.parametrize("atrial_uv", [0, 2500])
def test_a_ventricular_spike_stays_and_marks_its_beat_as_paced(atrial_uv):
    beat_s = steady(60)
    recording = with_spikes(held(lead_of(60, beat_s, PACED[3:]) + hiss(15_000)), beat_s - 0.075, 2500)
    beats = front_of(with_spikes(recording, beat_s - 0.27, atrial_uv)).beats
    assert list(beats.label) == ["/"] * len(beat_s)
    assert beats.atrial_paced_share == pytest.approx(atrial_uv / 2500, abs=0.05)


@pytest.mark.parametrize(
    ("name", "leads", "faster"),
    [("svdb/848", [1], 1.5), ("svdb/826", [0, 1], 2), ("mitdb/119", [0, 1], 2), ("mitdb/208", [0, 1], 2)],
)
def test_the_sharp_qrs_of_a_small_fast_heart_is_no_spike(data_dir, name, leads, faster):
    recording = HeldRecording.of(data_dir / f"{name}.hea", 60)
    info = replace(recording.info, rate_hz=faster * recording.info.rate_hz)
    assert front_of(HeldRecording(info, recording.leads_uv[leads])).beats.atrial_paced_share == 0


def test_clicks_that_keep_no_time_with_the_beats_are_no_pacing():
    beat_s = steady(120)
    click_s = beat_s - np.random.default_rng(0).uniform(0.12, 0.33, len(beat_s))
    recording = with_spikes(held(lead_of(120, beat_s, NARROW) + hiss(30_000)), click_s[::3], 400)
    assert front_of(recording).beats.atrial_paced_share == 0
