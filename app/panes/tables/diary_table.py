"""The patient's diary, with what the rhythm and the ST segment did at each entry."""

from stcore.results.diary import EventFinding

from .finding_table import FindingTable
from .row_table import Cell, Column

_EMPTY = "There is no diary, so no episode can be called symptomatic or silent."


class DiaryTable(FindingTable):
    title = "Diary"
    has_two_lines = True
    has_headings = False

    def fill(self) -> None:
        columns = Column("Time", f"–{self._model.words.widest_time}"), Column("Entry, and what the heart did")
        self.show_items(columns, self._model.findings.diary, _EMPTY)
        self.follow_cursor()

    def follow_cursor(self) -> None:
        self.mark(self._model.findings.finding_of(self._cursor.diary_event))

    def cells(self, finding: EventFinding) -> list[Cell]:
        words, event = self._model.words, finding.event
        is_symptom = event.kind == "symptom"
        entry = event.text if is_symptom else f"{event.text} ({event.kind})"
        outcome = words.finding(finding)
        is_telling = is_symptom and (finding.episodes or finding.flags)
        end = None if event.end_s is None else Cell(f"–{words.time(event.end_s)}")
        below = Cell(outcome, self.theme.warning if is_telling else None)
        return [
            Cell(words.time(event.time_s), below=end),
            Cell(entry, tip=f"{entry}\n{outcome}", below=below),
        ]

    def choose(self, finding: EventFinding) -> None:
        self._navigation.go_to_diary_event(finding.event)
