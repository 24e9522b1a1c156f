"""The events in order of onset. One that shows in several leads is one row, which opens into its leads."""

import re

from PySide6.QtCore import QModelIndex

from stcore.recording.clock import duration_text
from stcore.results import Episode, Status
from stcore.results.diary import Symptoms, symptom_status
from stcore.results.groups import EpisodeGroup

from ...presentation.wording import STATUS_SIGNS, confidence_text, group_kind_text
from ...review.cursor import Cursor
from ...review.model import StudyModel
from ...review.navigation import Navigation
from ..evidence_text import status_text
from .finding_table import FindingTable
from .row_table import Cell, Column

_CLOSED, _OPEN = "▸", "▾"
_MAX_LEADS_NAMED = 2


class EpisodeTable(FindingTable):
    title = "Episodes"

    def __init__(self, model: StudyModel, cursor: Cursor, navigation: Navigation) -> None:
        # A time within each open event, since an edit can move its edges.
        self._opened_s: set[float] = set()
        super().__init__(model, cursor, navigation)
        self.doubleClicked.connect(self._toggle_row)

    def fill(self) -> None:
        analysis = self._model.analysis
        words = self._model.words
        longest_names = sorted(map(words.short_lead, range(len(analysis.info.lead_names))), key=len)
        largest_uv = max((abs(each.extremum_uv) for each in analysis.episodes), default=0)
        columns = (
            Column("", _OPEN, padding_px=12),
            Column("Onset", words.widest_time),
            Column(
                "Leads", ", ".join(longest_names[-_MAX_LEADS_NAMED:]), least=f"{len(longest_names)} leads"
            ),
            Column("Peak", re.sub(r"\d", "0", words.level(-largest_uv)), is_number=True, is_optional=True),
            Column("Duration", "0 min 00 s", is_number=True, is_optional=True),
            Column("Kind", least="likely ischemic"),
            Column("Confidence", "moderate", is_optional=True),
            Column("Symptoms", Symptoms.SYMPTOMATIC)
            if analysis.info.events
            else Column("Symptoms", Symptoms.NO_DIARY, is_optional=True),
        )
        rows: list[EpisodeGroup | Episode] = []
        for group in self._model.findings.groups:
            rows += [group, *group.episodes] if self._is_open(group) else [group]
        empty = "No episodes in the time that was analysed."
        if not analysis.summary.is_assessable:
            empty = "Episodes could not be assessed: too little of this recording was measured."
        self.show_items(columns, rows, empty, (analysis.info, frozenset(self._opened_s)))
        self.follow_cursor()

    def follow_cursor(self) -> None:
        episode = self._cursor.single_episode
        group = self._cursor.group
        self.mark(episode if episode and group and self._is_open(group) else group)

    def _is_open(self, group: EpisodeGroup) -> bool:
        return len(group.episodes) > 1 and any(
            group.onset_s <= at_s <= group.end_s for at_s in self._opened_s
        )

    def toggle(self, group: EpisodeGroup | None) -> None:
        """Open an event into its leads, or close it again."""
        if group is None:
            return
        if self._is_open(group):
            self._opened_s = {at_s for at_s in self._opened_s if not group.onset_s <= at_s <= group.end_s}
            if self._cursor.single_episode:
                self._cursor.hold(None)
        else:
            self._opened_s.add(group.main.extremum_s)
        self.fill()
        if self._is_open(group):
            for item in (group.episodes[-1], group):
                self.scrollTo(self.model().index(self.items.index(item), 0))

    def _toggle_row(self, index: QModelIndex) -> None:
        if index.column() and isinstance(item := self.items[index.row()], EpisodeGroup):
            self.toggle(item)

    def press(self, item: EpisodeGroup | Episode, column: int) -> None:
        self.choose(item)
        if column == 0 and isinstance(item, EpisodeGroup):
            self.toggle(item)

    def enter(self, item: EpisodeGroup | Episode) -> None:
        self.toggle(self._cursor.group)

    def choose(self, item: EpisodeGroup | Episode) -> None:
        if isinstance(item, EpisodeGroup):
            self._navigation.go_to_group(item)
        else:
            self._navigation.go_to_episode(item)

    def cells(self, item: EpisodeGroup | Episode) -> list[Cell]:
        words = self._model.words
        theme = self.theme
        is_group = isinstance(item, EpisodeGroup)
        group = item if isinstance(item, EpisodeGroup) else EpisodeGroup((item,))
        main = group.main
        episodes = group.episodes
        is_rejected = all(each.status == Status.REJECTED for each in episodes)
        ink = theme.text if is_group and not is_rejected else theme.muted
        arrow = (_OPEN if self._is_open(group) else _CLOSED) if len(episodes) > 1 else ""
        names = ", ".join(words.info.lead_names[lead] for lead in group.leads)
        symptoms = symptom_status(self._model.analysis, group) if is_group and not is_rejected else ""
        return [
            Cell(arrow, theme.muted),
            Cell(words.time(group.onset_s), ink, is_rejected),
            Cell(self._leads_text(group), theme.lead(main.lead), is_rejected, names),
            Cell(words.level(main.extremum_uv), ink, is_rejected),
            Cell(duration_text(group.end_s - group.onset_s), ink, is_rejected),
            self._kind(group, ink),
            Cell(confidence_text(group.confidence), ink, is_rejected),
            Cell(symptoms, theme.warning if symptoms == Symptoms.SYMPTOMATIC else theme.muted),
        ]

    def _leads_text(self, group: EpisodeGroup) -> str:
        """The lead of the peak comes first."""
        leads = dict.fromkeys((group.main.lead, *group.leads))
        if len(leads) > _MAX_LEADS_NAMED:
            return f"{len(leads)} leads"
        return ", ".join(map(self._model.words.short_lead, leads))

    def _kind(self, group: EpisodeGroup, ink: str) -> Cell:
        """What the reader has judged or changed is marked, and in the colour of changes by hand."""
        main = group.main
        episodes = group.episodes
        statuses = {each.status for each in episodes}
        judged = [status for status in (Status.CONFIRMED, Status.ADDED) if status in statuses]
        sign = STATUS_SIGNS[judged[0] if judged else main.status] if len(statuses) == 1 or judged else ""
        is_changed = any(each.is_manual for each in episodes)
        has_comment = any(each.comment for each in episodes)
        notes = [status_text(group, self._model.words), *["changed by hand"] * is_changed]
        notes += ["has a comment"] * has_comment
        kind = "rejected" if statuses == {Status.REJECTED} else group_kind_text(group)
        text = f"{sign} {kind} {'✎' if is_changed or has_comment else ''}"
        colour = self.theme.manual if sign else ink if main.counts_as_ischemic else self.theme.muted
        return Cell(text, colour, tip="; ".join(notes))
