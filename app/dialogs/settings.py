"""The parameters of the method, with their units and limits, and where the beats come from."""

import math
from itertools import groupby

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QGridLayout, QToolButton, QWidget

from stcore.methods.registry import Parameter, configure, parameters_of
from stcore.methods.titles import METHOD_TITLES
from stcore.results import Settings

from ..review.settings import SettingsChoice
from ..widgets.controls import STRETCH, frame, label, plain_button, row, scrolling
from .base import ROLE, Dialog

_STAGE_TITLES = {
    "screening": "Beats that enter the averages",
    "averaging": "Average beats",
    "points": "J point and isoelectric reference point",
    "outlines": "Shape of the beat",
    "reading": "ST level",
    "evidence": "Kind of episode",
    "deflections": "Lead deflections",
}
_MAX_DECIMALS = 6


class NumberBox(QDoubleSpinBox):
    def __init__(self, parameter: Parameter, value: float) -> None:
        super().__init__()
        self.setAccessibleName(parameter.label)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.parameter = parameter
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setButtonSymbols(QDoubleSpinBox.ButtonSymbols.NoButtons)
        self.setFixedWidth(92)
        is_whole = isinstance(parameter.default, int)
        self.setDecimals(0 if is_whole else _MAX_DECIMALS)
        self.setRange(parameter.low, parameter.high)
        step = 10 ** math.floor(math.log10((parameter.high - parameter.low) / 20 or 1))
        self.setSingleStep(max(step, 1) if is_whole else step)
        self.setValue(value)

    def textFromValue(self, value: float) -> str:
        return _number(value).replace(".", self.locale().decimalPoint())

    @property
    def is_default(self) -> bool:
        return self.value() == round(self.parameter.default, _MAX_DECIMALS)

    def reset(self) -> None:
        self.setValue(self.parameter.default)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling the list must not change a value that passes under the pointer."""
        event.ignore()


def _number(value: float) -> str:
    return f"{value:.{_MAX_DECIMALS}f}".rstrip("0").rstrip(".")


class SettingsDialog(Dialog):
    def __init__(self, parent: QWidget, choice: SettingsChoice, beat_files: list[str]) -> None:
        """`beat_files` are the extensions of the files beside the recording that beats could come from."""
        self._choice = choice
        settings = choice.current
        super().__init__(parent, f"Parameters: {METHOD_TITLES[settings.method]}")
        self.beats = QComboBox()
        self.beats.setAccessibleName("Beats from")
        self.beats.addItem("Isoline's own detector", None)
        for extension in dict.fromkeys(filter(None, (*beat_files, settings.beats))):
            self.beats.addItem(f"The annotation file .{extension}", extension)
        self.beats.setCurrentIndex(max(self.beats.findData(settings.beats), 0))
        given = dict(settings.parameters)
        self.boxes = {
            each.name: NumberBox(each, given.get(each.name, each.default))
            for each in parameters_of(settings.method)
        }
        self._resets: dict[str, QToolButton] = {}
        scroll = scrolling(sheet := frame("card", self._grid()))
        self.add_choice("Apply")
        self.add_button("Reset all", ROLE.ResetRole, self._reset)
        note = label("Only what depends on a change is run again. Your edits are kept.", "muted")
        width_px = sheet.sizeHint().width() + 48
        self.lay_out(row(label("Beats from"), self.beats, STRETCH), scroll, note, width_px=width_px)
        self.resize_within_screen(width_px, min(sheet.sizeHint().height() + 150, 640))
        self._show_changes()

    def _grid(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setContentsMargins(12, 4, 12, 12)
        grid.setHorizontalSpacing(10)
        grid.setVerticalSpacing(3)
        for stage, names in groupby(self.boxes, key=lambda name: name.partition(".")[0]):
            heading = label(_STAGE_TITLES.get(stage, stage.capitalize()), "heading")
            heading.setContentsMargins(0, 8, 0, 2)
            grid.addWidget(heading, grid.rowCount(), 0, 1, 5)
            for name in names:
                box = self.boxes[name]
                line = grid.rowCount()
                each = box.parameter
                reset = self._resets[name] = plain_button("Reset", box.reset)
                reset.setToolTip(f"Back to {_number(each.default)}")
                box.valueChanged.connect(self._show_changes)
                limits = label(f"{each.low:,.10g} to {each.high:,.10g}".replace("-", "−"), "muted")
                for column, part in enumerate((label(each.label), box, label(each.unit), limits, reset)):
                    grid.addWidget(part, line, column)
        grid.setColumnStretch(0, 1)
        grid.setRowStretch(grid.rowCount(), 1)
        return grid

    def _show_changes(self) -> None:
        for name, box in self.boxes.items():
            self._resets[name].setEnabled(not box.is_default)

    def _reset(self) -> None:
        for box in self.boxes.values():
            box.reset()

    def take(self) -> None:
        changed = ((name, box) for name, box in self.boxes.items() if not box.is_default)
        parameters = tuple(sorted((name, box.value()) for name, box in changed))
        configure(Settings(self._choice.current.method, parameters=parameters))
        self._choice.choose(beats=self.beats.currentData(), parameters=parameters)
