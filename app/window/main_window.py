"""The main window. It only arranges the pages and connects the actions."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QResizeEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QStackedWidget

from ..dialogs.message import MessageDialog
from ..panes.progress import OpeningPage
from ..panes.review_page import ReviewPage
from ..panes.status_bar import StatusBar
from ..panes.tables.worklist import WorklistCard, WorklistTable
from ..panes.welcome import WelcomePage
from ..review.conditions import conditions_of
from ..review.preferences import Preferences
from ..review.review import Review
from ..review.workspace import Workspace
from ..widgets.theme import application_icon, apply_theme, theme_for
from .diary_forms import DiaryForms
from .edit_forms import EditForms
from .exporting import Exporting
from .forms import Forms
from .menu_bar import MenuBar
from .menus.analysis import analysis_menu, research_menu
from .menus.commands import Menu
from .menus.diary import diary_menu
from .menus.edit import edit_menu
from .menus.file import file_menu
from .menus.go import go_menu
from .menus.help import help_menu
from .menus.view import view_menu
from .open_flow import OpenFlow
from .update_flow import UpdateFlow

_FIRST_SIZE = 1600, 960
_TITLE_BAR_PX = 32
_WORKLIST_PX = 320
# In a narrower window the list shows only while no recording is open.
_ROOM_FOR_WORKLIST_PX = 1150


class Window(QMainWindow):
    def __init__(self, preferences: Preferences) -> None:
        apply_theme(theme_for(preferences.options.dark))
        super().__init__()
        self.preferences = preferences
        self._was_anonymous = preferences.options.anonymous
        self.workspace = workspace = Workspace(preferences, self)
        self._open_flow = OpenFlow(self, workspace)
        self._update_flow = UpdateFlow(self, workspace)
        self._forms = Forms(self, workspace)
        self.menu_bar = MenuBar(self._menus(), partial(conditions_of, workspace))
        self.setMenuBar(self.menu_bar)
        self.commands = actions = self.menu_bar.by_name
        self.status = StatusBar(actions["cancel"])
        self.welcome = WelcomePage(preferences, actions)
        self.opening_page = OpeningPage(actions["cancel"])
        self._page: ReviewPage | None = None
        self.worklist = WorklistTable(workspace)
        self._worklist_card = WorklistCard(self.worklist, workspace)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(self.opening_page)
        self._arrange()
        self.welcome.chosen.connect(workspace.open)
        workspace.review_changed.connect(self._replace_page)
        workspace.opening_changed.connect(self._show_opening)
        workspace.progressed.connect(self.opening_page.advance)
        workspace.refused.connect(self._refuse, Qt.ConnectionType.QueuedConnection)
        workspace.failed.connect(self.complain)
        workspace.worklist.changed.connect(self._show_state)
        preferences.changed.connect(self._follow_preferences)
        self._show_state()
        if error := preferences.clinic_error:
            QTimer.singleShot(0, self, partial(self._explain_clinic_file, error))

    def _arrange(self) -> None:
        splitter = QSplitter(childrenCollapsible=False, handleWidth=4)
        splitter.addWidget(self._worklist_card)
        splitter.addWidget(self._pages)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([_WORKLIST_PX, 1])
        self.setCentralWidget(splitter)
        self.setStatusBar(self.status)
        self.setWindowIcon(application_icon())
        self.setAcceptDrops(True)
        if not self.restoreGeometry(self.preferences.layout("window")):
            room = self.screen().availableSize()
            self.resize(min(_FIRST_SIZE[0], room.width()), min(_FIRST_SIZE[1], room.height() - _TITLE_BAR_PX))

    def _menus(self) -> list[Menu]:
        workspace = self.workspace
        preferences = self.preferences
        review = self.workspace.open_review
        forms = self._forms
        diary_forms = DiaryForms(self, review, lambda: self.page.lists.show_diary())
        exporting = Exporting(self, workspace, lambda: self.page.pictures())
        menus = [
            file_menu(workspace, self._open_flow, forms, exporting, self.close),
            edit_menu(
                review, preferences, EditForms(self, review), forms.comment, lambda: self.page.dismiss()
            ),
            view_menu(review, lambda: self.page, preferences),
            go_menu(workspace, lambda: self.page, forms),
            diary_menu(review, diary_forms),
            analysis_menu(workspace, self._open_flow, self._update_flow, forms),
            research_menu(review, forms),
        ]
        return [*menus, help_menu(self, menus)]

    @property
    def review(self) -> Review:
        return self.workspace.open_review()

    @property
    def page(self) -> ReviewPage:
        """The review's page. What is still to be built of it is built now."""
        assert self._page
        for _ in self._page.steps:
            pass
        return self._page

    def _replace_page(self) -> None:
        if self._page:
            self._pages.removeWidget(self._page)
            self._page.deleteLater()
        self._page = None
        self.status.say("")
        if review := self.workspace.review:
            self._page = ReviewPage(review, self.commands)
            self._pages.addWidget(self._page)
            self.workspace.arrival_steps = self._page.steps
            self._connect(review, self._page)
            self.status.greet(review.model)
        self._show_state()

    def _connect(self, review: Review, page: ReviewPage) -> None:
        model = review.model
        model.said.connect(self.status.say)
        model.scheduler.progressed.connect(self.status.progress.advance)
        model.scheduler.busy_changed.connect(self._show_busy)
        review.close_up.started.connect(self._show_busy)
        model.update_required.connect(self._update_flow.ask)
        review.settings.would_drop.connect(self._forms.ask_before_dropping)
        # The scope changes with the cursor, with what is at it, and with the selection.
        review.scope.changed.connect(self.menu_bar.refresh_enabled)
        review.queue.picked_changed.connect(self.menu_bar.refresh_enabled)
        switches = review.navigation.playing_changed, review.comparison.changed, page.views.currentChanged
        for signal in (model.state_changed, *switches):
            signal.connect(self.menu_bar.refresh)

    def _show_opening(self) -> None:
        if path := self.workspace.opening:
            self.opening_page.name.setText("Opening" if self.preferences.options.anonymous else path.name)
            self.opening_page.advance("Opening", 0)
        self._show_state()

    def _show_state(self) -> None:
        workspace = self.workspace
        review = self.workspace.review
        page = self.opening_page if workspace.opening else self.page if self._page else self.welcome
        if page is not self._pages.currentWidget():
            self._pages.setCurrentWidget(page)
            page.setFocus()
        self._show_worklist()
        self._show_busy()
        is_named = review and not self.preferences.options.anonymous
        # Qt takes "[*]" in a title for its own mark of an unsaved document.
        self.setWindowTitle(
            f"{review.info.name.replace('[*]', '[*][*]')} – Isoline" if review and is_named else "Isoline"
        )
        self.menu_bar.refresh()

    def _show_worklist(self) -> None:
        is_wanted = self.preferences.options.worklist and self.width() >= _ROOM_FOR_WORKLIST_PX
        workspace = self.workspace
        self._worklist_card.setVisible(
            bool(workspace.worklist.entries) and (is_wanted or not workspace.review)
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show_worklist()

    def _show_busy(self) -> None:
        review = self.workspace.review
        is_busy = review is not None and (review.model.scheduler.is_busy or review.close_up.is_starting)
        self.status.show_busy(is_busy and not self.workspace.opening)
        self.menu_bar.refresh_enabled()

    def _follow_preferences(self) -> None:
        options = self.preferences.options
        apply_theme(theme_for(options.dark))
        if options.anonymous != self._was_anonymous:
            self._was_anonymous = options.anonymous
            hidden = "Patient identifiers are left out of the window, pictures, exports and the report."
            self.status.say(hidden if options.anonymous else "Patient identifiers are shown and exported.")
        self._show_state()

    def _refuse(self, path: Path, error: Exception) -> None:
        self._open_flow.refused(path, error)

    def _explain_clinic_file(self, error: Exception) -> None:
        text = f"{error}\n\nThe default settings are in use. Analysis › Clinic settings replaces the file."
        MessageDialog(self, "The clinic's settings cannot be read", text).open()

    def complain(self, error: BaseException) -> None:
        self._open_flow.complain(error)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if paths:
            # Of the files of a WFDB record dropped together, the header is the one to open.
            self.workspace.open(next((path for path in paths if path.suffix.lower() == ".hea"), paths[0]))

    def closeEvent(self, event: QCloseEvent) -> None:
        """The window goes at once. Whoever made it then calls `workspace.join`."""
        self.preferences.set_layout("window", self.saveGeometry())
        self.workspace.stop()
