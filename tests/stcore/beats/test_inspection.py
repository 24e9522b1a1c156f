from unittest.mock import Mock

import numpy as np
import pytest

from stcore.beats.conditioning import ConditionedSignal
from stcore.beats.inspection.high_pass import is_high_passed
from stcore.results.faults import Reason, cautions_during
from tests.support import faults as put
from tests.support.altered import HeldRecording, analyse
from tests.support.ecg_front import EQUAL_R_AND_S, NARROW, ST_STEP, WIDE, Front, held, hiss, lead_of, steady

BEAT_S = steady(120)
WANDER_UV = 40 * np.sin(np.arange(30_000) / 400)
DRAWN = held(np.stack([lead_of(120, BEAT_S), lead_of(120, BEAT_S, EQUAL_R_AND_S)]) + hiss((2, 30_000)))


def spans(recording):
    """Return (reason, lead, start, end) of each fault, to the nearest second."""
    faults, _ = put.findings(recording)
    return [(each.reason, each.lead, round(each.start_s), round(each.end_s)) for each in faults]


def real(data_dir, name, longest_s=np.inf):
    return HeldRecording.of(data_dir / f"{name}.hea", longest_s)


def drawn(shape=NARROW, hr_bpm=70):
    return held(lead_of(120, steady(120, hr_bpm), shape) + WANDER_UV + hiss(30_000))


@pytest.mark.parametrize("value_uv", [None, 0, np.nan])
@pytest.mark.parametrize("length_s", [0.6, 9])
def test_a_dropout_is_not_ecg(value_uv, length_s):
    recording = put.dropped(DRAWN, 50, 50 + length_s, value_uv)
    assert spans(recording) == [(Reason.LOST, None, 50, round(50 + length_s))]
    signal = ConditionedSignal(recording)
    assert np.isnan(signal.read(12_497, 12_600)).all()
    assert np.isfinite(signal.read(12_497, 12_600, as_recorded=True)).all() == (value_uv is not np.nan)


def test_a_short_dropout_is_found_though_a_live_signal_repeats_a_value_now_and_then():
    recording = put.dropped(put.coarsened(DRAWN, 10), 20, 20.1)
    assert spans(put.dropped(recording, 50, 50.6)) == [(Reason.LOST, None, 50, 51)]


def test_a_dropout_gives_no_pause_and_no_slow_rate_but_an_asystole_does():
    lost, silent = (analyse(alter(DRAWN, 50, 59)) for alter in (put.dropped, put.asystolic))
    assert not lost.rhythm_flags and np.nanmin(lost.beats.hr_bpm) > 60
    assert lost.summary.warnings[0].startswith("Signal lost from 0:00:50, for 9 s.")
    assert not silent.faults and [flag.kind for flag in silent.rhythm_flags] == ["pause"]


@pytest.mark.parametrize(("noise_uv", "drift_uv"), [(0.8, 0), (0, 15), (0, 100)])
def test_an_asystole_with_hardly_any_noise_is_a_pause(data_dir, noise_uv, drift_uv):
    recording = put.asystolic(real(data_dir, "svdb/800", 120), 50, 59, noise_uv, drift_uv)
    analysis = analyse(recording)
    assert [(flag.kind, round(flag.duration_s, -1)) for flag in analysis.rhythm_flags] == [("pause", 10)]


def test_brief_dropouts_are_found_on_a_smoothing_recorder_and_when_they_keep_coming(data_dir):
    recording = real(data_dir, "svdb/800", 120)
    assert spans(put.dropped(recording, 50, 50.6)) == [(Reason.LOST, None, 50, 51)]
    one_lead = held(recording.leads_uv[0] + 500, recording.info.rate_hz)
    assert spans(put.dropped(one_lead, 50, 50.6, 0)) == [(Reason.LOST, None, 50, 51)]
    for start_s in np.arange(20, 100, 1.4):
        recording = put.dropped(recording, start_s, start_s + 0.7)
    assert not analyse(recording).rhythm_flags


