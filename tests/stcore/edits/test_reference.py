import numpy as np
import pytest

from stcore.edits.reference import apply_reference_edits, apply_shift_edits, reference_pins
from stcore.results import Shift, ShiftKind, Status
from stcore.results.edit_values import (
    AddShift,
    DeleteShift,
    MoveShift,
    PinReference,
    ResetShifts,
    UnpinReference,
)
from tests.support.measured import measurements_of, stretches

AUTOMATIC = (Shift(500, ShiftKind.CONDUCTION, (0.0,)),)
TRENDS = measurements_of(stretches((1000, 0), (1000, 120))).trends


def reference_at(times_s, edits, shifts=()):
    reference_uv = apply_reference_edits(np.full((3000, 2), 10, np.float32), edits, shifts)
    assert (reference_uv[:, 1] == 10).all()
    return list(reference_uv[np.array(times_s) // 2, 0])


def test_a_moved_shift_keeps_its_kind_and_is_measured_again():
    shifts = apply_shift_edits(AUTOMATIC, [MoveShift(504, 1000)], TRENDS)
    assert shifts == (Shift(1000, ShiftKind.CONDUCTION, (120,), is_manual=True, status=Status.ADDED),)


def test_shifts_can_be_added_deleted_and_reset():
    edits = [AddShift(1000), DeleteShift(500)]
    assert [shift.time_s for shift in apply_shift_edits(AUTOMATIC, edits, TRENDS)] == [1000]
    assert apply_shift_edits(AUTOMATIC, [*edits, ResetShifts(0, 2000)], TRENDS) == AUTOMATIC


def test_a_shift_at_the_very_start_has_no_step():
    assert apply_shift_edits((), [AddShift(0)], TRENDS)[0].step_uv == (None,)


def test_pins_are_joined_by_a_line_and_fade_beyond():
    edits = [PinReference(0, 2000, 110), PinReference(0, 3000, 50)]
    assert reference_at([1100, 1550, 2000, 2500, 3000, 3900], edits) == pytest.approx(
        [10, 60, 110, 80, 50, 10]
    )


def test_a_pin_has_no_effect_beyond_a_shift():
    assert reference_at([498, 500], [PinReference(0, 500, 110)], AUTOMATIC) == [10, 110]


def test_pins_can_be_dragged_and_deleted():
    dragged = PinReference(0, 300, 70, from_s=100)
    edits = [PinReference(0, 100, 50), PinReference(1, 100, 50), dragged, UnpinReference(0, 1000, lead=1)]
    assert reference_pins(edits) == (dragged,)
