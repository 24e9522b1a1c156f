import numpy as np
import pytest

from stcore.episodes.detect import PROTOCOLS, episodes_by_lead
from stcore.episodes.evidence import ischemia_prevails
from stcore.episodes.kind import KindRule, judge_kind
from stcore.episodes.surroundings import Surroundings
from stcore.results import Episode, Kind
from stcore.simulate import Scenario, StChange, write_holter
from tests.support.altered import HeldRecording, analyse
from tests.support.measured import measurements_of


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


def judged(size_uv=-130, peak_bpm=130, lingers_s=0, label=""):
    """A horizontal depression from 600 s that follows ten minutes of effort exactly, unless it lingers."""
    time_s = np.arange(0.0, 3000, 2)
    effort = np.clip(np.minimum(time_s - 600, 1200 - time_s) / 120, 0, 1)
    deviation_uv = size_uv * np.clip(np.minimum(time_s - 600, 1200 + lingers_s - time_s) / 120, 0, 1)[:, None]
    measured = measurements_of(deviation_uv, 70 + (peak_bpm - 70) * effort)
    measured.beats.label[400 : 400 + len(label)] = list(label)
    (episode,) = episodes_by_lead(measured, deviation_uv, PROTOCOLS["B"])
    return judge_kind(
        measured, Surroundings(measured, deviation_uv, episode), episode, KindRule(least_chance=0.05)
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"size_uv": -210}, "too deep"), ({"lingers_s": 300}, "lingers"), ({"peak_bpm": 95}, "under 100 bpm")],
)
def test_some_depressions_are_never_dismissed_whatever_the_setting(change, cause):
    assert judged().kind == Kind.RATE_RELATED
    episode = judged(**change)
    assert episode.kind == Kind.ISCHEMIC
    assert cause in episode.evidence.reason


def test_the_evidence_counts_ventricular_beats_and_runs():
    evidence = judged(label="VNVVNVVVNVVVVV").evidence
    assert (evidence.ventricular_beats, evidence.ventricular_runs, evidence.longest_run_beats) == (11, 2, 5)
