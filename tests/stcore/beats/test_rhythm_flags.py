from dataclasses import replace

import numpy as np
import pytest

from stcore.beats.rhythm_flags import find_rhythm_flags
from stcore.errors import SettingsError
from stcore.results.rhythm import FlagKind, RhythmFlag, RhythmLimits, worst_flags
from stcore.runtime.job import Job
from tests.benchmarks.rhythm import ventricular_runs
from tests.support.altered import HeldRecording
from tests.support.ecg_front import NARROW, P_WAVE, WIDE, held, hiss, lead_of, steady
from tests.support.pauses import flags_of, with_pause

LENGTH_S = 240
TIME_S = np.arange(LENGTH_S * 250) / 250
USUAL_S = steady(LENGTH_S, 60)


def ecg(beat_s=USUAL_S, shape=NARROW):
    return np.array([lead_of(LENGTH_S, beat_s, shape, gain) for gain in (1, 0.7)])


def without(start_s, end_s):
    return USUAL_S[np.abs(USUAL_S - (start_s + end_s) / 2) > (end_s - start_s) / 2]


def texts(leads_uv, **limits):
    return [flag.text for flag in flags_of(held(leads_uv + hiss(leads_uv.shape)), **limits)[1]]


def during(start_s, end_s):
    return (start_s < TIME_S) & (end_s > TIME_S)


def test_an_ordinary_rhythm_has_no_flag():
    assert texts(ecg()) == []


@pytest.mark.parametrize(("missing", "limits"), [(2, {}), (29, {}), (1, {"pause_s": 1.8})])
def test_a_pause_of_any_length_runs_from_beat_to_beat(missing, limits):
    leads_uv = ecg(without(100.5, 100.5 + missing))
    (flag,) = flags_of(held(leads_uv + hiss(leads_uv.shape)), **limits)[1]
    assert flag.kind == "pause"
    assert (flag.onset_s, flag.end_s) == pytest.approx((100, 101 + missing), abs=0.05)
    assert flag.hr_bpm == pytest.approx(60 / flag.duration_s)


def test_one_dropped_beat_is_under_the_limit():
    assert texts(ecg(without(100.5, 101.5))) == []


def test_p_waves_that_were_taken_for_beats_do_not_end_a_pause():
    leads_uv = ecg(without(100.5, 109.5)) + 1.5 * ecg(USUAL_S[100:109], P_WAVE)
    given = np.r_[without(100.5, 109.5), USUAL_S[100:109] - 0.16], ["N"] * (len(USUAL_S) - 9) + ["V"] * 9
    assert [flag.text for flag in flags_of(held(leads_uv + hiss(leads_uv.shape)), given)[1]] == [
        "pause of 10.0 s"
    ]


def test_noise_in_one_lead_that_was_taken_for_beats_does_not_end_a_pause():
    leads_uv = ecg(without(100.5, 109.5)) + hiss((2, len(TIME_S)))
    leads_uv[1] += hiss(len(TIME_S), 200) * during(100.5, 109.5)
    given = USUAL_S, np.where((USUAL_S > 100.5) & (USUAL_S < 109.5), "Q", "N")
    assert [flag.text for flag in flags_of(held(leads_uv), given)[1]] == ["pause of 10.0 s"]


class Watched:
    """An ECG that is followed by a day of lost signal, and keeps the length of each read."""

    lead_count, sample_count = 2, 250 * 86_400

    def __init__(self, beat_s=USUAL_S):
        self.recording, self.lengths_s = held(ecg(beat_s) + hiss((2, len(TIME_S)))), []

    def read(self, start, stop):
        self.lengths_s.append((stop - start) / 250)
        return self.recording.read(start, stop)


def test_a_day_of_lost_signal_is_neither_read_through_nor_held():
    signal = Watched()
    assert find_rhythm_flags(signal, flags_of(signal.recording)[0], RhythmLimits(), Job()) == ()
    assert max(signal.lengths_s) < 400 and sum(signal.lengths_s) < 4000


def test_only_beats_that_the_reader_changed_are_believed_against_the_signal():
    signal = Watched()
    all_beats, beats = (
        flags_of(signal.recording, (beat_s, ["N"] * len(beat_s)))[0]
        for beat_s in (USUAL_S, without(100.5, 109.5))
    )
    for detected, kind in ((all_beats, "pause"), (replace(beats, sample=beats.sample + 5), "no beats")):
        assert [flag.kind for flag in find_rhythm_flags(signal, beats, RhythmLimits(), Job(), detected)] == [
            kind
        ]


