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
from stcore.results.edit_values import MovePoint
from stcore.results.episodes import Objection
from tests.support.altered import HeldRecording, analyse, episodes_not_in, remixed, turn, with_noise
from tests.support.morphs import beat_pair, morph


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
        "episode_ppv": 88,
        "duration_se": 56,
        "duration_ppv": 85,
        "ischemic_named": 95,
    }
    assert under_their_floors(scores, **floors) == {}


def test_episodes_of_the_european_excerpts_have_no_shift_in_or_after_them(data_dir):
    paths = sorted((data_dir / "edb-excerpts").glob("*.hea"))
    scores = [scored(path, HeldRecording.of(path), "B")[1] for path in paths]
    assert under_their_floors(scores, inside_se=72, episode_ppv=78) == {}
    assert pool(scores).tally["shifts_in_episodes"] == 0


def test_a_whole_day_on_a_carrier_has_no_long_episode_at_a_quiet_level(data_dir):
    path = data_dir / "ltstdb-days" / "s20131.hea"
    analysis, score = scored(path, Carrier(path), "A")
    floors = {"episode_se": 85, "episode_ppv": 86, "duration_se": 67, "duration_ppv": 82, "touched": 94}
    assert under_their_floors([score], **floors) == {}
    # From 5 to 6.5 h the level of the first lead lies lower than before and after, with one brief episode.
    first_lead = [each for each in analysis.episodes if each.lead == 0]
    assert sum(max(min(each.end_s, 6.5 * 3600) - max(each.onset_s, 5 * 3600), 0) for each in first_lead) < 900


def test_six_crowded_depressions_are_six_episodes(inputs_dir):
    episodes = analyse(HeldRecording.of(inputs_dir / "six_depressions.hea")).episodes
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


@pytest.mark.parametrize("name", ["quick_onset_missed", "infant_j_late"])
def test_a_quick_onset_and_a_fast_narrow_beat_give_their_one_depression(inputs_dir, name):
    analysis = analyse(HeldRecording.of(inputs_dir / f"{name}.hea"))
    assert (analysis.shifts, analysis.summary.ischemic_count) == ((), 1)
    assert min(each.extremum_uv for each in analysis.episodes) == pytest.approx(-400, abs=45)


@pytest.mark.parametrize("name", ["flutter_as_depression", "long_pr_at_125"])
def test_atrial_waves_on_the_st_segment_are_named(inputs_dir, name):
    analysis = analyse(HeldRecording.of(inputs_dir / f"{name}.edf"))
    assert all("atrial waves" in each.evidence.reason for each in analysis.episodes)
    assert any("atrial waves" in each for each in analysis.summary.warnings) == bool(analysis.episodes)


@pytest.mark.parametrize("name", ["nsrdb/16265", "mitdb/108"])
def test_changes_of_posture_are_listed_and_not_counted(data_dir, name):
    analysis = analyse(HeldRecording.of(data_dir / f"{name}.hea"))
    assert analysis.episodes == ()
    listed = (*analysis.positional_changes, *analysis.near_misses)
    assert Objection.POSITIONAL in [each.evidence.objection for each in listed]


@pytest.mark.parametrize("name", ["svdb/865", "afpdb/p36"])
def test_the_reference_stays_within_what_its_lead_shows(data_dir, name):
    analysis = analyse(HeldRecording.of(data_dir / f"{name}.hea"))
    level_uv, reference_uv = analysis.trends.level_uv, analysis.reference_uv
    assert (np.nanmax(reference_uv, axis=0) <= np.nanmax(level_uv, axis=0)).all()
    assert (np.nanmin(reference_uv, axis=0) >= np.nanmin(level_uv, axis=0)).all()


def test_a_p_wave_under_the_isoelectric_point_of_the_reference_beat_makes_no_episode(data_dir):
    analysis = analyse(HeldRecording.of(data_dir / "ltstdb" / "s20531_0000.hea"), protocol="A")
    assert len(analysis.episodes) <= 1


@pytest.mark.parametrize(
    ("edit", "largest_uv"),
    [
        (MovePoint("j", 600, 900, 80), 35),
        (MovePoint("j", 600, 900, 40), 25),
        (MovePoint("j", 600, 900, -40), 25),
        (MovePoint("irp", 600, 900, -40), 25),
    ],
)
def test_a_point_moved_in_a_quiet_stretch_makes_no_deviation(e1304x, edit, largest_uv):
    recording, plain = e1304x
    moved, rows = analyse(recording, [edit]), slice(310, 440)
    assert np.abs(moved.deviation_uv - plain.deviation_uv)[rows].max() < largest_uv
    assert episodes_not_in(moved, plain) == []


def test_j_moved_in_an_episode_changes_its_size_and_makes_no_elevation(e1304x):
    recording, plain = e1304x
    deepest = min(plain.episodes, key=lambda each: each.extremum_uv)
    moved = analyse(recording, [MovePoint("j", deepest.onset_s, deepest.end_s, 52)])
    assert {each.direction for each in moved.episodes} == {"depression"}
    assert abs(min(each.extremum_uv for each in moved.episodes) - deepest.extremum_uv) > 20


@pytest.mark.parametrize("name", ["edb-excerpts/sele0114", "edb-excerpts/sele0129"])
def test_real_ischemia_is_an_episode_however_quick(data_dir, name):
    analysis = analyse(morph(*beat_pair(data_dir, name), ramp_s=20))
    assert (analysis.shifts, analysis.summary.ischemic_count) == ((), 1)


@pytest.mark.parametrize("name", ["mitdb/124", "afpdb/p15"])
def test_a_real_change_of_posture_is_no_episode_however_slow(data_dir, name):
    analysis = analyse(morph(*beat_pair(data_dir, name), ramp_s=180))
    assert analysis.episodes == ()
    assert analysis.positional_changes
