import numpy as np
import pytest

from stcore.methods.jager.noise import NoiseRules, beat_figures, reject_noise
from stcore.runtime.job import Job
from tests.support.papers import drawn, train

QRS = drawn((-40, 0), (0, 1000), (40, 0))


def bump(at_ms, height_uv):
    return drawn((at_ms - 8, 0), (at_ms, height_uv), (at_ms + 8, 0))


def st_at(level_uv):
    return drawn((60, 0), (100, level_uv))


def weights(*later_beats, usual=(QRS, QRS), label=""):
    """The weights of beats that follow a clean learning period."""
    signal, beats = train([usual] * 50 + list(later_beats), "N" * 50 + label if label else None)
    return reject_noise(signal, beats, Job(threads=1), NoiseRules())[50:].tolist()


def test_each_figure_has_the_papers_window():
    wave_uv = QRS + bump(-100, 50) + bump(200, -300) + bump(120, 20) + bump(-132, 5000) + bump(332, 5000)
    signal, beats = train([[wave_uv]])
    assert beat_figures(signal, beats.sample).ravel().tolist() == [1300, 1000, 100, 640, 8]


@pytest.mark.parametrize(("scale", "expected"), [(2.0, [1, 1]), (2.01, [0, 0])])
def test_twice_ppmax_in_either_lead_rejects_the_beat(scale, expected):
    # PPMAX is that of the larger lead, for the smaller one too.
    assert weights([QRS, scale * QRS], usual=(QRS, QRS / 2)) == [expected]


@pytest.mark.parametrize(("level_uv", "expected"), [(400, [1, 1]), (401, [0, 0]), (-401, [0, 0])])
def test_a_jump_of_400_uv_in_either_lead_is_a_baseline_shift(level_uv, expected):
    assert weights([QRS, QRS + st_at(level_uv)]) == [expected]


def test_a_lasting_jump_is_accepted_once_the_last_twelve_levels_have_followed():
    # After n beats at 610 µV the jump is 610 (1 - n / 12), under 400 from n = 5.
    assert [first for first, _ in weights(*[[QRS + st_at(610), QRS]] * 7)] == [0, 0, 0, 0, 0, 1, 1]


@pytest.mark.parametrize(
    ("noise_uv", "expected"),
    [
        (bump(-92, 250), 1),
        (bump(-92, 251), 0),
        (bump(200, 750) + bump(260, 750), 1),
        (bump(200, 750) + bump(260, 751), 0),
    ],
)
def test_pq_noise_may_be_half_of_ppqrs_and_st_t_noise_three_times(noise_uv, expected):
    assert weights([QRS + noise_uv, QRS]) == [[expected, 1]]


@pytest.mark.parametrize(
    ("lead_uv", "expected"), [(QRS / 5, 1), (QRS / 5.1, 0), (QRS * np.nan, 0), (st_at(3000), 0)]
)
def test_a_lead_under_200_uv_is_lost_and_costs_the_other_nothing(lead_uv, expected):
    assert weights([lead_uv, QRS]) == [[expected, 1]]


def test_ectopic_beats_and_their_neighbours_are_left_out():
    assert [first for first, _ in weights(*[[QRS, QRS]] * 5, label="NNVNN")] == [1, 0, 0, 0, 1]
