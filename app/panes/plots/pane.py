"""The base of every pane that plots: a pyqtgraph view whose items follow the review."""

from typing import TypeVar

import pyqtgraph as pg
from pyqtgraph.GraphicsScene.mouseEvents import MouseClickEvent
from PySide6.QtCore import QCoreApplication, QEvent, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPaintEvent, QResizeEvent, QWheelEvent

from ...review.review import Review
from ...widgets.theme import Theme, theme_for
from .items.legend import Legend
from .style import CENTRE, Label, shortened

_Item = TypeVar("_Item", bound=pg.GraphicsObject)
_REDRAW = QEvent.Type(QEvent.registerEventType())
# How far the pointer must move to begin a drag.
_DRAG_PX = 3
_WHEEL_NOTCH = 120

# Qt already merges the pointer's moves. pyqtgraph's limit would drop the last, and leave a marker behind.
pg.setConfigOption("mouseRateLimit", 0)


class Pane(pg.GraphicsView):
    """A subclass fills its items in `update_items` and `update_cursor_items`, and never calls them itself.

    It connects the review's signals to `redraw`, which asks for both, or to `follow_cursor`, which runs only
    the second. `catch_up` does now what `redraw` asked for.
    """

    # What the pane is called, in itself and in the menus.
    title = ""

    def __init__(self, review: Review) -> None:
        # The base class resizes the view, which asks for a redraw.
        self._is_stale = True
        super().__init__(background=None)
        self._spare_notches = 0.0
        self.review = review
        self.view = review.view
        self.setAccessibleName(self.title)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        scene = self.scene()
        # The few items all move with each change of range, so an index of them would only cost time.
        scene.setItemIndexMethod(scene.ItemIndexMethod.NoIndex)
        scene.setMoveDistance(_DRAG_PX)
        scene.sigMouseClicked.connect(self._clicked)
        self.legend = self.add(Legend())
        review.preferences.changed.connect(self.redraw)
        review.dismissed.connect(self.cancel_drag)
        self.view.leads_changed.connect(self.redraw)

    @property
    def theme(self) -> Theme:
        return theme_for(self.review.options.dark)

    def add(self, item: _Item) -> _Item:
        """Add an item that is placed in the pane's pixels."""
        self.addItem(item)
        return item

    def message(self, text: str, area: QRectF | None = None) -> Label:
        """Return a note for the middle of an area, by default the whole pane."""
        area = QRectF(self.rect()) if area is None else area
        middle, text = area.center(), shortened(text, area.width() - 8)
        return Label(middle.x(), middle.y(), text, self.theme.muted, CENTRE, backing=self.theme.surface)

    def update_items(self) -> None:
        """Give the items their data."""
        raise NotImplementedError

    def update_cursor_items(self) -> None:
        """The same for the few items that follow the cursor and the selection."""

    def ask_for_waves(self) -> None:
        """Ask for the waves that only this pane needs. It is not called while the pane is hidden."""

    def click(self, pixel: QPointF) -> None:
        """Answer a click that no item took."""

    def right_click(self, pixel: QPointF) -> None:
        """The context menu opens after it."""
        self.click(pixel)

    def double_click(self, pixel: QPointF) -> None:
        pass

    def redraw(self) -> None:
        """Update the items once, however many changes come before the next painting, and not while hidden."""
        if self.isVisible():
            self.ask_for_waves()
        if not self._is_stale:
            self._is_stale = True
            QCoreApplication.postEvent(self, QEvent(_REDRAW), Qt.EventPriority.HighEventPriority.value)

    def follow_cursor(self) -> None:
        if not self.isVisible():
            self._is_stale = True
        elif not self._is_stale:
            self.update_cursor_items()

    def catch_up(self) -> None:
        if self._is_stale:
            self._is_stale = False
            # Declaring all of it changed spares the scene from working out which parts are.
            self.scene().update()
            self.viewport().update()
            if self.backgroundBrush().color() != self.theme.surface:
                self.setBackground(self.theme.surface)
            self.update_items()
            self.update_cursor_items()

    def cancel_drag(self) -> None:
        """pyqtgraph has no call for this, so its scene is made to forget the press."""
        scene = self.scene()
        if scene.clickEvents:
            scene.dragItem = None
            scene.clickEvents.clear()
            scene.dragButtons.clear()
            self.redraw()

    def whole_notches(self, event: QWheelEvent) -> int:
        """A touchpad turns the wheel by small parts of a notch, which add up."""
        self._spare_notches += notches(event)
        whole = int(self._spare_notches)
        self._spare_notches -= whole
        return whole

    def _clicked(self, event: MouseClickEvent) -> None:
        if event.isAccepted():
            return
        if event.button() == Qt.MouseButton.RightButton:
            self.right_click(event.scenePos())
        else:
            (self.double_click if event.double() else self.click)(event.scenePos())

    def sizeHint(self) -> QSize:
        """A view would ask for the size that its scene has now, and so never shrink."""
        return self.minimumSize()

    def customEvent(self, event: QEvent) -> None:
        if self.isVisible():
            self.catch_up()

    def showEvent(self, event: QEvent) -> None:
        super().showEvent(event)
        self.ask_for_waves()
        # A redraw that fell due while the pane was hidden was dropped, and must be asked for anew.
        if self._is_stale:
            self._is_stale = False
            self.redraw()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self.redraw()

    def paintEvent(self, event: QPaintEvent) -> None:
        self.catch_up()
        super().paintEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.catch_up()
        super().mousePressEvent(event)
        if event.button() == Qt.MouseButton.RightButton:
            # The context menu takes the release, and its actions must find the cursor already moved.
            self._release_now(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        super().mouseDoubleClickEvent(event)
        self._release_now(event)

    def _release_now(self, press: QMouseEvent) -> None:
        """pyqtgraph tells of a click only at its release."""
        where = press.position(), press.globalPosition()
        buttons = press.button(), Qt.MouseButton.NoButton
        self.mouseReleaseEvent(
            QMouseEvent(QEvent.Type.MouseButtonRelease, *where, *buttons, press.modifiers())
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        event.ignore()


def notches(event: QWheelEvent) -> float:
    turn = event.angleDelta()
    return max(turn.x(), turn.y(), key=abs) / _WHEEL_NOTCH
