"""The base of the lists: a table with a row for each of some values, worded only when it comes into view."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QEvent, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QFont, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QHeaderView, QTableView

from ..review.preferences import Preferences
from ..theme import Theme, theme_for
from .widgets import plain_tip

_Index = QModelIndex | QPersistentModelIndex
_ROLE = Qt.ItemDataRole
_ROW_PX = 21
_ROOT = QModelIndex()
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


class _Rows(QAbstractTableModel):
    def __init__(self, table: "RowTable") -> None:
        super().__init__(table)
        self._table = table
        self.columns: Sequence[Column] = ()
        self.items: Sequence[Any] = ()
        self.roles: dict[int, list[dict[int, Any]]] = {}

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return len(self.items)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return None
        column = self.columns[section]
        return {_ROLE.DisplayRole: column.title, _ROLE.TextAlignmentRole: _alignment(column)}.get(_ROLE(role))

    def data(self, index: _Index, role: int = 0) -> Any:
        row = index.row()
        if row not in self.roles:
            cells = self._table.cells(self.items[row])
            self.roles[row] = [self._roles_of(*pair) for pair in zip(cells, self.columns, strict=True)]
        return self.roles[row][index.column()].get(role)

    def _roles_of(self, cell: Cell, column: Column) -> dict[int, Any]:
        font = QFont(self._table.font())
        font.setStrikeOut(True)
        return {
            _ROLE.DisplayRole: " ".join(cell.text.split()),
            _ROLE.ToolTipRole: plain_tip(cell.tip or ("" if column.widest else cell.text)),
            _ROLE.TextAlignmentRole: _alignment(column),
            _ROLE.ForegroundRole: QColor(cell.colour or self._table.theme.text),
            _ROLE.FontRole: font if cell.is_struck else None,
        }


def _alignment(column: Column) -> Qt.AlignmentFlag:
    return _RIGHT if column.is_number else _LEFT


class RowTable(QTableView):
    title = ""

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.preferences = preferences
        self._rows = _Rows(self)
        self._empty_text = ""
        self.setModel(self._rows)
        self.setAccessibleName(self.title)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(_ROW_PX)
        self.verticalHeader().setDefaultSectionSize(_ROW_PX)
        self.horizontalHeader().setSectionsClickable(False)
        self.horizontalHeader().setMinimumSectionSize(12)
        self.clicked.connect(self._choose_index)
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
        rows, position = self._rows, self.verticalScrollBar().value()
        rows.beginResetModel()
        rows.columns, rows.items, rows.roles, self._empty_text = columns, items, {}, empty_text
        rows.endResetModel()
        header, metrics = self.horizontalHeader(), self.fontMetrics()
        header.setVisible(bool(items))
        for place, column in enumerate(columns):
            mode = QHeaderView.ResizeMode.Fixed if column.widest else QHeaderView.ResizeMode.Stretch
            header.setSectionResizeMode(place, mode)
            if column.widest:
                header.resizeSection(
                    place, max(map(metrics.horizontalAdvance, (column.widest, column.title))) + 19
                )
        self.verticalScrollBar().setValue(position)

    def mark(self, item: Any) -> None:
        """Highlight an item's row, or none."""
        if item in self._rows.items:
            self.setCurrentIndex(self._rows.index(self._rows.items.index(item), 0))
        else:
            self.selectionModel().clear()

    def _choose_index(self, index: QModelIndex) -> None:
        if index.isValid():
            self.choose(self._rows.items[index.row()])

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
            super().keyPressEvent(event)

    def keyboardSearch(self, search: str) -> None:
        """Letters are the review's shortcuts, even while their actions are disabled."""

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._rows.items:
            with QPainter(self.viewport()) as painter:
                painter.setPen(QColor(self.theme.muted))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(24, 0, -24, 0), flags, self._empty_text)
