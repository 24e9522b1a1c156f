from dataclasses import fields

import numpy as np
import pytest

from tests.support.ecg_front import EQUAL_R_AND_S, NARROW, P_WAVE, WIDE, Front, hiss, lead_of, steady

BEAT_S = steady(120)
LEAD_UV = lead_of(120, BEAT_S) + hiss(30_000)


@pytest.mark.parametrize("hr_bpm", [28, 70, 140])
@pytest.mark.parametrize("gain", [0.12, -1, 5])
def test_every_beat_is_found_at_any_rate_and_gain(hr_bpm, gain):
    beat_s = steady(60, hr_bpm)
    front = Front.of(lead_of(60, beat_s, gain=gain) + hiss(15_000, 3))
    assert front.finds_only(beat_s)
    assert front.used.all()
    assert np.nanmedian(front.beats.hr_bpm) == pytest.approx(hr_bpm, rel=0.02)


@pytest.mark.parametrize(
    "fault_uv",
    [0, np.nan, 5000, hiss(10_000, 20), hiss(10_000, 2000), (LEAD_UV[10_000:20_000] + 2500).clip(max=2400)],
    ids=["flat", "invalid", "at its limit", "loose", "very noisy", "clipped"],
)
def test_a_faulty_lead_is_unreadable_and_spares_the_other(fault_uv):
    leads_uv = np.stack([LEAD_UV, LEAD_UV])
    leads_uv[1, 10_000:20_000] = fault_uv
    front = Front.of(leads_uv)
    # The jolts at the fault's edges may pass for beats, and take their neighbours with them.
    assert front.used[:, 0].sum() >= len(BEAT_S) - 8
    assert front.used[front.between(43, 77), 0].all()
    assert not front.used[front.between(41, 79), 1].any()
    assert front.used[front.between(84, 120), 1].all()


@pytest.mark.parametrize(
    "leads_uv",
    [
        np.zeros((2, 2500)),
        np.full((1, 2500), np.nan),
        hiss((2, 30_000), 200),
        np.cumsum(hiss(30_000)),
        np.zeros(3),
    ],
    ids=["flat", "invalid", "white noise", "wander", "three samples"],
)
def test_without_an_ecg_no_beat_is_used(leads_uv):
    assert not Front.of(leads_uv).used.any()


def test_the_sawtooth_of_a_lead_that_is_off_is_no_rhythm():
    lead_uv = LEAD_UV.copy()
    lead_uv[5000:27_500] = 900 * (np.arange(22_500) % 500) / 500
    front = Front.of(lead_uv)
    assert not front.used[front.between(21, 109)].any()
    assert np.isnan(front.beats.hr_bpm[front.between(23, 109)]).all()


def test_p_waves_in_a_pause_and_tall_t_waves_are_not_beats():
    beat_s = BEAT_S[(BEAT_S < 50) | (BEAT_S > 65)]
    paused_uv = lead_of(120, beat_s) + lead_of(120, np.setdiff1d(BEAT_S, beat_s), P_WAVE)
    assert Front.of(paused_uv + hiss(30_000)).finds_only(beat_s)
    assert Front.of(LEAD_UV + lead_of(120, BEAT_S, ((190, 0), (250, 1500), (310, 0)))).finds_only(BEAT_S)


def test_the_fiducial_point_does_not_hop_between_r_and_s():
    sway = 200 * np.sin(2.1 * BEAT_S)
    lead_uv = lead_of(120, BEAT_S, EQUAL_R_AND_S) + lead_of(120, BEAT_S, ((-44, 0), (0, 1), (44, 0)), sway)
    assert np.ptp(Front.of(lead_uv + hiss(30_000)).beats.time_s - BEAT_S) < 0.008


def test_a_gap_starts_a_segment_and_has_no_heart_rate():
    lead_uv = LEAD_UV.copy()
    lead_uv[15_000:15_500] = np.nan
    beats = Front.of(lead_uv, gaps=((60, 62),)).beats
    np.testing.assert_array_equal(beats.segment, beats.time_s > 60)
    assert np.isnan(beats.hr_bpm[np.argmax(beats.segment)])


def test_given_beats_keep_their_labels_and_get_a_fiducial_point():
    codes = np.array(list("NLRBAV/Q") * 20)[: len(BEAT_S)]
    time_s = np.concatenate([[0.2, 500], BEAT_S + np.resize([0.02, -0.02, 0], len(BEAT_S))])
    beats = Front.of(LEAD_UV, given=(time_s, ["+", "N", *codes])).beats
    assert "".join(beats.label) == ("NNNNSV/Q" * 20)[: len(BEAT_S)]
    assert np.ptp(beats.time_s - BEAT_S) < 0.008


def test_blocks_join_without_a_seam_on_any_number_of_threads():
    beat_s = steady(1900, 83)
    leads_uv = np.stack([lead_of(1900, beat_s, shape) for shape in (NARROW, WIDE)]) + hiss((2, 475_000))
    one, three = (Front.of(leads_uv, threads=threads) for threads in (1, 3))
    assert one.finds_only(beat_s)
    assert one.used.all()
    assert np.ptp(one.beats.time_s - beat_s) < 0.008
    for each in fields(one.beats):
        np.testing.assert_array_equal(getattr(one.beats, each.name), getattr(three.beats, each.name))


@pytest.mark.parametrize("pause_s", [3, 9, 40])
@pytest.mark.parametrize(
    ("between_uv", "has_rate"),
    [(0, True), (np.nan, False), (700 * np.sin(0.15 * np.arange(30_000)), False)],
    ids=["quiet", "lost", "flutter"],
)
def test_a_long_interval_gives_a_rate_only_if_it_is_a_pause(pause_s, between_uv, has_rate):
    beat_s = BEAT_S[(BEAT_S < 50) | (50 + pause_s < BEAT_S)]
    is_between = np.abs(np.arange(30_000) / 250 - 50 - pause_s / 2) < pause_s / 2 - 0.7
    front = Front.of(lead_of(120, beat_s) + hiss(30_000) + np.where(is_between, between_uv, 0))
    assert (
        np.nanmin(front.beats.hr_bpm) == pytest.approx(60 / np.diff(beat_s).max(), rel=0.02) or not has_rate
    )
    assert np.nanmin(front.beats.hr_bpm) > 30 or has_rate
