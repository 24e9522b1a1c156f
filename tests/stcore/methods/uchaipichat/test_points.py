import numpy as np
import pytest
from scipy.signal import get_window

from stcore.episodes.detect import PROTOCOLS
from stcore.evaluate.beats import pair_beats
from stcore.measure.averages import BEAT_TIME_MS
from stcore.methods.uchaipichat.points import (
    SpectralSearch,
    StPoint,
    baseline_ms,
    first_minimum_ms,
    reading_by_interval,
)
from stcore.methods.uchaipichat.rule import EpisodeRule, episodes_over_threshold, zero_reference
from stcore.recording.wfdb.annotations import read_annotations
from stcore.results import Shift, ShiftKind
from tests.support.altered import HeldRecording, analyse
from tests.support.measured import beats_at, measurements_of, stretches
from tests.support.papers import drawn

DEAD = drawn((0, np.nan))


def test_j_is_where_the_window_has_just_left_the_qrs():
    # The last sample of the QRS is at 36 ms, and the window reaches 20 ms back.
    waves_uv = np.array([[drawn((-40, 0), (0, 1000), (40, 0)), DEAD], [DEAD, DEAD]])
    assert first_minimum_ms(waves_uv, SpectralSearch()).tolist() == pytest.approx([60, np.nan], nan_ok=True)


@pytest.mark.parametrize("s_ms", [20, 28, 44])
def test_j_is_the_first_minimum_of_the_7_to_30_hz_band_of_an_fft(s_ms):
    wave_uv = drawn((-40, 0), (0, 1500), (s_ms, -300), (s_ms + 30, -40), (250, 400))
    frames_uv = np.lib.stride_tricks.sliding_window_view(wave_uv, 11) * get_window("hann", 12)[1:]
    power, time_ms = (np.abs(np.fft.rfft(frames_uv, 250)[:, 7:31]) ** 2).sum(axis=1), BEAT_TIME_MS[5:-5]
    peak = power[time_ms < 40].argmax()
    expected_ms = time_ms[peak + np.argmax(np.diff(power[peak:]) >= 0)]
    assert first_minimum_ms(wave_uv[None, None], SpectralSearch())[0] == expected_ms


@pytest.mark.parametrize(("rr_ms", "expected_ms"), [(1000, -280), (700, -220), (np.nan, np.nan)])
def test_the_baseline_lies_before_the_peak_of_the_last_fifth_of_rr(rr_ms, expected_ms):
    humps = (-200, 0), (-180, 200), (-160, 0), (-140, 0), (-120, 100), (-100, 0)
    wave_uv = drawn(*humps, (-40, 0), (0, 1000), (40, 0))
    found_ms = baseline_ms(np.array([[wave_uv, DEAD]]), np.array([rr_ms]), SpectralSearch())
    assert found_ms[0].tolist() == pytest.approx([expected_ms, np.nan], nan_ok=True)


def on_p_wave(header, **parameters):
    """Return, for each lead of each beat with a marked P wave, whether the baseline lies on that wave."""
    marks = read_annotations(header.with_suffix(".q1c"), 250)
    symbols = "".join(marks.symbol)
    rows = np.array([row for row in range(len(symbols)) if symbols.startswith("(p)(N", row)], int)
    analysis = analyse(HeldRecording.of(header), method="uchaipichat", **parameters)
    beats = pair_beats(marks.time_s[rows + 4], analysis.beats.time_s)
    rows, beats = rows[beats >= 0], beats[beats >= 0]
    baseline_s = analysis.beats.time_s[beats, None] + analysis.points.irp_ms[beats] / 1000
    is_on = (baseline_s > marks.time_s[rows, None]) & (baseline_s < marks.time_s[rows + 2, None])
    return is_on[np.isfinite(baseline_s)]


def test_the_baseline_lies_before_the_cardiologists_p_wave(data_dir):
    is_on = np.concatenate([on_p_wave(header) for header in sorted(data_dir.glob("qtdb/*.hea"))[::7]])
    assert len(is_on) > 400
    assert is_on.mean() < 0.25


def test_the_st_point_is_60_ms_after_j_under_half_a_second_of_rr_and_else_80():
    reading = reading_by_interval(beats_at(np.cumsum([1, 0.8, 0.5, 0.496])), StPoint())
    assert reading.offset_ms.tolist() == [80, 80, 80, 60]


@pytest.mark.parametrize(
    ("middle", "expected"),
    [
        ([(32, -101)], [(100, 132)]),
        ([(30, -300)], []),
        ([(60, 100)], []),
        ([(40, 150), (2, 99), (40, 150)], [(100, 140), (142, 182)]),
    ],
)
def test_an_episode_is_over_100_uv_without_a_break_for_over_30_s(middle, expected):
    level_uv = stretches((100, 70), *middle, (100, 70))[:, None]
    episodes = episodes_over_threshold(measurements_of(level_uv), level_uv, PROTOCOLS["A"], EpisodeRule())
    assert [(each.onset_s, each.end_s) for each in episodes] == expected


def test_the_reference_is_zero_but_for_the_shifts_of_a_reader():
    measured = measurements_of(stretches((4, 150), (2, np.nan), (4, 350)))
    np.testing.assert_array_equal(zero_reference(measured, ())[:, 0], [0, 0, np.nan, 0, 0])
    shifts = (Shift(6, ShiftKind.AXIS, (200,), is_manual=True),)
    np.testing.assert_array_equal(zero_reference(measured, shifts)[:, 0], [0, 0, np.nan, 200, 200])
