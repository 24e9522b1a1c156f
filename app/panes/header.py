"""Who and what is under review, what was found, and the method and protocol that found it."""

from PySide6.QtWidgets import QFrame

from stcore.clock import duration_text
from stcore.edits.wording import counted
from stcore.episodes.detect import PROTOCOLS
from stcore.methods.registry import METHOD_NAMES

from ..presentation.wording import findings_text, protocol_text
from ..review.review import Review
from ..widgets.actions import Actions
from ..widgets.controls import STRETCH, Choice, Line, button, column, label, row

_MOST_LEADS_NAMED = 4


class Header(QFrame):
    def __init__(self, review: Review, actions: Actions) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._review = review
        self._name, self._patient, self._facts = Line("title"), Line(), Line("muted")
        self._findings = Line("heading")
        self._synthetic = label("Synthetic: not a patient", "tag")
        self._warnings = button(actions["warnings"], "warning")
        self._sign_off, self._reopen = button(actions["sign_off"]), button(actions["reopen"])
        self.method = Choice("Method", ((name, name) for name in METHOD_NAMES))
        self.protocol = Choice("Protocol", ((protocol_text(name), name) for name in PROTOCOLS))
        self.method.activated.connect(self._choose)
        self.protocol.activated.connect(self._choose)
        # Short of room, the facts give way and the findings do not.
        second_line = row(self._findings, self._facts, gap=4)
        second_line.setStretch(1, 1)
        lines = column(
            row(self._name, self._synthetic, self._patient, STRETCH, gap=10),
            second_line,
            gap=1,
        )
        choices = label("Method", "muted"), self.method, label("Protocol", "muted"), self.protocol
        buttons = self._sign_off, self._reopen, button(actions["report"], "primary")
        layout = row(lines, self._warnings, *choices, *buttons, gap=8, margins=(10, 4, 10, 2))
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self._synthetic.setVisible(review.info.is_synthetic)
        review.model.state_changed.connect(self._show)
        review.preferences.changed.connect(self._show)
        self._show()

    def _choose(self) -> None:
        self._review.model.change_settings(
            method=self.method.currentData(), protocol=self.protocol.currentData()
        )

    def _show(self) -> None:
        review, shown = self._review, self._review.model.shown
        info, summary, patient = shown.analysis.info, shown.analysis.summary, shown.patient
        self._name.setText("Identifiers hidden" if shown.is_anonymous else info.name)
        date = info.start_date.isoformat() if info.start_date else ""
        about = patient.name, patient.identifier, patient.sex, patient.age and f"age {patient.age}", date
        self._patient.setText(" · ".join(filter(None, about)))
        names = info.lead_names
        leads = ", ".join(names) if len(names) <= _MOST_LEADS_NAMED else counted(len(names), "lead")
        share = int(100 * summary.analysed_s / info.duration_s + 0.05)
        self._facts.setText(f"· {share} % of {duration_text(info.duration_s)} analysed · {leads}")
        self._findings.setText(findings_text(summary).capitalize())
        self._findings.setToolTip("Episodes in several leads at once count as one.")
        self._warnings.setVisible(bool(review.model.warnings))
        self._warnings.defaultAction().setIconText(f"⚠ {counted(len(review.model.warnings), 'warning')}")
        self._sign_off.setVisible(shown.sign_off is None)
        self._reopen.setVisible(shown.sign_off is not None)
        for choice, value in (
            (self.method, review.model.settings.method),
            (self.protocol, review.model.settings.protocol),
        ):
            choice.setEnabled(review.model.can_edit and not review.model.scheduler.can_cancel)
            choice.show_value(value)
