"""A study at one moment: all that exports and the report are made from."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime

from stcore.recording.base import Patient, RecordingInfo
from stcore.results import Analysis, Episode, Settings
from stcore.results import edit_values as values
from stcore.results.edit_values import Edit
from stcore.version import VERSION

ANONYMOUS_NAME = "recording"
# What stands for the text of an event, so that an episode still reads as symptomatic.
WITHHELD = "withheld"

# WFDB's default name for a signal, which studies of format 1 hold. A list of channels may have cut it short.
_RECORD_NAME = re.compile(r"\brecord (?:[^,]*, (?=signal \d)|\S*…)", re.IGNORECASE)
_LEFT_OUT_CHANNELS = re.compile(
    r"(?<=^Channel ).*(?= was left out)|^Channels left out[^:]*: (.*)\.$", re.DOTALL
)
_DATE = r"\b\d{1,4}([-/.])\w{1,3}\1\d{1,4}\b"
# Shorter words would match lead names and ordinary text.
_SHORTEST_PRIVATE_WORD = 3
# A file that is called "ecg" names nobody, and must not hide the names of its leads.
_COMMON_WORDS = {"ecg", "ekg", "holter", "lead", "channel", "signal", "record", "recording"}

# What registries write where the age is not known.
UNKNOWN_AGE = "999"


@dataclass(frozen=True)
class Engine:
    """What computed a result. The models of release 1.0.0 are not known."""

    release: str = VERSION
    # (file name, hash) of each trained model, and (name, value) of every parameter of the method.
    models: tuple[tuple[str, str], ...] = ()
    parameters: tuple[tuple[str, int | float], ...] = ()
    # Only in a study of format 1: the other releases that recomputed part of the result after an edit.
    recomputed_by: tuple[str, ...] = ()


@dataclass(frozen=True)
class SignOff:
    reader: str
    when: datetime
    # That of the revision, from 1.
    number: int = 1
    # Such as "3F9A-12C4-77B0". Empty if release 1.0.0 reopened the study, and so kept no revision.
    fingerprint: str = ""


@dataclass(frozen=True)
class Amendment:
    """Why a signed review was reopened. The reason may be empty."""

    replaces: SignOff
    reason: str


@dataclass(frozen=True)
class ReportStrip:
    """An ECG strip that the reader chose for the report, centred on `time_s`. No `leads` means all."""

    time_s: float
    leads: tuple[int, ...] = ()
    caption: str = ""


@dataclass(frozen=True)
class Fact:
    """One finding that a conclusion may state."""

    what: str
    onset_s: float = 0
    end_s: float = 0
    # In µV, or in beats a minute.
    size: float = 0


@dataclass(frozen=True)
class Change:
    """What an entry of the log sets, other than edits. A field left None is not its concern."""

    settings: Settings | None = None
    patient: Patient | None = None
    conclusion: str | None = None
    strips: tuple[ReportStrip, ...] | None = None
    # The findings for which the conclusion was written.
    facts: tuple[Fact, ...] | None = None
    is_ready: bool | None = None
    is_urgent: bool | None = None
    # Of a sign-off, and of a reopening.
    fingerprint: str | None = None
    reason: str | None = None
    # Only up to format 2, after steps that failed: the numbers of those that are left done, and undone.
    steps_left: tuple[tuple[int, ...], tuple[int, ...]] | None = None


@dataclass(frozen=True)
class LogEntry:
    """Who did what, and when. `what` holds no patient details and none of the reader's own text."""

    who: str
    when: datetime
    action: str
    what: str
    edits: tuple[Edit, ...] = ()
    change: Change = Change()
    # Its place in the log, from 1.
    number: int = 0


