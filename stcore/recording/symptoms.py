"""Telling the patient's events among a file's notes from those of the recorder and the analyst."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from stcore.recording.base import DiaryEvent
from stcore.recording.text import fold, tidy

# No patient writes the same thing this often: such a note is a program's.
_MAX_REPEATS = 300

_SYMPTOM = re.compile(
    r"pain|ache|angin|dizz|vertig|palpit|breathless|short\w* of breath|dyspn|faint|syncop|nause|tight"
    r"|discomfort|light.?headed|symptom|diary|button|patient (?:event|mark|activ|trig)|\bfe(?:el|lt)"
    r"|schmerz|schwindel|atemnot|herzrasen|douleur|malaise|dolor|mareo|pijn|duizel"
)
_TECHNICAL_KINDS = (
    # No word at all, one letter, or a definition.
    r"^[\W\d_]*$|^[a-z]\W*\d*$|^##",
    # The databases' rhythm, ST, noise and tape marks.
    r"^\([a-z0-9+-]+$|^\(?a?(?:rt|s|scc|gr|lr)?st(?![a-z])|^\(?a?t\d*[-+]+\d*\)?$",
    r"^\(?(?:urd|noi)\d|^(?:missb|pse|ts)$",
    # Beat and rhythm labels.
    r"^(?:qrs|r.?(?:peak|wave)|rr|hr|[ps]?v[pe][bcs]?|pvc|pac|ap[bc]|[lr]bbb|af(?:ib|l)?|n?s?vt|vf|n?sr)\b",
    r"^(?:normal|sinus|paced|fusion|unknown|\w*ventricular|atrial|premature|nodal) ?(?:$|beat|rhy|contr|ect)",
    # The recording's beginning and end.
    r"^(?:onset|offset|start(?:ed)?|begin|stop(?:ped)?|end|pause|resume|beat)[\W\d]*$|^duration",
    r"\b(?:rec(?:ord(?:ing|er)?)?|acquisition|measurement|session|file|data|study|holter|e[ck]g)"
    r"[ _](?:start|stop|end|beg|paus|resum|gap|los|time|date|dur)",
    r"\b(?:start|stop|end|begin\w*|pause)[ _](?:of )?(?:the )?(?:rec|acq|meas|session|file|data|time|date)",
    r"aufnahme|aufzeichnung|enregistrement|grabacion|registrazione",
    # The recorder and the signal.
    r"\b(?:leads?|electrodes?|sensor|channel|signal|a1\+a2).{0,12}\b(?:on|off|loose|los[st]|fail|check|qual)",
    r"connect(?:ed|ion)|montage|calibrat|^cal\b|impedance|batter|bluetooth|firmware|sd card|memory|\bsync",
    r"\bfilter|\bgain\b|sampl\w+ rate|\bnois[ey]|art[ei]fact|saturat|overflow|unreadable",
    r"produced by|\bversion\b|^segment|^bad_|boundary",
    # Sleep scoring.
    r"lights? ?(?:on|off|out)|sleep.stage|^stage|epoch|^(?:rem|n[1-4]|wake|movement time)$",
)
_TECHNICAL = re.compile("|".join(_TECHNICAL_KINDS))


def names_a_symptom(text: str) -> bool:
    return bool(_SYMPTOM.search(fold(text)))


@lru_cache(maxsize=1024)
def is_technical(text: str) -> bool:
    """Patients write anything, so a note is theirs unless it is of a known technical kind."""
    return bool(_TECHNICAL.search(fold(tidy(text)))) and not names_a_symptom(text)


def patient_events(notes: Iterable[tuple[float, str]]) -> list[DiaryEvent]:
    """Return the notes (time_s, text) that are the patient's, each once, in time order."""
    kept = sorted({(time_s, tidy(text)) for time_s, text in notes if not is_technical(text)})
    kinds = [re.sub(r"\d", "", text) for _, text in kept]
    counts = Counter(kinds)
    return [DiaryEvent(*note) for note, kind in zip(kept, kinds, strict=True) if counts[kind] <= _MAX_REPEATS]
