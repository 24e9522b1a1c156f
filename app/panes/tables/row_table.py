"""The base of the lists: a table with a row for each of some values, worded only when it comes into view."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QEvent, QModelIndex, QPersistentModelIndex, QRect, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QStandardItemModel
from PySide6.QtWidgets import QHeaderView, QTableView

from ...review.preferences import Preferences
from ...widgets.controls import plain_tip
from ...widgets.theme import Theme, theme_for

_Role = Qt.ItemDataRole
_ROW_PX = 21
_SECOND_LINE_PX = 14
_INDENT_PX = 8
_MARGIN_PX = 4
_ENTER_KEYS = Qt.Key.Key_Return, Qt.Key.Key_Enter
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


@dataclass(frozen=True)
class Column:
    title: str
    # The widest text that it must hold. A column without one takes the spare room.
    widest: str = ""
    is_number: bool = False
    # Left out, the last such first, when the others lack room.
    is_optional: bool = False
    # A text that it must hold in any case.
    least: str = ""


@dataclass(frozen=True)
class Cell:
    text: str
    colour: str | None = None
    is_struck: bool = False
    tip: str = ""
    # The second line, in a table that has two. It is muted unless it has a colour.
    below: "Cell | None" = None

    @property
    def words(self) -> str:
        return " ".join(self.text.split())


class _Words(QStandardItemModel):
    """It stores no text, and asks its table for what a tooltip or a screen reader needs."""

    def data(self, index: QModelIndex | QPersistentModelIndex, role: int = _Role.DisplayRole) -> str | None:
        table = self.parent()
        if role not in (_Role.DisplayRole, _Role.ToolTipRole) or not isinstance(table, RowTable):
            return None
        cells = table.cells_of(index.row())
        cell = cells[min(index.column(), len(cells) - 1)]
        text = "\n".join(line.words for line in (cell, cell.below) if line)
        if role == _Role.ToolTipRole:
            return plain_tip(cell.tip or ("" if table.columns[index.column()].widest else text))
        return text if index.column() < len(cells) else ""


class RowTable(QTableView):
    title = ""
    # Whether moving to a row by key chooses it, without Enter.
    follows_keys = True
    has_two_lines = False
    has_headings = True

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.preferences = preferences
        self.items: Sequence[Any] = ()
        self.columns: Sequence[Column] = ()
        self.empty_text = ""
        self._worded: dict[int, Sequence[Cell]] = {}
        self._context: object = None
        self._cells = _Words(self)
        row_px = _ROW_PX + _SECOND_LINE_PX * self.has_two_lines
        self.setMinimumHeight(2 * _ROW_PX)
        self.setModel(self._cells)
        self.setAccessibleName(self.title)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setTabKeyNavigation(False)
        self.setEditTriggers(QTableView.EditTrigger.NoEditTriggers)
        # Only then does Qt scroll the pixels, instead of painting every row again.
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(row_px)
        self.verticalHeader().setDefaultSectionSize(row_px)
        self.horizontalHeader().setSectionsClickable(False)
        self.horizontalHeader().setMinimumSectionSize(12)
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerItem)
        self.pressed.connect(self._press_index)
        preferences.changed.connect(self._restyle)

    @property
    def theme(self) -> Theme:
        return theme_for(self.preferences.options.dark)

    def fill(self) -> None:
        """Call `show_items` with what the list holds now."""
        raise NotImplementedError

    def cells(self, item: Any) -> Sequence[Cell]:
        """The last cell of a short row takes the room of those that it lacks."""
        raise NotImplementedError

    def choose(self, item: Any) -> None:
        raise NotImplementedError

    def cells_of(self, row: int) -> Sequence[Cell]:
        if row not in self._worded:
            self._worded[row] = self.cells(self.items[row])
        return self._worded[row]

    def _restyle(self) -> None:
        self._worded.clear()
        self.fill()

    def show_items(
        self, columns: Sequence[Column], items: Sequence[Any], empty_text: str, context: object = None
    ) -> None:
        """With a `context`, all else that the cells depend on, an unchanged row is not worded again."""
        is_same = context is not None and context == self._context
        self._worded = {
            row: cells
            for row, cells in self._worded.items()
            if is_same and row < len(items) and items[row] == self.items[row]
        }
        self._context = context
        self.items = items
        self.empty_text = empty_text
        if columns != self.columns:
            self._set_columns(columns)
        self._cells.setRowCount(len(items))
        self.horizontalHeader().setVisible(bool(items) and self.has_headings)
        self.viewport().update()

    def _set_columns(self, columns: Sequence[Column]) -> None:
        self.columns = columns
        self._cells.setColumnCount(len(columns))
        header = self.horizontalHeader()
        for index, column in enumerate(columns):
            alignment = (_RIGHT if column.is_number else _LEFT).value
            self._cells.setHeaderData(index, Qt.Orientation.Horizontal, alignment, _Role.TextAlignmentRole)
            self._cells.setHeaderData(index, Qt.Orientation.Horizontal, column.title, _Role.DisplayRole)
            if column.widest:
                header.resizeSection(index, self._width_of(column))
            else:
                header.setSectionResizeMode(index, QHeaderView.ResizeMode.Stretch)
        self._fit_columns()

    def _width_of(self, column: Column) -> int:
        texts = column.widest, column.least, column.title
        return max(map(self.fontMetrics().horizontalAdvance, texts)) + _INDENT_PX + _MARGIN_PX + 2

    def _fit_columns(self) -> None:
        lacking_px = sum(map(self._width_of, self.columns)) - self.viewport().width()
        for index, column in reversed(list(enumerate(self.columns))):
            self.setColumnHidden(index, column.is_optional and lacking_px > 0)
            lacking_px -= self._width_of(column) * column.is_optional

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()

    def mark(self, item: Any) -> None:
        """Highlight an item's row, or none."""
        if item is None or item not in self.items:
            self.selectionModel().clear()
        else:
            self.setCurrentIndex(self._cells.index(self.items.index(item), 0))

    def _press_index(self, index: QModelIndex) -> None:
        self.choose(self.items[index.row()])

    def event(self, event: QEvent) -> bool:
        # With the focus, the list takes Up, Down and Enter from the window's shortcuts.
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            is_plain = event.modifiers() == Qt.KeyboardModifier.NoModifier
            event.setAccepted(is_plain and event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down, *_ENTER_KEYS))
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        row = self.currentIndex().row()
        if event.key() not in _ENTER_KEYS:
            super().keyPressEvent(event)
            if self.follows_keys and self.currentIndex().row() != row:
                self.choose(self.items[self.currentIndex().row()])
        elif row >= 0:
            self.choose(self.items[row])

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """A drag must not take the highlight off the row that a verdict would go to."""

    def keyboardSearch(self, search: str) -> None:
        """Letters are the review's shortcuts, even while their actions are disabled."""

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            area = event.rect()
            painter.fillRect(area, self.theme.surface)
            if not self.items:
                painter.setPen(self.theme.muted)
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(24, 0, -24, 0), flags, self.empty_text)
            elif (first := self.rowAt(area.top())) >= 0:
                for row in range(first, self.rowAt(area.bottom()) % len(self.items) + 1):
                    self._paint_row(painter, row)

    def _paint_row(self, painter: QPainter, row: int) -> None:
        theme = self.theme
        whole = QRect(0, self.rowViewportPosition(row), self.viewport().width(), self.rowHeight(row))
        if self.selectionModel().isRowSelected(row):
            painter.fillRect(whole, theme.highlight)
        if self.has_two_lines:
            painter.fillRect(whole.adjusted(0, whole.height() - 1, 0, 0), theme.grid)
        cells = self.cells_of(row)
        font = self.font()
        for index, (cell, column) in enumerate(zip(cells, self.columns, strict=False)):
            if self.isColumnHidden(index):
                continue
            left_px = self.columnViewportPosition(index)
            width_px = whole.width() - left_px if index == len(cells) - 1 else self.columnWidth(index)
            place = QRect(left_px, whole.top(), width_px, _ROW_PX).adjusted(_INDENT_PX, 0, -_MARGIN_PX, 0)
            for line, ink in ((cell, theme.text), (cell.below, theme.muted)):
                if line:
                    font.setStrikeOut(line.is_struck)
                    painter.setFont(font)
                    painter.setPen(line.colour or ink)
                    words = self.fontMetrics().elidedText(line.words, self.textElideMode(), place.width())
                    painter.drawText(place, _RIGHT if column.is_number else _LEFT, words)
                place.translate(0, _SECOND_LINE_PX)