@dataclass(frozen=True, eq=False)
class Reviewed:
    analysis: Analysis
    patient: Patient = field(default_factory=Patient)
    conclusion: str = ""
    # None in a draft.
    sign_off: SignOff | None = None
    strips: tuple[ReportStrip, ...] = ()
    # All that was ever done, and of that the corrections in force.
    log: tuple[LogEntry, ...] = ()
    steps: tuple[LogEntry, ...] = ()
    engine: Engine = field(default_factory=Engine)
    is_anonymous: bool = False
    # Every sign-off up to this moment, and why the last but this one no longer stands.
    sign_offs: tuple[SignOff, ...] = ()
    amendment: Amendment | None = None
    # The text of the clinic's settings file, as used for this study; empty if there was none.
    clinic: str = ""
    # This is a signed revision, and the study has been reopened since.
    is_superseded: bool = False
    # What must be said wherever these results go, but is no part of them or of a signature.
    cautions: tuple[str, ...] = ()
    # The findings are no longer those for which the conclusion was written.
    conclusion_stale: bool = False
    # Marks for whoever signs. Signing takes both off.
    is_ready: bool = False
    is_urgent: bool = False

    @property
    def warnings(self) -> tuple[str, ...]:
        return *self.cautions, *self.analysis.summary.warnings

    @property
    def engines(self) -> tuple[str, ...]:
        """The releases that computed the results. Only a study of format 1 can have more than one."""
        return self.engine.release, *self.engine.recomputed_by

    def anonymous(self) -> "Reviewed":
        """Return this without the patient, the recording's name and date, and all that anyone typed."""
        mask = mask_for(self.analysis.info, self.patient)
        return replace(
            self,
            analysis=_anonymous_analysis(self.analysis, mask),
            patient=Patient(),
            conclusion="",
            strips=tuple(replace(strip, caption="") for strip in self.strips),
            log=tuple(_anonymous_entry(entry, mask) for entry in self.log),
            steps=tuple(_anonymous_entry(entry, mask) for entry in self.steps),
            amendment=self.amendment and replace(self.amendment, reason=self.amendment.reason and WITHHELD),
            cautions=tuple(map(mask, self.cautions)),
            is_anonymous=True,
        )


def anonymous_info(info: RecordingInfo, mask: Callable[[str], str]) -> RecordingInfo:
    return replace(
        info,
        name=ANONYMOUS_NAME,
        lead_names=tuple(map(mask, info.lead_names)),
        start_date=None,
        patient=Patient(),
        warnings=tuple(map(mask, info.warnings)),
        overridden=tuple(map(mask, info.overridden)),
        events=tuple(replace(event, text=WITHHELD) for event in info.events),
    )


def _anonymous_analysis(analysis: Analysis, mask: Callable[[str], str]) -> Analysis:
    def masked(texts: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(map(mask, texts))

    def uncommented(episode: Episode) -> Episode:
        return replace(episode, comment="") if episode.comment else episode

    return replace(
        analysis,
        info=anonymous_info(analysis.info, mask),
        edits=tuple(map(_anonymous_edit, analysis.edits)),
        episodes=tuple(map(uncommented, analysis.episodes)),
        faults=analysis.faults and tuple(replace(each, reason=mask(each.reason)) for each in analysis.faults),
        verdict_notices=masked(analysis.verdict_notices),
        summary=replace(analysis.summary, warnings=masked(analysis.summary.warnings)),
    )


def _anonymous_entry(entry: LogEntry, mask: Callable[[str], str]) -> LogEntry:
    edits = tuple(map(_anonymous_edit, entry.edits))
    return replace(entry, what=mask(entry.what), edits=edits, change=Change())


def _anonymous_edit(edit: Edit) -> Edit:
    match edit:
        case values.JudgeEpisode() if edit.comment:
            return replace(edit, comment="")
        case values.AddEvent() | values.DeleteEvent():
            return replace(edit, text=WITHHELD)
        case values.ChangeEvent():
            return replace(edit, from_text=WITHHELD, text=WITHHELD)
        case values.SetStart():
            return replace(edit, day=None)
    return edit


def mask_for(info: RecordingInfo, patient: Patient) -> Callable[[str], str]:
    """Return what hides all that a text may repeat from the file: its name, the patient, a date."""
    words = {info.name}
    for known in (patient, info.patient):
        words |= {known.identifier, known.birth_date, known.name, *re.split(r"[\W_]+", known.name)}
        words |= set(map(str.strip, known.notes.splitlines()))
    words = {
        word for word in words if len(word) >= _SHORTEST_PRIVATE_WORD and word.lower() not in _COMMON_WORDS
    }
    longest_first = sorted(words, key=len, reverse=True)
    private = re.compile("|".join([*map(_as_word, longest_first), _DATE]), re.IGNORECASE)

    def mask(text: str) -> str:
        text = _LEFT_OUT_CHANNELS.sub(lambda found: found[0].replace(found[1] or found[0], "…"), text)
        return private.sub("…", _RECORD_NAME.sub("", text))

    return mask


def _as_word(word: str) -> str:
    """A word of letters also ends at a digit or at a new capital, as in "Smith2" or "V5SmithJ"."""
    if not word.isalpha():
        return rf"(?<![^\W_]){re.escape(word)}(?![^\W_])"
    return rf"(?:(?<![^\W\d_])|(?-i:(?=[A-Z]))){word}(?-i:(?![a-z]))"
