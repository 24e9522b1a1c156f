import numpy as np
import pytest

from stcore.episodes.detect import PROTOCOLS, episodes_by_lead, find_episodes, protocol_of
from stcore.errors import SettingsError
from stcore.results import Criterion, Settings
from tests.support.measured import measurements_of, stretches


def edges(deviation_uv, protocol="B"):
    return [(each.onset_s, each.end_s) for each in find_episodes(deviation_uv, PROTOCOLS[protocol])]


@pytest.mark.parametrize(
    ("seconds", "level_uv", "found_by"),
    [(30, 74, ""), (28, 300, ""), (30, 75, "A"), (30, -100, "AB"), (58, 100, "AB"), (60, 100, "ABC")],
)
def test_each_protocol_needs_its_size_for_its_time(seconds, level_uv, found_by):
    deviation_uv = stretches((100, 0), (seconds, level_uv), (100, 0))
    assert "".join(name for name in PROTOCOLS if edges(deviation_uv, name)) == found_by


def test_an_episode_runs_from_edge_to_edge_and_keeps_its_sign():
    deviation_uv = stretches((100, -50), (20, -60), (40, -120), (2, -150), (20, -60), (100, 0))
    (episode,) = find_episodes(deviation_uv, PROTOCOLS["B"])
    assert (episode.onset_s, episode.extremum_s, episode.end_s, episode.extremum_uv) == (100, 160, 182, -150)


@pytest.mark.parametrize("lull_uv", [0, np.nan])
@pytest.mark.parametrize(("lull_s", "expected"), [(28, [(10, 118)]), (30, [(10, 50), (80, 120)])])
def test_an_episode_ends_after_thirty_seconds_of_rest(lull_uv, lull_s, expected):
    assert edges(stretches((10, 0), (40, 120), (lull_s, lull_uv), (40, 120), (40, 0))) == expected


def test_no_episode_spans_a_gap_in_the_recording():
    deviation_uv = stretches((100, 120), (4, np.nan), (100, 120))[:, None]
    measured = measurements_of(deviation_uv, segment=np.arange(len(deviation_uv)) > 50)
    first, second = episodes_by_lead(measured, deviation_uv, PROTOCOLS["B"])
    assert (first.end_s, second.onset_s) == (100, 104)


def test_an_episode_ends_when_the_deviation_changes_sign():
    assert edges(stretches((10, 0), (40, -120), (40, 120), (10, -60), (40, 0))) == [(10, 50), (50, 90)]


def test_a_size_is_not_held_across_a_change_of_sign():
    assert edges(stretches((10, 0), (20, -120), (20, 120), (40, 0))) == []


def own_edges(deviation_uv, **criterion):
    protocol = protocol_of(Settings(protocol="custom", criterion=Criterion(**criterion)))
    return [(each.onset_s, each.end_s) for each in find_episodes(deviation_uv, protocol)]


def test_the_usual_criterion_is_one_millimetre_for_a_minute_and_a_minute_apart():
    assert own_edges(stretches((10, 0), (58, -100), (90, 0))) == []
    assert own_edges(stretches((60, -100), (58, 0), (60, -100), (60, 0), (60, -100), (10, 0))) == [
        (0, 178),
        (238, 298),
    ]


def test_a_criterion_has_a_size_for_each_direction():
    deviation_uv = stretches((100, 0), (60, -55), (100, 0), (60, 190), (100, 0), (60, 200), (10, 0))
    assert own_edges(deviation_uv, depression_uv=50, elevation_uv=200) == [(100, 160), (420, 480)]


@pytest.mark.parametrize("wrong", [{"depression_uv": -100}, {"duration_s": 0}, {"elevation_uv": np.nan}])
def test_a_criterion_out_of_range_is_refused(wrong):
    with pytest.raises(SettingsError, match="must be from"):
        Criterion(**wrong)
