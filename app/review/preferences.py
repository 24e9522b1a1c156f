"""What the user has chosen about the display, remembered from one run to the next."""

from contextlib import suppress
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, QObject, QSettings, Signal

from stcore.errors import IsolineError, SettingsError

from ..clinic import Clinic, own_clinic_path, read_clinic, write_clinic

AUTOMATIC_GAIN = 0.0
# The automatic gain stands beside the standard one, which it is wherever there is room.
GAINS_MM_PER_MV = (2.5, 5.0, AUTOMATIC_GAIN, 10.0, 20.0, 40.0)
SPEEDS_MM_PER_S = (6.25, 12.5, 25.0, 50.0, 100.0)
_MAX_RECENT_FILES = 8
_PRIVATE_FILE = 0o600
_PRIVATE_FOLDER = 0o700


@dataclass(frozen=True)
class Options:
    dark: bool = False
    gain_mm_per_mv: float = AUTOMATIC_GAIN
    speed_mm_per_s: float = 25.0
    as_recorded: bool = False
    calipers: bool = False
    single_beats: bool = False
    slope_pane: bool = False
    beat_map: bool = False
    rate_plot: bool = False
    worklist: bool = True
    irp_in_all_leads: bool = False
    anonymous: bool = False
    # These two follow the clinic's settings.
    in_mm: bool = False
    reader: str = ""


def _make_private(path: Path) -> None:
    """The names of recent files can name patients. Qt keeps a file's permissions when it rewrites it."""
    with suppress(OSError):
        path.parent.mkdir(_PRIVATE_FOLDER, parents=True, exist_ok=True)
        path.touch(_PRIVATE_FILE)
        path.chmod(_PRIVATE_FILE)


class Preferences(QObject):
    changed = Signal()
    recent_changed = Signal()

    def __init__(self, path: Path | None = None) -> None:
        """Keep the preferences in `path`, or else in the user's configuration folder.

        The clinic's settings are a file of their own in the same folder.
        """
        super().__init__()
        ini = QSettings.Format.IniFormat
        user = QSettings.Scope.UserScope
        self._store = QSettings(str(path), ini) if path else QSettings(ini, user, "isoline", "isoline")
        _make_private(Path(self._store.fileName()))
        self._clinic_path = path.with_name(own_clinic_path().name) if path else own_clinic_path()
        # Why the clinic's file could not be read. Only the dialog for its settings replaces such a file.
        self.clinic_error: SettingsError | None = None
        options = self._stored_options()
        self.clinic = self._stored_clinic(Clinic(reader=options.reader, in_mm=options.in_mm))
        self.options = replace(options, reader=self.clinic.reader, in_mm=self.clinic.in_mm)

    def _stored_options(self) -> Options:
        stored: dict[str, Any] = {
            each.name: self._store.value(f"options/{each.name}", each.default, type(each.default))
            for each in fields(Options)
        }
        for name, allowed in (("gain_mm_per_mv", GAINS_MM_PER_MV), ("speed_mm_per_s", SPEEDS_MM_PER_S)):
            if stored[name] not in allowed:
                del stored[name]
        return Options(**stored)

    def _stored_clinic(self, default: Clinic) -> Clinic:
        try:
            return read_clinic(self._clinic_path) if self._clinic_path.exists() else default
        except SettingsError as error:
            self.clinic_error = error
            return default

    def set(self, **changes: Any) -> None:
        options = replace(self.options, **changes)
        if options == self.options:
            return
        self.options = options
        for name, value in changes.items():
            self._store.setValue(f"options/{name}", value)
        clinic = replace(self.clinic, reader=options.reader, in_mm=options.in_mm)
        if clinic != self.clinic:
            self.clinic = clinic
            # A clinic may keep its file read-only, and a switch of the unit must work all the same.
            with suppress(IsolineError):
                if self.clinic_error is None:
                    write_clinic(clinic, self._clinic_path)
        self.changed.emit()

    def set_clinic(self, clinic: Clinic) -> None:
        write_clinic(clinic, self._clinic_path)
        self.clinic = clinic
        self.clinic_error = None
        self.options = replace(self.options, reader=clinic.reader, in_mm=clinic.in_mm)
        self.changed.emit()

    def step(self, name: str, values: tuple[float, ...], step: int) -> None:
        """Set an option to the next or the previous of its values, if there is one."""
        index = values.index(getattr(self.options, name)) + step
        if 0 <= index < len(values):
            self.set(**{name: values[index]})

    def flush(self) -> None:
        self._store.sync()

    @property
    def recent_files(self) -> list[Path]:
        """While identifiers are hidden, none is shown and none is added."""
        if self.options.anonymous:
            return []
        names = (self._store.value(f"recent/{index}") for index in range(_MAX_RECENT_FILES))
        return [Path(name) for name in names if name and isinstance(name, str)]

    def add_recent(self, path: Path) -> None:
        if not self.options.anonymous:
            self._set_recent([path, *(other for other in self.recent_files if other != path)])

    def clear_recent(self) -> None:
        self._set_recent([])

    def _set_recent(self, paths: list[Path]) -> None:
        self._store.remove("recent")
        for index, path in enumerate(paths[:_MAX_RECENT_FILES]):
            self._store.setValue(f"recent/{index}", str(path))
        self.recent_changed.emit()

    def layout(self, name: str) -> QByteArray:
        stored = self._store.value(f"layout/{name}")
        return stored if isinstance(stored, QByteArray) else QByteArray()

    def set_layout(self, name: str, state: QByteArray) -> None:
        self._store.setValue(f"layout/{name}", state)
