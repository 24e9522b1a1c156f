"""What speaks for the event, the shift or the place to check at the cursor, with the two answers.

Away from them, it sums up the recording.
"""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame

from ..review.review import Review
from ..widgets.actions import Actions
from ..widgets.controls import STRETCH, Line, bar, button, column, frame, label, row, scrolling
from ..widgets.facts import Facts
from .evidence_text import evidence_text
from .plots.rate_plot import RatePlot
from .plots.shift_beats import ShiftBeats

_ROOM_FOR_PLOT_PX = 410


class EvidencePane(QFrame):
    title = "Evidence"

    def __init__(self, review: Review, actions: Actions) -> None:
        super().__init__()
        self._model = review.model
        self._cursor = review.cursor
        self._has_room = True
        self._answers = actions["confirm"], actions["reject"]
        self.heading = Line("heading")
        self._alert = label(role="warning", wrap=True)
        self._reason = label(wrap=True)
        self._notes = label(role="manual", wrap=True)
        self.facts = Facts()
        self._rate_plot = RatePlot(review)
        self.shift_beats = ShiftBeats(review)
        figures = row(self.facts, self._rate_plot, self.shift_beats, gap=8)
        figures.setStretch(1, 1)
        figures.setStretch(2, 1)
        self._body = column(
            self._alert, self._notes, figures, self._reason, STRETCH, gap=3, margins=(10, 4, 6, 3)
        )
        scroll = scrolling(frame("notes", self._body))
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setLayout(column(bar(self.heading, STRETCH, *map(button, self._answers)), scroll))
        self._cursor.changed.connect(self._show)
        self._model.analysis_changed.connect(self._show)
        self._model.preferences.changed.connect(self._show)
        self._show()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if (has_room := self.width() >= _ROOM_FOR_PLOT_PX) != self._has_room:
            self._has_room = has_room
            self._show()

    def _show(self) -> None:
        text = evidence_text(self._model, self._cursor)
        in_unit = self._model.words.in_unit
        self.heading.setText(text.heading)
        for each, words in (
            (self._alert, text.alert),
            (self._reason, text.reason),
            (self._notes, text.notes),
        ):
            each.setText(words if each is self._notes else in_unit(words))
            each.setVisible(bool(words))
        for action, caption in zip(self._answers, text.answers, strict=True):
            action.setIconText(caption)
        self.facts.show_facts(text.facts)
        episode = text.episode if self._has_room else None
        self._rate_plot.show_episode(episode)
        self.shift_beats.show_shift(text.shift)
        # A drawing takes the spare room. Without one, that is left at the foot.
        has_drawing = bool(episode or text.shift)
        for index, stretch in ((2, has_drawing), (4, not has_drawing)):
            if self._body.stretch(index) != stretch:
                self._body.setStretch(index, stretch)