def test_a_beat_that_has_only_moved_a_little_is_not_the_readers():
    signal = Watched(without(100.5, 109.5))
    beats = flags_of(
        signal.recording, (USUAL_S, np.where(np.isin(USUAL_S, without(100.5, 109.5)), "N", "Q"))
    )[0]
    (flag,) = find_rhythm_flags(signal, beats, RhythmLimits(), Job(), replace(beats, sample=beats.sample + 5))
    assert flag.text == "pause of 10.0 s"


def test_complexes_that_shrink_are_still_beats():
    assert texts(ecg() * np.where(during(100.5, 110.5), 0.25, 1)) == []


def test_a_heart_that_stops_for_good_is_flagged_without_a_rate():
    (flag,) = flags_of(held(ecg(USUAL_S[:200]) + hiss((2, len(TIME_S)))))[1]
    assert (flag.kind, round(flag.onset_s), round(flag.end_s), flag.hr_bpm) == ("pause", 200, 240, None)


@pytest.mark.parametrize("value", [np.nan, 0, 310])
def test_lost_signal_is_no_pause_and_gives_no_rate(value):
    beats, flags = flags_of(held(np.where(during(100.6, 109.5), value, ecg() + hiss((2, len(TIME_S))))))
    assert flags == ()
    assert np.nanmin(beats.hr_bpm) > 55


def test_silence_after_a_swing_of_the_amplifier_is_no_pause():
    swing_uv = 20_000 * during(100.8, 200) * np.exp(-np.abs(TIME_S - 100.8) / 0.15)
    assert not any("pause" in text for text in texts(ecg(without(100.5, 130.5)) + swing_uv))


@pytest.mark.parametrize("start_s", [0, 100.5])
def test_flutter_is_one_flag_and_no_pause(start_s):
    waves_uv = 500 * np.sin(2 * np.pi * 4 * TIME_S) * during(start_s, start_s + 20)
    leads_uv = ecg(without(start_s, start_s + 20)) + waves_uv
    (flag,) = flags_of(held(leads_uv + hiss(leads_uv.shape)))[1]
    assert flag.kind in ("no beats", "wide run")
    assert (flag.onset_s, flag.end_s) == pytest.approx((start_s, start_s + 20), abs=1)


@pytest.mark.parametrize(
    ("count", "hr_bpm", "limits", "is_run"),
    [
        (4, 150, {}, True),
        (7, 120, {}, True),
        (3, 150, {}, False),
        (3, 150, {"run_beats": 3}, True),
        (5, 80, {}, False),
        (5, 80, {"run_bpm": 70}, True),
    ],
)
def test_a_wide_run_needs_its_beats_and_its_rate_and_counts_those_undetected(count, hr_bpm, limits, is_run):
    # A run with no scatter at all would be a pacemaker's.
    run_s = 100.6 + np.arange(count) * 60 / hr_bpm + 0.02 * np.isin(np.arange(count), (1, count - 2))
    leads_uv = ecg(without(100.5, run_s[-1] + 0.8)) + ecg(run_s, WIDE)
    flags = flags_of(held(leads_uv + hiss(leads_uv.shape)), **limits)[1]
    expected = [("wide run", count, pytest.approx(hr_bpm, abs=3))] * is_run
    assert [(flag.kind, flag.beat_count, flag.hr_bpm) for flag in flags] == expected


def test_a_wide_run_at_the_pace_of_the_rhythm_is_flagged_though_it_passes_for_conducted():
    beat_s = steady(LENGTH_S, 110)
    is_wide = (beat_s > 100) & (beat_s < 108)
    broad = [(1.7 * at_ms, uv) for at_ms, uv in NARROW[3:8]]
    leads_uv = ecg(beat_s[~is_wide]) + ecg(beat_s[is_wide], (*broad, (240, -400), (340, 0)))
    beats, flags = flags_of(held(leads_uv + hiss(leads_uv.shape)))
    assert beats.is_conducted.all()
    assert [(flag.kind, flag.beat_count) for flag in flags] == [("wide run", is_wide.sum())]


def test_a_moving_electrode_is_no_wide_run_while_the_other_lead_goes_on():
    beat_s = steady(LENGTH_S, 110)
    leads_uv = ecg(beat_s) + hiss((2, len(TIME_S)))
    leads_uv[0] += 4000 * np.sin(2 * np.pi * 2 * TIME_S) * during(100, 105)
    assert flags_of(held(leads_uv), (beat_s, np.where((beat_s > 100) & (beat_s < 105), "Q", "N")))[1] == ()


def test_noise_among_odd_labels_is_no_wide_run():
    beat_s = steady(LENGTH_S, 110)
    leads_uv = ecg(beat_s) + hiss((2, len(TIME_S)), 6) + hiss((2, len(TIME_S)), 150) * during(100, 106)
    for label, time_s in (("Q", beat_s), ("V", np.union1d(beat_s, [101.2, 102.8, 104.4]))):
        labels = np.where((time_s > 100) & (time_s < 106), label, "N")
        assert "wide run" not in [flag.kind for flag in flags_of(held(leads_uv), (time_s, labels))[1]]


