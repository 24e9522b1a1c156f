"""Small widgets that panes and dialogs share. Whatever text they are given stays text."""

import html
from collections.abc import Callable, Iterable
from typing import Any

from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QAction, QPainter, QPaintEvent, QPen, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QLabel,
    QLayout,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QWidget,
)

# In a row or a column, the place that takes up the spare room.
STRETCH = None
_SHEET_PX = 560
_GAP_PX = 6
_BAR_MARGINS_PX = 10
_Part = QWidget | QLayout | None


def plain_tip(text: str) -> str:
    return f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>" if text else ""


def plain_caption(text: str) -> str:
    """Keep a menu or a button from reading an ampersand as a mnemonic, or a tab as a shortcut."""
    return " ".join(text.replace("&", "&&").split())


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    result = QLabel(text)
    result.setTextFormat(Qt.TextFormat.PlainText)
    result.setProperty("role", role)
    result.setWordWrap(wrap)
    return result


def set_role(widget: QWidget, role: str) -> None:
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().polish(widget)
        widget.updateGeometry()


class Line(QLabel):
    """One line that is shortened to the room it has, with the whole text as its tooltip."""

    def __init__(self, role: str = "") -> None:
        super().__init__()
        self._text = ""
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    def text(self) -> str:
        return self._text

    def setText(self, text: str) -> None:
        """A plain label has the whole window laid out again for each new text, even where it fits."""
        if (line := " ".join(text.split())) == self._text:
            return
        old_px = self.sizeHint().width()
        self._text = line
        new_px = self.sizeHint().width()
        has_room = self.isVisible() and self.width() > max(old_px, new_px)
        if new_px != old_px and not has_room:
            self.updateGeometry()
        self.setAccessibleName(line)
        self.setToolTip(plain_tip(text))
        self.update()

    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        return QSize(metrics.horizontalAdvance(self._text) + 2, metrics.height())

    def minimumSizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), text)


class Choice(QComboBox):
    """A drop-down list that leaves the keys to the review, and the wheel to the panes."""

    def __init__(self, name: str, items: Iterable[tuple[str, Any]]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setToolTip(name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for text, value in items:
            self.addItem(text, value)

    def show_value(self, value: Any) -> None:
        self.setCurrentIndex(self.findData(value))

    def paintEvent(self, event: QPaintEvent) -> None:
        """The style sheet's arrow would be a bitmap in an SVG."""
        super().paintEvent(event)
        x, y = self.width() - 10, self.height() / 2
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(self.palette().placeholderText(), 1.3))
            painter.drawPolyline([QPointF(x - 3.5, y - 2), QPointF(x, y + 2), QPointF(x + 3.5, y - 2)])

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


def button(action: QAction, role: str = "") -> QToolButton:
    result = QToolButton()
    result.setDefaultAction(action)
    result.setProperty("role", role)
    result.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return result


def row(*parts: _Part, gap: int = _GAP_PX, margins: tuple[int, int, int, int] = (0, 0, 0, 0)) -> QBoxLayout:
    return _box(QBoxLayout.Direction.LeftToRight, parts, gap, margins)


def column(*parts: _Part, gap: int = 0, margins: tuple[int, int, int, int] = (0, 0, 0, 0)) -> QBoxLayout:
    return _box(QBoxLayout.Direction.TopToBottom, parts, gap, margins)


def _box(
    direction: QBoxLayout.Direction, parts: Iterable[_Part], gap: int, margins: tuple[int, int, int, int]
) -> QBoxLayout:
    layout = QBoxLayout(direction)
    layout.setSpacing(gap)
    layout.setContentsMargins(*margins)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


def frame(role: str, layout: QLayout) -> QFrame:
    result = QFrame()
    result.setProperty("role", role)
    result.setLayout(layout)
    return result


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    return area


def plain_button(text: str, on_click: Callable[[], object]) -> QToolButton:
    """A button for the mouse, where the keyboard has another way."""
    result = QToolButton()
    result.setText(text)
    result.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    result.clicked.connect(on_click)
    return result


class _Bar(QFrame):
    """Short of room, it leaves out buttons from the right. What they do is in the menus too."""

    def __init__(self, parts: tuple[_Part, ...]) -> None:
        super().__init__()
        self.setProperty("role", "bar")
        self.setFixedHeight(28)
        self._widgets = [part for part in parts if isinstance(part, QWidget)]
        self._buttons = [part for part in parts if isinstance(part, QToolButton)]
        for part in parts:
            if isinstance(part, QToolButton | QComboBox):
                part.setFixedHeight(22)
        layout = row(*parts, gap=_GAP_PX, margins=(10, 0, 6, 0))
        layout.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)
        self.setLayout(layout)

    def minimumSizeHint(self) -> QSize:
        return QSize(self._least_px(self._widgets) - self._least_px(self._buttons) + _BAR_MARGINS_PX, 0)

    @staticmethod
    def _least_px(widgets: Iterable[QWidget]) -> int:
        return sum(max(each.minimumSizeHint().width(), each.minimumWidth()) + _GAP_PX for each in widgets)

    def resizeEvent(self, event: QResizeEvent) -> None:
        lacking_px = self._least_px(self._widgets) + _BAR_MARGINS_PX - self.width()
        for each in reversed(self._buttons):
            each.setVisible(lacking_px <= 0)
            lacking_px -= self._least_px([each])


def bar(*parts: _Part) -> QFrame:
    """The strip of title and controls on top of a pane."""
    return _Bar(parts)


def centred_sheet(content: QLayout) -> QLayout:
    content.setContentsMargins(32, 28, 32, 24)
    sheet = frame("sheet", content)
    sheet.setFixedWidth(_SHEET_PX)
    return column(STRETCH, row(STRETCH, sheet, STRETCH), STRETCH)
