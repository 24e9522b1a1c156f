from stcore.results import Episode, Status
from stcore.results.groups import group_episodes


def episode(lead, onset_s, end_s, size_uv=-120, **details):
    return Episode(lead, onset_s, onset_s, end_s, size_uv, **details)


def test_episodes_that_overlap_through_another_are_one_event():
    groups = group_episodes(
        [episode(1, 300, 350), episode(0, 100, 400), episode(1, 120, 200), episode(1, 400, 500)]
    )
    assert [(each.onset_s, each.end_s, each.leads) for each in groups] == [
        (100, 400, (0, 1)),
        (400, 500, (1,)),
    ]


def test_the_main_episode_is_the_largest_that_counts_and_the_confidence_the_highest():
    rejected = episode(0, 100, 200, 400, status=Status.REJECTED)
    (group,) = group_episodes(
        [rejected, episode(1, 110, 200, confidence=0.9), episode(2, 120, 200, -150, confidence=0.4)]
    )
    assert (group.main.lead, group.confidence) == (2, 0.9)
