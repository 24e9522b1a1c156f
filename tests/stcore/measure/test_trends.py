from dataclasses import replace

import numpy as np
import pytest

from stcore.measure.trends import Smoothing, resample_trends, trends_without_lulls
from tests.support.measured import beats_at, info_of, levels_of

TIME_S = np.arange(0.5, 120)


def test_levels_are_resampled_every_two_seconds_and_smoothed_over_seven():
    trends = resample_trends(beats_at(TIME_S), levels_of((TIME_S > 61) * 70), info_of(120), Smoothing())
    assert len(trends.time_s) == 60
    assert trends.level_uv[27:35, 0] == pytest.approx([0, 10, 20, 30, 40, 50, 60, 70])
    assert trends.hr_bpm == pytest.approx(60)


def test_a_curve_breaks_where_nothing_was_measured_and_is_not_smoothed_across():
    st_uv = np.select([TIME_S < 40, TIME_S > 60], [0, 100], np.nan)
    level_uv = resample_trends(beats_at(TIME_S), levels_of(st_uv), info_of(120), Smoothing()).level_uv[:, 0]
    assert level_uv[[19, 31]] == pytest.approx([0, 100])
    assert np.isnan(level_uv[20:31]).all()


def test_even_a_short_gap_in_the_recording_breaks_every_curve():
    time_s = TIME_S[np.abs(TIME_S - 60) > 2]
    beats = beats_at(time_s, segment=time_s > 60)
    trends = resample_trends(beats, levels_of(time_s * 0), info_of(120, gaps=((58.5, 61.5),)), Smoothing())
    assert np.isnan([trends.level_uv[30, 0], trends.hr_bpm[30]]).all()


def test_beats_that_may_be_noise_do_not_raise_the_heart_rate():
    time_s = np.sort(np.r_[TIME_S, 50.8, 51.1])
    beats = beats_at(time_s, label="".join("N" if each in TIME_S else "Q" for each in time_s))
    assert resample_trends(beats, levels_of(time_s * 0), info_of(120), Smoothing()).hr_bpm == pytest.approx(
        60
    )


@pytest.mark.parametrize(("sd_uv", "is_kept"), [(5, True), (15, False)])
def test_a_short_stretch_among_unreadable_ones_is_kept_only_if_it_is_clean(sd_uv, is_kept):
    time_s = np.arange(0.5, 400)
    levels = levels_of(np.where((time_s < 200) | (np.abs(time_s - 300) < 30), 0, np.nan))
    levels = replace(levels, sd_uv=levels.st_uv + sd_uv)
    level_uv = trends_without_lulls(beats_at(time_s), levels, info_of(400), Smoothing()).level_uv[:, 0]
    assert list(np.isfinite(level_uv[[50, 150]])) == [True, is_kept]
