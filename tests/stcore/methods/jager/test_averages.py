import numpy as np
import pytest

from stcore.measure.levels import level_of
from stcore.methods.jager.averages import (
    Epochs,
    FixedMeasuringPoint,
    IsoelectricSearch,
    fixed_reading,
    isoelectric_ms,
    isoelectric_points,
    qrs_features,
    successive_epochs,
)
from stcore.results import Points
from tests.support.measured import beats_at
from tests.support.papers import drawn, each_by_itself


def epochs_of(rr_s, weight, segment=None):
    weight = np.asarray(weight, np.float32).reshape(len(weight), -1)
    windows = successive_epochs(beats_at(np.arange(len(weight)) * rr_s, segment=segment), weight, Epochs())
    return [(first, stop) for first, stop in zip(windows.first, windows.stop, strict=True)]


def distinct(epochs):
    return sorted({(first, stop) for first, stop in epochs if stop > first})


def test_an_epoch_has_at_least_16_beats_and_15_seconds():
    assert distinct(epochs_of(1.2, [1] * 40)) == [(0, 16), (16, 32)]
    assert distinct(epochs_of(0.5, [1] * 70)) == [(0, 31), (31, 62)]
    assert distinct(epochs_of(1.2, [1, 0] * 20)) == [(0, 31)]


def test_an_epoch_waits_for_a_somewhat_noisy_lead_but_not_for_a_dead_one():
    assert distinct(epochs_of(1.2, [[1, 0]] * 4 + [[1, 1]] * 20)) == [(0, 20)]
    assert distinct(epochs_of(1.2, [[1, 0]] * 24)) == [(0, 16)]


def test_no_epoch_spans_a_gap_or_a_long_rejected_run():
    assert distinct(epochs_of(1.2, [1] * 30, segment=[0] * 10 + [1] * 20)) == [(10, 26)]
    ((first, stop),) = distinct(epochs_of(1.2, [1] * 10 + [0] * 100 + [1] * 16))
    assert (first > 10, stop) == (True, 126)


def test_beats_amid_rejected_ones_borrow_no_level():
    epochs = epochs_of(1.2, [1] * 8 + [0] * 30 + [1] * 8)
    assert (epochs[10], epochs[23], epochs[36]) == ((0, 46), (23, 23), (0, 46))


@pytest.mark.parametrize(
    ("q_ms", "flat_from_ms", "irp_ms"),
    [(-20, -64, -58), (-20, -100, -94), (-20, -104, -94), (-60, -108, -102), (-60, -112, -102)],
)
def test_the_isoelectric_level_is_the_flattest_16_ms_within_80_ms_of_the_turn(q_ms, flat_from_ms, irp_ms):
    # A turn further than 30 ms is not found, and the search then starts at the last sample, 28 ms.
    wave_uv = drawn((-400, 3000), (flat_from_ms, 0), (flat_from_ms + 12, 0), (q_ms, -300), (0, 1000))
    assert isoelectric_ms(wave_uv[None, None], IsoelectricSearch())[0, 0] == irp_ms


@pytest.mark.parametrize(("rr_s", "level_uv"), [(0.8, 70), (0.5, 70), (0.496, 50)])
def test_the_level_is_read_120_ms_after_the_fiducial_point_or_100_above_120_bpm(rr_s, level_uv):
    wave_uv = drawn((-40, 50), (0, 1000), (40, 40), (200, 200))
    points = isoelectric_points(each_by_itself([[wave_uv]]), range(1), None, IsoelectricSearch())
    reading = fixed_reading(beats_at(np.arange(20) * rr_s), FixedMeasuringPoint())
    assert (reading.irp_width_ms, reading.st_width_ms) == (16, 20)
    st_ms = points.j_ms[0] + reading.offset_ms[10]
    assert level_of(wave_uv, points.irp_ms[0, 0], st_ms, reading) == pytest.approx(level_uv)


def test_r_is_the_largest_deviation_within_60_ms_and_p_the_mean_within_30():
    wave_uv = 100 + drawn((-32, 0), (-28, 300), (28, 300), (60, -900), (64, -5000))
    points = Points(np.array([40.0]), np.array([[-58.0]]), np.array([np.nan]))
    assert qrs_features(wave_uv[None, None], points).ravel().tolist() == [900, 300]
