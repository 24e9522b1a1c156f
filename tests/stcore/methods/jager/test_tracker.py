import numpy as np
import pytest

from stcore.episodes.detect import PROTOCOLS
from stcore.methods.jager.tracker import Tracker, next_value, track_reference, tracked_reference
from stcore.methods.jager.vector import vector_episodes
from stcore.results import Shift, ShiftKind
from tests.support.measured import measurements_of, stretches


def tracked(*counts_and_levels, in_shift=()):
    st_uv = np.vstack([np.tile(level_uv, (count, 1)) for count, level_uv in counts_and_levels])
    return tracked_reference(st_uv, np.isin(np.arange(len(st_uv)), in_shift), Tracker())[:, 0]


@pytest.mark.parametrize(
    ("reference_uv", "st_uv", "usually_uv", "after_episode_uv"),
    [
        (20, 70, 70, 70),
        (20, 71, 20, 71),
        (20, 120, 20, 20),
        (-20, 100, -20, -20),
        (-20, 101, 0, -20),
        (20, -101, 0, 20),
        (-20, -150, -20, -20),
    ],
)
def test_each_case_of_stv(reference_uv, st_uv, usually_uv, after_episode_uv):
    assert next_value(float(reference_uv), float(st_uv), 100.0, False) == usually_uv
    assert next_value(float(reference_uv), float(st_uv), 100.0, True) == after_episode_uv


def test_the_reference_is_the_mean_of_the_last_150_values():
    assert tracked((200, 45))[[0, 74, 149, 199]] == pytest.approx([0.3, 22.5, 45, 45])


def test_it_stands_still_in_an_episode_of_its_own_sign_and_returns_to_zero_in_one_of_the_other():
    assert tracked((150, -30), (150, -200))[-1] == pytest.approx(-30)
    assert tracked((150, 30), (75, -200))[-1] == pytest.approx(15)


def test_for_five_minutes_after_an_episode_it_follows_up_to_100_uv():
    episode, rest = (10, -200), (6, 0)
    assert tracked((16, 0), (100, 95))[-1] == 0
    assert np.diff(tracked(episode, rest, (100, 95)))[15:75] == pytest.approx(95 / 150)
    assert tracked(episode, (66, 0), (10, 95))[-1] == 0


def test_that_episode_is_one_of_the_deviation_vector():
    assert tracked((10, (-75, 75)), (6, (0, 0)), (15, (90, 0)))[-1] == pytest.approx(9)
    assert tracked((10, (-70, 70, 70)), (6, (0, 0, 0)), (15, (90, 0, 0)))[-1] == 0


def test_in_a_shift_it_is_the_deviation_and_then_the_mean_of_the_forward_interval():
    reference_uv = tracked((10, 0), (15, 500), (15, 190), (15, 210), (1, 900), in_shift=range(10, 25))
    assert reference_uv[[9, 10, 24, 25]] == pytest.approx([0, 500, 500, 200 - 10 / 150])


def test_it_waits_while_nothing_is_measured():
    assert tracked((15, 40), (500, np.nan), (15, 40))[-1] == pytest.approx(8)


def test_it_starts_from_the_first_50_beats_and_again_after_a_gap():
    level_uv = stretches((50, 300), (50, 500), (500, 900), (600, -200))
    reference_uv = track_reference(measurements_of(level_uv, segment=level_uv < 0), (), Tracker())[:, 0]
    assert reference_uv[[0, 290, 310]] == pytest.approx([400, 400, -200], abs=1)


def test_a_shift_leaves_no_deviation():
    level_uv = stretches((600, 50), (600, -200))
    shifts = (Shift(600, ShiftKind.AXIS, (-250,), is_manual=True),)
    np.testing.assert_allclose(track_reference(measurements_of(level_uv), shifts, Tracker())[:, 0], level_uv)


@pytest.mark.parametrize(
    ("vector_uv", "expected"),
    [
        ((60, -80, np.nan), [(1, 100, 160, -80)]),
        ((60, -79, 0), []),
        ((70,) * 12, []),
        ((0,) * 11 + (-100,), [(11, 100, 160, -100)]),
    ],
)
def test_episodes_are_those_of_the_magnitude_under_the_lead_that_deviates_most(vector_uv, expected):
    deviation_uv = stretches((100, 0), (60, 1), (100, 0))[:, None] * vector_uv
    episodes = vector_episodes(measurements_of(deviation_uv), deviation_uv, PROTOCOLS["B"])
    assert [(each.lead, each.onset_s, each.end_s, each.extremum_uv) for each in episodes] == expected
