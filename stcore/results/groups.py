"""The numbered episodes that the window lists, the report prints and the exports name."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from stcore.results import Episode, Kind, Status

LIKELY_ISCHEMIC = "likely ischemic"


@dataclass(frozen=True)
class EpisodeGroup:
    """One change of the ST segment as the leads show it, in order of onset. A lead may come more than once.

    Its times and figures are those of the leads that were not rejected, unless all were.
    """

    episodes: tuple[Episode, ...]
    # From 1. A group that `group_episodes` did not make has none.
    number: int = 0

    @cached_property
    def kept(self) -> tuple[Episode, ...]:
        """The episodes that give the group its figures."""
        return tuple(each for each in self.episodes if each.status != Status.REJECTED) or self.episodes

    @property
    def onset_s(self) -> float:
        return self.kept[0].onset_s

    @property
    def end_s(self) -> float:
        return max(episode.end_s for episode in self.kept)

    @property
    def duration_s(self) -> float:
        return self.end_s - self.onset_s

    @property
    def leads(self) -> tuple[int, ...]:
        return tuple(sorted({episode.lead for episode in self.kept}))

    @property
    def changes(self) -> dict[str, list[int]]:
        """The leads of each change, the main one first: an elevation often comes with a depression."""
        changes = dict.fromkeys(each.change for each in (self.main, *self.kept))
        return {
            change: sorted({each.lead for each in self.kept if each.change == change}) for change in changes
        }

    @property
    def confidence(self) -> float | None:
        """That of the surest lead."""
        return max((each.confidence for each in self.kept if each.confidence is not None), default=None)

    @cached_property
    def main(self) -> Episode:
        """The episode that stands for the group: the largest, among the ischemic ones if there are any."""
        return max(self.kept, key=lambda episode: (episode.counts_as_ischemic, abs(episode.extremum_uv)))

    @property
    def peaks(self) -> list[Episode]:
        """Each lead's largest episode, the largest first."""
        peaks: dict[int, Episode] = {}
        for episode in sorted(self.kept, key=lambda episode: -abs(episode.extremum_uv)):
            peaks.setdefault(episode.lead, episode)
        return list(peaks.values())

    @property
    def is_rejected(self) -> bool:
        return self.main.status == Status.REJECTED

    @property
    def is_unreviewed(self) -> bool:
        """Whether the reader has confirmed or added none of its leads, and has not rejected them all."""
        return all(episode.status == Status.AUTOMATIC for episode in self.kept)

    @property
    def kind_text(self) -> str:
        """It is only "likely ischemic" until the reader confirms one of its leads."""
        statuses = {episode.status for episode in self.episodes if episode.counts_as_ischemic}
        return LIKELY_ISCHEMIC if statuses == {Status.AUTOMATIC} else str(self.main.kind)


def group_episodes(episodes: Iterable[Episode]) -> tuple[EpisodeGroup, ...]:
    """Return `episodes` as numbered groups in order of onset, one for each that the summary counts.

    Leads of one kind that overlap are one group. A rejected lead stays with the group that it overlaps most,
    but joins no two others.
    """
    groups: list[list[Episode]] = []
    for chain in _chains(sorted(episodes, key=_order)):
        kept = [each for each in chain if each.status != Status.REJECTED]
        parts = [part for kind in Kind for part in _chains(each for each in kept if each.kind == kind)]
        spans = [EpisodeGroup(tuple(part)) for part in parts]
        for rejected in (each for each in chain if each.status == Status.REJECTED and parts):
            shared_s = [
                min(each.end_s, rejected.end_s) - max(each.onset_s, rejected.onset_s) for each in spans
            ]
            parts[shared_s.index(max(shared_s))].append(rejected)
        groups += sorted(parts, key=lambda part: _order(part[0])) or [chain]
    return tuple(
        EpisodeGroup(tuple(sorted(group, key=_order)), number) for number, group in enumerate(groups, start=1)
    )


def group_at(groups: Sequence[EpisodeGroup], time_s: float) -> EpisodeGroup | None:
    """Return the one of `groups` that is under way at `time_s`, if only in a rejected lead."""
    near = [group for group in groups if any(each.onset_s <= time_s <= each.end_s for each in group.episodes)]
    return max(reversed(near), key=lambda group: group.onset_s <= time_s <= group.end_s, default=None)


def worst_episode(episodes: Iterable[Episode], change: str) -> Episode | None:
    """Return the largest ischemic one of `episodes` whose `change` is that given, as "depression"."""
    alike = (each for each in episodes if each.counts_as_ischemic and each.change == change)
    return max(alike, key=lambda episode: abs(episode.extremum_uv), default=None)


def _order(episode: Episode) -> tuple[float, int]:
    return episode.onset_s, episode.lead


def _chains(in_order: Iterable[Episode]) -> list[list[Episode]]:
    chains: list[list[Episode]] = []
    end_s = -float("inf")
    for episode in in_order:
        if episode.onset_s > end_s:
            chains.append([])
        chains[-1].append(episode)
        end_s = max(end_s, episode.end_s)
    return chains