def test_a_fault_keeps_to_its_lead_and_spans_blocks():
    leads_uv = np.tile(DRAWN.leads_uv, 3)
    leads_uv[1, 60_000:70_000] = 7
    leads_uv[:, 20_000:21_000] = 7
    assert spans(held(leads_uv)) == [(Reason.LOST, None, 80, 84), (Reason.LOST, 1, 240, 280)]


def test_a_gap_and_a_few_invalid_samples_are_no_fault():
    leads_uv = put.dropped(put.dropped(DRAWN, 50, 60, np.nan), 90, 90.1, np.nan).leads_uv
    assert not spans(held(leads_uv, gaps=((50, 60),)))


def test_a_recorder_that_smooths_noise_away_may_stand_still_between_beats():
    smooth = held(lead_of(120, steady(120, 50)))
    assert not spans(smooth)
    assert not spans(held(lead_of(120, steady(120, 45), ((-40, 0), (0, 1200), (44, 200), (330, 0)))))
    assert [reason for reason, *_ in spans(put.dropped(smooth, 50, 53))] == [Reason.LOST]


@pytest.mark.parametrize("rate_hz", [128, 250, 1000])
@pytest.mark.parametrize(("width_s", "size_uv"), [(0.1, 1000), (0.5, -500)])
def test_calibration_pulses_are_no_beats(rate_hz, width_s, size_uv):
    lead_uv = lead_of(60, steady(60), rate_hz=rate_hz) + hiss(60 * rate_hz)
    analysis = analyse(put.calibrated(held(lead_uv, rate_hz), 0, 20.2, width_s, size_uv=size_uv))
    assert [fault.reason for fault in analysis.faults] == [Reason.CALIBRATION]
    assert analysis.beats.time_s[0] > 20


def test_calibration_pulses_that_a_high_pass_has_bent_are_known():
    recording = put.high_passed(put.calibrated(DRAWN, 0, 20.2, 0.2), 0.5)
    assert spans(recording) == [(Reason.CALIBRATION, None, 0, 20)]


def test_square_waves_that_are_few_small_or_irregular_are_no_calibration():
    jolts_uv = np.zeros(30_000)
    for start in 5000, 5200, 5700, 5850, 6500:
        jolts_uv[start : start + 50] = 1000
    few, small = put.calibrated(DRAWN, 50, 52), put.calibrated(DRAWN, 50, 60, size_uv=150, noise_uv=1)
    for recording in few, small, held(jolts_uv + hiss(30_000)):
        assert Reason.CALIBRATION not in [reason for reason, *_ in spans(recording)]


def test_wide_beats_with_flat_tops_are_no_calibration():
    square = ((-60, 0), (-48, 1500), (48, 1500), (60, 0), (150, 0), (250, -500), (330, 0))
    assert not spans(drawn(square))


def test_a_clipped_st_segment_is_named_and_not_measured():
    st_uv = np.where((BEAT_S > 40) & (BEAT_S < 80), -400, 0)
    recording = held(lead_of(120, BEAT_S) + lead_of(120, BEAT_S, ST_STEP, st_uv) + hiss(30_000))
    analysis = analyse(put.clipped(recording, low_uv=-200))
    assert [(each.reason, round(each.start_s, -1), round(each.end_s, -1)) for each in analysis.faults] == [
        (Reason.CLIPPED, 40, 80)
    ]
    assert np.isnan(analysis.trends.level_uv[25:35]).all()
    assert np.isfinite(analysis.trends.hr_bpm[25:35]).all()
    assert np.isfinite(analysis.trends.level_uv[5:15]).all()


def test_a_clipped_baseline_is_named():
    raised = drawn(((-200, 0), (-40, 0), (0, 1200), (44, 300), (400, 300), (600, 0)), 90)
    assert Reason.CLIPPED in [reason for reason, *_ in spans(put.clipped(raised, low_uv=45))]


