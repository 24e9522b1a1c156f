"""Someone at the window, with a mouse and a keyboard."""

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QGraphicsView, QLabel

from isoline.review.preferences import Preferences
from isoline.window.main_window import Window

LEFT = Qt.MouseButton.LeftButton
# A first analysis compiles the engine.
PATIENCE_MS = 240_000


class User:
    def __init__(self, qtbot, preferences_path):
        self.qtbot = qtbot
        self.window = Window(Preferences(preferences_path))
        self.window.resize(1366, 768)
        self.window.show()
        self.settle()

    @property
    def review(self):
        return self.window.workspace.review

    @property
    def analysis(self):
        return self.review.analysis

    @property
    def view(self):
        return self.review.view

    @property
    def page(self):
        return self.window.page

    @property
    def status(self):
        return self.window.status.message.text()

    @property
    def dialog(self):
        return QApplication.activeModalWidget()

    def texts(self):
        """Return all that the labels and buttons in view say."""
        widgets = self.window.findChildren(QLabel) + self.window.findChildren(QAbstractButton)
        return "\n".join(each.text() for each in widgets if each.isVisible())

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def settle(self):
        """Wait for the workers and the painting, and give the keyboard to whatever is in front."""
        self.wait(lambda: self.window.workspace.is_settled)
        QApplication.processEvents()
        front = self.dialog or self.window
        if QApplication.activeWindow() is not front:
            front.activateWindow()
            self.wait(lambda: QApplication.activeWindow() is front)
        QApplication.processEvents()
        QApplication.processEvents()

    def open(self, path):
        self.window.workspace.open(path)
        self.settle()

    def quit(self):
        while self.dialog:
            self.dialog.reject()
        self.window.close()
        self.window.workspace.join()
        self.window.preferences.flush()

    def hit(self, *keys):
        """Press keys without waiting for what they do."""
        for each in keys:
            QTest.keySequence(QApplication.focusWidget() or self.dialog or self.window, QKeySequence(each))

    def press(self, *keys):
        for each in keys:
            self.hit(each)
            self.settle()

    def type(self, text):
        """A tab in the text goes to the next field."""
        for letter in text:
            QTest.keyClicks(QApplication.focusWidget(), letter)

    def go_to(self, clock):
        self.press("Ctrl+G")
        self.type(clock)
        self.press("Return")

    def select(self, start, end):
        self.go_to(start)
        self.press("S")
        self.go_to(end)
        self.press("Shift+S")

    def sign(self):
        """Sign off, with unreviewed episodes if need be."""
        self.press("Ctrl+Return", "Tab")
        self.type("Test Reader")
        self.press("Return")
        if self.dialog:
            self.press("Space", "Return")

    def push(self, caption):
        """Click a button of whatever is in front."""
        buttons = (self.dialog or self.window).findChildren(QAbstractButton)
        self.click(next(each for each in buttons if each.text() == caption and each.isVisible()))

    def pick(self, menu_name, text):
        menu = self.window.commands.menus[menu_name]
        menu.popup(self.window.pos())
        action = next(each for each in menu.actions() if each.text() == text)
        self.click(menu, menu.actionGeometry(action).center())

    def click_tab(self, tabs, title):
        index = next(each for each in range(tabs.count()) if tabs.tabText(each).startswith(title))
        self.click(tabs.tabBar(), tabs.tabBar().tabRect(index).center())

    def click(self, widget, point=None):
        QTest.mouseClick(surface(widget), LEFT, pos=point or widget.rect().center())
        self.settle()

    def click_row(self, table, row, column=1):
        self.click(table.viewport(), table.visualRect(table.model().index(row, column)).center())

    def double_click(self, widget, point):
        QTest.mouseDClick(surface(widget), LEFT, pos=point)
        self.settle()

    def hold(self, widget, start, end):
        """Drag without letting go."""
        QTest.mousePress(surface(widget), LEFT, pos=start)
        for point in ((start + end) / 2, end):
            QTest.mouseMove(surface(widget), point)
        QApplication.processEvents()

    def let_go(self, widget, point):
        QTest.mouseRelease(surface(widget), LEFT, pos=point)
        self.settle()

    def drag(self, widget, start, end):
        self.hold(widget, start, end)
        self.let_go(widget, end)

    def wheel(self, widget, point, notches, modifier=Qt.KeyboardModifier.NoModifier):
        turn, phase = QPoint(0, 120 * notches), Qt.ScrollPhase.NoScrollPhase
        place = QPointF(point), QPointF(widget.mapToGlobal(point))
        event = QWheelEvent(*place, QPoint(), turn, Qt.MouseButton.NoButton, modifier, phase, False)
        QApplication.sendEvent(surface(widget), event)
        self.settle()

    def choose(self, choice, value):
        """Pick from a drop-down list with the mouse."""
        QTest.mouseClick(choice, LEFT)
        rows = choice.view()
        place = rows.visualRect(choice.model().index(choice.findData(value), 0)).center()
        # A list ignores a release that comes at once after it has opened, unless the pointer has moved.
        QTest.mouseMove(rows.viewport(), place + QPoint(20, 0))
        QTest.mouseClick(rows.viewport(), LEFT, pos=place)
        self.settle()

    def marker(self, point, lead=0, by_ms=0):
        """Return where J or the IRP is in a lead's panel, or would be after a move."""
        pane = self.page.beat_card.pane
        panel = next(each for each in pane.arrange().panels if each.lead == lead)
        at_ms = pane.markers().j_ms if point == "j" else float(pane.markers().irp_ms[lead])
        return QPoint(round(panel.ms.px(at_ms + by_ms)), round(panel.plot.center().y()))


def copied(header, folder):
    for suffix in (".dat", ".hea"):
        (folder / header.name).with_suffix(suffix).write_bytes(header.with_suffix(suffix).read_bytes())
    return folder / header.name


def surface(widget):
    """Return the widget that takes the mouse's events."""
    return widget.viewport() if isinstance(widget, QGraphicsView) else widget


def at(pane, time_s, y=None):
    """Return the point of a pane at a time."""
    return QPoint(round(pane.time.px(time_s)), round(pane.height() / 2 if y is None else y))


def rows_of(table):
    model = table.model()
    return [
        [model.index(row, column).data() for column in range(model.columnCount())]
        for row in range(model.rowCount())
    ]
