"""The import step: what was taken from where, and the user's answers, with the signal in view."""

from contextlib import suppress
from datetime import time
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QSlider, QWidget

from stcore.edits.wording import counted
from stcore.errors import RecordingError
from stcore.recording.base import ImportOptions, NeedsAnswerError
from stcore.recording.clock import duration_text
from stcore.recording.decision import USER, Decision, decide, require_answers, with_answered_rate
from stcore.recording.ecg_probe import window_starts
from stcore.recording.formats import open_preview
from stcore.recording.lead_selection import asked_leads, likely_leads
from stcore.recording.origin import Origin, Trust
from stcore.recording.rhythm_probe import probe_rhythm
from stcore.recording.source import Source
from stcore.recording.text import listing, parse_number
from stcore.recording.units import UNITS, microvolts_in

from ..panes.plots.trace import TRACE_PX
from ..widgets.controls import column, label, row, set_role
from .base import Dialog
from .import_channels import PREVIEW_S, ChannelList

_MAX_ROWS_SHOWN = 5
_FIELD_PX = 110
_ROWS = {"rate": "Sampling &rate", "unit": "&Unit", "start": "Start", "leads": "Leads"}


def ask_import_options(parent: QWidget, path: Path, options: ImportOptions) -> ImportOptions | None:
    """Show the import step; None if it is cancelled. Raises `RecordingError` if no answer could help."""
    dialog = ImportDialog(parent, Path(path), options)
    try:
        return dialog.options() if dialog.exec() == Dialog.DialogCode.Accepted else None
    finally:
        dialog.deleteLater()


