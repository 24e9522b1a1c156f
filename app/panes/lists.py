"""The lists of a review, a tab each. The one that holds what the reader goes to comes to the front."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabWidget

from ..review.cursor import Cursor
from ..review.model import StudyModel
from ..review.navigation import Navigation
from ..widgets.actions import Actions
from ..widgets.controls import STRETCH, bar, button, column, frame
from .tables.check_list import CheckList
from .tables.diary_table import DiaryTable
from .tables.edit_log import EditLog
from .tables.episode_table import EpisodeTable
from .views import EPISODE_ACTIONS

_DIARY_ACTIONS = "add_event", "paste_diary", "change_event", "delete_event", "set_start"


class Lists(QTabWidget):
    def __init__(self, model: StudyModel, cursor: Cursor, navigation: Navigation, actions: Actions) -> None:
        super().__init__()
        self._model = model
        self._cursor = cursor
        self.episodes = EpisodeTable(model, cursor, navigation)
        self.checks = CheckList(model, cursor, navigation)
        self.diary = DiaryTable(model, cursor, navigation)
        self.edits = EditLog(model, cursor)
        self._tables = self.episodes, self.checks, self.diary, self.edits
        tools = bar(*(button(actions[name]) for name in _DIARY_ACTIONS), STRETCH)
        self._diary_page = frame("card", column(self.diary, tools))
        for table in self._tables:
            self.addTab(self._diary_page if table is self.diary else table, table.title)
        actions.offer(self.episodes, ("open_leads", *EPISODE_ACTIONS))
        actions.offer(self.diary, _DIARY_ACTIONS)
        self.diary.doubleClicked.connect(actions["change_event"].trigger)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        model.analysis_changed.connect(self._count)
        navigation.visited.connect(self._follow)
        self._count()

    def show_next(self) -> None:
        self.setCurrentIndex((self.currentIndex() + 1) % self.count())

    def show_diary(self) -> None:
        self.setCurrentWidget(self._diary_page)

    def toggle_leads(self) -> None:
        self.setCurrentWidget(self.episodes)
        self.episodes.toggle(self._cursor.group)

    def _follow(self) -> None:
        if self._cursor.diary_event:
            self.show_diary()
        else:
            self.setCurrentWidget(self.checks if self._cursor.check else self.episodes)

    def _count(self) -> None:
        findings = self._model.findings
        for index, items in enumerate((findings.groups, findings.checks, findings.diary)):
            title = self._tables[index].title
            text = f"{title}  {len(items)}" if items else title
            if text != self.tabText(index):
                self.setTabText(index, text)
