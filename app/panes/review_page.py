"""The arrangement of the panes of one review."""

from collections.abc import Iterator

from PySide6.QtCore import QByteArray, QRect, Qt
from PySide6.QtGui import QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QSplitter, QWidget

from ..review.review import Review
from ..widgets.actions import Actions
from ..widgets.controls import column
from .cards import BeatCard, SheetCard, StripCard
from .evidence import EvidencePane
from .header import Header
from .lists import Lists
from .notice import Notice
from .plots.large_beat import LargeBeatPane
from .plots.overview import Overview
from .plots.shapes import ShapesPane
from .views import POINT_ACTIONS, SPAN_ACTIONS, Views

# The share of each part of a splitter until the user changes it.
_SHARES = {"columns": (63, 37), "left": (63, 37), "right": (42, 22, 36)}
# The trends and the ECG while a rhythm flag is in hand.
_FLAG_SHARES = 56, 44
# A lower page, as on a Full HD screen at 200 %, leaves out what the reader can best do without.
_ROOMY_PX = 520
_MIN_SIZE_PX = 780, 370
_ACROSS, _DOWN = Qt.Orientation.Horizontal, Qt.Orientation.Vertical


class ReviewPage(QWidget):
    def __init__(self, review: Review, actions: Actions) -> None:
        """The page is whole once its `steps` have all been taken. Each is short enough to go unnoticed."""
        super().__init__()
        self._review = review
        self.views = Views(review, actions)
        self.trends = self.views.trends
        # The left column as it was before a rhythm flag took room in it.
        self._usual_left: QByteArray | None = None
        self._splitters = {
            name: QSplitter(direction, childrenCollapsible=False, handleWidth=4)
            for name, direction in zip(_SHARES, (_ACROSS, _DOWN, _DOWN), strict=True)
        }
        self.setMinimumSize(*_MIN_SIZE_PX)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.steps = self._build(review, actions)

    def _build(self, review: Review, actions: Actions) -> Iterator[None]:
        columns, left, right = self._splitters.values()
        self.header = Header(review.model, actions)
        self.notice = Notice(review.model, actions, self)
        layout = column(self.header, self.notice)
        layout.addSpacing(2)
        layout.addWidget(columns, 1)
        self.setLayout(layout)
        columns.addWidget(left)
        columns.addWidget(right)
        left.addWidget(self.views)
        yield
        for _ in self.trends.each_pane():
            yield
        self.strip_card = StripCard(review, actions)
        left.addWidget(self.strip_card)
        yield
        self.beat_card = BeatCard(review, actions)
        right.addWidget(self.beat_card)
        yield
        self.lists = Lists(review.model, review.cursor, review.navigation, actions)
        right.addWidget(self.lists)
        yield
        self.evidence = EvidencePane(review, actions)
        right.addWidget(self.evidence)
        yield
        for name, splitter in self._splitters.items():
            if not splitter.restoreState(review.preferences.layout(name)):
                self._share_out(name)
            splitter.splitterMoved.connect(self._store_layout)
        self._connect(review, actions)
        self.ensurePolished()
        yield
        # Qt lays out what is hidden only when it is asked for a picture.
        self.resize((self.parentWidget() or self).size())
        self.grab(QRect(0, 0, 1, 1))
        yield
        for pane in (*self.trends.each_pane(), self.strip_card.pane, self.beat_card.pane):
            pane.catch_up()
            yield
        review.close_up.start(review.cursor, review.queue)

    def _connect(self, review: Review, actions: Actions) -> None:
        actions.offer(self.beat_card.pane, (*POINT_ACTIONS, "large_beat"))
        strip = self.strip_card.pane
        strip.addAction(actions.menus["beat"].menuAction())
        strip.label_clicked.connect(actions.menus["beat"].popup)
        strip.beat_wanted.connect(actions["add_beat"].trigger)
        actions.offer(strip, (*SPAN_ACTIONS, "add_strip", "remove_strip", "as_recorded"))
        review.cursor.changed.connect(self._follow_finding)
        review.navigation.visited.connect(self._follow_finding)
        self.views.currentChanged.connect(self._follow_view)
        self._follow_finding()

    def _share_out(self, name: str, shares: tuple[int, ...] = ()) -> None:
        self._splitters[name].setSizes([100 * share for share in shares or _SHARES[name]])

    def _store_layout(self) -> None:
        self._usual_left = None
        for name, splitter in self._splitters.items():
            self._review.preferences.set_layout(name, splitter.saveState())

    def reset_layout(self) -> None:
        for name in self._splitters:
            self._share_out(name)
        self._store_layout()

    def _follow_finding(self) -> None:
        """A rhythm flag is read on the ECG, which gets the room while one is in hand."""
        cursor = self._review.cursor
        # One that the cursor only passes through changes nothing.
        flag = cursor.check.flag if cursor.subject and cursor.check else None
        left = self._splitters["left"]
        if flag and self._usual_left is None:
            self._usual_left = left.saveState()
            trends_px, ecg_px = left.sizes()
            if ecg_px <= trends_px:
                self._share_out("left", _FLAG_SHARES)
        elif not flag and self._usual_left is not None:
            left.restoreState(self._usual_left)
            self._usual_left = None
        self.trends.favour_rate(flag is not None)
        self.strip_card.pane.show_flag(flag)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """A letter gets here when its action is disabled, as all corrections are in a locked study."""
        if event.text().isalpha() and not self._review.model.can_edit:
            self._review.model.explain_lock()
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _follow_view(self) -> None:
        """The contact sheet and the shapes take the arrow keys while they are in front."""
        self._fit()
        (self.views.front if isinstance(self.views.front, SheetCard | ShapesPane) else self).setFocus()

    def _fit(self) -> None:
        if not hasattr(self, "strip_card"):
            return
        front = self.views.front
        is_low = self.height() < _ROOMY_PX
        self.trends.fit(is_low=is_low)
        takes_all = is_low or isinstance(front, SheetCard | LargeBeatPane)
        self.strip_card.setVisible(front is self.trends or not takes_all)

    def dismiss(self) -> None:
        """Escape drops a drag or a selection. With neither, it also goes back to the trends."""
        if not (self._review.view.selection or QApplication.mouseButtons()):
            self.views.setCurrentWidget(self.trends)
        self._review.dismiss()

    def pictures(self) -> dict[str, list[QWidget]]:
        """Return what can be saved as a picture: for each name, the widgets from top to bottom."""
        trends = self.trends
        pictures: dict[str, list[QWidget]] = {self.views.front_title: [self.views.front]}
        for pane in trends.each_pane() if trends.isVisible() else ():
            if pane is not trends.axis:
                pictures[pane.title] = [pane] if isinstance(pane, Overview) else [pane, trends.axis]
        cards = (card for card in (self.beat_card, self.strip_card) if card.isVisible())
        pictures |= {card.pane.title: [card.pane] for card in cards}
        return pictures | {self.evidence.title: [self.evidence], "List": [self.lists]}
