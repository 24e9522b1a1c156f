import numpy as np

from stcore.measure.shape_offsets import MixedShapes, shape_offsets
from tests.support.measured import beats_at, info_of, levels_of

TIME_S = np.arange(1000.0)


def aligned_uv(shape, st_uv):
    offsets = shape_offsets(beats_at(TIME_S), MixedShapes(shape, [1, 2, 3]), levels_of(st_uv), info_of(1000))
    return st_uv - offsets.beat_uv[:, 0]


def test_a_change_within_a_shape_stays_and_the_steps_between_shapes_go():
    shape = np.select([(TIME_S > 200) & (TIME_S < 500), (TIME_S >= 500) & (TIME_S < 600)], [2, 3], 1)
    ischemia_uv = np.interp(TIME_S, (300, 400, 550, 700), (0, -200, -200, 0))
    st_uv = ischemia_uv + np.array([0, 0, -300, 150])[shape]
    np.testing.assert_allclose(aligned_uv(shape, st_uv), ischemia_uv, atol=3)


def test_a_few_beats_that_are_sorted_wrongly_do_not_tilt_a_long_run():
    is_blocked = (TIME_S > 200) & (TIME_S < 600)
    is_wrong = (TIME_S > 400) & (TIME_S < 406)
    level_uv = aligned_uv(np.where(is_blocked & ~is_wrong, 2, 1), -300.0 * is_blocked)
    np.testing.assert_array_equal(level_uv[~is_wrong], 0)
