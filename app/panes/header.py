"""Who and what is under review, what was found, how far it can be trusted, and how much is judged."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QMenu, QProgressBar, QToolButton

from stcore.edits.wording import counted
from stcore.export.conclusion import rhythm_text
from stcore.methods.titles import METHOD_TITLES
from stcore.recording.clock import duration_text
from stcore.results import Settings, Status
from stcore.results.phrases import sentence_case
from stcore.results.rhythm import worst_flags

from ..presentation.age import age_text
from ..presentation.cautions import cautions, concerns_text
from ..presentation.wording import criterion_text, findings_text, protocol_text
from ..review.model import StudyModel
from ..widgets.actions import Actions
from ..widgets.controls import STRETCH, Line, button, column, label, plain_caption, plain_tip, row, set_role

_PROGRESS_PX = 96
_REVIEWER_PX = 120
_IDENTITY_PX = 150


class Header(QFrame):
    def __init__(self, model: StudyModel, actions: Actions) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._model = model
        self._name = Line("title")
        self._patient = Line()
        self.facts = Line("muted")
        self.findings = Line("heading")
        self.rhythm = Line("caution")
        self.fitness = Line("caution")
        self._method = label(role="tag")
        self._state = label(role="tag")
        synthetic = label("Synthetic: not a patient", "tag")
        self._warnings = button(actions["warnings"], "warning")
        self._sign_off = button(actions["sign_off"])
        self._reopen = button(actions["reopen"])
        self.reviewer = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self.reviewer.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.reviewer.setMenu(QMenu(self.reviewer))
        self.reviewer.menu().addActions([actions[name] for name in ("reviewer", "ready", "urgent")])
        self.progress = label(role="muted")
        self._progress_bar = QProgressBar(textVisible=False)
        self._progress_bar.setFixedWidth(_PROGRESS_PX)
        # Short of room, the facts give way and the findings do not.
        second_line = row(self.findings, self.rhythm, self.facts, gap=6)
        second_line.setStretch(2, 1)
        first_line = row(
            self._name, self._state, synthetic, self._method, self._patient, self.fitness, STRETCH, gap=10
        )
        progress = column(STRETCH, self.progress, self._progress_bar, STRETCH, gap=2)
        buttons = self.reviewer, self._sign_off, self._reopen, button(actions["report"])
        lines = column(first_line, second_line, gap=1)
        layout = row(lines, self._warnings, progress, *buttons, gap=8, margins=(10, 3, 10, 3))
        layout.setStretch(0, 1)
        self.setLayout(layout)
        synthetic.setVisible(model.info.is_synthetic)
        model.state_changed.connect(self._show)
        model.preferences.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        self._show_recording()
        self._show_findings()
        self._show_rhythm()
        self._show_progress()
        self._show_state()

    def _show_state(self) -> None:
        reviewed = self._model.reviewed
        reviewer = self._model.reviewer
        is_signed = reviewed.sign_off is not None
        states = {"Urgent": reviewed.is_urgent, "Ready to sign": reviewed.is_ready and not is_signed}
        self._state.setText(" · ".join(name for name, holds in states.items() if holds))
        self._state.setVisible(any(states.values()))
        name = self.fontMetrics().elidedText(reviewer, Qt.TextElideMode.ElideRight, _REVIEWER_PX)
        self.reviewer.setText(f"{plain_caption(name)} ▾")
        self.reviewer.setToolTip(plain_tip(f"Edits are credited to {reviewer}"))
        self._sign_off.setVisible(not is_signed)
        self._reopen.setVisible(is_signed)

    def _show_recording(self) -> None:
        model = self._model
        info = model.info
        patient = model.reviewed.patient
        date = info.start_date.isoformat() if info.start_date else ""
        age = age_text(model.reviewed)
        about = patient.name, patient.identifier, patient.sex, age and f"age {age}", date
        self._name.setText("Identifiers hidden" if model.options.anonymous else info.name)
        self._patient.setText(" · ".join(filter(None, about)))
        # Short of room, whose recording this is gives way last.
        for line in (self._name, self._patient):
            line.setMinimumWidth(min(line.sizeHint().width(), _IDENTITY_PX))
        share = int(100 * model.analysis.summary.analysed_s / info.duration_s + 0.05)
        settings = model.analysis.settings
        criterion = protocol_text(settings.protocol, model.options.in_mm)
        self.facts.setText(f"· {share} % of {duration_text(info.duration_s)} analysed · {criterion}")
        self.facts.setToolTip(
            plain_tip(f"{self.facts.text()[2:]}\n{criterion_text(settings, model.options.in_mm)}")
        )
        is_research = settings.method != Settings.method
        self._method.setText(f"Research method: {METHOD_TITLES[settings.method]}" if is_research else "")
        self._method.setVisible(is_research)

    def _show_findings(self) -> None:
        model = self._model
        summary = self._model.analysis.summary
        self.findings.setText(sentence_case(findings_text(summary, model.analysis.episodes)))
        faults = (fault.reason for fault in model.analysis.faults or () if not fault.is_unreadable)
        concerns = ", ".join(filter(None, [*dict.fromkeys(faults), concerns_text(summary)]))
        self.fitness.setText(concerns and f"⚠ Read ST with caution: {concerns}")
        self.fitness.setToolTip(plain_tip("\n".join(cautions(summary, model.words))))
        self.fitness.setVisible(bool(concerns))
        self._warnings.setVisible(bool(model.warnings))
        self._warnings.defaultAction().setIconText(f"⚠ {counted(len(model.warnings), 'warning')}")

    def _show_rhythm(self) -> None:
        """It is always there, since a result without a word on the rhythm reads as a normal rhythm."""
        analysis = self._model.analysis
        standing = [flag for flag in analysis.rhythm_flags or () if flag.status != Status.REJECTED]
        text = "no rhythm flags" if analysis.summary.mean_hr_bpm else "no heart rate measured"
        if analysis.rhythm_flags is None:
            text = "rhythm not analysed"
        elif standing:
            more = f", and {counted(len(standing) - 1, 'more flag')}" if len(standing) > 1 else ""
            text = f"{sentence_case(worst_flags(standing)[0].text)}{more}"
        self.rhythm.setText(f"{'⚠' if standing else '·'} {text}")
        self.rhythm.setToolTip(plain_tip(rhythm_text(analysis)))
        set_role(self.rhythm, "caution" if standing else "")

    def _show_progress(self) -> None:
        findings = self._model.findings
        total, judged = len(findings.queue), len(findings.queue) - len(findings.checks)
        self.progress.setText(f"{judged} of {total} judged" if total else "Nothing to judge")
        self._progress_bar.setRange(0, max(total, 1))
        self._progress_bar.setValue(judged)
        self._progress_bar.setVisible(bool(total))
        set_role(self._sign_off, "" if findings.checks else "primary")
