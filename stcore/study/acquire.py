"""Getting hold of a study: its lock, file, recording and results. A failure leaves nothing behind."""

import getpass
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from stcore.edits.values import Edit
from stcore.errors import StudyError
from stcore.job import Job
from stcore.recording.base import ImportOptions, Recording
from stcore.recording.fingerprint import fingerprint
from stcore.recording.formats import open_recording
from stcore.results import Settings
from stcore.results.reviewed import LogEntry
from stcore.study import locations
from stcore.study.contents import Details, RecordingLink, Results
from stcore.study.errors import DamagedStudyError, EditError, RecordingChangedError, RecordingMovedError
from stcore.study.history import History
from stcore.study.lock import StudyLock
from stcore.study.study_file import StudyFile
from stcore.study.validation import check_in_recording, plain, plain_text
from stcore.version import VERSION

if TYPE_CHECKING:
    from stcore.pipeline import Pipeline


@dataclass
class Opened:
    """A study as it was found, and all that must be released with it."""

    path: Path
    details: Details
    history: History
    results: Results
    resources: ExitStack
    recording: Recording | None
    # None if the study may not be changed.
    file: StudyFile | None = None
    pipeline: "Pipeline | None" = None
    warnings: list[str] = field(default_factory=list)


def create(
    study_path: Path | None, path: Path, options: ImportOptions, settings: Settings, job: Job, *, afresh: bool
) -> Opened:
    """Analyse a recording and make its study: at `study_path`, or else in its usual place."""
    with _released_on_failure() as resources:
        recording = resources.enter_context(open_recording(path, options, job))
        digest = fingerprint(recording, job)
        study_path = study_path or locations.place_for_study(recording, digest)
        if study_path.exists() and not afresh:
            raise StudyError(f"{study_path}: this file exists already, and has been left as it is")
        if not study_path.parent.is_dir():
            raise StudyError(f"{study_path}: its folder does not exist")
        resources.callback(StudyLock(study_path).release)
        link = RecordingLink(locations.relative_path(recording.path, study_path), digest, plain(options))
        opened = _analysed(recording, link, settings, job, resources)
        entry = log_entry(
            login_name(), "analysis", f"Analysed by Isoline {VERSION}: {settings_text(settings)}"
        )
        if (afresh or not study_path.exists()) and (old_path := locations.set_aside(study_path)):
            opened.warnings.append(f"The earlier study has been kept as {old_path.name}.")
        opened.path, opened.history = study_path, History((entry,))
        StudyFile.create(study_path, entry, opened.details, opened.results)
        opened.file = resources.enter_context(closing(StudyFile(study_path, writable=True)))
        return opened


def analyse(path: Path, options: ImportOptions, settings: Settings, job: Job) -> Opened:
    """Analyse a recording in memory."""
    with _released_on_failure() as resources:
        recording = resources.enter_context(open_recording(path, options, job))
        return _analysed(recording, RecordingLink(recording.path.name, "", options), settings, job, resources)


def load(path: Path, moved_to: Path | None, job: Job, *, to_edit: bool) -> Opened:
    """Open a study. Only one that is not `to_edit` can do without its recording."""
    with _released_on_failure() as resources:
        warnings = []
        writable = to_edit and path.is_file()
        if writable and not (locations.is_writable(path) and locations.is_writable(path.resolve().parent)):
            writable = False
            warnings.append("This study is in a read-only place, so it cannot be changed.")
        if writable:
            resources.callback(StudyLock(path).release)
        file = resources.enter_context(closing(StudyFile(path, writable=writable)))
        details, history, results = file.load()
        _check_log(path, history, results)
        recording = None
        try:
            recording = resources.enter_context(locations.open_linked(path, details.recording, moved_to, job))
        except RecordingMovedError:
            if to_edit or history.edits != results.analysis.edits:
                raise
            warnings.append("The recording is missing; these are the study's stored results.")
        opened = Opened(path, details, history, results, resources, recording, warnings=warnings)
        if recording:
            _check_same_reading(path, recording, results)
        if writable:
            opened.file = file
            _relink(opened, file)
        return opened


def new_pipeline(recording: Recording, resources: ExitStack) -> "Pipeline":
    # Imported late: a stored study is shown without waiting for numba.
    from stcore.pipeline import Pipeline

    return resources.enter_context(closing(Pipeline(recording)))


def log_entry(who: str, action: str, what: str, edits: tuple[Edit, ...] = ()) -> LogEntry:
    now = datetime.now().astimezone().replace(microsecond=0)
    return LogEntry(plain_text(who), now, action, plain_text(what), edits)


def login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"


def settings_text(settings: Settings) -> str:
    parts = [f"method {settings.method}", f"protocol {settings.protocol}"]
    parts += [f"beats from .{settings.beats}"] if settings.beats else []
    return ", ".join(parts + [f"{name} = {value:g}" for name, value in settings.parameters])


@contextmanager
def _released_on_failure() -> Iterator[ExitStack]:
    resources = ExitStack()
    try:
        yield resources
    except BaseException:
        resources.close()
        raise


def _analysed(
    recording: Recording, link: RecordingLink, settings: Settings, job: Job, resources: ExitStack
) -> Opened:
    pipeline = new_pipeline(recording, resources)
    results = Results(pipeline.run(plain(settings), job=job), (VERSION,))
    details = Details(link, recording.info.patient)
    return Opened(recording.path, details, History(), results, resources, recording, pipeline=pipeline)


def _check_log(path: Path, history: History, results: Results) -> None:
    try:
        for step in (*history.done, *history.undone):
            for edit in step.edits:
                check_in_recording(edit, results.analysis.info)
    except EditError as error:
        raise DamagedStudyError(f"{path}: this study is damaged (in its log, {error})") from error


def _check_same_reading(path: Path, recording: Recording, results: Results) -> None:
    """A later release may read the same bytes differently, and edits would land in the wrong place."""
    then, now = results.analysis.info, recording.info
    if (len(then.lead_names), then.sample_count) != (len(now.lead_names), now.sample_count):
        cause = "no longer has the leads and length that were analysed"
        raise RecordingChangedError(
            f"{path}: {recording.path.name} {cause}; the study has been left as it is"
        )


def _relink(opened: Opened, file: StudyFile) -> None:
    link = opened.details.recording
    if (
        opened.recording
        and (path := locations.relative_path(opened.recording.path, opened.path)) != link.path
    ):
        entry = log_entry(login_name(), "relink", "Recording relinked")
        opened.details = replace(opened.details, recording=replace(link, path=path))
        file.write(entry, opened.details)
        opened.history = opened.history.after([entry])
