"""The base of the lists: a table with a row for each of some values, worded only when it comes into view."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QEvent, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import (
    QBrush,
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QShowEvent,
    QStandardItemModel,
)
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from ...review.preferences import Preferences
from ...widgets.controls import plain_tip
from ...widgets.theme import Theme, theme_for

_Role = Qt.ItemDataRole
_ROW_PX = 21
_SECOND_LINE_PX = 14
_INDENT_PX = 8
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
    padding_px: int = 14


@dataclass(frozen=True)
class Cell:
    text: str
    colour: str | None = None
    is_struck: bool = False
    tip: str = ""
    # The second line, in a table that has two. It is muted unless it has a colour.
    below: "Cell | None" = None


class _TwoLines(QStyledItemDelegate):
    """Paints a cell's second line in a colour of its own, and shortens each line by itself."""

    def __init__(self, preferences: Preferences, parent: QTableView) -> None:
        super().__init__(parent)
        self._preferences = preferences

    def initStyleOption(
        self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        super().initStyleOption(option, index)
        option.text = ""

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        super().paint(painter, option, index)
        if not (text := index.data()):
            return
        rule = option.rect.adjusted(0, option.rect.height() - 1, 0, 0)
        painter.fillRect(rule, QColor(theme_for(self._preferences.options.dark).grid))
        line = option.rect.adjusted(_INDENT_PX, 3, -4, -_SECOND_LINE_PX - 3)
        colours = index.data(_Role.ForegroundRole), index.data(_Role.UserRole)
        alignment = int(index.data(_Role.TextAlignmentRole))
        for words, colour in zip(text.split("\n"), colours, strict=False):
            painter.setPen(QBrush(colour).color())
            painter.drawText(
                line, alignment, option.fontMetrics.elidedText(words, option.textElideMode, line.width())
            )
            line.translate(0, _SECOND_LINE_PX + 1)


def _alignment(column: Column) -> int:
    return (_RIGHT if column.is_number else _LEFT).value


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
        self._columns: Sequence[Column] = ()
        self._worded: dict[int, Sequence[Cell]] = {}
        # The rows that have been worded since the items last changed.
        self._current: set[int] = set()
        self._context: object = None
        self._cells = QStandardItemModel(self)
        self._row_px = _ROW_PX + _SECOND_LINE_PX * self.has_two_lines
        self.empty_text = ""
        if self.has_two_lines:
            self.setItemDelegate(_TwoLines(preferences, self))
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
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(self._row_px)
        self.verticalHeader().setDefaultSectionSize(self._row_px)
        self.horizontalHeader().setSectionsClickable(False)
        self.horizontalHeader().setMinimumSectionSize(12)
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerItem)
        self.verticalScrollBar().valueChanged.connect(self._word_rows)
        self.pressed.connect(self._press_index)
        preferences.changed.connect(self._restyle)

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

    def _restyle(self) -> None:
        # Rows out of view must not keep words that are now hidden.
        self._set_columns(())
        self._worded.clear()
        self._current.clear()
        self.fill()

    def press(self, item: Any, column: int) -> None:
        self.choose(item)

    def enter(self, item: Any) -> None:
        self.choose(item)

    def show_items(
        self, columns: Sequence[Column], items: Sequence[Any], empty_text: str, context: object = None
    ) -> None:
        """With a `context`, all else that the cells depend on, an unchanged row is not worded again."""
        if context is None or context != self._context:
            self._current.clear()
        self._current = {row for row in self._current if row < len(items) and items[row] == self.items[row]}
        self._context = context
        self.items = items
        self.empty_text = empty_text
        if columns != self._columns:
            self._set_columns(columns)
        self._worded = {row: cells for row, cells in self._worded.items() if row < len(items)}
        self._cells.setRowCount(len(items))
        self.horizontalHeader().setVisible(bool(items) and self.has_headings)
        self._word_rows()
        if not items:
            self.viewport().update()

    def _set_columns(self, columns: Sequence[Column]) -> None:
        self._columns = columns
        self._cells.setColumnCount(len(columns))
        header = self.horizontalHeader()
        for index, column in enumerate(columns):
            for role, value in (
                (_Role.DisplayRole, column.title),
                (_Role.TextAlignmentRole, _alignment(column)),
            ):
                self._cells.setHeaderData(index, Qt.Orientation.Horizontal, value, role)
            if column.widest:
                header.resizeSection(index, self._width_of(column))
            else:
                header.setSectionResizeMode(index, QHeaderView.ResizeMode.Stretch)
        self._fit_columns()

    def _width_of(self, column: Column) -> int:
        texts = column.widest, column.least, column.title
        return max(map(self.fontMetrics().horizontalAdvance, texts)) + column.padding_px

    def _fit_columns(self) -> None:
        lacking_px = sum(map(self._width_of, self._columns)) - self.viewport().width()
        for index, column in reversed(list(enumerate(self._columns))):
            self.setColumnHidden(index, column.is_optional and lacking_px > 0)
            lacking_px -= self._width_of(column) * column.is_optional

    def _word_rows(self) -> None:
        """Bring the rows in view up to date, touching only those that differ."""
        if not self.isVisible():
            return
        first = self.verticalScrollBar().value()
        for row in range(max(first - 1, 0), min(first + self.height() // self._row_px + 1, len(self.items))):
            if row in self._current:
                continue
            self._current.add(row)
            cells = self.cells(self.items[row])
            old_cells = self._worded.get(row)
            self._worded[row] = cells
            if old_cells is None or len(old_cells) != len(cells):
                self._span(row, len(cells) - 1)
            for index, cell in enumerate(cells):
                if old_cells is None or cell not in old_cells[index : index + 1]:
                    self._write(self._cells.index(row, index), cell)

    def _span(self, row: int, last: int) -> None:
        """The last cell of a short row takes the room of those that it lacks."""
        for index in range(len(self._columns)):
            width = len(self._columns) - index if index == last else 1
            if self.columnSpan(row, index) != width and index <= last:
                self.setSpan(row, index, 1, width)
            if index > last:
                self._write(self._cells.index(row, index), Cell(""))

    def _write(self, index: QModelIndex, cell: Cell) -> None:
        """No QStandardItem is touched: PySide6 6.8 keeps its wrapper after the row has gone, and crashes."""
        column = self._columns[index.column()]
        font = self.font()
        font.setStrikeOut(cell.is_struck)
        lines = [cell, cell.below] if cell.below else [cell]
        text = "\n".join(" ".join(line.text.split()) for line in lines)
        values: dict[_Role, object] = {
            _Role.DisplayRole: text,
            _Role.FontRole: font,
            _Role.ForegroundRole: QColor(cell.colour or self.theme.text),
            _Role.TextAlignmentRole: _alignment(column),
            _Role.ToolTipRole: plain_tip(cell.tip or ("" if column.widest else text)),
        }
        if cell.below:
            values[_Role.UserRole] = QColor(cell.below.colour or self.theme.muted)
        for role, value in values.items():
            self._cells.setData(index, value, role)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._word_rows()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()
        self._word_rows()

    def mark(self, item: Any) -> None:
        """Highlight an item's row, or none."""
        if item is None or item not in self.items:
            self.selectionModel().clear()
        else:
            self.setCurrentIndex(self._cells.index(self.items.index(item), 0))

    def _press_index(self, index: QModelIndex) -> None:
        self.press(self.items[index.row()], index.column())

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
            self.enter(self.items[row])

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """A drag must not take the highlight off the row that a verdict would go to."""

    def keyboardSearch(self, search: str) -> None:
        """Letters are the review's shortcuts, even while their actions are disabled."""

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), QColor(self.theme.surface))
            if not self.items:
                painter.setPen(QColor(self.theme.muted))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(24, 0, -24, 0), flags, self.empty_text)
        super().paintEvent(event)
