"""The queue, with the diary and the log of edits behind it."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabWidget

from stcore.recording.base import DiaryEvent

from ..review.cursor import Cursor
from ..review.model import StudyModel
from ..review.navigation import Navigation
from ..widgets.actions import Actions
from ..widgets.controls import STRETCH, bar, button, column, frame
from .tables.diary_table import DiaryTable
from .tables.edit_log import EditLog
from .tables.queue_table import QueueTable
from .views import EPISODE_ACTIONS

_DIARY_ACTIONS = "add_event", "paste_diary", "change_event", "delete_event", "set_start"


class Lists(QTabWidget):
    """A list other than the queue is made when it is first shown."""

    diary: DiaryTable
    edits: EditLog

    def __init__(self, model: StudyModel, cursor: Cursor, navigation: Navigation, actions: Actions) -> None:
        super().__init__()
        self._model = model
        self._cursor = cursor
        self._navigation = navigation
        self._actions = actions
        self.queue = QueueTable(model, cursor, navigation)
        self._diary_layout, self._edits_layout = column(), column()
        self._diary_page = frame("card", self._diary_layout)
        self.addTab(self.queue, QueueTable.title)
        self._unmade: dict[int, Callable[[], None]] = {
            self.addTab(self._diary_page, DiaryTable.title): self._make_diary,
            self.addTab(frame("card", self._edits_layout), EditLog.title): self._make_edits,
        }
        actions.offer(self.queue, EPISODE_ACTIONS)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.currentChanged.connect(self._prepare)
        navigation.visited.connect(self._follow)

    def show_next(self) -> None:
        self.setCurrentIndex((self.currentIndex() + 1) % self.count())

    def show_diary(self) -> None:
        self.setCurrentWidget(self._diary_page)

    def _prepare(self, index: int) -> None:
        if make := self._unmade.pop(index, None):
            make()

    def _make_diary(self) -> None:
        self.diary = DiaryTable(self._model, self._cursor, self._navigation)
        self._actions.offer(self.diary, _DIARY_ACTIONS)
        self.diary.doubleClicked.connect(self._actions["change_event"].trigger)
        self._diary_layout.addWidget(self.diary)
        self._diary_layout.addWidget(bar(*(button(self._actions[name]) for name in _DIARY_ACTIONS), STRETCH))

    def _make_edits(self) -> None:
        self.edits = EditLog(self._model, self._cursor)
        self._edits_layout.addWidget(self.edits)

    def _follow(self) -> None:
        is_in_diary = isinstance(self._cursor.subject, DiaryEvent)
        self.setCurrentWidget(self._diary_page if is_in_diary else self.queue)
