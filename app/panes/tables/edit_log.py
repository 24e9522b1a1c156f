"""Who did what, and when, the latest first. An edit that has been undone is struck through."""

from stcore.edits.values import span_of
from stcore.results.reviewed import LogEntry

from ...review.review import Review
from .row_table import Cell, Column, RowTable

_COLUMNS = Column("When", "00 Nov 00:00"), Column("Who", "mmmm"), Column("What")


class EditLog(RowTable):
    title = "Edits"

    def __init__(self, review: Review) -> None:
        super().__init__(review.preferences)
        self._review = review
        self._log: tuple[LogEntry, ...] = ()
        review.model.state_changed.connect(self._follow)
        self.fill()

    def _follow(self) -> None:
        if self._review.model.reviewed.log is not self._log:
            self.fill()

    def fill(self) -> None:
        self._log = self._review.model.reviewed.log
        self.show_items(_COLUMNS, self._log[::-1], "Nothing has been changed.")

    def cells(self, entry: LogEntry) -> list[Cell]:
        stands = any(entry is step for step in self._review.model.reviewed.steps)
        when = entry.when.astimezone()
        return [
            Cell(f"{when:%d %b %H:%M}", self.theme.muted, tip=f"{when:%Y-%m-%d %H:%M:%S %Z}"),
            Cell(entry.who, self.theme.muted, tip=entry.who),
            Cell(entry.what, None if stands else self.theme.muted, entry.action == "edit" and not stands),
        ]

    def choose(self, entry: LogEntry) -> None:
        if entry.action == "edit":
            edit = entry.edits[0]
            self._review.cursor.go_to(sum(span_of(edit)) / 2, getattr(edit, "lead", None))
