"""What the user has chosen about the display, remembered from one run to the next."""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, QObject, QSettings, Signal

AUTOMATIC_GAIN = 0.0
_STANDARD_GAIN = 10.0
# The automatic gain stands beside the standard one, which it is wherever there is room.
GAINS_MM_PER_MV = (2.5, 5.0, AUTOMATIC_GAIN, _STANDARD_GAIN, 20.0, 40.0)
SPEEDS_MM_PER_S = (6.25, 12.5, 25.0, 50.0, 100.0)
_MOST_RECENT_FILES = 8


@dataclass(frozen=True)
class Options:
    dark: bool = False
    in_mm: bool = False
    gain_mm_per_mv: float = AUTOMATIC_GAIN
    speed_mm_per_s: float = 25.0
    as_recorded: bool = False
    calipers: bool = False
    single_beats: bool = False
    slope_pane: bool = False
    beat_map: bool = False
    worklist: bool = True
    irp_in_all_leads: bool = False
    anonymous: bool = False
    reader: str = ""

    def gain_for(self, size_mv: float, room_mm: float) -> float:
        """Return the chosen gain. The automatic one is halved, at most twice, until the size fits."""
        halved = (_STANDARD_GAIN, _STANDARD_GAIN / 2)
        fitting = (gain for gain in halved if gain * size_mv <= room_mm)
        return self.gain_mm_per_mv or next(fitting, _STANDARD_GAIN / 4)


class Preferences(QObject):
    changed = Signal()
    recent_changed = Signal()

    def __init__(self, path: Path | None = None) -> None:
        """Keep the preferences in `path`, or else in the user's configuration folder."""
        super().__init__()
        ini = QSettings.Format.IniFormat
        user = QSettings.Scope.UserScope
        self._store = QSettings(str(path), ini) if path else QSettings(ini, user, "isoline", "isoline")
        self.options = self._stored_options()

    def _stored_options(self) -> Options:
        stored: dict[str, Any] = {
            each.name: self._store.value(f"options/{each.name}", each.default, type(each.default))
            for each in fields(Options)
        }
        for name, allowed in (("gain_mm_per_mv", GAINS_MM_PER_MV), ("speed_mm_per_s", SPEEDS_MM_PER_S)):
            if stored[name] not in allowed:
                del stored[name]
        return Options(**stored)

    def set(self, **changes: Any) -> None:
        options = replace(self.options, **changes)
        if options != self.options:
            self.options = options
            for name, value in changes.items():
                self._store.setValue(f"options/{name}", value)
            self.changed.emit()

    def step(self, name: str, values: tuple[float, ...], step: int) -> None:
        """Set an option to the next or the previous of its values, if there is one."""
        place = values.index(getattr(self.options, name)) + step
        if 0 <= place < len(values):
            self.set(**{name: values[place]})

    def flush(self) -> None:
        self._store.sync()

    @property
    def recent_files(self) -> list[Path]:
        names = (self._store.value(f"recent/{place}") for place in range(_MOST_RECENT_FILES))
        return [Path(name) for name in names if name and isinstance(name, str)]

    def add_recent(self, path: Path) -> None:
        self._set_recent([path, *(other for other in self.recent_files if other != path)])

    def clear_recent(self) -> None:
        self._set_recent([])

    def _set_recent(self, paths: list[Path]) -> None:
        self._store.remove("recent")
        for place, path in enumerate(paths[:_MOST_RECENT_FILES]):
            self._store.setValue(f"recent/{place}", str(path))
        self.recent_changed.emit()

    def layout(self, name: str) -> QByteArray:
        stored = self._store.value(f"layout/{name}")
        return stored if isinstance(stored, QByteArray) else QByteArray()

    def set_layout(self, name: str, state: QByteArray) -> None:
        self._store.setValue(f"layout/{name}", state)
