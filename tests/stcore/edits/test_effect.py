from dataclasses import replace

import pytest

from stcore.edits.effect import outcome_text
from stcore.edits.verdicts import judge
from stcore.results import Episode
from stcore.results.edit_values import AddEpisode, Exclude, MovePoint, PinPoint

FIRST, SECOND = Episode(0, 100, 150, 200, -150), Episode(0, 300, 350, 400, -200)


def did(study, *edits):
    return study.apply(*edits)


def test_an_edit_and_its_undoing_count_the_beats_that_moved(study):
    beats = study.analysis.beats
    count = ((study.analysis.points.j_ms > 0) & (beats.time_s > 20) & (beats.time_s < 80)).sum()
    assert did(study, MovePoint("j", 20, 80, -2)).startswith(f"J −2 ms on {count} beats: ")
    assert study.undo().startswith(f"Undone (J −2 ms on {count} beats): ")
    assert study.redo() and study.redo() == ""


def test_a_lone_pin_says_what_it_needs(study):
    assert "on 1 beat (pin another to interpolate)" in did(study, PinPoint("j", 50, 61.5))
    assert "another" not in did(study, PinPoint("j", 90, 61.5))


def test_the_loss_of_a_judged_episode_is_said(study):
    episode = next(episode for episode in study.analysis.episodes if episode.lead == 0)
    assert did(study, judge(episode, status="confirmed")) == "Episode confirmed in V5"
    sentence = did(study, Exclude(0, 1200, lead=0))
    assert sentence.startswith(f"Excluded {len(study.analysis.beats):,} beats in V5: 1 episode gone")
    assert sentence.endswith("is no longer detected.")


def test_excluding_everything_never_reads_as_no_burden(study):
    assert did(study, Exclude(0, 1200)).endswith("→ not assessable")


@pytest.mark.parametrize(
    ("episodes", "burdens_s", "text"),
    [
        ((FIRST,), (2040, 1620), "1 episode gone, burden 34 → 27 min"),
        ((), (2040, 0), "2 episodes gone, burden 34 min → 0 s"),
        ((FIRST, SECOND), (4200, 7800), "burden 1 h 10 min → 2 h 10 min"),
        ((FIRST, SECOND, replace(FIRST, lead=1)), (60, 60), "1 new episode"),
        ((FIRST, replace(SECOND, extremum_uv=-120)), (60, 60), "1 episode's peak −200 → −120 µV"),
        ((replace(SECOND, onset_s=100),), (60, 60), "2 episodes became 1"),
        ((FIRST, SECOND), (60, 60), "episodes unchanged"),
    ],
)
def test_outcomes(study, episodes, burdens_s, text):
    before, after = (
        replace(study.analysis, episodes=each, summary=replace(study.analysis.summary, burden_s=burden_s))
        for each, burden_s in zip(((FIRST, SECOND), episodes), burdens_s, strict=True)
    )
    assert outcome_text("Done", before, after) == f"Done: {text}"


def test_one_verdict_on_several_episodes_counts_them_across_the_leads(study):
    spans = (0, 20, 80), (1, 40, 100), (0, 900, 960)
    assert study.apply(*(AddEpisode(*span) for span in spans)).startswith("2 ischemic episodes added")
    verdicts = (judge(episode, status="rejected") for episode in study.analysis.episodes)
    assert study.apply(*verdicts).startswith("3 episodes rejected")
