from dataclasses import replace
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stcore.edits.anchors import fit_added, fit_resized
from stcore.edits.verdicts import apply_episode_edits, judge, overlap
from stcore.results import Episode, Evidence, Kind, Status
from stcore.results.edit_values import AddEpisode, JudgeEpisode, ResetEpisode
from tests.support.measured import info_of

DEVIATION_UV = np.full((500, 2), -60, np.float32)
DEVIATION_UV[[75, 175, 225], 0] = -150, -200, 300
DEVIATION_UV[400:] = np.nan
FIRST, SECOND = Episode(0, 100, 150, 200, -150), Episode(0, 300, 350, 400, -200)
JOINED = Episode(0, 100, 350, 400, -200)
BESIDE = Episode(1, 100, 150, 200, -120)


def review(automatic, *edits):
    def describe(episode):
        return replace(episode, evidence=Evidence(reason=f"From {episode.onset_s:g} s."))

    return apply_episode_edits(tuple(automatic), edits, DEVIATION_UV, info_of(1000, 2), describe)


def shown(*episodes):
    return SimpleNamespace(episodes=episodes, deviation_uv=DEVIATION_UV)


def test_a_verdict_touches_its_own_episode_only():
    episodes, notices = review([FIRST, BESIDE, SECOND], judge(FIRST, status="rejected", comment="Posture"))
    assert episodes == (replace(FIRST, status=Status.REJECTED, comment="Posture"), BESIDE, SECOND)
    assert notices == ()


def test_a_verdict_follows_an_episode_that_changed_and_says_so():
    (episode,), notices = review(
        [replace(FIRST, end_s=260, extremum_uv=-110)], judge(FIRST, status="confirmed")
    )
    assert episode.status == Status.CONFIRMED
    assert notices == (
        "The confirmed episode in L0 at 0:01:40 now runs 0:01:40–0:04:20"
        " and peaks at −110 µV instead of −150; the verdict still applies.",
    )


def test_a_confirmed_episode_keeps_its_kind_when_the_analysis_changes_its_mind():
    (episode,), (notice,) = review([replace(FIRST, kind=Kind.RATE_RELATED)], judge(FIRST, status="confirmed"))
    assert "classed as rate-related" in notice
    assert episode.counts_as_ischemic


def test_a_judged_episode_that_is_gone_is_noticed_until_it_is_reset():
    verdict = judge(FIRST, status="confirmed")
    assert review([], verdict) == ((), ("The confirmed episode in L0 at 0:01:40 is no longer detected.",))
    assert review([], verdict, ResetEpisode(0, 100, 200)) == ((), ())


def test_judging_again_settles_a_notice():
    longer = replace(FIRST, end_s=260)
    assert review([longer], judge(FIRST, status="confirmed"), judge(longer, status="confirmed"))[1] == ()


def outline(episodes):
    return [(episode.onset_s, episode.end_s, episode.status) for episode in episodes]


@pytest.mark.parametrize("status", ["confirmed", "rejected"])
def test_a_verdict_does_not_pass_to_the_other_sign(status):
    elevation = replace(FIRST, extremum_uv=150)
    episodes, (notice,) = review([elevation], judge(FIRST, status=status, comment="Seen"))
    assert episodes == (elevation,)
    assert "given way to the elevation" in notice
    assert review([elevation], judge(FIRST, status=status), judge(elevation, status="confirmed"))[1] == ()


def test_a_confirmation_does_not_pass_to_a_much_different_span():
    assert review([JOINED], judge(FIRST, status="confirmed"))[0] == (JOINED,)
    episodes, (notice,) = review([FIRST, SECOND], judge(JOINED, status="confirmed"))
    assert episodes == (FIRST, SECOND)
    assert "split into 2" in notice


def test_a_rejected_episode_stays_out_of_a_longer_one_and_hides_no_more_than_itself():
    verdict = judge(FIRST, status="rejected")
    episodes, (notice,) = review([JOINED], verdict)
    assert outline(episodes) == [(100, 200, "rejected"), (200, 400, "automatic")]
    assert "its own time only" in notice
    for status in ("rejected", "confirmed"):
        again, notices = review([JOINED], verdict, judge(episodes[0], status=status))
        assert (outline(again), notices) == ([(100, 200, status), (200, 400, "automatic")], ())


def test_the_tails_of_a_rejected_episode_are_no_episodes():
    episodes, _ = review([replace(FIRST, onset_s=20, end_s=280)], judge(FIRST, status="rejected"))
    assert outline(episodes) == [(100, 200, "rejected")]


