"""The import step: the user supplies the unit, the rate or the leads, with the signal in view."""

from contextlib import suppress
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QScrollArea,
    QSlider,
    QVBoxLayout,
    QWidget,
)

from stcore.arrays import Floats
from stcore.clock import duration_text
from stcore.edits.wording import counted
from stcore.errors import RecordingError
from stcore.recording.base import ImportOptions, NeedsAnswerError
from stcore.recording.ecg_probe import window_starts
from stcore.recording.formats import open_preview
from stcore.recording.lead_selection import (
    asked_leads,
    check_answers,
    likely_leads,
    settle,
    size_text,
    unusable_because,
)
from stcore.recording.leads import channel_names
from stcore.recording.text import parse_number
from stcore.recording.units import UNITS, microvolts_in

from ..panes.plots.trace import TRACE_PX, Trace
from ..widgets.controls import label, plain_caption, plain_tip

PREVIEW_S = 5
# Until the rate is known, the preview is as long as at this rate.
_USUAL_RATE_HZ = 250
_MOST_ROWS_SHOWN = 6


def ask_import_options(parent: QWidget | None, path: Path, options: ImportOptions) -> ImportOptions | None:
    """Show the import step; None if it is cancelled. Raises `RecordingError` if no answer could help."""
    dialog = ImportDialog(parent, Path(path), options)
    try:
        return dialog.options() if dialog.exec() == QDialog.DialogCode.Accepted else None
    finally:
        dialog.deleteLater()


