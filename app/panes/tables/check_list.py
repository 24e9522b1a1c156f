"""The places where a look could change the result, the likeliest first."""

from stcore.study.checks import Check

from ...review.cursor import Cursor
from ...review.model import StudyModel
from ...review.navigation import Navigation
from .row_table import Cell, Column, RowTable


class CheckList(RowTable):
    title = "To check"
    has_two_lines = True
    has_headings = False

    def __init__(self, model: StudyModel, cursor: Cursor, navigation: Navigation) -> None:
        super().__init__(model.preferences)
        self._model = model
        self._cursor = cursor
        self._navigation = navigation
        model.analysis_changed.connect(self.fill)
        cursor.changed.connect(self._follow)
        self.fill()

    def fill(self) -> None:
        columns = Column("Where", self._model.words.widest_time), Column("Why")
        is_assessable = self._model.analysis.summary.is_assessable
        empty = (
            "Nothing is left to check." if is_assessable else "Too little was measured to suggest anything."
        )
        self.show_items(columns, self._model.checks, empty)
        self._follow()

    def _follow(self) -> None:
        self.mark(self._cursor.check)

    def cells(self, check: Check) -> list[Cell]:
        """The figures, which tell one row from the next, have a line of their own."""
        words, lead = self._model.words, check.lead
        where = Cell("All leads") if lead is None else Cell(words.short_lead(lead), self.theme.lead(lead))
        text = words.in_unit(check.text)
        doubt, _, figures = text.partition(": ")
        figures = figures or words.span(check.start_s, check.end_s)
        return [Cell(words.time(check.time_s), below=where), Cell(doubt, tip=text, below=Cell(figures))]

    def choose(self, check: Check) -> None:
        self._navigation.go_to_check(check)
