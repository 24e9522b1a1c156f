"""The patient's events in a WFDB record: comment annotations, and header comments that give a time."""

import glob
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from stcore.errors import RecordingError
from stcore.recording import limits
from stcore.recording.base import DiaryEvent, RecordingInfo
from stcore.recording.dates import DAY_S
from stcore.recording.diary import parse_diary
from stcore.recording.source import DataFile
from stcore.recording.symptoms import is_technical, names_a_symptom
from stcore.recording.text import decode
from stcore.recording.typed_times import TimeError
from stcore.recording.wfdb.annotations import AUX, CODE_SHIFT, FIRST_MODIFIER, NOTE, SYMBOLS, read_annotations

_OTHER_FILES = re.compile(
    r"\.(?:hea.*|dat|mat|edf|bdf|isoline.*|pdf|png|svg|csv|tsv|json|txt|xws|stf|bak)", re.I
)
_TIME = r"\d\d?(?::\d\d|h\d\d| ?[ap]\.?m\b)"
_TWO_FIELDS = re.compile(r"(?<![\d:])\d\d?:\d\d(?![\d:])")
_LABEL = re.compile(
    r"<?(?:patient )?(?:events?|diary|symptoms?|notes?)(?: ?\d\d?(?=: ))?>?[\s:=,-]+(?=\W*(?:\d|at |day ))",
    re.I,
)
_LEADING_TIME = re.compile(rf"(?:\w+ \d{{1,3}},? |[\d/.-]{{5,10}} |at |\+)?{_TIME}", re.I)


def annotated_notes(header_path: Path, rate_hz: float) -> list[DiaryEvent]:
    """Return the comments in every annotation file of a record."""
    notes: list[DiaryEvent] = []
    for path in sorted(header_path.parent.glob(f"{glob.escape(header_path.stem)}.*")):
        with suppress(RecordingError, OSError):
            if path.stem == header_path.stem and not _OTHER_FILES.fullmatch(path.suffix) and _has_notes(path):
                found = read_annotations(path, rate_hz)
                rows = np.flatnonzero(found.symbol == SYMBOLS[NOTE]).tolist()
                notes += [DiaryEvent(float(found.time_s[row]), found.aux[row]) for row in rows]
    return notes


def _has_notes(path: Path) -> bool:
    """Look for a comment that may be the patient's. Decoding a day of beats would take a second."""
    file = DataFile(path)
    if file.size > limits.MAX_ANNOTATION_BYTES or file.read(max(0, file.size - 2), 2) != b"\0\0":
        return False
    raw = file.read(0, file.size)
    codes = np.frombuffer(raw, "<u2", len(raw) // 2) >> CODE_SHIFT
    main = np.flatnonzero((codes < FIRST_MODIFIER) | (codes == AUX))
    texts_at = 2 * main[1:][(codes[main[:-1]] == NOTE) & (codes[main[1:]] == AUX)]
    texts = (raw[at + 2 : at + 2 + raw[at]].partition(b"\0")[0] for at in texts_at.tolist())
    return not all(is_technical(decode(text)) for text in texts)


def commented_notes(comments: Sequence[str], info: RecordingInfo) -> list[DiaryEvent]:
    """Return the comments that read as a diary, at infinity where a time does not fit."""
    lines = list(filter(None, map(_diary_line, comments)))
    try:
        return list(parse_diary("\n".join(lines), info))
    except TimeError:
        return [event for line in lines for event in _placed_alone(line, info)]


def _diary_line(comment: str) -> str:
    """Return a comment that has a time and is labelled as an event, begins with it, or names a symptom."""
    label = _LABEL.match(comment)
    line = re.sub(r"\[([^\[\]]*)\]", r"\1", comment[label.end() if label else 0 :])
    is_entry = label or _LEADING_TIME.match(line) or names_a_symptom(line)
    return line if is_entry and re.search(_TIME, line, re.I) else ""


def _placed_alone(line: str, info: RecordingInfo) -> tuple[DiaryEvent, ...]:
    """WFDB's own tools write elapsed time, as h:mm:ss or m:ss, so try that where the clock does not fit."""
    elapsed = replace(info, start_clock_s=None)
    readings = [(line, info)]
    if info.start_clock_s is None:
        readings.append((_TWO_FIELDS.sub(lambda found: f"0:{found[0]:0>5}", line, count=1), elapsed))
    elif re.search(r"\d:\d\d:\d\d", line) and info.duration_s < DAY_S:
        readings.append((line, elapsed))
    for text, start in readings:
        with suppress(TimeError):
            return parse_diary(text, start)
    return (DiaryEvent(math.inf, line),)
