"""What speaks for the episode at the cursor, or why a place is worth a look, with the two answers.

Away from both, it sums up the recording.
"""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout

from stcore.study.checks import NEAR_MISS

from ..review.review import Review
from ..widgets.actions import Actions
from ..widgets.controls import STRETCH, Line, bar, button, column, frame, label, row, scrolling
from .plots.rate_plot import RatePlot

_FACTS = 6


class EvidencePane(QFrame):
    title = "Evidence"

    def __init__(self, review: Review, actions: Actions) -> None:
        super().__init__()
        self._review = review
        self._heading = Line("heading")
        self._question, self._comment = label(role="warning", wrap=True), label(role="manual", wrap=True)
        self._reason = label(wrap=True)
        self._facts = [(label(role="muted"), Line()) for _ in range(_FACTS)]
        self._plot = RatePlot(review)
        facts = QGridLayout()
        facts.setHorizontalSpacing(8)
        facts.setVerticalSpacing(1)
        for place, pair in enumerate(self._facts):
            for side, each in enumerate(pair):
                facts.addWidget(each, place, side)
        facts.setRowStretch(_FACTS, 1)
        facts.setColumnStretch(1, 1)
        self._figures = row(facts, self._plot, gap=8)
        body = column(
            self._question, self._reason, self._comment, self._figures, gap=4, margins=(10, 5, 6, 2)
        )
        body.setStretch(3, 1)
        scroll = scrolling(frame("notes", body))
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        answers = (button(actions[name]) for name in ("confirm", "reject"))
        self.setLayout(column(bar(self._heading, STRETCH, *answers), scroll))
        for signal in (review.cursor.changed, review.preferences.changed):
            signal.connect(self._show)
        review.model.analysis_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        review, check = self._review, self._review.cursor.check
        episode = check.episode if check else review.cursor.episode
        summary = review.analysis.summary
        is_miss = check is not None and check.topic == NEAR_MISS
        question = ""
        if check:
            yes, no = (answer.lower() for answer in check.answers)
            is_plain = check.episode is not None and not is_miss
            question = check.text.rstrip(".") + ("." if is_plain else f".\nConfirm: {yes}. Reject: {no}.")
        if episode:
            lead = review.info.lead_names[episode.lead]
            self._heading.setText(f"Near miss in {lead}" if is_miss else review.words.episode_name(episode))
        else:
            self._heading.setText(
                f"To check, {review.words.span(check.start_s, check.end_s)}" if check else "Whole recording"
            )
        reason = episode.evidence.reason if episode else "" if check else review.words.pattern(summary)
        comment = episode.comment if episode and not review.options.anonymous else ""
        for each, text in ((self._question, question), (self._reason, reason), (self._comment, comment)):
            each.setText(text)
            each.setVisible(bool(text))
        facts = [] if check else review.words.overall(summary)
        if episode:
            facts = review.words.evidence(episode)[: 1 if is_miss else None]
        for place, pair in enumerate(self._facts):
            for side, each in enumerate(pair):
                each.setText(facts[place][side] if place < len(facts) else "")
        self._plot.show_episode(episode)
        self._figures.setStretch(1, bool(episode))
