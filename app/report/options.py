"""What the user chooses about a report. No Qt here, so that the command line's help stays quick."""

from dataclasses import dataclass, field
from enum import StrEnum

from ..presentation.stationery import Letterhead, Paper


class Section(StrEnum):
    """What may follow page one, in order."""

    RHYTHM = "rhythm"
    SYMPTOMS = "symptoms"
    EPISODES = "episodes"
    DETAILS = "details"
    STRIPS = "strips"
    ECG = "ecg"
    TRENDS = "trends"
    HOURLY = "hourly"
    METHOD = "method"

    @property
    def heading(self) -> str:
        return {
            Section.RHYTHM: "Rhythm flags",
            Section.SYMPTOMS: "Symptoms and diary",
            Section.ECG: "ECG at key moments",
            Section.TRENDS: "Trends",
            Section.HOURLY: "Hour by hour",
            Section.EPISODES: "Episodes",
            Section.DETAILS: "Episodes in detail",
            Section.STRIPS: "Strips chosen by the reader",
            Section.METHOD: "Method and manual edits",
        }[self]


@dataclass(frozen=True)
class ReportOptions:
    paper: Paper = Paper.A4
    sections: frozenset[Section] = frozenset(Section)
    anonymous: bool = False
    in_mm: bool = False
    letterhead: Letterhead = field(default_factory=Letterhead)
    # In place of the sections, one page of the strips that matter most.
    is_brief: bool = False
