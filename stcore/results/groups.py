"""One change of the ST segment, as seen in several leads."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from stcore.results import Episode


@dataclass(frozen=True)
class EpisodeGroup:
    """Episodes that overlap in time, in order of onset. A lead may have more than one of them."""

    episodes: tuple[Episode, ...]

    @property
    def onset_s(self) -> float:
        return self.episodes[0].onset_s

    @property
    def end_s(self) -> float:
        return max(episode.end_s for episode in self.episodes)

    @property
    def leads(self) -> tuple[int, ...]:
        return tuple(sorted({episode.lead for episode in self.episodes}))

    @property
    def confidence(self) -> float | None:
        """That of the surest lead."""
        return max((each.confidence for each in self.episodes if each.confidence is not None), default=None)

    @cached_property
    def main(self) -> Episode:
        """The episode that stands for the group: the largest, among those that count if any does."""
        return max(self.episodes, key=lambda episode: (episode.counts_as_ischemic, abs(episode.extremum_uv)))


def group_episodes(episodes: Iterable[Episode]) -> tuple[EpisodeGroup, ...]:
    """Return the groups in order of onset. Verdicts play no part, so judging never regroups them."""
    groups: list[list[Episode]] = []
    end_s = -float("inf")
    for episode in sorted(episodes, key=lambda episode: (episode.onset_s, episode.lead)):
        if episode.onset_s >= end_s:
            groups.append([])
        groups[-1].append(episode)
        end_s = max(end_s, episode.end_s)
    return tuple(EpisodeGroup(tuple(group)) for group in groups)
