"""The clinic's own settings: what heads its reports, and what a new analysis uses."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QBuffer, QIODevice, QLocale, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QImage, QImageReader, QImageWriter, QPixmap
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QSizePolicy,
    QTabWidget,
    QWidget,
)

from stcore.episodes.detect import CUSTOM, PROTOCOLS
from stcore.errors import IsolineError, SettingsError
from stcore.methods.titles import METHOD_TITLES
from stcore.results.episodes import CRITERION_LIMITS, Criterion
from stcore.results.phrases import UV_PER_MM, sentence_case
from stcore.results.rhythm import RhythmLimits

from ..clinic import MAX_LETTERHEAD_LINES, RHYTHM_RANGES, Clinic, read_clinic, write_clinic
from ..presentation.stationery import Letterhead, Paper
from ..presentation.wording import criterion_text, protocol_text
from ..widgets.controls import STRETCH, label, row
from .base import ROLE, Dialog

_LETTER_COUNTRIES = (QLocale.Country.UnitedStates, QLocale.Country.Canada, QLocale.Country.Mexico)
_FILE_FILTER = "Clinic settings (*.json)"
# About 500 dots an inch at the size that the report gives a logo.
_MAX_LOGO_PX = QSize(1000, 300)
_THUMBNAIL_PX = QSize(150, 40)
_USUAL_POINTS_MS = (60.0, 80.0)
_CRITERION_LABELS = {
    "depression_uv": "Depression of at least",
    "elevation_uv": "Elevation of at least",
    "duration_s": "Lasting at least",
    "separation_s": "Apart by at least",
}
# The label and unit of each box, and what 1 in it stands for.
_RHYTHM_BOXES = {
    "pause_s": ("&Pause of at least", "s", 1),
    "slow_bpm": ("&Slow rate under", "bpm", 1),
    "fast_bpm": ("&Fast rate from", "bpm", 1),
    "run_bpm": ("&Wide run from", "bpm", 1),
    "run_beats": ("Wide &run of at least", "beats", 1),
    "diary_reach_s": ("&Diary's reach", "min", 60),
}
_SCOPE = "These choices apply to new analyses. A study keeps those that it was made with."


def usual_paper() -> Paper:
    return Paper.LETTER if QLocale().territory() in _LETTER_COUNTRIES else Paper.A4


class ClinicDialog(Dialog):
    def __init__(self, parent: QWidget, clinic: Clinic, take: Callable[[Clinic], None]) -> None:
        """`take` is given the checked settings. An `IsolineError` from it keeps the dialog open."""
        super().__init__(parent, "Clinic settings")
        self._take = take
        self._logo = b""
        self._boxes_in_mm = False
        self.tabs = QTabWidget()
        self.tabs.addTab(self._report_tab(), "Report")
        self.tabs.addTab(self._analysis_tab(), "Analysis")
        self.tabs.addTab(self._rhythm_tab(), "Rhythm and diary")
        self.add_choice("OK")
        self.load_button = self.add_button("Load…", ROLE.ResetRole, lambda: self._attempt(self._load))
        self.save_button = self.add_button("Save a copy…", ROLE.ResetRole, lambda: self._attempt(self._save))
        self.lay_out(self.tabs, width_px=560)
        self._show(clinic)
        self.unit.currentIndexChanged.connect(lambda: self._show_criterion(self._criterion))
        for choice in (self.method, self.protocol):
            choice.currentIndexChanged.connect(self._explain)
        for box in self.criterion.values():
            box.valueChanged.connect(self._explain)
        self.excludes_upsloping.toggled.connect(self._explain)

    @property
    def clinic(self) -> Clinic:
        rhythm: dict[str, Any] = {
            name: self.rhythm[name].value() * step for name, (*_, step) in _RHYTHM_BOXES.items()
        }
        return Clinic(
            letterhead=Letterhead(self.letterhead.toPlainText().strip(), self._logo),
            reader=self.reader.text().strip(),
            paper=Paper[self.paper.currentData()],
            in_mm=self.unit.currentData(),
            method=self.method.currentData(),
            measuring_point_ms=self.measuring_point.currentData(),
            protocol=self.protocol.currentData(),
            criterion=self._criterion,
            diary_reach_s=round(rhythm.pop("diary_reach_s")),
            rhythm=RhythmLimits(**rhythm | {"run_beats": round(rhythm["run_beats"])}),
        )

    def take(self) -> None:
        clinic = self.clinic
        clinic.check()
        self._take(clinic)

    def _report_tab(self) -> QWidget:
        self.letterhead = QPlainTextEdit(tabChangesFocus=True)
        self.letterhead.setPlaceholderText(f"Name, then address: up to {MAX_LETTERHEAD_LINES} lines")
        self.letterhead.setFixedHeight((MAX_LETTERHEAD_LINES + 1) * self.fontMetrics().lineSpacing())
        self.letterhead.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.thumbnail = label(role="muted")
        self.thumbnail.setFixedSize(_THUMBNAIL_PX)
        self.choose_logo = _button("Choose…", lambda: self._attempt(self._choose_logo))
        self.remove_logo = _button("Remove", lambda: self._show_logo(b""))
        self.reader = QLineEdit()
        self.paper = _choice({paper.title: paper.name for paper in Paper})
        self.unit = _choice({"µV": False, "mm (1 mm is 100 µV)": True})
        tab = QWidget()
        form = QFormLayout(tab)
        form.addRow("&Letterhead", self.letterhead)
        form.addRow("Logo", row(self.thumbnail, STRETCH, self.choose_logo, self.remove_logo))
        form.addRow("&Reader's name", self.reader)
        form.addRow("&Paper", self.paper)
        form.addRow("ST &unit", self.unit)
        return tab

    def _analysis_tab(self) -> QWidget:
        self.method = _choice({title: name for name, title in METHOD_TITLES.items()})
        points = {_point_text(point_ms): point_ms for point_ms in _USUAL_POINTS_MS}
        self.measuring_point = _choice({"By heart rate, as the method has it": None, **points})
        self.protocol = _choice({protocol_text(name): name for name in (*PROTOCOLS, CUSTOM)})
        self.criterion = {name: _number_box() for name in _CRITERION_LABELS}
        self.excludes_upsloping = QCheckBox("A depression must be &horizontal or downsloping")
        self.preset = _button("Use 1 mm, 1 minute, 1 minute apart", self._use_preset)
        self.explanation = label(role="muted", wrap=True)
        tab = QWidget()
        form = QFormLayout(tab)
        form.addRow("&Method", self.method)
        form.addRow("Measuring p&oint", self.measuring_point)
        form.addRow("&Episode criterion", self.protocol)
        for name, caption in _CRITERION_LABELS.items():
            form.addRow(caption, self.criterion[name])
        form.addRow("", self.excludes_upsloping)
        form.addRow("", row(self.preset, STRETCH))
        form.addRow(self.explanation)
        return tab

    def _rhythm_tab(self) -> QWidget:
        self.rhythm = {name: _number_box() for name in _RHYTHM_BOXES}
        tab = QWidget()
        form = QFormLayout(tab)
        for name, (caption, unit, step) in _RHYTHM_BOXES.items():
            box = self.rhythm[name]
            box.setSuffix(f" {unit}")
            box.setDecimals(1 if name.endswith("_s") else 0)
            box.setRange(*(limit / step for limit in RHYTHM_RANGES[name]))
            form.addRow(caption, box)
        meaning = "A diary entry goes with the episodes and rhythm flags within its reach."
        form.addRow(label(f"{meaning}\n{_SCOPE}", role="muted", wrap=True))
        return tab

    def _show(self, clinic: Clinic) -> None:
        self.letterhead.setPlainText(clinic.letterhead.text)
        self._show_logo(clinic.letterhead.logo)
        self.reader.setText(clinic.reader)
        point_ms = clinic.measuring_point_ms
        if point_ms is not None and point_ms not in _USUAL_POINTS_MS:
            self.measuring_point.addItem(_point_text(point_ms), point_ms)
        _select(self.measuring_point, point_ms)
        _select(self.paper, (clinic.paper or usual_paper()).name)
        _select(self.unit, clinic.in_mm)
        _select(self.method, clinic.method)
        _select(self.protocol, clinic.protocol)
        self._show_criterion(clinic.criterion)
        for name, (*_, step) in _RHYTHM_BOXES.items():
            self.rhythm[name].setValue(clinic.rhythm_values[name] / step)

    def _show_logo(self, logo: bytes) -> None:
        self._logo = logo
        self.remove_logo.setEnabled(bool(logo))
        image = QImage.fromData(logo)
        if image.isNull():
            self.thumbnail.setText("Damaged picture" if logo else "None")
        else:
            self.thumbnail.setPixmap(QPixmap.fromImage(_within(image, _THUMBNAIL_PX)))

    def _step(self, name: str) -> float:
        """Return what 1 in a box of the criterion stands for, in its field's own unit."""
        return UV_PER_MM if self._boxes_in_mm and name.endswith("_uv") else 1

    @property
    def _criterion(self) -> Criterion:
        sizes = {name: float(round(box.value() * self._step(name))) for name, box in self.criterion.items()}
        return Criterion(**sizes, excludes_upsloping=self.excludes_upsloping.isChecked())

    def _show_criterion(self, criterion: Criterion) -> None:
        in_mm = self._boxes_in_mm = self.unit.currentData()
        for name, box in self.criterion.items():
            step = self._step(name)
            # Until all are set, the boxes hold a mixture of both units.
            with QSignalBlocker(box):
                box.setSuffix(" s" if name.endswith("_s") else " mm" if in_mm else " µV")
                box.setDecimals(0 if step == 1 else 2)
                box.setRange(*(limit / step for limit in CRITERION_LIMITS[name]))
                box.setSingleStep(10 / step)
                box.setValue(getattr(criterion, name) / step)
        self.excludes_upsloping.setChecked(criterion.excludes_upsloping)
        for index in range(self.protocol.count()):
            self.protocol.setItemText(index, protocol_text(self.protocol.itemData(index), in_mm))
        self._explain()

    def _use_preset(self) -> None:
        _select(self.protocol, CUSTOM)
        self._show_criterion(Criterion())

    def _explain(self) -> None:
        clinic = self.clinic
        for box in (*self.criterion.values(), self.excludes_upsloping):
            box.setEnabled(clinic.protocol == CUSTOM)
        self.explanation.setText(f"{criterion_text(clinic.settings, clinic.in_mm)}\n{_SCOPE}")

    def _attempt(self, action: Callable[[], None]) -> None:
        self.fault.hide()
        try:
            action()
        except IsolineError as error:
            self.fault.setText(f"{sentence_case(str(error))}.")
            self.fault.show()

    def _choose_logo(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self, "Choose a logo", "", "Pictures (*.png *.jpg *.jpeg)")
        if name:
            self._show_logo(_logo_from(Path(name)))

    def _load(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self, "Load clinic settings", "", _FILE_FILTER)
        if name:
            self._show(read_clinic(Path(name)))

    def _save(self) -> None:
        name, _ = QFileDialog.getSaveFileName(self, "Save a copy", "clinic.json", _FILE_FILTER)
        if not name:
            return
        path = Path(name)
        if path.suffix.lower() != ".json" and path.exists():
            raise SettingsError(f"{path.name} exists and is not a .json file, so it has been left as it is")
        write_clinic(self.clinic, path)


