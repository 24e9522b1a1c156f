"""Every episode, positional change and near miss as a card. A verdict goes to all that are picked."""

import math
from typing import TYPE_CHECKING

from PySide6.QtCore import (
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QRectF,
    QSize,
    QStringListModel,
    Qt,
    Signal,
)
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from stcore.edits.checks import EPISODE, NEAR_MISS, POSITIONAL, UNCOUNTED, Check

from ...review.close_up import WaveRequest
from ...review.review import Review
from ...widgets.theme import theme_for
from .contact_card import MIN_CARD_SIZE, CardPainter
from .style import CENTRE, Label

if TYPE_CHECKING:
    from ...review.beat_source import MarkedBeat

_Index = QModelIndex | QPersistentModelIndex
# A peak's time and lead.
_Peak = tuple[float, int]
_Beats = dict[_Peak, "MarkedBeat | None"]

SECTIONS = {EPISODE: "Episodes", POSITIONAL: "Positional changes", NEAR_MISS: "Near misses"}
_SCROLL_BAR_PX = 12
_MIN_COLUMNS = 3
_Key = Qt.Key
_RETURNS = _Key.Key_Return, _Key.Key_Enter
_MOVES = _Key.Key_Left, _Key.Key_Right, _Key.Key_Up, _Key.Key_Down
_JUMPS = _Key.Key_Home, _Key.Key_End, _Key.Key_PageUp, _Key.Key_PageDown


def section_of(check: Check) -> str:
    return check.topic if check.topic in UNCOUNTED else EPISODE


def _peak_of(check: Check) -> _Peak:
    assert check.episode
    return check.episode.extremum_s, check.episode.lead


class _CardDelegate(QStyledItemDelegate):
    def __init__(self, sheet: "ContactSheet") -> None:
        super().__init__(sheet)
        self._sheet = sheet

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        return self._sheet.gridSize()

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        sheet = self._sheet
        check = sheet.checks[index.row()]
        painter.save()
        CardPainter(painter, sheet.review, check).paint(
            QRectF(option.rect).adjusted(4, 4, 0, 0),
            sheet.beat_of(check),
            is_picked=bool(option.state & QStyle.StateFlag.State_Selected),
            is_current=index == sheet.currentIndex(),
        )
        painter.restore()


