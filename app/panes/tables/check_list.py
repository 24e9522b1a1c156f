"""The places where a look could change the result, the likeliest first."""

from stcore.study.checks import Check

from ...review.review import Review
from .row_table import Cell, Column, RowTable


class CheckList(RowTable):
    title = "To check"

    def __init__(self, review: Review) -> None:
        super().__init__(review.preferences)
        self._review = review
        review.model.analysis_changed.connect(self.fill)
        review.cursor.changed.connect(self._follow)
        self.fill()

    def fill(self) -> None:
        words = self._review.words
        columns = Column("Time", words.widest_time), Column("Lead", words.widest_lead), Column("Why")
        is_assessable = self._review.analysis.summary.is_assessable
        empty = (
            "Nothing is left to check." if is_assessable else "Too little was measured to suggest anything."
        )
        self.show_items(columns, self._review.model.checks, empty)
        self._follow()

    def _follow(self) -> None:
        self.mark(self._review.cursor.check)

    def cells(self, check: Check) -> list[Cell]:
        lead = Cell("All")
        if check.lead is not None:
            lead = Cell(self._review.words.short_lead(check.lead), self.theme.lead(check.lead))
        return [Cell(self._review.words.time(check.time_s)), lead, Cell(check.text)]

    def choose(self, check: Check) -> None:
        self._review.navigation.go_to_check(check)
