import pytest

from stcore.episodes.evidence import ischemia_prevails
from stcore.results import Episode, Kind
from stcore.simulate import Scenario, StChange, write_holter
from tests.support.altered import HeldRecording, analyse


def episode_of(folder, peak_uv, **change):
    scenario = Scenario(duration_s=1800, st_changes=(StChange(600, 1000, (peak_uv,), **change),))
    (episode,) = analyse(HeldRecording.of(write_holter(scenario, folder)[0])).episodes
    return episode


def test_a_flat_depression_is_ischemic_and_carries_its_evidence(tmp_path):
    episode = episode_of(tmp_path, -200, hr_rise_bpm=30)
    evidence = episode.evidence
    assert episode.kind == Kind.ISCHEMIC
    assert evidence.slope in ("flat", "down")
    assert evidence.peak_hr_bpm == pytest.approx(100, abs=10)
    assert evidence.t_change_uv < -50
    assert evidence.qrs_change_percent < 20
    assert 0 < evidence.noise_uv < 15
    assert evidence.reason.startswith("Taken as ischemic: the ST segment")


def test_an_upsloping_depression_at_a_high_rate_is_rate_related(tmp_path):
    episode = episode_of(tmp_path, -160, kind=Kind.RATE_RELATED, hr_rise_bpm=55)
    assert (episode.kind, episode.evidence.slope) == (Kind.RATE_RELATED, "up")
    assert "bpm above rest" in episode.evidence.reason


def test_the_same_shape_with_no_rise_in_rate_is_ischemic(tmp_path):
    episode = episode_of(tmp_path, -160, kind=Kind.RATE_RELATED, hr_rise_bpm=-10)
    assert episode.kind == Kind.ISCHEMIC
    assert "hardly rose" in episode.evidence.reason


def test_an_elevation_is_ischemic_whatever_the_rate(tmp_path):
    episode = episode_of(tmp_path, 200, hr_rise_bpm=50)
    assert (episode.kind, episode.direction) == (Kind.ISCHEMIC, "elevation")


def test_an_event_that_is_ischemic_in_one_lead_is_so_in_all():
    episodes = [
        Episode(1, onset_s, onset_s + 50, onset_s + 100, -120, Kind.RATE_RELATED) for onset_s in (150, 400)
    ]
    settled = ischemia_prevails([Episode(0, 100, 150, 200, -120), *episodes])
    assert [episode.kind for episode in settled] == ["ischemic", "ischemic", "rate-related"]
