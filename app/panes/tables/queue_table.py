"""The queue: every finding, the most dangerous first. One that has been judged keeps its row."""

import re

from stcore.edits.checks import Check
from stcore.results import Status
from stcore.results.phrases import lasting_text

from ...presentation.wording import STATUS_SIGNS
from ..evidence_text import finding_name
from .finding_table import FindingTable
from .row_table import Cell, Column


class QueueTable(FindingTable):
    title = "Queue"

    def fill(self) -> None:
        findings = self._model.findings
        words = self._model.words
        largest_uv = max((abs(each.extremum_uv) for each in findings.analysis.episodes), default=100)
        has_doubts = any(not fault.is_unreadable for fault in words.faults or ())
        widest_peak = "⚠ " * has_doubts + words.level(-largest_uv)
        columns = (
            Column("", "✓"),
            Column("Onset", words.widest_time),
            Column("Finding", least="Likely ischemic depression in V5"),
            Column("Peak", re.sub(r"\d", "0", widest_peak), is_number=True, is_optional=True),
            Column("Lasting", "00 min 00 s", is_number=True, is_optional=True),
        )
        empty = "Nothing was found in the time that was analysed."
        if not findings.analysis.summary.is_assessable:
            empty = "Episodes could not be assessed: too little of this recording was measured."
        self.show_items(columns, findings.queue, empty, words)
        self.follow_cursor()

    def follow_cursor(self) -> None:
        """The row under the finding in hand stays in view, so that the reader sees what comes next."""
        self.mark(self._cursor.check)
        if (index := self.currentIndex()).isValid():
            self.scrollTo(index.siblingAtRow(index.row() + 1))
            self.scrollTo(index)

    def choose(self, check: Check) -> None:
        self._navigation.go_to_check(check)

    def cells(self, check: Check) -> list[Cell]:
        words = self._model.words
        theme = self.theme
        is_rejected = check.status == Status.REJECTED
        ink = theme.text if check.is_open else theme.muted
        name = finding_name(check, words)
        if check.symptoms and (check.episode or check.flag):
            name = f"◆ {name}"
        is_urgent = check.is_open and (check.flag or check.symptoms)
        cells = [
            Cell(STATUS_SIGNS[check.status], theme.manual, tip="" if check.is_open else check.status),
            Cell(words.time(check.start_s), ink, is_rejected),
            Cell(name, theme.warning if is_urgent else ink, is_rejected, name),
        ]
        if check.shift and check.lead is not None:
            return [*cells, Cell(words.level(check.shift.step_uv[check.lead]), ink, is_rejected), Cell("")]
        if (group := check.group) is None:
            return cells
        doubts = words.doubts(group.main.lead, group.onset_s, group.end_s)
        peak = "⚠ " * bool(doubts) + words.level(group.main.extremum_uv)
        return [
            *cells,
            Cell(peak, theme.warning if doubts else ink, is_rejected, doubts),
            Cell(lasting_text(group.duration_s), ink, is_rejected),
        ]
