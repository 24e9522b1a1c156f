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


def shifts_along(progress, qrs_change_uv, step_uv=250):
    """A lead whose level and QRS both follow `progress` from one state to another."""
    coarse = progress[:: outline.TREND_SAMPLES_A_STEP]
    features = np.zeros((len(coarse), 1, outline.WIDTH_MS + 1), np.float32)
    features[:, 0, outline.QRS] = QRS_UV + np.outer(coarse, qrs_change_uv)
    measured = measurements_of(step_uv * progress, outlines=Outlines(outline.STEP_S, features))
    return [shift.time_s for shift in find_shifts(measured, ShiftSearch())]


@pytest.mark.parametrize(
    ("onset_s", "recovery_s", "expected_s"), [(16, 16, [300, 800]), (180, 16, []), (16, 180, [])]
)
def test_a_sudden_edge_of_a_gradual_episode_is_no_shift(onset_s, recovery_s, expected_s):
    progress = np.clip(np.minimum((TIME_S - 300) / onset_s, (800 - TIME_S) / recovery_s) + 0.5, 0, 1)
    assert shifts_along(progress, -0.8 * QRS_UV) == pytest.approx(expected_s, abs=4)


def test_a_fiducial_point_that_moves_is_no_shift():
    assert shifts_along(1.0 * (TIME_S > 600), np.gradient(QRS_UV) / 2, step_uv=50) == []


@pytest.mark.parametrize(("over_s", "count"), [(20, 1), (300, 0)])
def test_a_step_that_is_left_at_a_lasting_change_of_shape_is_a_shift_and_a_ramp_is_not(over_s, count):
    features = np.zeros((len(TIME_S) // outline.TREND_SAMPLES_A_STEP, 1, outline.WIDTH_MS + 1), np.float32)
    level_uv = 200 * np.clip((TIME_S - 600) / over_s + 0.5, 0, 1)
    measured = measurements_of(level_uv, outlines=Outlines(outline.STEP_S, features))
    measured.beats.shape[TIME_S > 600] = 2
    assert len(find_shifts(measured, ShiftSearch())) == count