class ContactSheet(QListView):
    """The card under the keys is the finding in hand. The beats are read a screenful at a time."""

    title = "Contact sheet"
    # The reader wants the card under the keys in the trends.
    opened = Signal()

    def __init__(self, review: Review) -> None:
        super().__init__()
        self.review = review
        self.checks: list[Check] = []
        self._cards = QStringListModel(self)
        self._beats: _Beats = {}
        self._read_from = review.analysis
        self._request: WaveRequest[_Beats] = review.close_up.request(self._take_beats)
        self.setModel(self._cards)
        self.setItemDelegate(_CardDelegate(self))
        self.setAccessibleName(self.title)
        self.setFrameShape(self.Shape.NoFrame)
        self.setFlow(self.Flow.LeftToRight)
        self.setWrapping(True)
        self.setGridSize(MIN_CARD_SIZE)
        self.setSelectionMode(self.SelectionMode.ExtendedSelection)
        self.setSelectionRectVisible(True)
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setVerticalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.doubleClicked.connect(self.opened)
        review.model.analysis_changed.connect(self._follow_findings)
        review.preferences.changed.connect(self.viewport().update)
        review.model.settled.connect(self._report_picks)
        review.cursor.changed.connect(self._follow_hand)

    @property
    def _current(self) -> Check | None:
        return self.checks[row] if (row := self.currentIndex().row()) >= 0 else None

    def beat_of(self, check: Check) -> "MarkedBeat | str":
        """Return a card's peak beat, or why there is none."""
        peak = _peak_of(check)
        if peak in self._beats:
            return self._beats[peak] or "No average beat"
        return "Cannot be read" if self._request.problem else ""

    def pick_section(self, section: str | None) -> None:
        """Pick a section, or all. A verdict that is given stays, so only the open cards are, if any."""
        rows = [row for row, check in enumerate(self.checks) if section in (None, section_of(check))]
        self._pick([row for row in rows if self.checks[row].is_open] or rows)

    def selectAll(self) -> None:
        self.pick_section(None)

    def _pick(self, rows: list[int]) -> None:
        selection = QItemSelection()
        for index in map(self._cards.index, rows):
            selection.select(index, index)
        flags = QItemSelectionModel.SelectionFlag
        if rows and self.currentIndex().row() not in rows:
            self.selectionModel().setCurrentIndex(self._cards.index(rows[0]), flags.NoUpdate)
        self.selectionModel().select(selection, flags.ClearAndSelect)

    def _picked(self) -> tuple[Check, ...]:
        return tuple(self.checks[row] for row in sorted(each.row() for each in self.selectedIndexes()))

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        self._report_picks()

    def _report_picks(self) -> None:
        self.review.queue.pick(self._picked())

    def currentChanged(self, current: _Index, previous: _Index) -> None:
        super().currentChanged(current, previous)
        held = self.review.cursor.check
        if (check := self._current) and not (held and held.key == check.key):
            self.review.queue.go_to(check)

    def _follow_hand(self) -> None:
        """A finding that the reader goes to takes the verdict. One that has no card needs the trends."""
        held, current = self.review.cursor.check, self._current
        if self.isVisible() and held and not (current and current.key == held.key):
            if held.episode:
                self._pick([row for row, check in enumerate(self.checks) if check.key == held.key])
            else:
                self.opened.emit()

    def _follow_findings(self) -> None:
        """A verdict moves on to the next open card, or else down the queue. Other cards keep their pick."""
        if not self.isVisible():
            return
        review = self.review
        analysis = review.analysis
        if (
            analysis.levels is not self._read_from.levels
            or analysis.deviation_uv is not self._read_from.deviation_uv
        ):
            self._beats = {}
        self._read_from = analysis
        picked = {(check.key, check.status) for check in self._picked()}
        last_row = self.currentIndex().row()
        held = self._current or review.cursor.check
        order = list(SECTIONS)
        found = (check for check in review.model.findings.queue if check.episode)
        self._list(sorted(found, key=lambda each: (order.index(section_of(each)), each.start_s)))
        keys = [check.key for check in self.checks]
        here = keys.index(held.key) if held and held.key in keys else max(min(last_row, len(keys) - 1), 0)
        rows = [*range(here, len(keys)), *range(here)]
        kept = [row for row in rows if (keys[row], self.checks[row].status) in picked]
        waiting = [row for row in rows if self.checks[row].is_open]
        self._pick(kept or waiting[:1])
        self._report_picks()
        self._read_more()
        if picked and not (kept or waiting) and (upcoming := review.queue.upcoming):
            review.queue.go_to(upcoming)

    def _read_more(self) -> None:
        """Ask for a screenful of the beats that are missing, those in view first."""
        size = self.gridSize()
        columns = max(self.width() // size.width(), 1)
        first = self.verticalScrollBar().value() // size.height() * columns
        peaks = [_peak_of(check) for check in (*self.checks[first:], *self.checks[:first])]
        screenful = columns * math.ceil(self.height() / size.height())
        if missing := [peak for peak in peaks if peak not in self._beats][:screenful]:
            self._request.ask(missing, lambda waves, job: {peak: waves.peak_beat(*peak) for peak in missing})

    def _take_beats(self) -> None:
        if (beats := self._request.result) is None:
            self.viewport().update()
        elif self._read_from is self.review.analysis:
            self._beats |= beats
            for row, check in enumerate(self.checks):
                if _peak_of(check) in beats:
                    self.update(self._cards.index(row))
            self._read_more()

    def showEvent(self, event: QEvent) -> None:
        self._follow_findings()

    def hideEvent(self, event: QEvent) -> None:
        """Out of view it follows no change, so it must keep no words that may be hidden meanwhile."""
        self._list([])
        self._report_picks()

    def _list(self, checks: list[Check]) -> None:
        self.checks = checks
        self._cards.setStringList([check.text for check in checks])
        self._fit_cards()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_cards()
        super().resizeEvent(event)

    def _fit_cards(self) -> None:
        """Make the cards as large as lets all be seen at once, or else as small as they can be."""
        room_px = self.width() - _SCROLL_BAR_PX - 4
        most = max(room_px // MIN_CARD_SIZE.width(), 1)
        for columns in range(min(_MIN_COLUMNS, most), most + 1):
            size = MIN_CARD_SIZE.scaled(room_px // columns, room_px, Qt.AspectRatioMode.KeepAspectRatio)
            if len(self.checks) <= columns * (self.height() // size.height()):
                break
        self.setGridSize(size)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.checks:
            text = "There is no episode, positional change or near miss."
            colour = theme_for(self.review.options.dark).muted
            with QPainter(self.viewport()) as painter:
                Label(self.width() / 2, self.height() / 2, text, colour, CENTRE).paint(painter)

    def event(self, event: QEvent) -> bool:
        """While it has the focus, the keys that move and pick are its own and not the menus'."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and _is_own(event):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        current = self._current
        if not _is_own(event):
            event.ignore()
        elif event.key() in _RETURNS:
            self.opened.emit()
        elif event.key() == _Key.Key_Space and current:
            if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
                self.pick_section(section_of(current))
            else:
                self.selectionModel().select(self.currentIndex(), QItemSelectionModel.SelectionFlag.Toggle)
        else:
            super().keyPressEvent(event)


def _is_own(event: QKeyEvent) -> bool:
    has_control = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
    if event.key() in _RETURNS:
        return not has_control
    is_all = event.key() == _Key.Key_A and event.modifiers() == Qt.KeyboardModifier.ControlModifier
    return is_all or event.key() in (*_MOVES, *_JUMPS, _Key.Key_Space)
