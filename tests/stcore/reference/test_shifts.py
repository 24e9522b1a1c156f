import numpy as np
import pytest

from tests.support.altered import HeldRecording, analyse
from tests.support.morphs import R_WAVE, S_WAVE, ST_SEGMENT, bump, changing, in_first_lead


def shifts_of(st_uv=120, r_uv=-700, over_s=10, unreadable_s=0, other_uv=0):
    """The first lead changes for good at 600 s."""
    recording = changing((in_first_lead(st_uv * ST_SEGMENT + r_uv * R_WAVE + other_uv), 600, np.inf, over_s))
    is_unreadable = np.abs(recording.time_s - 600) < unreadable_s / 2
    return analyse(HeldRecording(recording.info, np.where(is_unreadable, np.nan, recording.leads_uv))).shifts


@pytest.mark.parametrize("unreadable_s", [0, 120])
def test_a_step_with_a_sudden_change_of_the_qrs_is_an_axis_shift(unreadable_s):
    (shift,) = shifts_of(unreadable_s=unreadable_s)
    assert (shift.time_s, *shift.step_uv) == pytest.approx((600, 120, 0), abs=8)
    assert shift.kind == "axis"


def test_a_qrs_that_also_widens_is_a_conduction_shift():
    assert [shift.kind for shift in shifts_of(other_uv=-900 * bump(70, 18), over_s=0.1)] == ["conduction"]


@pytest.mark.parametrize(
    "change",
    [
        {"r_uv": 0, "over_s": 0.1},
        {"st_uv": 30},
        {"over_s": 100},
        {"st_uv": 300, "r_uv": -500, "over_s": 20},
        {"st_uv": -100, "r_uv": 0, "other_uv": -900 * S_WAVE, "over_s": 20},
        {"st_uv": 90, "r_uv": -150, "over_s": 0.1},
    ],
    ids=["steady QRS", "small step", "gradual", "mostly ST", "spasm", "deep breath"],
)
def test_other_changes_are_no_shift(change):
    assert shifts_of(**change) == ()


def test_a_smaller_change_of_the_qrs_will_do_if_it_comes_from_one_beat_to_the_next():
    assert len(shifts_of(st_uv=300, r_uv=-500, over_s=0.1)) == 1