class ImportDialog(Dialog):
    def __init__(self, parent: QWidget, path: Path, options: ImportOptions) -> None:
        source = open_preview(path)
        super().__init__(parent, "Import")
        # Its answers are read after it has closed.
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose, False)
        self._source = source
        self._shown = source
        self._likely = self._first_choice = likely_leads(source)
        with suppress(NeedsAnswerError):
            self._first_choice = (
                asked_leads(with_answered_rate(source, options), options.leads or ()) or self._likely
            )
        # The answers that the file has left open, or that were given before.
        self._open = {"rate"} if options.rate_hz or source.rate_origin.trust < Trust.STATED else set()
        self._open |= {"unit"} if options.unit else set()

        self.channels = ChannelList(source, self._first_choice)
        self.position = QSlider(Qt.Orientation.Horizontal)
        self._position_text = label(role="muted")
        self.rate = QLineEdit(f"{options.rate_hz:.10g}" if options.rate_hz else "")
        self.unit = QComboBox()
        self.override = QCheckBox("The file is wrong: &override its rate or unit")
        self.findings = {key: label(wrap=True) for key in _ROWS}
        self.status = label(wrap=True)
        self.open_button = self.add_choice("Open")
        self._set_up_answers(options)
        self._arrange()
        self._connect()
        self._update()
        is_unit_first = self._is_asked("unit") and self._shown.rate_origin.trust is not Trust.UNKNOWN
        (self.unit if is_unit_first else self.rate if self._is_asked("rate") else self).setFocus()

    def _set_up_answers(self, given: ImportOptions) -> None:
        self.rate.setPlaceholderText("Hz")
        self.unit.setEditable(True)
        self.unit.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.unit.addItems(UNITS)
        self.unit.setCurrentIndex(-1)
        self.unit.setEditText(given.unit or "")
        self.unit.setToolTip("A unit, or the size of one step, such as 2.5 µV")
        self.override.setChecked(given.override)
        self.override.setToolTip("Your rate and unit replace those of the file, and the report says so")
        self.position.setAccessibleName("Place in the recording")
        self.position.setPageStep(1)

    def _arrange(self) -> None:
        self._position_text.setMinimumWidth(190)
        self._position_text.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        table = QFormLayout()
        for key, text in _ROWS.items():
            caption = label(text, "muted")
            entry = row(self.findings[key], gap=10)
            if field := {"rate": self.rate, "unit": self.unit}.get(key):
                caption.setBuddy(field)
                field.setFixedWidth(_FIELD_PX)
                entry.insertWidget(0, field)
            table.addRow(caption, entry)
        hint = label("Tick the ECG leads to analyse. Your answers are kept with the study.", "muted")
        heading = column(label(self._source.path.name, "title", wrap=True), hint, gap=6)
        self.lay_out(
            heading, self.channels, row(self.position, self._position_text), table, self.status, self.override
        )
        self.resize(820, 350 + (TRACE_PX + 6) * min(len(self.channels.boxes), _MAX_ROWS_SHOWN))

    def _connect(self) -> None:
        for box in (*self.channels.boxes, self.override):
            box.toggled.connect(self._update)
        self.unit.editTextChanged.connect(self._update)
        self.rate.textChanged.connect(self._update)
        self.position.valueChanged.connect(self._update)

    def options(self) -> ImportOptions:
        """Return the answers. Leads are listed only if they are not the ones that the file gives anyway."""
        unit = self.unit.currentText().strip() if self._is_asked("unit") else ""
        rate_hz = (
            parse_number(self.rate.text().lower().removesuffix("hz")) if self._is_asked("rate") else None
        )
        names = self._source.channel_names()
        ticked = self._ticked()
        leads = None if ticked == self._likely else tuple(names[index] for index in ticked)
        return ImportOptions(
            unit or None, rate_hz, leads, self.override.isChecked() and bool(unit or rate_hz)
        )

    def done(self, result: int) -> None:
        super().done(result)
        self._source.close()

    def _is_asked(self, answer: str) -> bool:
        return answer in self._open or self.override.isChecked()

    def _ticked(self) -> list[int]:
        ticked = self.channels.ticked()
        return self._first_choice if set(ticked) == set(self._first_choice) else ticked

    def _update(self) -> None:
        """Try the answers on the file, and show what it gives or what is still missing."""
        decision = None
        can_open = False
        self._shown = self._source
        try:
            self._shown = with_answered_rate(self._source, self.options())
            self._likely = likely_leads(self._shown)
            if self._likely and not self._first_choice:
                # At the file's own rate, no channel could be a lead.
                self._first_choice = self._likely
                self.channels.tick(self._likely)
            if self._likely and not self._ticked():
                raise NeedsAnswerError(self._source.path, "no lead is ticked", ())
            require_answers(self._shown, self.options())
            # The beginning of a long table may be all noise, so its signal alone must not bar the way.
            can_open = self._source.is_partial
            decision = decide(self._source, self.options())
            self._shown = decision.source
            can_open = True
            self._say(_ready_text(decision), "")
        except NeedsAnswerError as error:
            self._open |= set() if self.override.isChecked() else set(error.missing)
            cause = f"this file {error.cause}" if error.cause.startswith(("has ", "states ")) else error.cause
            self._say(f"{cause[0].upper()}{cause[1:]}.", "warning")
        except RecordingError as error:
            self._say(str(error), "warning")
        self.open_button.setEnabled(can_open)
        self._show_signal()
        self.channels.show_sizes(decision.scales if decision else {})
        self._show_findings(decision)

    def _show_signal(self) -> None:
        source = self._shown
        has_rate = source.rate_origin.trust is not Trust.UNKNOWN
        index = (self._ticked() or [0])[0]
        rate_hz = source.channels[index].rate_hz or 1
        starts = window_starts(source, index, max(1, round(PREVIEW_S * rate_hz))) if has_rate else [0]
        with QSignalBlocker(self.position):
            self.position.setRange(0, len(starts) - 1)
        self.position.setEnabled(len(starts) > 1)
        start_s = starts[self.position.value()] / rate_hz
        self.channels.show_signal(source, start_s)
        where = duration_text(start_s) if start_s else "the start"
        self._position_text.setText(f"{PREVIEW_S} s shown, from {where}" if has_rate else "The first samples")

    def _show_findings(self, decision: Decision | None) -> None:
        source = self._shown
        ticked = self._ticked()
        options = self.options()
        own = {index: source.channels[index].unit_origin for index in ticked}
        units = {
            _sourced(options.unit if origin is USER else source.channels[index].unit, origin)
            for index, origin in (decision.unit_origins if decision else own).items()
            if origin is USER or microvolts_in(source.channels[index].unit)
        }
        names = listing([source.channel_names()[index] for index in ticked])
        self.findings["rate"].setText(_rate_text(source, ticked if decision else []))
        self.findings["unit"].setText("; ".join(sorted(units)) or "Not stated")
        self.findings["start"].setText(_start_text(source))
        how = "as you ticked" if options.leads else "by name and signal"
        self.findings["leads"].setText(f"{names}, {how}" if ticked else "None")
        self._open |= {"unit"} if any(origin.trust < Trust.STATED for origin in own.values()) else set()
        self.rate.setVisible(self._is_asked("rate"))
        self.unit.setVisible(self._is_asked("unit"))

    def _say(self, text: str, role: str) -> None:
        self.status.setText(text)
        set_role(self.status, role)


def _sourced(value: str | None, origin: Origin) -> str:
    return f"{value}, {'from' if origin.trust is Trust.STATED else 'guessed from'} {origin.text}"


def _rate_text(source: Source, leads: list[int]) -> str:
    if source.rate_origin.trust is Trust.UNKNOWN:
        return "Not stated"
    rhythm = probe_rhythm(source, leads) if leads else None
    pulse = f"; heart rate about {rhythm.hr_bpm:.0f} bpm" if rhythm else ""
    return _sourced(f"{source.rate_hz:.6g} Hz", source.rate_origin) + pulse


def _start_text(source: Source) -> str:
    if source.start_clock_s is None:
        return "Not stated: elapsed time will be shown"
    minutes, seconds = divmod(int(source.start_clock_s), 60)
    day = f" on {source.start_date}" if source.start_date else ""
    return f"{time(*divmod(minutes, 60), seconds)}{day}, from {source.start_origin}"


def _ready_text(decision: Decision) -> str:
    source = decision.source
    fastest = max((source.channels[index] for index in decision.scales), key=lambda channel: channel.rate_hz)
    length = "" if source.is_partial else f", {duration_text(fastest.sample_count / fastest.rate_hz)}"
    ready = f"Ready: {counted(len(decision.scales), 'lead')} at {fastest.rate_hz:.6g} Hz{length}."
    return " ".join([ready, *decision.overridden, *decision.cautions])