def test_the_parts_of_a_rejected_episode_do_not_count():
    for first in (FIRST, replace(FIRST, end_s=280)):
        episodes, _ = review([first, SECOND], judge(JOINED, status="rejected"))
        assert outline(episodes) == [(100, 400, "rejected")]


def test_a_rejection_does_not_swallow_a_confirmed_neighbour():
    verdicts = judge(replace(FIRST, end_s=280), status="rejected"), judge(SECOND, status="confirmed")
    for order in (verdicts, verdicts[::-1]):
        episodes, _ = review([JOINED], *order)
        assert outline(episodes) == [(100, 280, "rejected"), (280, 400, "confirmed")]


def test_a_rejected_addition_neither_comes_back_nor_covers_a_depression():
    added = AddEpisode(0, 440, 470, seen_uv=300)
    (elevation,), _ = review([], added)
    edits = added, judge(elevation, status="rejected")
    for around in (Episode(0, 20, 350, 780, -200), Episode(0, 300, 350, 450, -200)):
        assert review([around], *edits)[0] == (around,)


def test_a_shortened_episode_leaves_no_rest():
    episodes, notices = review([JOINED], judge(JOINED, new_end_s=200))
    assert (outline(episodes), notices) == ([(100, 200, "automatic")], ())
    assert review([], judge(JOINED, new_end_s=200))[0] == ()


def test_a_resized_episode_keeps_its_direction_and_is_described_anew():
    (episode,), notices = review([SECOND], judge(SECOND, new_onset_s=360, new_end_s=460))
    assert (episode.onset_s, episode.end_s, episode.extremum_uv, episode.is_manual) == (360, 460, -60, True)
    assert episode.evidence.reason == "From 360 s."
    assert notices == ()


def test_the_readers_kind_stands_beside_the_evidence():
    (episode,), _ = review([FIRST], judge(FIRST, kind="rate-related"))
    assert episode.kind == Kind.RATE_RELATED
    assert episode.evidence.reason.startswith(
        "The reader has it as rate-related; the analysis suggests ischemic"
    )


def test_an_added_episode_takes_its_size_from_the_deviation():
    (episode,), _ = review([], AddEpisode(0, 420, 500))
    assert (episode.extremum_s, episode.extremum_uv, episode.status) == (450, 300, Status.ADDED)
    assert review([], AddEpisode(0, 420, 500), judge(episode, status="confirmed"))[0] == (episode,)


def test_an_added_episode_joins_those_it_meets_and_a_reset_parts_them():
    added = fit_added(AddEpisode(0, 180, 320), shown(FIRST, SECOND))
    assert outline(review([FIRST, SECOND], added)[0]) == [(100, 400, "added")]
    assert review([FIRST, SECOND], added, ResetEpisode(0, 100, 400)) == ((FIRST, SECOND), ())


def test_stretching_a_rejected_episode_hides_no_other():
    verdict = fit_resized(judge(FIRST, status="rejected", new_end_s=380), shown(FIRST, SECOND))
    assert outline(review([FIRST, SECOND], verdict)[0]) == [(100, 300, "rejected"), (300, 400, "automatic")]


def test_an_added_episode_has_no_size_where_nothing_is_measured():
    episodes, (notice,) = review([], AddEpisode(0, 850, 900))
    assert episodes == ()
    assert "no such deviation is measured" in notice


@st.composite
def episode_edits(draw):
    def span():
        onset_s = 50 * draw(st.integers(0, 9))
        return onset_s, onset_s + 50 * draw(st.integers(1, 5))

    kind = draw(st.sampled_from([AddEpisode, ResetEpisode, JudgeEpisode, JudgeEpisode]))
    if kind is not JudgeEpisode:
        return kind(0, *span())
    status = draw(st.sampled_from([None, "confirmed", "rejected"]))
    return JudgeEpisode(0, *span(), status, None, *(span() if draw(st.booleans()) else ()))


@settings(max_examples=300)
@given(st.lists(episode_edits(), max_size=7))
def test_episodes_of_a_lead_never_overlap_and_a_full_reset_restores_all(edits):
    episodes, _ = review([FIRST, SECOND], *edits)
    assert not any(overlap(*pair) for pair in combinations(episodes, 2))
    assert all(episode.onset_s <= episode.extremum_s <= episode.end_s for episode in episodes)
    assert review([FIRST, SECOND], *edits, ResetEpisode(0, 0, 1000)) == ((FIRST, SECOND), ())
