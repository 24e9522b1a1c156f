"""A study at one moment: all that exports and the report are made from."""

import re
from dataclasses import dataclass, field, replace
from datetime import datetime

from stcore.edits.values import Edit, JudgeEpisode
from stcore.recording.base import Patient, RecordingInfo
from stcore.results import Analysis
from stcore.version import VERSION

ANONYMOUS_NAME = "recording"


@dataclass(frozen=True)
class SignOff:
    reader: str
    when: datetime


@dataclass(frozen=True)
class ReportStrip:
    """An ECG strip that the reader chose for the report, centred on `time_s`. No `leads` means all."""

    time_s: float
    leads: tuple[int, ...] = ()
    caption: str = ""


@dataclass(frozen=True)
class LogEntry:
    """Who did what, and when. `what` holds no patient details and none of the reader's own text."""

    who: str
    when: datetime
    # "edit", "undo" and "redo" make the undo stack. The others are a record only.
    action: str
    what: str
    edits: tuple[Edit, ...] = ()


@dataclass(frozen=True, eq=False)
class Reviewed:
    analysis: Analysis
    patient: Patient = field(default_factory=Patient)
    conclusion: str = ""
    # None in a draft.
    sign_off: SignOff | None = None
    strips: tuple[ReportStrip, ...] = ()
    # All that was ever done, and of that the edits that stand, an entry an undo step.
    log: tuple[LogEntry, ...] = ()
    steps: tuple[LogEntry, ...] = ()
    # The releases that computed the results: that of the analysis, then any that recomputed it after an edit.
    engines: tuple[str, ...] = (VERSION,)
    is_anonymous: bool = False

    def anonymous(self) -> "Reviewed":
        """Return this without the patient, the recording's name and date, and the reader's own text."""
        analysis, info = self.analysis, self.analysis.info
        private = _private_words(info, self.patient)
        warnings = tuple(_masked(text, private) for text in analysis.summary.warnings)
        analysis = replace(
            analysis,
            info=replace(
                info,
                name=ANONYMOUS_NAME,
                start_date=None,
                patient=Patient(),
                warnings=tuple(_masked(text, private) for text in info.warnings),
            ),
            edits=_uncommented(analysis.edits),
            episodes=tuple(replace(episode, comment="") for episode in analysis.episodes),
            summary=replace(analysis.summary, warnings=warnings),
        )
        return replace(
            self,
            analysis=analysis,
            patient=Patient(),
            conclusion="",
            strips=tuple(replace(strip, caption="") for strip in self.strips),
            log=tuple(replace(entry, edits=_uncommented(entry.edits)) for entry in self.log),
            steps=tuple(replace(entry, edits=_uncommented(entry.edits)) for entry in self.steps),
            is_anonymous=True,
        )


def _uncommented(edits: tuple[Edit, ...]) -> tuple[Edit, ...]:
    return tuple(replace(e, comment="") if isinstance(e, JudgeEpisode) and e.comment else e for e in edits)


def _private_words(info: RecordingInfo, patient: Patient) -> re.Pattern[str]:
    """Match what a warning about a file may repeat from it: its name, the patient, a date."""
    words = {info.name}
    for known in (patient, info.patient):
        words |= {known.identifier, known.birth_date, known.name, *known.name.split()}
        words |= set(map(str.strip, known.notes.splitlines()))
    longest_first = sorted((word for word in words if len(word) > 2), key=len, reverse=True)
    names = [rf"(?<![^\W_]){re.escape(word)}(?![^\W_])" for word in longest_first]
    return re.compile("|".join([*names, r"\b\d{1,4}([-/.])\w{1,3}\1\d{1,4}\b"]), re.IGNORECASE)


def _masked(text: str, private: re.Pattern[str]) -> str:
    return private.sub("…", text)
