"""The base of the lists that follow the results and the cursor."""

from ...review.cursor import Cursor
from ...review.model import StudyModel
from ...review.navigation import Navigation
from .row_table import RowTable


class FindingTable(RowTable):
    def __init__(self, model: StudyModel, cursor: Cursor, navigation: Navigation) -> None:
        super().__init__(model.preferences)
        self._model = model
        self._cursor = cursor
        self._navigation = navigation
        model.analysis_changed.connect(self.fill)
        cursor.changed.connect(self.follow_cursor)
        self.fill()

    def follow_cursor(self) -> None:
        """Call `mark` with the item that the cursor is on."""
        raise NotImplementedError
