"""The clinic's own settings, and the one file that holds them. No Qt."""

import base64
import json
import re
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from stcore.episodes.detect import CUSTOM, protocol_of
from stcore.errors import SettingsError
from stcore.files.user_folders import config_folder
from stcore.files.whole_file import write_whole
from stcore.methods.registry import MEASURING_POINT, METHOD_NAMES
from stcore.results import Settings
from stcore.results.episodes import Criterion
from stcore.results.reviewed import Reviewed
from stcore.results.rhythm import RhythmLimits

from .presentation.stationery import Letterhead, Paper

MAX_LETTERHEAD_LINES = 4
# The lowest and highest value of each field of `RhythmLimits`, and of the diary's reach.
RHYTHM_RANGES = {
    "pause_s": (1.5, 6),
    "slow_bpm": (25, 60),
    "fast_bpm": (100, 250),
    "run_bpm": (60, 150),
    "run_beats": (3, 10),
    "diary_reach_s": (0, 1800),
}
_FORMAT_KEY = "isoline_clinic_settings"
_FORMAT = 1
_MAX_FILE_BYTES = 8_000_000
_PICTURE_SIGNATURES = (b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff")
_UNITS_IN_MM = {"uV": False, "µV": False, "mm": True}
_KINDS_IN_WORDS = {
    float: "a number without quotes",
    bool: "true or false",
    str: "a text in quotes",
    dict: "a group of entries in braces",
}


@dataclass(frozen=True)
class Clinic:
    letterhead: Letterhead = field(default_factory=Letterhead)
    reader: str = ""
    # None leaves the choice to whoever prints.
    paper: Paper | None = None
    in_mm: bool = False
    method: str = Settings.method
    # None is the method's own measuring point, which follows the heart rate.
    measuring_point_ms: float | None = None
    protocol: str = Settings.protocol
    # Kept while another protocol is chosen, so that it can be chosen again.
    criterion: Criterion = field(default_factory=Criterion)
    rhythm: RhythmLimits = field(default_factory=RhythmLimits)
    diary_reach_s: float = Settings.diary_reach_s

    @property
    def settings(self) -> Settings:
        """What a new analysis uses."""
        settings = Settings(
            self.method,
            measuring_point_ms=self.measuring_point_ms,
            rhythm=self.rhythm,
            diary_reach_s=self.diary_reach_s,
        )
        return self.with_protocol(settings, self.protocol)

    @property
    def rhythm_values(self) -> dict[str, float]:
        """The value for each name of `RHYTHM_RANGES`."""
        return asdict(self.rhythm) | {"diary_reach_s": self.diary_reach_s}

    def with_protocol(self, settings: Settings, protocol: str) -> Settings:
        """Return settings under another protocol. They carry the clinic's criterion only if they use it."""
        return replace(settings, protocol=protocol, criterion=self.criterion if protocol == CUSTOM else None)

    def check(self) -> None:
        """Raise SettingsError for a value that an analysis or a report could not use."""
        # Not by `configure`, which would import the whole engine before the window can show.
        if self.method not in METHOD_NAMES:
            raise SettingsError(
                f"there is no method {self.method!r:.40}; choose from {', '.join(METHOD_NAMES)}"
            )
        if self.measuring_point_ms is not None:
            MEASURING_POINT.checked(self.measuring_point_ms)
        protocol_of(self.settings)
        for name, (low, high) in RHYTHM_RANGES.items():
            if not low <= (value := self.rhythm_values[name]) <= high:
                raise SettingsError(f"{name} must be from {low} to {high}, not {value!r:.20}")
        if self.rhythm.run_beats % 1:
            raise SettingsError(f"run_beats must be a whole number, not {self.rhythm.run_beats}")
        if len(self.letterhead.lines) > MAX_LETTERHEAD_LINES:
            raise SettingsError(f"the letterhead has room for {MAX_LETTERHEAD_LINES} lines")
        if self.letterhead.logo and not self.letterhead.logo.startswith(_PICTURE_SIGNATURES):
            raise SettingsError("the logo is not a PNG or JPEG picture")


def places_measuring_point(parameter: str) -> bool:
    """Return whether a method's parameter is one that a fixed measuring point takes the place of."""
    return bool(re.fullmatch(r"reading\.(\w+_bpm|usual|fast)_ms", parameter))


def stored_clinic(reviewed: Reviewed) -> Clinic | None:
    """Return the settings with which a study was signed, if it has any."""
    return parse_clinic(reviewed.clinic) if reviewed.sign_off and reviewed.clinic else None


def own_clinic_path() -> Path:
    """Return where the window keeps the settings of this user. The file may not exist yet."""
    return config_folder() / "clinic.json"


def read_clinic(path: Path) -> Clinic:
    """Return the settings in a file. Raises SettingsError, which names the file and the cause."""
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_FILE_BYTES + 1)
        if len(content) > _MAX_FILE_BYTES:
            raise SettingsError("it is too large to be a file of clinic settings")
        return parse_clinic(content)
    except OSError as error:
        raise SettingsError(f"{path}: cannot be read: {error.strerror}") from error
    except SettingsError as error:
        raise SettingsError(f"{path}: {error}") from error


