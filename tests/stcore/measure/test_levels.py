import numpy as np
import pytest

from stcore.measure.averages import Averager, Neighbourhood, neighbourhoods
from stcore.measure.levels import MeasuringPoint, Reading, level_of, measure_levels, offsets_for_rate
from stcore.results import Points
from tests.support.measured import ArraySignal, beats_at

BEAT_COUNT = 40


def averager_of(signal_uv, weight=None, segment=None, least_beats=1):
    beats = beats_at(np.arange(BEAT_COUNT) + 1, len(signal_uv), segment)
    weight = np.ones((BEAT_COUNT, len(signal_uv)), np.float32) if weight is None else weight
    windows = neighbourhoods(beats, weight, Neighbourhood(least_beats=least_beats))
    return Averager(ArraySignal(signal_uv), beats, weight, windows)


def levels_at(averager, j_ms=40.0, irp_ms=-60.0):
    points = Points.unmeasured(*averager.weight.shape)
    points.j_ms[:], points.irp_ms[:] = j_ms, irp_ms
    return measure_levels(averager, range(BEAT_COUNT), points, Reading(np.full(BEAT_COUNT, 80, np.float32)))


def beats_with_st(st_uv):
    """One beat a second, level at 0 before its fiducial point and at its own ST level after it."""
    signal_uv = np.zeros((1, 250 * (BEAT_COUNT + 2)))
    for beat, level_uv in enumerate(st_uv):
        signal_uv[0, 250 * (beat + 1) : 250 * (beat + 1) + 100] = level_uv
    return signal_uv


@pytest.mark.parametrize(
    ("hr_bpm", "offset_ms"), [(np.nan, 80), (99.9, 80), (100, 72), (109.9, 72), (110, 64), (120, 60)]
)
def test_the_measuring_point_comes_earlier_at_higher_rates(hr_bpm, offset_ms):
    assert offsets_for_rate(np.array([hr_bpm]), MeasuringPoint()) == [offset_ms]


def test_an_average_takes_the_beats_within_eight_seconds():
    levels = levels_at(averager_of(beats_with_st(np.where(np.arange(BEAT_COUNT) == 20, 170, 0))))
    assert levels.st_uv[[11, 12, 28, 29], 0] == pytest.approx([0, 10, 10, 0])
    assert levels.sd_uv[20, 0] == pytest.approx(10)


def test_an_average_stops_at_a_gap():
    after_gap = np.arange(BEAT_COUNT) >= 20
    levels = levels_at(averager_of(beats_with_st(after_gap * 100), segment=after_gap))
    assert levels.st_uv[[19, 20], 0] == pytest.approx([0, 100])


def test_a_beat_kept_out_gets_the_level_around_it_until_too_few_are_left():
    weight = np.ones((BEAT_COUNT, 1), np.float32)
    weight[10:30] = 0
    averager = averager_of(beats_with_st(np.where(weight[:, 0], 50, np.nan)), weight, least_beats=3)
    st_uv = levels_at(averager).st_uv[:, 0]
    assert st_uv[15] == pytest.approx(50)
    assert np.isnan(st_uv[16])
    assert np.isnan(averager.averages(np.array([16]))).all()


def test_the_slope_is_that_of_the_signal():
    levels = levels_at(averager_of(np.arange(250.0 * (BEAT_COUNT + 2))[None] * 2))
    assert levels.slope_uv_per_s[:, 0] == pytest.approx(500, abs=0.1)
    assert levels.st_uv[:, 0] == pytest.approx(90, abs=0.01)


def test_the_stored_level_is_the_one_read_off_the_average_beat():
    random = np.random.default_rng(0)
    weight = random.choice([0, 0.5, 1], (BEAT_COUNT, 2)).astype(np.float32)
    averager = averager_of(random.normal(0, 100, (2, 250 * (BEAT_COUNT + 2))), weight)
    levels = levels_at(averager, j_ms=41.3, irp_ms=-58.6)
    waves_uv = averager.averages(np.arange(BEAT_COUNT))
    assert level_of(waves_uv, -58.6, 121.3, Reading(np.empty(0))) == pytest.approx(levels.st_uv, abs=0.01)


@pytest.mark.parametrize("j_ms", [np.nan, 600, -500])
def test_a_point_outside_the_beat_gives_no_level(j_ms):
    assert np.isnan(levels_at(averager_of(beats_with_st([100] * BEAT_COUNT)), j_ms).st_uv).all()
