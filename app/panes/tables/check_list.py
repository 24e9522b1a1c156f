"""The places where a look could change the result, the likeliest first."""

from stcore.edits.checks import Check

from .finding_table import FindingTable
from .row_table import Cell, Column

_ALL_LEADS = "All leads"


class CheckList(FindingTable):
    title = "To check"
    has_two_lines = True
    has_headings = False

    def fill(self) -> None:
        columns = Column("Where", self._model.words.widest_time, least=_ALL_LEADS), Column("Why")
        is_assessable = self._model.analysis.summary.is_assessable
        empty = (
            "Nothing is left to check." if is_assessable else "Too little was measured to suggest anything."
        )
        self.show_items(columns, self._model.checks, empty)
        self.follow_cursor()

    def follow_cursor(self) -> None:
        self.mark(self._cursor.check)

    def cells(self, check: Check) -> list[Cell]:
        """The figures, which tell one row from the next, have a line of their own."""
        words = self._model.words
        lead = check.lead
        where = Cell(_ALL_LEADS) if lead is None else Cell(words.short_lead(lead), self.theme.lead(lead))
        text = words.in_unit(check.text)
        doubt, _, figures = text.partition(": ")
        figures = figures or words.span(check.start_s, check.end_s)
        return [Cell(words.time(check.time_s), below=where), Cell(doubt, tip=text, below=Cell(figures))]

    def choose(self, check: Check) -> None:
        self._navigation.go_to_check(check)
