"""Who and what is under review, what was found, how far it can be trusted, and by which criterion."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame

from stcore.edits.wording import counted
from stcore.episodes.detect import CUSTOM, PROTOCOLS
from stcore.methods.titles import METHOD_TITLES
from stcore.recording.clock import duration_text
from stcore.results import Settings

from ..presentation.cautions import cautions, concerns_text
from ..presentation.wording import criterion_text, findings_text, protocol_text, sentence_case
from ..review.model import StudyModel
from ..review.settings import SettingsChoice
from ..widgets.actions import Actions
from ..widgets.controls import STRETCH, Choice, Line, button, column, label, plain_tip, row

_MAX_LEADS_NAMED = 4
# In a narrower header the criterion goes without its caption.
_ROOMY_PX = 1200


class Header(QFrame):
    def __init__(self, model: StudyModel, settings: SettingsChoice, actions: Actions) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._model = model
        self._settings = settings
        self._name = Line("title")
        self._patient = Line()
        self._facts = Line("muted")
        self.findings = Line("heading")
        self.fitness = Line("caution")
        self._method = label(role="tag")
        synthetic = label("Synthetic: not a patient", "tag")
        self._warnings = button(actions["warnings"], "warning")
        self._sign_off = button(actions["sign_off"])
        self._reopen = button(actions["reopen"])
        self._caption = label("Criterion", "muted")
        self.protocol = Choice("Criterion", ((protocol_text(name), name) for name in (*PROTOCOLS, CUSTOM)))
        self.protocol.activated.connect(self._choose)
        # Short of room, the facts give way and the findings do not.
        second_line = row(self.findings, self._facts, gap=4)
        second_line.setStretch(1, 1)
        first_line = row(self._name, synthetic, self._method, self._patient, self.fitness, STRETCH, gap=10)
        buttons = self._sign_off, self._reopen, button(actions["report"], "primary")
        lines = column(first_line, second_line, gap=1)
        layout = row(
            lines, self._warnings, self._caption, self.protocol, *buttons, gap=8, margins=(10, 3, 10, 3)
        )
        layout.setStretch(0, 1)
        self.setLayout(layout)
        synthetic.setVisible(model.info.is_synthetic)
        model.state_changed.connect(self._show)
        model.scheduler.busy_changed.connect(self._show_choice)
        model.preferences.changed.connect(self._show)
        self._show()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._caption.setVisible(self.width() >= _ROOMY_PX)

    def _choose(self) -> None:
        self._settings.choose_protocol(self.protocol.currentData())
        self._show_choice()

    def _show(self) -> None:
        self._show_recording()
        self._show_findings()
        self._show_settings()
        is_signed = self._model.reviewed.sign_off is not None
        self._sign_off.setVisible(not is_signed)
        self._reopen.setVisible(is_signed)

    def _show_recording(self) -> None:
        model = self._model
        info = model.info
        patient = model.reviewed.patient
        date = info.start_date.isoformat() if info.start_date else ""
        about = patient.name, patient.identifier, patient.sex, patient.age and f"age {patient.age}", date
        self._name.setText("Identifiers hidden" if model.options.anonymous else info.name)
        self._patient.setText("" if model.options.anonymous else " · ".join(filter(None, about)))
        names = info.lead_names
        leads = ", ".join(names) if len(names) <= _MAX_LEADS_NAMED else counted(len(names), "lead")
        share = int(100 * model.analysis.summary.analysed_s / info.duration_s + 0.05)
        self._facts.setText(f"· {share} % of {duration_text(info.duration_s)} analysed · {leads}")

    def _show_findings(self) -> None:
        model = self._model
        summary = self._model.analysis.summary
        self.findings.setText(sentence_case(findings_text(summary, model.analysis.episodes)))
        concerns = concerns_text(summary)
        self.fitness.setText(concerns and f"⚠ Read ST with caution: {concerns}")
        self.fitness.setToolTip(plain_tip("\n".join(cautions(summary, model.words))))
        self.fitness.setVisible(bool(concerns))
        self._warnings.setVisible(bool(model.warnings))
        self._warnings.defaultAction().setIconText(f"⚠ {counted(len(model.warnings), 'warning')}")

    def _show_settings(self) -> None:
        model = self._model
        settings = self._settings.current
        is_research = settings.method != Settings.method
        self._method.setText(f"Research method: {METHOD_TITLES[settings.method]}" if is_research else "")
        self._method.setVisible(is_research)
        for index in range(self.protocol.count()):
            self.protocol.setItemText(
                index, protocol_text(self.protocol.itemData(index), model.options.in_mm)
            )
        self.protocol.setToolTip(criterion_text(settings, model.options.in_mm))
        self._show_choice()

    def _show_choice(self) -> None:
        self.protocol.setEnabled(self._model.can_edit and not self._model.scheduler.can_cancel)
        self.protocol.show_value(self._settings.current.protocol)
