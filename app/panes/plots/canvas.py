"""The base of every painted pane: a kept picture, live marks over it, and clicks told from drags."""

from typing import Any

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QToolTip, QWidget

from ...review.review import Review
from ...widgets.controls import plain_tip
from ...widgets.theme import Theme, theme_for
from .drawing import is_raster

# How near the pointer must be to take hold of a marker, and how far it must move to begin a drag.
GRIP_PX = 6
_DRAG_PX = 3


class Canvas(QWidget):
    # What the pane is called, in itself and in the menus.
    title = ""

    def __init__(self, review: Review) -> None:
        super().__init__()
        self.review = review
        self.view = review.view
        # Where the button went down, what was there, and where the pointer is once it has begun to drag.
        self.pressed: QPointF | None = None
        self.held: Any = None
        self.pointer: QPointF | None = None
        self._picture, self._is_stale = QPixmap(), True
        self.setMouseTracking(True)
        self.setAccessibleName(self.title)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        review.preferences.changed.connect(self.redraw)
        review.dismissed.connect(self.let_go)
        self.view.leads_changed.connect(self.redraw)

    @property
    def theme(self) -> Theme:
        return theme_for(self.review.options.dark)

    def draw(self, painter: QPainter) -> None:
        """Paint what stays until `redraw`."""

    def draw_live(self, painter: QPainter) -> None:
        """Paint what follows the cursor and the pointer."""

    def handle_at(self, point: QPointF) -> Any:
        """Return the marker that a drag from this point would move, if any."""

    def tip_at(self, point: QPointF) -> str:
        return ""

    def click(self, point: QPointF) -> None:
        pass

    def drag(self, start: QPointF, point: QPointF) -> None:
        pass

    def drop(self, start: QPointF, point: QPointF) -> None:
        pass

    def redraw(self) -> None:
        self._is_stale = True
        self.update()

    def refresh(self) -> None:
        self.update()

    def let_go(self) -> None:
        self.pressed = self.pointer = self.held = None
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if is_raster(painter):
                painter.drawPixmap(
                    0, 0, self._kept_picture(painter.paintEngine().paintDevice().devicePixelRatioF())
                )
            else:
                self._draw_afresh(painter)
            self.draw_live(painter)

    def _kept_picture(self, ratio: float) -> QPixmap:
        size = self.size() * ratio
        if self._picture.size() != size:
            self._picture, self._is_stale = QPixmap(size), True
            self._picture.setDevicePixelRatio(ratio)
        if self._is_stale:
            self._is_stale = False
            self._picture.fill(QColor(self.theme.surface))
            with QPainter(self._picture) as painter:
                self.draw(painter)
        return self._picture

    def _draw_afresh(self, painter: QPainter) -> None:
        painter.fillRect(self.rect(), QColor(self.theme.surface))
        painter.save()
        self.draw(painter)
        painter.restore()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.pressed, self.pointer = event.position(), None
            self.held = self.handle_at(event.position())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if self.pressed is None:
            is_on_handle = self.handle_at(point) is not None
            self.setCursor(Qt.CursorShape.SizeHorCursor if is_on_handle else Qt.CursorShape.ArrowCursor)
        elif self.pointer is not None or (point - self.pressed).manhattanLength() >= _DRAG_PX:
            self.pointer = point
            self.drag(self.pressed, point)
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or self.pressed is None:
            return
        if self.pointer is None:
            self.click(event.position())
        else:
            self.drop(self.pressed, event.position())
        self.pressed = self.pointer = self.held = None
        self.update()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), plain_tip(self.tip_at(QPointF(event.pos()))), self)
            return True
        return super().event(event)