def write_clinic(clinic: Clinic, path: Path) -> None:
    clinic.check()
    with write_whole(path) as temporary:
        temporary.write_text(clinic_text(clinic), encoding="utf-8", errors="replace")


def clinic_text(clinic: Clinic) -> str:
    """Return the content of a settings file, which is also what a study stores."""
    entries = {
        _FORMAT_KEY: _FORMAT,
        "letterhead": clinic.letterhead.text,
        "reader": clinic.reader,
        "paper": clinic.paper.title if clinic.paper else None,
        "unit": "mm" if clinic.in_mm else "uV",
        "method": clinic.method,
        "measuring_point_ms": clinic.measuring_point_ms,
        "protocol": clinic.protocol,
        "criterion": asdict(clinic.criterion),
        "rhythm": asdict(clinic.rhythm),
        "diary_reach_s": clinic.diary_reach_s,
        "logo": base64.b64encode(clinic.letterhead.logo).decode(),
    }
    return json.dumps(entries, indent=2, ensure_ascii=False) + "\n"


def parse_clinic(content: str | bytes) -> Clinic:
    try:
        entries = json.loads(content)
    except json.JSONDecodeError as error:
        raise SettingsError(f"not a file of clinic settings: invalid JSON in line {error.lineno}") from error
    except (ValueError, RecursionError) as error:
        raise SettingsError("not a file of clinic settings: it is not JSON in UTF-8") from error
    if not isinstance(entries, dict):
        raise SettingsError("not a file of clinic settings: it holds no named entries")
    clinic = _from_entries(_Entries(entries))
    clinic.check()
    return clinic


def _from_entries(given: "_Entries") -> Clinic:
    if (version := given.take(_FORMAT_KEY, float, _FORMAT)) != _FORMAT:
        cause = "a newer Isoline can read them" if version > _FORMAT else f"the first format is {_FORMAT}"
        raise SettingsError(f"these settings are of format {version!r:.20}; {cause}")
    clinic = Clinic(
        letterhead=Letterhead(given.take("letterhead", str, ""), _logo(given.take("logo", str, ""))),
        reader=given.take("reader", str, ""),
        paper=given.choose("paper", {paper.title: paper for paper in Paper}),
        in_mm=bool(given.choose("unit", _UNITS_IN_MM)),
        method=given.take("method", str, Clinic.method),
        measuring_point_ms=given.take("measuring_point_ms", float, None),
        protocol=given.take("protocol", str, Clinic.protocol),
        criterion=Criterion(**given.group("criterion", asdict(Criterion()))),
        rhythm=RhythmLimits(**given.group("rhythm", asdict(RhythmLimits()))),
        diary_reach_s=given.take("diary_reach_s", float, Clinic.diary_reach_s),
    )
    given.refuse_the_rest()
    return clinic


def _logo(text: str) -> bytes:
    try:
        return base64.b64decode("".join(text.split()), validate=True)
    except ValueError as error:
        raise SettingsError("the logo must be the picture itself, in Base64") from error


class _Entries:
    """The entries of a JSON object, taken one by one. A missing one, or null, gives the default."""

    def __init__(self, entries: dict[str, Any]) -> None:
        self._left = dict(entries)

    def take(self, name: str, kind: type, default: Any) -> Any:
        value = self._left.pop(name, None)
        if value is None:
            return default
        if type(value) not in ((int, float) if kind is float else (kind,)):
            raise SettingsError(f"{name} must be {_KINDS_IN_WORDS[kind]}, not {json.dumps(value):.40}")
        return int(value) if isinstance(value, float) and value.is_integer() else value

    def group(self, name: str, defaults: dict[str, Any]) -> dict[str, Any]:
        """Take a group of numbers and switches."""
        inner = _Entries(self.take(name, dict, {}))
        values = {
            key: inner.take(key, bool if isinstance(usual, bool) else float, usual)
            for key, usual in defaults.items()
        }
        inner.refuse_the_rest()
        return values

    def choose(self, name: str, choices: dict[str, Any]) -> Any:
        word = self.take(name, str, None)
        if word is None:
            return None
        for choice, value in choices.items():
            if choice.casefold() == word.casefold():
                return value
        raise SettingsError(f"{name} must be one of {', '.join(choices)}, not {word!r:.40}")

    def refuse_the_rest(self) -> None:
        """A misspelt name must not leave its setting at the default unnoticed."""
        if self._left:
            raise SettingsError(f"there is no clinic setting {min(self._left)!r:.40}")