def test_clipped_peaks_and_a_brief_swing_do_no_harm():
    assert not spans(put.clipped(drawn(), high_uv=250))
    swing_uv = np.where(np.abs(DRAWN.time_s - BEAT_S[40] - 0.13) < 0.05, -3000, 0)
    assert not spans(put.clipped(held(DRAWN.leads_uv + swing_uv), low_uv=-1500))


def test_the_lowest_st_segment_of_a_quiet_signal_is_no_rail():
    shape = (*NARROW[:3], (-40, 0), (0, 1200), (44, -300), (200, -300), (330, 0))
    assert not spans(put.coarsened(held(lead_of(120, BEAT_S, shape) + WANDER_UV / 4), 5))


def test_coarse_steps_are_named_and_not_measured():
    assert not spans(put.coarsened(drawn(), 40))
    analysis = analyse(put.dropped(put.coarsened(drawn(), 122), 50, 50.1, 20))
    assert analysis.summary.warnings[0].startswith("Resolution too coarse. ")
    assert np.isnan(analysis.trends.level_uv).all()
    assert analysis.summary.mean_hr_bpm == pytest.approx(70, abs=2)


@pytest.mark.parametrize(
    ("mixing", "reason", "leads"),
    [
        ([[1, 0], [0, -1]], Reason.REVERSED, [1]),
        ([[0, 1], [1, 0]], Reason.EXCHANGED, [0, 1]),
        ([[2, 0], [0, 1]], Reason.RESCALED, [0]),
        ([[1.5, 0], [0, 1.5]], Reason.RESCALED, [0, 1]),
    ],
)
def test_a_change_of_leads_carries_a_caution_until_it_is_undone(mixing, reason, leads):
    faults, _ = put.findings(put.rewired(DRAWN, mixing, 40, 85))
    assert [(each.reason, each.lead, each.is_unreadable) for each in faults] == [
        (reason, lead, False) for lead in leads
    ]
    assert (faults[0].start_s, faults[0].end_s) == pytest.approx((40, 85), abs=6)
    assert [cautions_during(faults, leads[0], at_s, at_s) for at_s in (20, 60, 100)] == [(), (reason,), ()]


def test_a_change_is_found_across_a_time_with_the_leads_off():
    recording = put.dropped(put.rewired(DRAWN, [[-1, 0], [0, 1]], 50), 40, 70, 0)
    assert [(reason, lead, end_s) for reason, lead, _, end_s in spans(recording)] == [
        (Reason.REVERSED, 0, 120),
        (Reason.LOST, None, 70),
    ]


def test_a_reversal_is_found_though_an_episode_ends_while_the_leads_are_off(data_dir):
    recording = put.rewired(real(data_dir, "edb-excerpts/sele0136"), [[-1, 0], [0, 1]], 60)
    assert (Reason.REVERSED, 0) in [each[:2] for each in spans(put.dropped(recording, 50, 60, 0))]


@pytest.mark.parametrize(
    "mixing",
    [[[1.5, 0], [0, 1]], [[2, 0.8], [0, 1]], [[2, 0], [-0.6, 0.8]]],
    ids=["a little larger", "larger and reshaped", "the other reshaped"],
)
def test_posture_and_conduction_are_no_change_of_leads(mixing):
    assert not spans(put.rewired(DRAWN, mixing, 60))


def test_a_conduction_that_mirrors_one_lead_and_reshapes_the_other_is_no_reversal():
    after_uv = [-DRAWN.leads_uv[0], lead_of(120, BEAT_S, WIDE) + hiss(30_000)]
    assert not spans(held(np.where(DRAWN.time_s < 60, DRAWN.leads_uv, after_uv)))


