"""An analysis with what is worked out from it off the interface thread."""

from dataclasses import dataclass
from functools import cached_property

from stcore.edits.checks import Check, find_queue
from stcore.recording.base import DiaryEvent
from stcore.results import Analysis
from stcore.results.diary import EventFinding, event_findings
from stcore.results.groups import EpisodeGroup, group_episodes

from ..presentation.lookup import most_deviated_leads
from ..presentation.marks import Marks


@dataclass(frozen=True, eq=False)
class Findings:
    analysis: Analysis
    groups: tuple[EpisodeGroup, ...]
    diary: tuple[EventFinding, ...]
    # Every finding, judged or not, the most dangerous first.
    queue: tuple[Check, ...]
    marks: Marks
    leads: tuple[int, ...]

    @classmethod
    def of(cls, analysis: Analysis, leads: tuple[int, ...] = (), earlier: Marks | None = None) -> "Findings":
        """`leads` are those on show: by default, the most deviated. `earlier` marks save work."""
        leads = leads or most_deviated_leads(analysis)
        marks = Marks(analysis)
        marks.prepare(tuple(sorted(leads)), earlier)
        groups = group_episodes(analysis.episodes)
        return cls(analysis, groups, event_findings(analysis), find_queue(analysis), marks, leads)

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        """The findings that wait for a verdict."""
        return tuple(check for check in self.queue if check.is_open)

    def check_at(self, time_s: float) -> Check | None:
        """Return the most dangerous rhythm flag or ST change that is under way at a time."""
        marked = (check for check in self.queue if check.flag or check.group)
        return next((check for check in marked if check.start_s <= time_s <= check.end_s), None)

    def check_of(self, group: EpisodeGroup) -> Check:
        return next(check for check in self.queue if check.group == group)

    def finding_of(self, event: DiaryEvent | None) -> EventFinding | None:
        return next((each for each in self.diary if each.event == event), None)
