"""What a report is made from, and the words and choices that its sections share."""

from datetime import datetime
from functools import cached_property

from stcore.export.conclusion import set_aside, when_text
from stcore.methods.titles import method_words
from stcore.results import TREND_STEP_S, Episode, Status
from stcore.results.diary import event_findings
from stcore.results.groups import group_episodes
from stcore.results.report_ecg import ReportEcg
from stcore.results.reviewed import Reviewed

from ..presentation.lead_layout import in_standard_order, standard_columns
from ..presentation.marks import Marks
from ..presentation.wording import Wording

# With more leads than this, trends become a map and tables turn on their side.
_FEW_LEADS = 3
GRID_LEADS = 12
# Enough for "Channel 12".
_MAX_LEAD_LETTERS = 10
# A shorter recording has one moment only, and no trend.
_MIN_TREND_S = 60
# Follows each figure whose direction or size may be wrong. The foot of every page says why.
DOUBT_MARK = "†"


class Subject:
    """A draft whose recording is missing has no `ecg`."""

    def __init__(self, reviewed: Reviewed, ecg: ReportEcg | None, in_mm: bool) -> None:
        self.reviewed = reviewed
        self.ecg = ecg
        self.analysis = reviewed.analysis
        self.info = self.analysis.info
        self.summary = self.analysis.summary
        self.marks = Marks(self.analysis)
        self.words = Wording(self.info, in_mm, self.analysis.faults)
        self.method = method_words(self.analysis.settings.method, reviewed.engine.release)
        self.beats_name = "Average beats" if self.method.has_averages else "Single beats"
        self.flags = [flag for flag in self.analysis.rhythm_flags or () if flag.status != Status.REJECTED]
        self.groups = group_episodes(self.analysis.episodes)
        self.standing = [group for group in self.groups if not group.is_rejected]
        self.ischemic = [episode for episode in self.analysis.episodes if episode.counts_as_ischemic]
        self.set_aside = set_aside(self.analysis)
        # Each entry with what was measured then, by its number in the report.
        self.diary = dict(enumerate(event_findings(self.analysis), start=1))
        self.warnings = list(map(self.words.in_unit, (*reviewed.warnings, *self.analysis.verdict_notices)))
        # Why some figures have a `DOUBT_MARK`; empty if none has.
        cautions = (fault.reason for fault in self.analysis.faults or () if not fault.is_unreadable)
        self.doubts = ", ".join(dict.fromkeys(cautions))
        self.has_trend = self.info.duration_s >= _MIN_TREND_S
        names = self.info.lead_names
        self.has_many_leads = len(names) > _FEW_LEADS
        # In the order in which they are printed.
        self.leads = list(range(len(names)))
        if self.has_many_leads:
            self.leads = in_standard_order(self.leads, names)

    @cached_property
    def grid(self) -> list[list[int]]:
        """The first twelve leads in the three rows of a standard ECG; empty if there are fewer."""
        if len(self.leads) < GRID_LEADS:
            return []
        columns = standard_columns(self.leads[:GRID_LEADS], self.info.lead_names)
        return [list(row) for row in zip(*columns, strict=True)]

    def mark(self, lead: int, start_s: float = 0, end_s: float = float("inf")) -> str:
        """Return what follows a figure of a lead from this span."""
        return DOUBT_MARK if self.doubts and self.words.doubts(lead, start_s, end_s) else ""

    def peak(self, episode: Episode, *, with_unit: bool = True) -> str:
        """Return an episode's largest deviation."""
        size = (self.words.level if with_unit else self.words.number)(episode.extremum_uv)
        return size + self.mark(episode.lead, episode.onset_s, episode.end_s)

    def lead_name(self, lead: int) -> str:
        """Return a lead's name for a cell or a caption."""
        return self.words.short_lead(lead, _MAX_LEAD_LETTERS)

    def level_uv(self, time_s: float, lead: int) -> float:
        return float(self.analysis.trends.level_uv[:, lead].take(round(time_s / TREND_STEP_S), mode="clip"))

    def when(self, time_s: float) -> str:
        """Return a time for running text, where no axis or column says whether it is elapsed."""
        return when_text(time_s, self.info)

    def time_title(self, title: str) -> str:
        """Return the title of a column of times."""
        return f"{title},\nelapsed" if self.info.start_clock_s is None else title


def date_and_time(when: datetime) -> str:
    return f"{when:%Y-%m-%d at %H:%M}"
