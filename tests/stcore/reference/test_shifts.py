import numpy as np
import pytest

from stcore.measure import outline
from stcore.reference.shifts import ShiftSearch, find_shifts
from stcore.results import Outlines
from tests.support.measured import measurements_of

TIME_S = np.arange(0.0, 1200, 2)
QRS_UV = np.array([0, 0, -50, -100, 200, 900, 1200, 700, -200, -300, -50])


def shifts_of(step_uv=120, qrs_gain=0.5, over_s=16, rate_step_bpm=0, widening_ms=0, unreadable_s=0):
    """One lead that changes around 600 s."""
    progress = np.clip((TIME_S - 600) / over_s + 0.5, 0, 1)
    progress[np.abs(TIME_S - 600) < unreadable_s / 2] = np.nan
    coarse = progress[:: outline.TREND_SAMPLES_A_STEP]
    features = np.zeros((len(coarse), 1, outline.WIDTH_MS + 1), np.float32)
    features[:, 0, outline.QRS] = np.outer(1 + (qrs_gain - 1) * coarse, QRS_UV)
    features[:, 0, outline.WIDTH_MS] = 100 + widening_ms * coarse
    hr_bpm = 70 + rate_step_bpm * (TIME_S > 600)
    measured = measurements_of(step_uv * progress, hr_bpm, Outlines(outline.STEP_S, features))
    return find_shifts(measured, ShiftSearch())


@pytest.mark.parametrize("unreadable_s", [0, 120])
def test_a_step_with_a_sudden_change_of_the_qrs_is_an_axis_shift(unreadable_s):
    (shift,) = shifts_of(unreadable_s=unreadable_s)
    assert (shift.time_s, *shift.step_uv) == pytest.approx((600, 120), abs=4)
    assert shift.kind == "axis"


def test_a_qrs_that_also_widens_is_a_conduction_shift():
    assert [shift.kind for shift in shifts_of(widening_ms=50)] == ["conduction"]


@pytest.mark.parametrize(
    "change",
    [
        {"qrs_gain": 1},
        {"step_uv": 30},
        {"over_s": 240},
        {"step_uv": 400, "qrs_gain": 0.85},
        {"qrs_gain": 0.7, "rate_step_bpm": 30},
    ],
    ids=["steady QRS", "small step", "gradual", "mostly ST", "jump in rate"],
)
def test_other_changes_are_no_shift(change):
    assert shifts_of(**change) == ()
