import numpy as np
import pytest

from stcore.beats.filters import running_median
from tests.support.ecg_front import ST_STEP, Front, hiss, lead_of, steady


@pytest.mark.parametrize("rate_hz", [128, 250, 1000])
def test_an_st_step_comes_through_wander_and_an_offset_within_5_uv(rate_hz):
    beat_s = steady(120)
    lead_uv = lead_of(120, beat_s, rate_hz=rate_hz) + lead_of(
        120, beat_s[beat_s > 60], ST_STEP, -200, rate_hz
    )
    lead_uv += 40_000 + 800 * np.sin(2 * np.pi * 0.12 * np.arange(len(lead_uv)) / rate_hz)
    front = Front.of(lead_uv, rate_hz)
    st_uv = front.st_uv()[:, 0]
    assert st_uv[front.between(10, 50)] == pytest.approx(0, abs=5)
    assert st_uv[front.between(70, 110)] == pytest.approx(-200, abs=5)


def test_the_baseline_does_not_depend_on_the_range():
    beat_s = steady(90)
    beat_s = beat_s[(beat_s < 30) | ((beat_s > 36) & (beat_s < 50)) | (beat_s > 70)]
    signal = Front.of(lead_of(90, beat_s) + np.cumsum(hiss(22_500, 3))).averager.signal
    whole_uv = signal.read(0, 22_500)
    for start in range(0, 22_000, 333):
        np.testing.assert_array_equal(signal.read(start, start + 500), whole_uv[:, start : start + 500])


def test_the_running_median_leaves_out_nan_and_shrinks_at_the_ends():
    values = np.round(hiss(200))
    values[::7] = np.nan
    expected = [np.nanmedian(values[max(i - 3, 0) : i + 4]) for i in range(200)]
    np.testing.assert_array_equal(running_median(values, 3), expected)
