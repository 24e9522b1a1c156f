"""The base of the lists: a table with a row for each of some values, worded only when it comes into view."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QEvent, QModelIndex, Qt
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QShowEvent,
    QStandardItem,
    QStandardItemModel,
)
from PySide6.QtWidgets import QHeaderView, QTableView

from ...review.preferences import Preferences
from ...widgets.controls import plain_tip
from ...widgets.theme import Theme, theme_for

_ROW_PX = 21
_PADDING_PX = 19
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


@dataclass(frozen=True)
class Column:
    title: str
    # The widest text that it must hold. A column without one takes the spare room.
    widest: str = ""
    is_number: bool = False


@dataclass(frozen=True)
class Cell:
    text: str
    colour: str | None = None
    is_struck: bool = False
    tip: str = ""


def _alignment(column: Column) -> Qt.AlignmentFlag:
    return _RIGHT if column.is_number else _LEFT


class RowTable(QTableView):
    title = ""
    # Whether moving to a row by key chooses it, without Enter.
    follows_keys = True

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.preferences = preferences
        self.items: Sequence[Any] = ()
        self._columns: Sequence[Column] = ()
        self._worded: dict[int, list[Cell]] = {}
        self._model = QStandardItemModel(self)
        self.empty_text = ""
        self.setModel(self._model)
        self.setAccessibleName(self.title)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setTabKeyNavigation(False)
        self.setEditTriggers(QTableView.EditTrigger.NoEditTriggers)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(_ROW_PX)
        self.verticalHeader().setDefaultSectionSize(_ROW_PX)
        self.horizontalHeader().setSectionsClickable(False)
        self.horizontalHeader().setMinimumSectionSize(12)
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerItem)
        self.verticalScrollBar().valueChanged.connect(self._word_rows)
        self.pressed.connect(self._choose_index)
        preferences.changed.connect(self.fill)

    @property
    def theme(self) -> Theme:
        return theme_for(self.preferences.options.dark)

    def fill(self) -> None:
        """Call `show_items` with what the list holds now."""
        raise NotImplementedError

    def cells(self, item: Any) -> Sequence[Cell]:
        raise NotImplementedError

    def choose(self, item: Any) -> None:
        raise NotImplementedError

    def show_items(self, columns: Sequence[Column], items: Sequence[Any], empty_text: str) -> None:
        self.items, self.empty_text = items, empty_text
        if columns != self._columns:
            self._set_columns(columns)
        self._worded = {row: cells for row, cells in self._worded.items() if row < len(items)}
        self._model.setRowCount(len(items))
        self.horizontalHeader().setVisible(bool(items))
        self._word_rows()
        if not items:
            self.viewport().update()

    def _set_columns(self, columns: Sequence[Column]) -> None:
        self._columns = columns
        header, metrics = self.horizontalHeader(), self.fontMetrics()
        for place, column in enumerate(columns):
            heading = QStandardItem(column.title)
            heading.setTextAlignment(_alignment(column))
            self._model.setHorizontalHeaderItem(place, heading)
            if column.widest:
                width_px = max(map(metrics.horizontalAdvance, (column.widest, column.title))) + _PADDING_PX
                header.resizeSection(place, width_px)
            else:
                header.setSectionResizeMode(place, QHeaderView.ResizeMode.Stretch)

    def _word_rows(self) -> None:
        """Bring the rows in view up to date, touching only those that differ."""
        if not self.isVisible():
            return
        first = self.verticalScrollBar().value()
        for row in range(first, min(first + self.height() // _ROW_PX + 1, len(self.items))):
            cells = [
                replace(cell, colour=cell.colour or self.theme.text) for cell in self.cells(self.items[row])
            ]
            old_cells, self._worded[row] = self._worded.get(row), cells
            for place, cell in enumerate(cells):
                if old_cells is None or cell != old_cells[place]:
                    self._write(self._model.itemFromIndex(self._model.index(row, place)), cell)

    def _write(self, item: QStandardItem, cell: Cell) -> None:
        column, font = self._columns[item.column()], self.font()
        font.setStrikeOut(cell.is_struck)
        item.setText(" ".join(cell.text.split()))
        item.setFont(font)
        item.setForeground(QColor(cell.colour or self.theme.text))
        item.setTextAlignment(_alignment(column))
        item.setToolTip(plain_tip(cell.tip or ("" if column.widest else cell.text)))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._word_rows()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._word_rows()

    def mark(self, item: Any) -> None:
        """Highlight an item's row, or none."""
        if item is not None and item in self.items:
            self.setCurrentIndex(self._model.index(self.items.index(item), 0))
        else:
            self.selectionModel().clear()

    def _choose_index(self, index: QModelIndex) -> None:
        if index.isValid():
            self.choose(self.items[index.row()])

    def event(self, event: QEvent) -> bool:
        # With the focus, the list takes Up and Down from the window's shortcuts.
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            is_plain = event.modifiers() == Qt.KeyboardModifier.NoModifier
            event.setAccepted(is_plain and event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down))
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._choose_index(self.currentIndex())
        else:
            row = self.currentIndex().row()
            super().keyPressEvent(event)
            if self.follows_keys and self.currentIndex().row() != row:
                self._choose_index(self.currentIndex())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """A drag must not take the highlight off the row that a verdict would go to."""

    def keyboardSearch(self, search: str) -> None:
        """Letters are the review's shortcuts, even while their actions are disabled."""

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.items:
            with QPainter(self.viewport()) as painter:
                painter.setPen(QColor(self.theme.muted))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(24, 0, -24, 0), flags, self.empty_text)
