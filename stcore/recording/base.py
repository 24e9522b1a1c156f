"""What every reader gives: a description of the recording, and its samples in chunks."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_right
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from types import TracebackType
from typing import Literal, Self

from stcore.errors import RecordingError
from stcore.series import Floats

# Only a symptom makes an episode symptomatic. A note is the recorder's own.
EventKind = Literal["symptom", "activity", "medication", "note"]


@dataclass(frozen=True)
class Patient:
    """Who was recorded. An empty text means not known."""

    name: str = ""
    identifier: str = ""
    birth_date: str = ""
    age: str = ""
    sex: str = ""
    notes: str = ""
    referrer: str = ""
    indication: str = ""
    medication: str = ""


@dataclass(frozen=True)
class DiaryEvent:
    """Something that the patient felt or did."""

    time_s: float
    text: str
    kind: EventKind = "symptom"
    end_s: float | None = None


@dataclass(frozen=True)
class ImportOptions:
    """The user's answers to what a file leaves open."""

    unit: str | None = None
    rate_hz: float | None = None
    # Channel names, or channel numbers from 0 written as text.
    leads: tuple[str, ...] | None = None
    # Whether `unit` and `rate_hz` replace what the file states. Otherwise they only fill in what it omits.
    override: bool = False


class NeedsAnswerError(RecordingError):
    """A file can be read once the user supplies what is `missing`: "unit", "rate", "leads" or "override"."""

    def __init__(self, path: Path, cause: str, missing: tuple[str, ...]) -> None:
        super().__init__(path, cause, missing)
        self.path = path
        self.cause = cause
        self.missing = missing

    def __str__(self) -> str:
        how = {
            "unit": "give the unit with --unit (uV, mV or V)",
            "rate": "give the sampling rate with --rate HZ",
            "override": "if that is wrong, give the true rate with --rate HZ --override",
            "leads": "choose the leads with --leads",
        }
        return f"{self.path}: {self.cause}; {' and '.join(how[answer] for answer in self.missing)}"


class ReadDifferentlyError(RecordingError):
    """An unchanged file no longer gives the leads, rate or unit with which it was analysed."""


@dataclass(frozen=True)
class RecordingInfo:
    """All that is known of a recording without reading its samples."""

    name: str
    lead_names: tuple[str, ...]
    rate_hz: float
    # Gaps count, so a sample's number over the rate is always its time from the start.
    sample_count: int
    # The recorder's clock at the first sample, in seconds after midnight.
    start_clock_s: float | None = None
    start_date: date | None = None
    # (start_s, end_s) of each stretch in which the recorder was not recording.
    gaps: tuple[tuple[float, float], ...] = ()
    patient: Patient = Patient()
    warnings: tuple[str, ...] = ()
    is_synthetic: bool = False
    # The patient's events that the file holds, in time order.
    events: tuple[DiaryEvent, ...] = ()
    # The highest high-pass corner that the file states for a lead; None if it states none.
    high_pass_hz: float | None = None
    # Whether the file says that the patient has a pacemaker; None if its format has no such field.
    is_paced: bool | None = None
    # A sentence for each value of the file that the user replaced. Each is among the warnings too.
    overridden: tuple[str, ...] = ()
    # Each lead's number among the file's signals; empty if not known. See `signal_number`.
    signal_numbers: tuple[int, ...] = ()
    # Whether the file has the layout of a strap or watch that is known to filter.
    is_from_wearable: bool = False

    def is_in_gap(self, start_s: float, end_s: float) -> bool:
        """Tell whether nothing at all was recorded in a span, so that no work need be done on it."""
        after = bisect_right(self.gaps, (start_s, math.inf))
        return after > 0 and end_s <= self.gaps[after - 1][1]

    def signal_number(self, lead: int) -> int:
        """Return the number by which WFDB annotations refer to a lead."""
        return self.signal_numbers[lead] if self.signal_numbers else lead

    @property
    def duration_s(self) -> float:
        return self.sample_count / self.rate_hz


class Recording(ABC):
    """The ECG leads of one recording, all at one rate."""

    # The file to open it by again, and every file that its samples come from.
    path: Path
    files: tuple[Path, ...]
    info: RecordingInfo

    @abstractmethod
    def read(self, start: int, stop: int) -> Floats:
        """Return samples `start` to `stop` as float32 µV, a row a lead. Safe from several threads.

        Invalid samples, gaps and positions outside the recording are NaN.
        """

    @abstractmethod
    def close(self) -> None:
        """Release files and temporary copies."""

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()
