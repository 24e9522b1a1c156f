"""The patient's diary, with what the ST segment and the heart rate did at each entry."""

from stcore.results.diary import EventFinding

from ..evidence_text import entry_text
from .finding_table import FindingTable
from .row_table import Cell, Column

_EMPTY = "There is no diary, so no episode can be called symptomatic or silent."


class DiaryTable(FindingTable):
    title = "Diary"
    has_two_lines = True
    has_headings = False

    def fill(self) -> None:
        columns = Column("Time", self._model.words.widest_time), Column("Entry, and what ST and rate did")
        self.show_items(columns, self._model.findings.diary, _EMPTY)
        self.follow_cursor()

    def follow_cursor(self) -> None:
        self.mark(self._model.findings.finding_of(self._cursor.diary_event))

    def cells(self, finding: EventFinding) -> list[Cell]:
        words = self._model.words
        entry = entry_text(finding.event, self._model.options)
        outcome = words.finding(finding)
        below = Cell(outcome, self.theme.warning if finding.episodes else None)
        return [Cell(words.time(finding.event.time_s)), Cell(entry, tip=f"{entry}\n{outcome}", below=below)]

    def choose(self, finding: EventFinding) -> None:
        self._navigation.go_to_diary_event(finding.event)
