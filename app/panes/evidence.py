"""What speaks for the finding in hand and against it, over the three answers.

Away from the findings, it sums up the recording.
"""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QSizePolicy

from stcore.edits.checks import Check

from ..review.review import Review
from ..widgets.actions import Actions
from ..widgets.controls import STRETCH, Line, bar, button, column, frame, row, scrolling
from ..widgets.facts import Facts
from .evidence_text import answers_for, evidence_text
from .plots.difference import DifferencePane
from .plots.pane import Pane
from .plots.rate_plot import RatePlot
from .plots.shift_beats import ShiftBeats

_ROOM_FOR_PLOT_PX = 410
_FACTS_SHARE, _PLOT_SHARE = 2, 1


class EvidencePane(QFrame):
    title = "Evidence"

    def __init__(self, review: Review, actions: Actions) -> None:
        super().__init__()
        self._review = review
        self._has_room = True
        self._answers = actions["confirm"], actions["reject"], actions["pass"]
        self.heading = Line("heading")
        self.arguments = Facts()
        self.facts = Facts()
        # Each is made when it is first needed.
        self.drawings: dict[type[Pane], Pane] = {}
        self._figures = row(self.facts, gap=8)
        self._figures.setStretch(0, _FACTS_SHARE)
        self.arguments.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._body = column(self.arguments, self._figures, STRETCH, gap=4, margins=(10, 0, 6, 3))
        scroll = scrolling(frame("card", self._body))
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        top = frame("card", row(self.heading, margins=(10, 4, 6, 3)))
        self.setLayout(column(top, scroll, bar(*map(button, self._answers), STRETCH)))
        for signal in (
            review.cursor.changed,
            review.model.analysis_changed,
            review.preferences.changed,
            review.queue.picked_changed,
        ):
            signal.connect(self._show)
        self._show()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if (has_room := self.width() >= _ROOM_FOR_PLOT_PX) != self._has_room:
            self._has_room = has_room
            self._show()

    def _show(self) -> None:
        review = self._review
        check = review.cursor.check
        text = evidence_text(review.model, review.cursor)
        self.heading.setText(text.heading)
        self.arguments.show_facts(text.arguments, text.alerts)
        self.facts.show_facts(text.facts)
        self.facts.setVisible(bool(text.facts))
        captions = answers_for(review.queue.picked or tuple(filter(None, [check])))
        for action, caption in zip(self._answers, captions, strict=True):
            action.setIconText(f"{caption}  ({action.shortcut().toString()})")
        self._draw(check)

    def _draw(self, check: Check | None) -> None:
        kind: type[Pane] | None = None
        if check and check.shift:
            kind = ShiftBeats
        elif check and check.episode and self._has_room:
            kind = RatePlot if self._review.options.rate_plot else DifferencePane
        if kind and kind not in self.drawings:
            self.drawings[kind] = kind(self._review)
            self._figures.addWidget(self.drawings[kind], _PLOT_SHARE)
        for each in self.drawings.values():
            if isinstance(each, ShiftBeats):
                each.show_shift(check.shift if check else None)
            each.setVisible(type(each) is kind)
        # A drawing takes the spare room. Without one, that is left at the foot.
        self._body.setStretch(1, kind is not None)
        self._body.setStretch(2, kind is None)
