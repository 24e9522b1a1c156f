from dataclasses import replace
from itertools import combinations

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from stcore.edits.values import AddEpisode, JudgeEpisode, ResetEpisode
from stcore.edits.verdicts import apply_episode_edits, judge, overlap
from stcore.results import Episode, Evidence, Kind, Status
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


def test_a_change_of_kind_under_a_verdict_is_noticed():
    _, (notice,) = review([replace(FIRST, kind=Kind.RATE_RELATED)], judge(FIRST, status="confirmed"))
    assert "classed as rate-related" in notice


def test_a_judged_episode_that_is_gone_is_noticed_until_it_is_reset():
    verdict = judge(FIRST, status="confirmed")
    assert review([], verdict) == ((), ("The confirmed episode in L0 at 0:01:40 is no longer detected.",))
    assert review([], verdict, ResetEpisode(0, 100, 200)) == ((), ())


def test_judging_again_settles_a_notice():
    longer = replace(FIRST, end_s=260)
    assert review([longer], judge(FIRST, status="confirmed"), judge(longer, status="confirmed"))[1] == ()


def test_the_parts_of_a_split_episode_inherit_its_verdict_and_can_be_judged_apart():
    verdict = judge(JOINED, status="rejected")
    episodes, (notice,) = review([FIRST, SECOND], verdict)
    assert [episode.status for episode in episodes] == ["rejected", "rejected"]
    assert "split into 2" in notice
    episodes, _ = review([FIRST, SECOND], verdict, judge(SECOND, status="confirmed"))
    assert [episode.status for episode in episodes] == ["rejected", "confirmed"]


def test_a_rejection_does_not_swallow_a_confirmed_neighbour():
    verdicts = judge(FIRST, status="confirmed"), judge(SECOND, status="rejected")
    for order in (verdicts, verdicts[::-1]):
        (episode,), notices = review([JOINED], *order)
        assert episode.status == Status.CONFIRMED
        assert len(notices) == 2
    assert review([FIRST], verdicts[0], judge(FIRST, status="rejected"))[0][0].status == Status.REJECTED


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
    added = AddEpisode(0, 180, 320)
    (episode,), (notice,) = review([FIRST, SECOND], added)
    assert (episode.onset_s, episode.end_s) == (100, 400)
    assert "joined" in notice
    assert review([FIRST, SECOND], added, ResetEpisode(0, 100, 400)) == ((FIRST, SECOND), ())


def test_stretching_a_rejected_episode_hides_no_other():
    episodes, (notice,) = review([FIRST, SECOND], judge(FIRST, status="rejected", new_end_s=380))
    assert episodes == (replace(FIRST, status=Status.REJECTED), SECOND)
    assert "would hide another" in notice


def test_an_added_episode_has_no_size_where_nothing_is_measured():
    episodes, (notice,) = review([], AddEpisode(0, 850, 900))
    assert episodes == ()
    assert "nothing is measured" in notice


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