def _button(text: str, on_click: Callable[[], object]) -> QPushButton:
    button = QPushButton(text, autoDefault=False)
    button.clicked.connect(on_click)
    return button


def _number_box() -> QDoubleSpinBox:
    box = QDoubleSpinBox()
    box.setFixedWidth(110)
    box.setButtonSymbols(QDoubleSpinBox.ButtonSymbols.NoButtons)
    return box


def _choice(items: dict[str, Any]) -> QComboBox:
    choice = QComboBox()
    for text, value in items.items():
        choice.addItem(text, value)
    return choice


def _select(choice: QComboBox, value: Any) -> None:
    choice.setCurrentIndex([choice.itemData(index) for index in range(choice.count())].index(value))


def _point_text(point_ms: float) -> str:
    return f"J + {point_ms:g} ms"


def _within(image: QImage, most_px: QSize) -> QImage:
    size_px = image.size().boundedTo(most_px)
    return image.scaled(
        size_px, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
    )


def _logo_from(path: Path) -> bytes:
    """Return a picture as a PNG small enough to travel inside the settings."""
    reader = QImageReader(str(path))
    reader.setAutoTransform(True)
    if (image := reader.read()).isNull():
        raise SettingsError(f"the picture {path.name} cannot be read: {reader.errorString().lower()}")
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    QImageWriter(buffer, b"png").write(_within(image, _MAX_LOGO_PX))
    return bytes(buffer.data().data())
