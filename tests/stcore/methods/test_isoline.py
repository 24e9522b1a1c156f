"""Accuracy floors of the default method on a quick subset of the real recordings."""

import numpy as np
import pytest

from stcore.evaluate.episodes import score_episodes
from stcore.evaluate.expert_episodes import expert_marks
from stcore.evaluate.figures import Score, figures_of, pool
from tests.support.altered import HeldRecording, analyse, episodes_not_in, remixed, turn, with_noise


@pytest.fixture(scope="module")
def e1304x(data_dir):
    recording = HeldRecording.of(data_dir / "edb" / "e1304x.hea")
    return recording, analyse(recording)


def test_both_long_depressions_of_e1304x_are_found_at_their_size(data_dir, e1304x):
    recording, analysis = e1304x
    expert = expert_marks(data_dir / "edb" / "e1304x.hea", recording.info).episodes
    tally = score_episodes(expert, analysis.episodes, recording.info.duration_s)
    assert (tally["episodes_found"], tally["ischemic_named"]) == (2, 2)
    assert tally["episodes_false"] <= 1
    for theirs in expert:
        ours = max(
            (each for each in analysis.episodes if each.lead == theirs.lead), key=lambda each: each.duration_s
        )
        assert ours.duration_s > 14 * 60
        assert ours.extremum_uv == pytest.approx(theirs.extremum_uv, abs=75)


def test_episodes_of_the_shorter_long_term_stretches(data_dir):
    scores = []
    for path in sorted((data_dir / "ltstdb").glob("*.hea")):
        recording = HeldRecording.of(path)
        if recording.info.duration_s < 3 * 3600:
            expert = expert_marks(path, recording.info).episodes
            episodes = analyse(recording, protocol="A").episodes
            scores.append(Score(score_episodes(expert, episodes, recording.info.duration_s)))
    figures = figures_of(pool(scores))
    floors = {
        "episode_se": 72,
        "episode_ppv": 85,
        "duration_se": 60,
        "duration_ppv": 85,
        "ischemic_named": 88,
    }
    assert {name: figures[name] for name, floor in floors.items() if not figures[name] >= floor} == {}


@pytest.mark.parametrize(("degrees", "end_s"), [(40, np.inf), (-50, 1200), (60, 1500)])
def test_a_turn_of_the_axis_is_a_shift_and_no_episode(data_dir, degrees, end_s):
    recording = HeldRecording.of(data_dir / "mitdb" / "119.hea")
    analysis = analyse(remixed(recording, turn(degrees), 1000, end_s, over_s=5))
    expected_s = [time_s for time_s in (1000, end_s) if time_s < np.inf]
    assert [shift.time_s for shift in analysis.shifts] == pytest.approx(expected_s, abs=15)
    assert episodes_not_in(analysis, analyse(recording)) == []


def test_a_shift_before_an_episode_does_not_hide_it(e1304x):
    recording, _ = e1304x
    analysis = analyse(remixed(recording, turn(-25, gains=(1.3, 1.3)), 1200))
    assert max(episode.duration_s for episode in analysis.episodes) > 14 * 60
    assert min(episode.onset_s for episode in analysis.episodes) > 2000


@pytest.mark.parametrize("name", ["bw", "ma", "em"])
def test_real_noise_at_6_db_makes_no_episode(data_dir, e1304x, name):
    recording, plain = e1304x
    noise = HeldRecording.of(data_dir / "nstdb" / f"{name}.hea")
    noisy = analyse(with_noise(recording, plain.beats.time_s, noise, 6, [(300, 1500)]))
    assert episodes_not_in(noisy, plain) == []
    assert episodes_not_in(plain, noisy) == []
    if name == "em":
        assert all(lead.unreadable_s > 600 for lead in noisy.summary.leads)
