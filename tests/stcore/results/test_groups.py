import random

from stcore.episodes.summary import burden_s, merged_spans
from stcore.results import Episode, Kind, Status
from stcore.results.groups import group_at, group_episodes


def episode(lead, onset_s, end_s, size_uv=-120, **details):
    return Episode(lead, onset_s, onset_s, end_s, size_uv, **details)


def test_episodes_that_overlap_through_another_are_one_event():
    groups = group_episodes(
        [episode(1, 300, 350), episode(0, 100, 400), episode(1, 120, 200), episode(1, 402, 500)]
    )
    assert [(each.onset_s, each.end_s, each.leads) for each in groups] == [
        (100, 400, (0, 1)),
        (402, 500, (1,)),
    ]


def test_the_main_episode_is_the_largest_that_counts_and_the_confidence_the_highest():
    rejected = episode(0, 100, 200, 400, status=Status.REJECTED)
    (group,) = group_episodes(
        [rejected, episode(1, 110, 200, confidence=0.9), episode(2, 120, 200, -150, confidence=0.4)]
    )
    assert (group.main.lead, group.confidence) == (2, 0.9)


def test_a_rejected_lead_joins_no_two_episodes_and_gets_no_row_of_its_own():
    first, bridge, last = (
        episode(0, 0, 100),
        episode(1, 50, 220, status=Status.REJECTED),
        episode(2, 200, 300),
    )
    groups = group_episodes([last, bridge, first])
    assert [(each.number, each.episodes, each.duration_s, each.leads) for each in groups] == [
        (1, (first, bridge), 100, (0,)),
        (2, (last,), 100, (2,)),
    ]
    assert [group_at(groups, time_s) for time_s in (150, 210, 400)] == [*groups, None]


def test_the_groups_add_up_to_the_count_and_the_burden_of_the_summary():
    pick = random.Random(1)
    for _ in range(200):
        episodes = [
            episode(lead, onset_s, onset_s + 20 * pick.randint(1, 4), kind=kind, status=status)
            for lead in range(3)
            for onset_s in range(20 * pick.randrange(5), 500, 120)
            for kind, status in [(pick.choice(list(Kind)), pick.choice(list(Status)))]
        ]
        groups = group_episodes(episodes)
        ischemic = [group for group in groups if group.main.counts_as_ischemic]
        assert len(ischemic) == len(merged_spans(each for each in episodes if each.counts_as_ischemic))
        assert sum(group.duration_s for group in ischemic) == burden_s(episodes)
        assert sum(len(group.episodes) for group in groups) == len(episodes)
