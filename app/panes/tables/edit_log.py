"""Who did what, and when, the latest first. A step that has been undone is struck through."""

from stcore.results.edit_values import span_of
from stcore.results.reviewed import LogEntry
from stcore.study.history import Action

from ...review.cursor import Cursor
from ...review.model import StudyModel
from .row_table import Cell, Column, RowTable

_COLUMNS = Column("When", "00 Nov 00:00"), Column("Who", "mmmm"), Column("What")


class EditLog(RowTable):
    title = "Edits"

    def __init__(self, model: StudyModel, cursor: Cursor) -> None:
        super().__init__(model.preferences)
        self._model = model
        self._cursor = cursor
        self._log: tuple[LogEntry, ...] = ()
        model.state_changed.connect(self._follow)
        self.fill()

    def _follow(self) -> None:
        if self._model.reviewed.log is not self._log:
            self.fill()

    def fill(self) -> None:
        self._log = self._model.reviewed.log
        self.show_items(_COLUMNS, self._log[::-1], "Nothing has been changed.")

    def cells(self, entry: LogEntry) -> list[Cell]:
        history = self._model.study.history
        stands = any(entry.number == step.number for step in history.done)
        is_step = entry.action == Action.EDIT or any(entry.number == step.number for step in history.undone)
        when = entry.when.astimezone()
        return [
            Cell(f"{when:%d %b %H:%M}", self.theme.muted, tip=f"{when:%Y-%m-%d %H:%M:%S %Z}"),
            Cell(entry.who, self.theme.muted, tip=entry.who),
            Cell(
                self._model.words.in_unit(entry.what),
                None if stands else self.theme.muted,
                is_step and not stands,
            ),
        ]

    def choose(self, entry: LogEntry) -> None:
        if entry.edits:
            edit = entry.edits[0]
            self._cursor.go_to(sum(span_of(edit)) / 2, getattr(edit, "lead", None))
