import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from stcore.edits.points import apply_point_edits, point_pins
from stcore.results import Points
from stcore.results.edit_values import MovePoint, PinPoint, ResetPoint
from tests.support.measured import beats_at

BEATS = beats_at(range(7), lead_count=2)


def automatic(j_ms=(40,) * 7):
    points = Points(np.array(j_ms, np.float32), np.full((7, 2), -60, np.float32), np.zeros(7, np.float32))
    points.j_ms.flags.writeable = points.irp_ms.flags.writeable = False
    return points


def j_after(*edits, beats=BEATS):
    return apply_point_edits(automatic(), beats, edits).j_ms.tolist()


def test_moves_add_up_and_a_reset_takes_them_back():
    edits = MovePoint("j", 0, 3, 10), MovePoint("j", 2, 5, 4), ResetPoint("j", 3, 4)
    assert j_after(*edits) == [50, 50, 54, 40, 40, 44, 40]


def test_the_irp_moves_in_one_lead_or_all():
    points = apply_point_edits(automatic(), BEATS, [MovePoint("irp", 0, 0, -8, 1), MovePoint("irp", 0, 1, 4)])
    assert points.irp_ms[:3].tolist() == [[-56, -64], [-56, -56], [-60, -60]]
    assert points.j_ms.tolist() == [40] * 7


def test_pins_are_joined_by_lines_and_reach_no_further():
    assert j_after(PinPoint("j", 1.1, 50)) == [40, 50, 40, 40, 40, 40, 40]
    assert j_after(PinPoint("j", 5, 70), PinPoint("j", 1, 50)) == [40, 50, 55, 60, 65, 70, 40]


def test_a_move_takes_its_pins_along():
    edits = PinPoint("j", 0, 50), MovePoint("j", 0, 6, 10), PinPoint("j", 2, 70)
    assert j_after(*edits) == [60, 65, 70, 50, 50, 50, 50]


def test_resetting_a_pin_removes_the_line_to_it():
    edits = PinPoint("j", 1, 50), PinPoint("j", 5, 70), ResetPoint("j", 5, 5)
    assert j_after(*edits) == [40, 50, 40, 40, 40, 40, 40]
    assert point_pins(edits, "j") == (1,)


def test_nothing_is_interpolated_across_a_gap():
    beats = beats_at(range(7), 2, segment=[0, 0, 0, 1, 1, 1, 1])
    assert j_after(PinPoint("j", 1, 50), PinPoint("j", 5, 70), beats=beats) == [40, 50, 40, 40, 40, 70, 40]


def test_an_ectopic_beat_is_moved_but_not_pinned():
    beats = beats_at(range(7), 2, label="NNVNNNN")
    assert j_after(MovePoint("j", 0, 3, 10), beats=beats) == [50, 50, 50, 50, 40, 40, 40]
    assert j_after(PinPoint("j", 0, 50), PinPoint("j", 3, 50), beats=beats) == [50, 50, 40, 50, 40, 40, 40]


def test_no_point_is_invented():
    edits = PinPoint("j", 0, 50), PinPoint("j", 6, 50), MovePoint("j", 0, 6, 5)
    j_ms = apply_point_edits(automatic([40, np.nan, 40, 40, 40, 40, np.nan]), BEATS, edits).j_ms
    np.testing.assert_array_equal(j_ms, [55, np.nan, 55, 55, 55, 55, np.nan])


@given(st.lists(st.tuples(st.sampled_from(["j", "irp"]), st.integers(0, 6), st.floats(-400, 400))))
def test_points_keep_their_order_within_the_beat(moves):
    points = apply_point_edits(automatic(), BEATS, [MovePoint(name, at, 6, by) for name, at, by in moves])
    assert (
        -400 < points.irp_ms.min() <= points.irp_ms.max() < 0 < points.j_ms.min() <= points.j_ms.max() <= 300
    )