class ImportDialog(QDialog):
    def __init__(self, parent: QWidget | None, path: Path, options: ImportOptions) -> None:
        source = open_preview(path, None)
        super().__init__(parent)
        self._path, self._given, self._source = path, options, source
        self._names = channel_names(source)
        self._likely = likely_leads(source)
        self._first_choice = self._likely
        with suppress(NeedsAnswerError):
            self._first_choice = asked_leads(source, options.leads or ()) or self._likely
        self._needs_rate = not any(channel.rate_hz for channel in source.channels)
        self.setWindowTitle("Import")

        self.boxes = [QCheckBox(plain_caption(name[:32])) for name in self._names]
        self.traces = [Trace() for _ in self._names]
        self._facts = [label(role="muted") for _ in self._names]
        self.sizes = [label(role="muted") for _ in self._names]
        self.position, self._position_text = QSlider(Qt.Orientation.Horizontal), label(role="muted")
        self.unit, self._unit_label = QComboBox(), QLabel("&Unit")
        self.rate, self._rate_label = QLineEdit(), QLabel("Sampling &rate in Hz")
        self.status = label(wrap=True)
        self._buttons = QDialogButtonBox()
        self._buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole)
        self.open_button = self._buttons.addButton("Open", QDialogButtonBox.ButtonRole.AcceptRole)
        self._set_up_answers()
        self._arrange()
        self.open_button.setDefault(True)
        self._connect()
        self._take_rate()
        (self.rate if self._needs_rate else self.unit if self.unit.isVisibleTo(self) else self).setFocus()

    def _set_up_answers(self) -> None:
        for index, (box, channel) in enumerate(zip(self.boxes, self._source.channels, strict=True)):
            box.setChecked(index in self._first_choice)
            if reason := unusable_because(channel):
                box.setEnabled(False)
                box.setToolTip(plain_tip(f"Cannot be analysed: {reason}."))
        self.unit.addItem("Choose…", None)
        for unit in UNITS:
            self.unit.addItem(unit, unit)
        if given := microvolts_in(self._given.unit or ""):
            sizes = [None, *map(microvolts_in, UNITS), given]
            if sizes.index(given) == self.unit.count():
                self.unit.addItem(self._given.unit or "", self._given.unit)
            self.unit.setCurrentIndex(sizes.index(given))
        self.unit.setMinimumWidth(100)
        self.rate.setText(f"{self._given.rate_hz:.10g}" if self._given.rate_hz else "")
        self.rate.setFixedWidth(100)
        self._unit_label.setBuddy(self.unit)
        self._rate_label.setBuddy(self.rate)
        self.position.setAccessibleName("Place in the recording")
        self.position.setPageStep(1)

    def _arrange(self) -> None:
        place = QHBoxLayout()
        place.addWidget(self.position, 1)
        place.addWidget(self._position_text)
        self._position_text.setMinimumWidth(190)
        self._position_text.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        answers = QHBoxLayout()
        for caption, field, is_shown in (
            (self._rate_label, self.rate, self._needs_rate),
            (self._unit_label, self.unit, bool(self.unit.currentData())),
        ):
            for widget in (caption, field):
                answers.addWidget(widget)
                widget.setHidden(not is_shown)
            answers.addSpacing(12 * is_shown)
        answers.addStretch()
        answers.addWidget(self._buttons)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(16, 14, 16, 14)
        layout.setSpacing(8)
        layout.addWidget(label(self._source.path.name, "title", wrap=True))
        layout.addWidget(
            label("Tick the ECG leads to analyse. Your answers are kept with the study.", "muted")
        )
        layout.addWidget(self._channel_list(), 1)
        layout.addLayout(place)
        layout.addWidget(self.status)
        layout.addLayout(answers)
        self.resize(820, 190 + (TRACE_PX + 6) * min(len(self.boxes), _MOST_ROWS_SHOWN))

    def _channel_list(self) -> QScrollArea:
        card = QFrame()
        card.setProperty("role", "card")
        grid = QGridLayout(card)
        grid.setHorizontalSpacing(14)
        grid.setVerticalSpacing(2)
        grid.setColumnStretch(1, 1)
        grid.setColumnMinimumWidth(0, 130)
        grid.setColumnMinimumWidth(2, 76)
        # Among forty EEG channels, the two of ECG must not need looking for.
        order = sorted(range(len(self.boxes)), key=lambda index: index not in self._first_choice)
        for row, index in enumerate(order):
            self._facts[index].setIndent(20)
            grid.addWidget(self.boxes[index], 2 * row, 0, Qt.AlignmentFlag.AlignBottom)
            grid.addWidget(self._facts[index], 2 * row + 1, 0, Qt.AlignmentFlag.AlignTop)
            grid.addWidget(self.traces[index], 2 * row, 1, 2, 1)
            grid.addWidget(self.sizes[index], 2 * row, 2, 2, 1, Qt.AlignmentFlag.AlignRight)
        area = QScrollArea()
        area.setWidgetResizable(True)
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        area.setWidget(card)
        return area

    def _connect(self) -> None:
        for box in self.boxes:
            box.toggled.connect(self._check)
        self.unit.currentIndexChanged.connect(self._check)
        self.rate.textChanged.connect(self._take_rate)
        self.position.valueChanged.connect(self._draw)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)

    def options(self) -> ImportOptions:
        """Return the answers. Leads are listed only if they are not the ones that the file gives anyway."""
        ticked = self._ticked()
        leads = None if ticked == self._likely else tuple(self._names[index] for index in ticked)
        return ImportOptions(self.unit.currentData(), self._typed_rate(), leads)

    def done(self, result: int) -> None:
        super().done(result)
        self._source.close()

    def _ticked(self) -> list[int]:
        ticked = [index for index, box in enumerate(self.boxes) if box.isChecked()]
        return self._first_choice if set(ticked) == set(self._first_choice) else ticked

    def _typed_rate(self) -> float | None:
        return parse_number(self.rate.text()) if self._needs_rate else None

    def _take_rate(self) -> None:
        self._rate_problem = ""
        if self._needs_rate:
            try:
                source = open_preview(self._path, self._typed_rate())
            except RecordingError as error:
                self._rate_problem = error.cause if isinstance(error, NeedsAnswerError) else str(error)
            else:
                self._source.close()
                self._source = source
        channels = self._source.channels
        fastest = max(range(len(channels)), key=lambda index: channels[index].rate_hz)
        self._places_s = [0.0]
        if rate_hz := channels[fastest].rate_hz:
            starts = window_starts(self._source, fastest, max(1, round(PREVIEW_S * rate_hz)))
            self._places_s = [start / rate_hz for start in starts]
        self.position.setRange(0, len(self._places_s) - 1)
        self.position.setEnabled(len(self._places_s) > 1)
        self._draw()

    def _draw(self) -> None:
        start_s = self._places_s[self.position.value()]
        for index, channel in enumerate(self._source.channels):
            rate_hz = channel.rate_hz or _USUAL_RATE_HZ
            values: Floats = np.empty(0)
            if not channel.fault and PREVIEW_S * rate_hz < 1e6:
                start = round(start_s * rate_hz)
                with suppress(RecordingError):
                    values = self._source.read([index], start, start + round(PREVIEW_S * rate_hz) + 1, [1])[0]
            self.traces[index].show_values(values)
            rate_text = f"{channel.rate_hz:.5g} Hz" if channel.rate_hz else "no rate"
            facts = f"{channel.unit[:12] or 'no unit'} · {rate_text}"
            self._facts[index].setText(f"{facts} · unusable" if unusable_because(channel) else facts)
        where = duration_text(start_s) if start_s else "the start"
        has_rate = any(channel.rate_hz for channel in self._source.channels)
        self._position_text.setText(f"{PREVIEW_S} s shown, from {where}" if has_rate else "The first samples")
        self._check()

    def _check(self) -> None:
        """Try the answers on the file, and say what is still missing."""
        scales, can_open = {}, False
        try:
            if self._rate_problem or not self._ticked():
                raise NeedsAnswerError(self._path, self._rate_problem or "no lead is ticked", ())
            check_answers(self._source, self.options())
            # The beginning of a long table may be all noise, so its size alone must not bar the way.
            can_open = self._source.is_partial
            leads = settle(self._source, self.options())
            scales, can_open, info = leads.scales, True, leads.info
            length = "" if self._source.is_partial else f", {duration_text(info.duration_s)}"
            self._say(f"Ready: {counted(len(scales), 'lead')} at {info.rate_hz:.6g} Hz{length}.", "")
        except NeedsAnswerError as error:
            if "unit" in error.missing:
                self._unit_label.show()
                self.unit.show()
            cause = f"this file {error.cause}" if error.cause.startswith("has ") else error.cause
            self._say(f"{cause[0].upper()}{cause[1:]}.", "warning")
        except RecordingError as error:
            self._say(str(error), "warning")
        self.open_button.setEnabled(can_open)
        for index, (box, trace) in enumerate(zip(self.boxes, self.traces, strict=True)):
            trace.setEnabled(box.isChecked())
            is_sized = index in scales and trace.swing() > 0
            self.sizes[index].setText(f"↕ {size_text(trace.swing() * scales[index])}" if is_sized else "")

    def _say(self, text: str, role: str) -> None:
        self.status.setText(text)
        self.status.setProperty("role", role)
        self.status.style().polish(self.status)
