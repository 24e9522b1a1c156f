"""The recordings in a folder."""

import os
import re
from contextlib import suppress
from pathlib import Path

from stcore.errors import RecordingError
from stcore.recording.format_detection import HEAD_BYTES, Format, format_by_content, is_document
from stcore.recording.source import DataFile
from stcore.recording.text import decode_document
from stcore.recording.wfdb.header import read_header
from stcore.recording.wfdb.paths import beside, signal_path

# A damaged file with one of these endings is listed, so that its failure is reported and not overlooked.
_RECORDING_SUFFIXES = (".hea", ".edf", ".bdf", ".ishne", ".csv", ".tsv")
# The first columns of the tables that Isoline writes.
_OWN_TABLE = re.compile(r"time_s,(?:label|hr_bpm|kind|text)\b|lead,lead_name,|kind,onset_s,")


def find_recordings(folder: Path | str) -> list[Path]:
    """Return one path for each recording in a folder and its subfolders, sorted."""
    if not Path(folder).is_dir():
        raise RecordingError(f"{folder}: no such folder")

    def refuse(error: OSError) -> None:
        if Path(error.filename) == Path(folder):
            raise RecordingError(f"{folder}: cannot be read ({error.strerror})") from error

    found: list[Path] = []
    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not name.startswith((".", "__MACOSX"))]
        found += _among([Path(parent, name) for name in names if not name.startswith(".")])
    return sorted(found)


def _among(paths: list[Path]) -> list[Path]:
    formats = {path: format_ for path in paths if (format_ := _format_of(path))}
    parts: set[str] = set()
    for path in (path for path, format_ in formats.items() if format_ is Format.WFDB):
        with suppress(RecordingError, OSError):
            header = read_header(path)
            named = [beside(path, f"{name}.hea") for name, _ in header.segments]
            # A header that only describes an EDF or ISHNE file is the same recording.
            named += [signal_path(path, line.file_name) for line in header.signals]
            parts.update(part.name.lower() for part in named if part != path)
    return [path for path in formats if path.name.lower() not in parts]


def _format_of(path: Path) -> Format | None:
    suffix = path.suffix.lower()
    try:
        head = DataFile(path).read(0, HEAD_BYTES)
    except (RecordingError, OSError):
        head = b""
    # PhysioNet keeps old headers as .hea- and the like.
    if (format_ := format_by_content(head)) and not re.fullmatch(r"\.hea.+|\.bak|\.orig", suffix):
        return format_
    text = decode_document(head) if is_document(head) else ""
    if path.name == "cohort.csv" or _OWN_TABLE.match(text):
        return None
    if suffix in _RECORDING_SUFFIXES or (suffix == ".ecg" and not head):
        return Format.WFDB if suffix == ".hea" else Format.TABLE
    return Format.TABLE if suffix == ".txt" and _is_table(text) else None


def _is_table(text: str) -> bool:
    from stcore.recording.table.layout import find_layout

    lines = text.splitlines()[:-1]
    if len(lines) > 50 and sum(map(str.isdecimal, text)) > sum(map(str.isalpha, text)):
        with suppress(RecordingError):
            return bool(find_layout(lines))
    return False
