"""All the files of one analysis, in one folder."""

import json
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from stcore.export import tables
from stcore.export.summary import write_summary
from stcore.export.wfdb_files import write_annotations
from stcore.files.whole_file import clear_leftovers, refuse_to_replace, write_together
from stcore.results.reviewed import Reviewed

_SUMMARY_FILE = "summary.json"
_RHYTHM_FILE = "rhythm.csv"
_ANNOTATIONS_SUFFIX = ".st"
# Windows forbids these characters, drops dots and spaces at the end, and takes these names for devices.
_RESERVED_CHARACTERS = re.compile(r'[/\\:*?"<>|\x00-\x1f]|[. ](?=[. ]*$)')
_DEVICE_NAME = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[0-9¹²³]) *(?=\.|$)", re.IGNORECASE)


def export_results(reviewed: Reviewed, folder: Path, sources: Iterable[Path] = ()) -> list[Path]:
    """Write the files, all or none, and return them.

    None may take the place of one of the `sources`, or be more readable than they are.
    """
    analysis, sources = reviewed.analysis, tuple(sources)
    writers = {
        "beats.csv": tables.write_beats,
        "trends.csv": tables.write_trends,
        "episodes.csv": tables.write_episodes,
        "shifts.csv": tables.write_shifts,
        "events.csv": tables.write_events,
        _RHYTHM_FILE: tables.write_rhythm,
        file_name(analysis.info.name) + _ANNOTATIONS_SUFFIX: write_annotations,
    }
    # An empty table would say that nothing was flagged.
    if analysis.rhythm_flags is None:
        del writers[_RHYTHM_FILE]
    paths = [folder / name for name in (*writers, _SUMMARY_FILE)]
    refuse_to_replace(paths, sources)
    clear_leftovers(folder)
    obsolete = _earlier_files(folder, sources, paths)
    with write_together(paths, sources, obsolete) as (*temporaries, summary):
        for write, temporary in zip(writers.values(), temporaries, strict=True):
            write(temporary, analysis)
        write_summary(summary, reviewed)
    return paths


def file_name(text: str) -> str:
    """Return a name that stays within its folder, and that every system accepts."""
    name = _RESERVED_CHARACTERS.sub("_", text) or "_"
    device = _DEVICE_NAME.match(name)
    return f"{device[1]}_{name[device.end() :]}" if device else name


def _earlier_files(folder: Path, sources: Sequence[Path], paths: Sequence[Path]) -> list[Path]:
    """Return those files of an earlier export that none of `paths` replaces. NAME.st may name a patient."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        earlier = json.loads((folder / _SUMMARY_FILE).read_text("utf-8"))["recording"]["name"]
        names = {earlier, *(source.stem for source in sources)}
        candidates = {folder / (each + _ANNOTATIONS_SUFFIX) for each in map(file_name, names)}
        candidates.add(folder / _RHYTHM_FILE)
        kept = [path for path in (*sources, *paths) if path.exists()]
        return [path for path in candidates if path.is_file() and not any(map(path.samefile, kept))]
    return []
