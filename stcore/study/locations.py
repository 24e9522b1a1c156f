"""Where the study of a recording is kept, and how each finds the other."""

import glob
import os
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from stcore.errors import IsolineError, RecordingError, StudyError
from stcore.files import user_folders
from stcore.files.permissions import is_writable
from stcore.recording.base import ReadDifferentlyError, Recording
from stcore.recording.fingerprint import fingerprint, fingerprint_file
from stcore.recording.format_detection import recognise
from stcore.recording.rereading import check_scale, reopen_recording
from stcore.results import Analysis
from stcore.runtime.job import Job
from stcore.study.contents import RecordingLink
from stcore.study.errors import RecordingChangedError, RecordingMovedError
from stcore.study.overview import Overview
from stcore.study.study_file import StudyFile

SUFFIX = ".isoline"
_SQLITE_START = b"SQLite format 3\0"


def peek(path: Path) -> Overview:
    """Look at the study of a recording, or at a study, without locking it. Raises StudyError if damaged."""
    study_path = path if is_study(path) else find_study(path)
    if study_path is None:
        return Overview()
    with closing(StudyFile(study_path, writable=False, overview_only=True)) as file:
        return file.overview()


def is_study(path: Path) -> bool:
    if path.suffix.lower() == SUFFIX:
        return True
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(len(_SQLITE_START)) == _SQLITE_START
    return False


def data_folder() -> Path:
    """Return the user's folder for the studies of recordings in read-only places."""
    return user_folders.data_folder() / "studies"


def find_study(path: Path) -> Path | None:
    """Return the study of the recording that `path` opens, or None if it has none."""
    path = _header_of(path)
    if not path.exists():
        return None
    if not _studies_in_data_folder(path) or is_writable(path.parent):
        return _find_beside(path) or _find_in_data_folder(path)
    return _find_in_data_folder(path) or _find_beside(path)


def place_for_study(recording: Recording, link_fingerprint: str) -> Path:
    """Return where a new study goes: NAME.isoline, or NAME.EXT.isoline if another recording has that."""
    if is_writable(recording.path.parent):
        usual, distinct = _beside(recording.path)
        return distinct if distinct.exists() or _is_anothers(usual, recording.path) else usual
    try:
        data_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise StudyError(f"{data_folder()}: no study can be kept here: {error.strerror}") from error
    return data_folder() / f"{recording.path.stem}-{link_fingerprint[-8:]}{SUFFIX}"


def set_aside(study_path: Path) -> Path | None:
    """Make room for a new study. Return the new name of the one that was there, if there was one."""
    if not study_path.exists() and not Path(f"{study_path}-journal").exists():
        return None
    number = 1
    while (aside := study_path.with_suffix(f".old{number}{SUFFIX}")).exists():
        number += 1
    try:
        # A journal that a crash left belongs to the old file, and would damage a new one.
        for ending in ("-journal", ""):
            with suppress(FileNotFoundError):
                Path(f"{study_path}{ending}").rename(f"{aside}{ending}")
    except OSError as error:
        raise StudyError(f"{study_path}: cannot be set aside: {error.strerror}") from error
    return aside if aside.exists() else None


def relative_path(recording_path: Path, study_path: Path) -> str:
    try:
        return Path(os.path.relpath(_real(recording_path), study_path.resolve().parent)).as_posix()
    except ValueError:
        # On another Windows drive.
        return _real(recording_path).as_posix()


def open_linked(
    study_path: Path, link: RecordingLink, analysis: Analysis, moved_to: Path | None, job: Job
) -> Recording:
    """Open a study's recording, and make sure that it is the one that was analysed, read the same way."""
    path = moved_to or _linked_path(study_path, link)
    if moved_to is None and not path.exists():
        raise RecordingMovedError(f"{study_path}: its recording is no longer at {path}; relink it")
    cause = "is not the recording that was analysed, or has changed since"
    changed = RecordingChangedError(f"{study_path}: {path.name} {cause}; the study has been left as it is")
    try:
        recording = reopen_recording(path, link.options, analysis.info, job)
    except RecordingError as error:
        try:
            is_unchanged = fingerprint_file(path, job) == link.fingerprint
        except RecordingError:
            if moved_to:
                raise error from None
            # A header may stay behind when its signal file is archived.
            message = f"{study_path}: its recording cannot be read; relink it ({error})"
            raise RecordingMovedError(message) from error
        raise (ReadDifferentlyError(str(error)) if is_unchanged else changed) from error
    with ExitStack() as on_failure:
        on_failure.enter_context(recording)
        if fingerprint(recording, job) != link.fingerprint:
            raise changed
        # Only a study of format 1 lacks the signal numbers. Its release may have taken another unit.
        if not analysis.info.signal_numbers:
            beats = analysis.beats
            check_scale(recording, beats.time_s + beats.knot_ms / 1000, beats.knot_uv)
        on_failure.pop_all()
    return recording


def _header_of(path: Path) -> Path:
    """A WFDB record goes by its header, whichever of its names it is opened by."""
    try:
        return recognise(path)[1]
    except (IsolineError, OSError):
        return path


def _beside(path: Path) -> tuple[Path, Path]:
    return path.with_name(path.stem + SUFFIX), path.with_name(path.name + SUFFIX)


def _real(path: Path) -> Path:
    """The file itself may be a link into an archive; the study belongs with the link."""
    return path.parent.resolve() / path.name


def _linked_path(study_path: Path, link: RecordingLink) -> Path:
    return Path(os.path.normpath(study_path.resolve().parent / link.path))


def _link_of(study_path: Path) -> RecordingLink:
    with closing(StudyFile(study_path, writable=False, overview_only=True)) as file:
        return file.details().recording


def _find_beside(path: Path) -> Path | None:
    existing = (study_path for study_path in reversed(_beside(path)) if study_path.exists())
    return next((study_path for study_path in existing if _belongs_to(study_path, path)), None)


def _studies_in_data_folder(path: Path) -> list[Path]:
    return sorted(data_folder().glob(f"{glob.escape(path.stem)}-{'[0-9a-f]' * 8}{SUFFIX}"))


def _find_in_data_folder(path: Path) -> Path | None:
    """One place may hold another recording each day, as a card does, so here the content decides."""
    doubtful = None
    for study_path in _studies_in_data_folder(path):
        try:
            link = _link_of(study_path)
        except StudyError:
            doubtful = doubtful or study_path
            continue
        if _matches(path, link):
            return study_path
        if _linked_path(study_path, link) == _real(path):
            doubtful = study_path
    # Opening it will say what is wrong with it.
    return doubtful


def _belongs_to(study_path: Path, path: Path) -> bool:
    link = _link_of(study_path)
    linked = _linked_path(study_path, link)
    if not linked.exists():
        return linked.name == path.name or _matches(path, link)
    return linked.samefile(path) or (linked.name == path.name and _matches(path, link))


def _is_anothers(study_path: Path, path: Path) -> bool:
    try:
        return not _belongs_to(study_path, path)
    except StudyError:
        return False


def _matches(path: Path, link: RecordingLink) -> bool:
    try:
        return fingerprint_file(path) == link.fingerprint
    except IsolineError:
        return False
