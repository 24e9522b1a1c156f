"""The default method on a quick subset of the real recordings.

These records are training data. The floors sit close under what is measured on them, to catch a change for
the worse; they say nothing about new patients.
"""

import numpy as np
import pytest

from stcore.evaluate.carrier import Carrier
from stcore.evaluate.episodes import score_episodes
from stcore.evaluate.expert_episodes import expert_marks
from stcore.evaluate.figures import Score, figures_of, pool
from stcore.evaluate.records import score_st_marks
from stcore.recording.formats import open_recording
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


def under_their_floors(scores, **floors):
    figures = figures_of(pool(scores))
    return {name: figures[name] for name, floor in floors.items() if not figures[name] >= floor}


def scored(path, recording, protocol):
    analysis = analyse(recording, protocol=protocol)
    marks = expert_marks(path, recording.info, protocol, is_st_annotated=True)
    return analysis, Score(score_st_marks(analysis, marks))


def test_episodes_of_the_shorter_long_term_stretches(data_dir):
    scores = []
    for path in sorted((data_dir / "ltstdb").glob("*.hea")):
        with open_recording(path) as recording:
            if recording.info.duration_s < 3 * 3600:
                scores.append(scored(path, recording, "A")[1])
    floors = {
        "episode_se": 75,
        "episode_ppv": 81,
        "duration_se": 56,
        "duration_ppv": 81,
        "ischemic_named": 95,
    }
    assert under_their_floors(scores, **floors) == {}


def test_episodes_of_the_european_excerpts_have_no_shift_in_or_after_them(data_dir):
    paths = sorted((data_dir / "edb-excerpts").glob("*.hea"))
    scores = [scored(path, HeldRecording.of(path), "B")[1] for path in paths]
    assert under_their_floors(scores, inside_se=72, episode_ppv=79) == {}
    assert pool(scores).tally["shifts_in_episodes"] == 0


def test_a_whole_day_on_a_carrier_has_no_long_episode_at_a_quiet_level(data_dir):
    path = data_dir / "ltstdb-days" / "s20131.hea"
    analysis, score = scored(path, Carrier(path), "A")
    floors = {"episode_se": 85, "episode_ppv": 86, "duration_se": 67, "duration_ppv": 82, "touched": 94}
    assert under_their_floors([score], **floors) == {}
    # From 5 to 6.5 h the level of the first lead lies lower than before and after, with one brief episode.
    first_lead = [each for each in analysis.episodes if each.lead == 0]
    assert sum(max(min(each.end_s, 6.5 * 3600) - max(each.onset_s, 5 * 3600), 0) for each in first_lead) < 900


def test_six_crowded_depressions_are_six_episodes(data_dir):
    episodes = analyse(HeldRecording.of(data_dir / "inputs" / "six_depressions.hea")).episodes
    assert [each.extremum_uv for each in episodes] == pytest.approx([-300] * 6, abs=25)
    assert [each.duration_s for each in episodes] == pytest.approx([60] * 6, abs=15)


def test_the_deep_depression_of_an_exercise_test_is_ischemic(data_dir):
    episodes = analyse(HeldRecording.of(data_dir / "stdb" / "301.hea")).episodes
    assert [each.kind for each in episodes] == ["ischemic"] * 2


def test_an_elevation_between_two_noisy_stretches_is_found(data_dir):
    episodes = analyse(HeldRecording.of(data_dir / "edb-excerpts" / "e0808x.hea")).episodes
    assert any(
        each.lead == 0 and 869 < each.extremum_s < 1051 and each.extremum_uv > 300 for each in episodes
    )


def test_the_sudden_end_of_a_spasm_is_no_shift(data_dir):
    """The elevation of 1 mV at the end of this excerpt is followed at once by its own quiet minutes."""
    recording = HeldRecording.of(data_dir / "edb-excerpts" / "sele0112.hea")
    beat_s, leads_uv = analyse(recording).beats.time_s, recording.leads_uv
    cut, resume = ((beat_s[beat_s.searchsorted((890, 70))] - 0.25) * recording.info.rate_hz).astype(int)
    quiet_uv = leads_uv[:, resume : resume + 100_000] + (leads_uv[:, cut] - leads_uv[:, resume])[:, None]
    analysis = analyse(HeldRecording(recording.info, np.hstack([leads_uv[:, :cut], quiet_uv])))
    assert analysis.shifts == ()
    assert [(each.onset_s, each.end_s) for each in analysis.episodes] == [pytest.approx((640, 890), abs=20)]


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
