"""The import step's list of channels: a tick, a few seconds of signal and a size for each."""

from contextlib import suppress

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QCheckBox, QFrame, QGridLayout, QScrollArea

from stcore.errors import RecordingError
from stcore.recording.lead_selection import unusable_because
from stcore.recording.origin import Trust
from stcore.recording.source import Source
from stcore.recording.units import size_text
from stcore.series import Floats

from ..panes.plots.trace import Trace
from ..widgets.controls import label, plain_caption, plain_tip

PREVIEW_S = 5
_MAX_SAMPLES = 1_000_000


class ChannelList(QScrollArea):
    def __init__(self, source: Source, ticked: list[int]) -> None:
        super().__init__()
        names = source.channel_names()
        self.boxes = [QCheckBox(plain_caption(name[:32])) for name in names]
        self.traces = [Trace() for _ in names]
        self.sizes = [label(role="muted") for _ in names]
        self._facts = [label(role="muted") for _ in names]
        self.tick(ticked)
        for box, channel in zip(self.boxes, source.channels, strict=True):
            if reason := unusable_because(channel):
                box.setToolTip(plain_tip(f"Cannot be analysed: {reason}."))
        card = QFrame()
        card.setProperty("role", "card")
        grid = QGridLayout(card)
        grid.setHorizontalSpacing(14)
        grid.setVerticalSpacing(2)
        grid.setColumnStretch(1, 1)
        grid.setColumnMinimumWidth(0, 130)
        grid.setColumnMinimumWidth(2, 76)
        # Among forty EEG channels, the two of ECG must not need looking for.
        order = sorted(range(len(names)), key=lambda index: index not in ticked)
        for row, index in enumerate(order):
            self._facts[index].setIndent(20)
            grid.addWidget(self.boxes[index], 2 * row, 0, Qt.AlignmentFlag.AlignBottom)
            grid.addWidget(self._facts[index], 2 * row + 1, 0, Qt.AlignmentFlag.AlignTop)
            grid.addWidget(self.traces[index], 2 * row, 1, 2, 1)
            grid.addWidget(self.sizes[index], 2 * row, 2, 2, 1, Qt.AlignmentFlag.AlignRight)
        self.setWidgetResizable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setWidget(card)

    def tick(self, indices: list[int]) -> None:
        for index, box in enumerate(self.boxes):
            with QSignalBlocker(box):
                box.setChecked(index in indices)

    def ticked(self) -> list[int]:
        return [index for index, box in enumerate(self.boxes) if box.isChecked()]

    def show_signal(self, source: Source, start_s: float) -> None:
        has_rate = source.rate_origin.trust is not Trust.UNKNOWN
        for index, channel in enumerate(source.channels):
            values: Floats = np.empty(0)
            start = round(start_s * channel.rate_hz)
            count = round(PREVIEW_S * channel.rate_hz) + 1
            if not channel.fault and count < _MAX_SAMPLES:
                with suppress(RecordingError):
                    values = source.read([index], start, start + count, [1])[0]
            # A column that is filled only now and then, such as a heart rate, would draw no line.
            is_sparse = not np.isfinite(np.diff(values)).any()
            self.traces[index].show_values(values[np.isfinite(values)] if is_sparse else values)
            is_usable = not unusable_because(channel)
            self.boxes[index].setEnabled(is_usable or self.boxes[index].isChecked())
            facts = [channel.unit[:12] or "no unit", f"{channel.rate_hz:.5g} Hz" if has_rate else "no rate"]
            self._facts[index].setText(" · ".join(facts if is_usable else [*facts, "unusable"]))

    def show_sizes(self, scales: dict[int, float]) -> None:
        """`scales` holds the µV in one unit of each lead."""
        for index, (box, trace) in enumerate(zip(self.boxes, self.traces, strict=True)):
            trace.setEnabled(box.isChecked())
            is_sized = index in scales and trace.swing() > 0
            self.sizes[index].setText(f"↕ {size_text(trace.swing() * scales[index])}" if is_sized else "")
