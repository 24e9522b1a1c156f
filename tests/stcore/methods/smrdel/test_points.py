import numpy as np
import pytest

from stcore.methods.flatness import turning_distance, unevenness
from stcore.methods.smrdel.points import PointSearch, track_points
from stcore.results import Points
from tests.support.papers import drawn, each_by_itself

DEAD = drawn((0, np.nan))


def lead(flat_ms=-60, end_ms=40, q_ms=-20):
    """Flat only in the 20 ms around `flat_ms`. The S wave is at 16 ms, and the ST is level from `end_ms`."""
    before = (-400, 1000), (flat_ms - 8, 0), (flat_ms + 8, 0), (q_ms, -100)
    return drawn(*before, (0, 1000), (16, -2000), (end_ms, 0))


def points_of(waves_uv, cuts=(), **details):
    averager = each_by_itself(waves_uv, **details)
    points = Points.unmeasured(len(waves_uv), len(waves_uv[0]))
    for start, stop in zip([0, *cuts], [*cuts, len(waves_uv)], strict=True):
        part = track_points(averager, range(start, stop), points, PointSearch())
        points.j_ms[start:stop], points.irp_ms[start:stop] = part.j_ms, part.irp_ms
    return points


def test_q_and_s_are_where_the_slope_first_changes_sign_or_is_zero():
    assert turning_distance(lead(), 15, -1, otherwise=15) == 5
    assert turning_distance(lead(), 8, 1, otherwise=0) == 4
    assert turning_distance(drawn((-24, 0), (0, 600)), 15, -1, otherwise=15) == 6
    assert turning_distance(drawn((0, 900), (36, 0)), 8, 1, otherwise=0) == 0


def test_flatness_is_the_sum_of_absolute_deviations_from_the_mean():
    # The samples 0, 10, 20, 30 and 40 lie 20, 10, 0, 10 and 20 from their mean.
    assert unevenness(drawn((-16, 0), (0, 40)), 5, 27)[0] == 60


@pytest.mark.parametrize("flat_ms", [-40, -60, -100])
def test_the_irp_is_the_middle_of_the_flattest_20_ms(flat_ms):
    assert points_of([[lead(flat_ms)]]).irp_ms[0, 0] == flat_ms


@pytest.mark.parametrize(
    ("wide_count", "q_ms", "last_ms"), [(40, -48, -132), (39, -48, -100), (50, -44, -100)]
)
def test_the_search_reaches_148_ms_once_40_of_the_first_50_beats_have_q_at_48_ms(wide_count, q_ms, last_ms):
    def beat(q_ms):
        # Ever flatter back to a level stretch around -132 ms.
        slopes = (
            (-400, 2000),
            (-140, 0),
            (-124, 0),
            (-116, -1),
            (-108, -4),
            (-100, -9),
            (-92, -16),
            (q_ms, -400),
        )
        return [drawn(*slopes, (0, 1000), (40, 0))]

    irp_ms = points_of([beat(q_ms)] * wide_count + [beat(-20)] * (250 - wide_count)).irp_ms[:, 0]
    assert set(irp_ms[:50]) == {-100}
    assert irp_ms[-1] == last_ms


@pytest.mark.parametrize(
    ("flat_ms", "final_ms"), [(-68, -68), (-52, -52), (-72, -68), (-92, -68), (-40, -52)]
)
def test_equations_1_and_2_keep_the_irp_within_8_ms_of_the_last_16(flat_ms, final_ms):
    # A bowl around the flat interval, so that each step towards it is flatter.
    bowl = [
        (flat_ms + lag, -np.sign(lag) * max(abs(lag) - 8, 0) ** 2 / 8) for lag in range(-80, -flat_ms - 20, 4)
    ]
    jumped = drawn(*bowl, (-20, -900), (0, 1000), (40, 0))
    assert points_of([[lead()]] * 16 + [[jumped]]).irp_ms[-1, 0] == final_ms


def test_leads_keep_their_own_irp_within_8_ms_and_share_the_flattest_beyond():
    assert points_of([[lead(-60), lead(-68)]]).irp_ms.tolist() == [[-60, -68]]
    assert points_of([[lead(-60), 3 * lead(-84), DEAD]]).irp_ms[0].tolist() == pytest.approx(
        [-84, -84, np.nan], nan_ok=True
    )


def test_j_is_the_first_of_three_samples_whose_12_ms_sides_differ_by_under_15_uv():
    # With the ST level from 40 ms, the first sample with a level 12 ms before it is at 52 ms.
    assert points_of([[lead(end_ms=40)]]).j_ms[0] == 52


@pytest.mark.parametrize(("uv_per_sample", "j_ms"), [(3.7, 16), (3.8, 40)])
def test_j_falls_back_to_40_ms_where_nothing_flattens(uv_per_sample, j_ms):
    # The sides' middles are 4 samples apart, so the limit is 15 / 4 µV a sample.
    wave_uv = drawn((-40, 0), (0, 1000), (4, -500), (404, -500 + 100 * uv_per_sample))
    assert points_of([[wave_uv]]).j_ms[0] == j_ms


@pytest.mark.parametrize(("end_ms", "j_ms"), [(72, 84), (76, 40)])
def test_the_search_for_j_ends_68_ms_after_s(end_ms, j_ms):
    assert points_of([[lead(end_ms=end_ms)]]).j_ms[0] == j_ms


def test_equation_3_takes_the_latest_j_of_the_leads():
    assert points_of([[lead(end_ms=32), lead(end_ms=56), DEAD]]).j_ms[0] == 68


@pytest.mark.parametrize(("end_ms", "j_ms"), [(56, 68), (40, 52), (60, 64), (72, 76), (28, 48)])
def test_equation_6_moves_a_j_that_jumps_by_8_ms(end_ms, j_ms):
    # The last 16 are at 60 ms; by itself the new beat would be at `end_ms` + 12.
    assert points_of([[lead(end_ms=48)]] * 16 + [[lead(end_ms=end_ms)]]).j_ms[-1] == j_ms


def test_equation_4_averages_final_positions_so_a_lasting_change_is_followed():
    # Found at 84 and moved to 76, until the mean of the last 16 has reached 76.
    j_ms = points_of([[lead(end_ms=48)]] * 16 + [[lead(end_ms=72)]] * 17).j_ms
    assert j_ms[16:].tolist() == [76] * 16 + [84]


def test_ectopic_beats_get_no_points_and_nothing_is_tracked_across_a_gap():
    waves_uv = [[lead(end_ms=48)]] * 16 + [[lead(end_ms=28)], [lead(end_ms=72)], [lead(end_ms=28)]]
    j_ms = points_of(waves_uv, label="N" * 16 + "VNN", segment=[0] * 18 + [1]).j_ms
    assert j_ms[16:].tolist() == pytest.approx([np.nan, 76, 40], nan_ok=True)


def test_the_result_does_not_depend_on_the_cuts_even_after_a_long_dead_lead():
    random = np.random.default_rng(1)
    waves_uv = np.array([[lead(), lead(-72, 56)]] * 700) + random.normal(0, 40, (700, 2, 256))
    waves_uv[100:600, 1] = np.nan
    whole, cut = points_of(waves_uv), points_of(waves_uv, cuts=(1, 30, 50, 333, 599, 601))
    np.testing.assert_array_equal(whole.j_ms, cut.j_ms)
    np.testing.assert_array_equal(whole.irp_ms, cut.irp_ms)