def test_a_sudden_rise_is_flagged_though_its_beats_look_conducted():
    beat_s = np.sort(np.r_[without(100.2, 105.5), 100.5 + np.arange(10) / 2])
    assert texts(ecg(beat_s)) == ["fast run of 10 beats at 120 bpm"]


@pytest.mark.parametrize(
    ("hr_bpm", "limits", "expected"),
    [(32, {}, "down to 32 bpm"), (170, {}, "up to 170 bpm"), (32, {"slow_bpm": 30}, ""), (140, {}, "")],
)
def test_a_slow_or_fast_stretch_is_one_flag_with_its_extreme(hr_bpm, limits, expected):
    rate_bpm = np.interp(
        TIME_S, (40, 90, 110, 120, 130, 150, 200), (60, hr_bpm, hr_bpm, 0.5 * hr_bpm + 30, hr_bpm, hr_bpm, 60)
    )
    beat_s = np.interp(np.arange(1, rate_bpm.sum() / 15_000 - 1), rate_bpm.cumsum() / 15_000, TIME_S)
    assert [text.rpartition(", ")[2] for text in texts(ecg(beat_s), **limits)] == [expected] * bool(expected)


def test_the_worst_of_each_kind_in_order_of_danger():
    slow, slower = RhythmFlag(FlagKind.SLOW, 0, 90, 38), RhythmFlag(FlagKind.SLOW, 100, 120, 31)
    fast, faster = RhythmFlag(FlagKind.FAST, 0, 90, 155), RhythmFlag(FlagKind.FAST, 100, 120, 190)
    pause, longer = RhythmFlag(FlagKind.PAUSE, 0, 3), RhythmFlag(FlagKind.PAUSE, 10, 15)
    rejected = RhythmFlag(FlagKind.PAUSE, 20, 40, status="rejected")
    assert worst_flags([slow, slower, fast, faster, pause, longer, rejected]) == (longer, faster, slower)


def test_limits_that_make_no_sense_are_refused():
    with pytest.raises(SettingsError, match="a run 3 beats or more"):
        RhythmLimits(run_beats=1)


@pytest.mark.parametrize(
    ("name", "count"),
    [("mitdb/207", 6), ("mitdb/203", 8), ("mitdb/223", 3), ("mitdb-conduction/210", 2)],
)
def test_real_runs_and_flutter_are_flagged_and_are_no_pauses(data_dir, name, count):
    recording = HeldRecording.of(data_dir / f"{name}.hea")
    flags = flags_of(recording)[1]
    true_s = ventricular_runs(data_dir / name, recording.info.rate_hz)
    found = [
        any(flag.onset_s < end_s and flag.end_s > start_s for flag in flags) for start_s, end_s in true_s
    ]
    assert found == [True] * count
    assert "pause" not in {flag.kind for flag in flags}
    assert sum(flag.duration_s for flag in flags) < 0.1 * recording.info.duration_s


def test_flutter_is_no_pause_beside_tall_beats_and_is_flagged_with_no_beat_at_all(data_dir):
    flutter_uv = HeldRecording.of(data_dir / "mitdb/207.hea", 1600).leads_uv[:, 1545 * 360 :]
    assert [flag.kind for flag in flags_of(held(flutter_uv, 360))[1]] == [FlagKind.NO_BEATS]
    assert not flags_of(held(hiss(15_000)))[1]
    leads_uv = HeldRecording.of(data_dir / "mitdb/119.hea", 100).leads_uv
    leads_uv[:, 18_000:25_200] = leads_uv[:, 17_999, None] + 0.3 * flutter_uv[:, 3600:10_800]
    assert [flag.kind for flag in flags_of(held(leads_uv, 360))[1]] == [FlagKind.NO_BEATS]


def test_pauses_cut_out_of_real_ecg_are_its_only_flags(data_dir):
    recording = HeldRecording.of(data_dir / "edb" / "e1304x.hea")
    beats, flags = flags_of(recording)
    assert flags == ()
    noise_uv = hiss((2, 9000), 25) + 300 * np.sin(np.arange(9000) / 150)
    cut_s = [
        with_pause(recording.leads_uv, beats.time_s, start_s, length_s, noise_uv, has_p_waves)
        for start_s, length_s, has_p_waves in ((100, 2.6, False), (300, 30, True), (2500, 5, True))
    ]
    flags = flags_of(recording)[1]
    assert [flag.kind for flag in flags] == ["pause"] * 3
    assert np.allclose([(flag.onset_s, flag.end_s) for flag in flags], cut_s, atol=0.05)
