import numpy as np
import pytest

from stcore.methods.smrdel.patterns import QRS_MS, ST_MS, STEP_S, mahalanobis_distance, pattern_vectors
from stcore.methods.smrdel.reference import DriftFilters, track_reference
from stcore.methods.smrdel.shifts import ShiftSearch, find_shifts
from stcore.results import Outlines, Points, Shift, ShiftKind
from tests.support.measured import measurements_of, stretches
from tests.support.papers import drawn

HOUR_S = 3600


def reference_of(level_uv, *shifts, **details):
    return track_reference(measurements_of(level_uv, **details), shifts, DriftFilters())


def at(trend, time_s):
    return trend[time_s // 2, 0]


@pytest.mark.parametrize(("depth_uv", "expected_uv"), [(-50, -50), (-200, -5)])
def test_the_local_filter_is_the_reference_until_it_is_50_uv_from_the_global(depth_uv, expected_uv):
    # Ten minutes are a fortieth of the global filter, and twice the local one.
    reference_uv = reference_of(stretches((5 * HOUR_S, 0), (600, depth_uv), (5 * HOUR_S, 0)))
    assert at(reference_uv, 5 * HOUR_S + 300) == pytest.approx(expected_uv)


def test_the_local_filter_is_five_minutes_long():
    reference_uv = reference_of(stretches((HOUR_S, 0), (60, 100), (HOUR_S, 0)))
    assert at(reference_uv, HOUR_S + 30) == pytest.approx(20)


def test_the_filters_shrink_at_the_edges_and_stop_at_a_gap():
    level_uv = stretches((900, 400), (2700, 0))
    assert at(reference_of(level_uv), 0) == pytest.approx(100)
    np.testing.assert_allclose(reference_of(level_uv, segment=level_uv == 0)[:, 0], level_uv)


def test_around_a_shift_the_reference_is_the_level_until_the_filters_are_within_50_uv():
    # The global filter is within 50 µV of a step of 200 µV from a quarter of its length on: 6000 s.
    level_uv = stretches((5 * HOUR_S, 0), (5 * HOUR_S, 200))
    level_uv += np.resize([0.01, -0.01], len(level_uv))
    reference_uv = reference_of(level_uv, Shift(5 * HOUR_S, ShiftKind.AXIS, (200,)))
    same_s = 2 * np.flatnonzero(reference_uv[:, 0] == level_uv) - 5 * HOUR_S
    assert (same_s[0], same_s[-1]) == pytest.approx((-6000, 6000), abs=4)
    assert np.abs(level_uv - reference_uv[:, 0]).max() < 50
    assert at(reference_of(level_uv), 5 * HOUR_S + 600) == pytest.approx(105)


def test_a_correction_goes_on_while_only_the_local_filter_is_far_from_the_level():
    # The level is back at the global filter a minute after the shift, but the local one holds it longer.
    level_uv = stretches((5 * HOUR_S, 0), (60, 400), (5 * HOUR_S, 0))
    level_uv += np.resize([0.01, -0.01], len(level_uv))
    reference_uv = reference_of(level_uv, Shift(5 * HOUR_S, ShiftKind.AXIS, (400,)))
    same_s = 2 * np.flatnonzero(reference_uv[:, 0] == level_uv) - 5 * HOUR_S
    assert (same_s[0], same_s[-1]) == pytest.approx((-112, 170), abs=4)


@pytest.mark.parametrize(("is_manual", "expected_uv"), [(False, -50), (True, -300)])
def test_a_shift_spares_a_lead_that_does_not_step_unless_the_reader_placed_it(is_manual, expected_uv):
    level_uv = stretches((1500, 0), (600, -300), (1500, 0))
    reference_uv = reference_of(level_uv, Shift(1800, ShiftKind.AXIS, (0,), is_manual))
    assert at(reference_uv, 1800) == pytest.approx(expected_uv)


def test_there_is_no_reference_where_there_is_no_level():
    level_uv = stretches((600, 10), (60, np.nan), (600, 10))
    np.testing.assert_array_equal(reference_of(level_uv)[:, 0], level_uv)


def test_a_pattern_vector_counts_from_the_isoelectric_level():
    points = Points(np.array([40.0]), np.array([[-80.0]]), np.array([np.nan]))
    vector_uv = pattern_vectors(drawn((-40, 100), (0, 1100), (40, 50))[None, None], points)[0, 0]
    assert vector_uv[[0, len(QRS_MS) // 2, -1]].tolist() == [0, 1000, -50]


def test_the_distance_scales_each_coefficient_by_its_spread():
    # The spreads are 300 and 100, so each corner is 2 spreads along an axis from its neighbours.
    vectors_uv = np.array([[300, 100], [-300, 100], [np.nan, 0], [300, -100], [-300, -100]])
    distances = [0, 2, np.nan, 2, 8**0.5]
    np.testing.assert_allclose(mahalanobis_distance(vectors_uv, 2, 1, first=1), distances, atol=1e-9)
    np.testing.assert_allclose(mahalanobis_distance(vectors_uv, 1, 1, first=1)[3], 0, atol=1e-9)
    assert mahalanobis_distance(vectors_uv, 2, 1000, first=1)[1] == pytest.approx(0.6 / 2**0.5)


def shifts_of(step_uv=120, height=1.5, width=1.0, st_shape_uv=120, over_s=24, flat_s=900):
    def share(time_s):
        return np.clip((time_s - 900) / over_s + 0.5, 0, 1) * (time_s < 900 + flat_s)

    moved = share(np.arange(0, 1800, STEP_S))[:, None]
    qrs_uv = 1000 * (1 + moved * (height - 1)) * np.exp(-((QRS_MS / 20 / (1 + moved * (width - 1))) ** 2))
    features = np.hstack([qrs_uv, moved * np.full(len(ST_MS), st_shape_uv)])[:, None]
    measured = measurements_of(step_uv * share(np.arange(0, 1800, 2)), outlines=Outlines(STEP_S, features))
    return find_shifts(measured, ShiftSearch())


def test_a_shift_is_a_step_in_the_level_and_in_both_distances():
    (shift,) = shifts_of()
    assert (shift.time_s, shift.kind, shift.step_uv) == (900, ShiftKind.AXIS, (120,))
    assert len(shifts_of(over_s=72)) == 1
    assert shifts_of(step_uv=45) == shifts_of(height=1) == shifts_of(st_shape_uv=0) == ()


def test_a_slow_change_or_one_that_does_not_stay_for_216_s_is_no_shift():
    assert shifts_of(step_uv=200, over_s=400) == shifts_of(flat_s=150) == ()


def test_a_shift_that_widens_the_qrs_is_one_of_conduction():
    assert [shift.kind for shift in shifts_of(height=1, width=1.6)] == [ShiftKind.CONDUCTION]