def test_a_passing_change_and_a_return_to_an_earlier_size_are_no_change_of_leads():
    assert not spans(put.rewired(DRAWN, -np.eye(2), 50, 58))
    gain = np.interp(DRAWN.time_s, (10, 80, 80.1), (1, 0.45, 1))
    assert not spans(held(DRAWN.leads_uv * [gain, np.ones_like(gain)]))


@pytest.mark.parametrize(("factor", "is_doubted"), [(0.5, True), (1, False), (2, True)])
def test_a_rate_of_half_or_twice_the_true_one_gets_a_warning(data_dir, factor, is_doubted):
    warnings = analyse(put.restated(real(data_dir, "edb/e1304x", 60), factor)).summary.warnings
    assert any("check the rate" in warning for warning in warnings) == is_doubted


@pytest.mark.parametrize(("hr_bpm", "width"), [(38, 1), (70, 2.4), (160, 0.85), (60, 0.55)])
def test_an_odd_heart_rate_or_an_odd_width_alone_is_the_patients(hr_bpm, width):
    qrs = [(width * ms, uv) for ms, uv in NARROW[3:8]]
    assert not spans(drawn(qrs, hr_bpm))


@pytest.mark.parametrize("name", ["edb/e1304x", "mitdb/101", "svdb/800"])
def test_an_unstated_high_pass_is_seen(data_dir, name):
    recording = real(data_dir, name, 900)
    assert put.findings(recording) == ((), False)
    assert put.findings(put.high_passed(recording, 1))[1]
    assert put.findings(put.high_passed(recording, 0.5, order=2))[1]


def test_a_filter_is_seen_under_loud_drift_and_in_a_patch_recorder(data_dir):
    assert put.findings(put.high_passed(real(data_dir, "afpdb/n27", 900), 0.5, order=2))[1]
    assert "high-pass" in analyse(real(data_dir, "icentia/p00000_s00", 600)).summary.fitness.concerns


def test_a_quiet_patient_is_not_taken_for_a_filter(data_dir):
    assert not put.findings(real(data_dir, "afpdb/n16"))[1]


def test_a_deep_depression_against_the_qrs_is_not_taken_for_a_filter():
    hz = np.fft.rfftfreq(100_000, 1 / 250)
    power_db = np.interp(hz, (0.028, 0.035, 0.1, 0.3, 0.6, 1), (12, 35, 35, 27, 27, -10))
    drift_uv = np.fft.irfft(np.fft.rfft(hiss(100_000, 1)) * np.sqrt(125 * 10 ** (power_db / 10)))
    lead_uv = lead_of(400, steady(400), gain=2.5) + lead_of(400, steady(400), ST_STEP, -700) + drift_uv + 300
    assert not put.findings(held(lead_uv))[1]


def test_the_search_for_a_filter_reads_little_of_a_long_recording():
    day = Mock(sample_count=250 * 86_400, read=Mock(return_value=np.zeros((2, 25_600))))
    assert not is_high_passed(day, Front.of(DRAWN.leads_uv).beats) and day.read.call_count < 20


def test_a_signal_without_drift_is_not_taken_for_a_filtered_one():
    # The first has its baseline at zero. The second has none of the rise towards a corner.
    swaying, even = lead_of(400, steady(400)), lead_of(400, np.arange(1, 399.0)) + 500
    assert not any(put.findings(held(lead_uv + hiss(100_000, 3)))[1] for lead_uv in (swaying, even))


@pytest.mark.parametrize(
    "name", ["mitdb/207", "mitdb/208", "mitdb/223", "afpdb/p36", "afpdb/n03", "afpdb/n20", "ludb/41"]
)
def test_hard_recordings_raise_no_fault(data_dir, name):
    assert not spans(real(data_dir, name))


def test_dropouts_do_not_count_as_analysed(data_dir):
    summary = analyse(HeldRecording.of(data_dir / "inputs" / "dropouts_held.edf")).summary
    assert 180 < summary.analysed_s < 205  # of 240 s, 44 s are lost
