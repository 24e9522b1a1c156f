"""Getting hold of a study: its lock, file, recording and results. A failure leaves nothing behind."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from stcore.edits.wording import settings_text
from stcore.errors import IsolineError, StudyError
from stcore.files.file_lock import FileLock
from stcore.files.permissions import is_writable, restrict
from stcore.recording.base import ImportOptions, ReadDifferentlyError, Recording, RecordingInfo
from stcore.recording.fingerprint import fingerprint
from stcore.recording.formats import open_recording
from stcore.results import Settings
from stcore.runtime.job import Job
from stcore.study import locations, signing
from stcore.study.contents import Details, Inputs, RecordingLink, Results
from stcore.study.engine import Analyser, check_new_settings
from stcore.study.errors import (
    DamagedStudyError,
    EditError,
    RecordingChangedError,
    RecordingMovedError,
    StudyInUseError,
)
from stcore.study.history import Action, History
from stcore.study.ledger import Ledger
from stcore.study.study_file import StudyFile
from stcore.study.validation import check_in_recording, plain
from stcore.version import VERSION


@dataclass
class Opened:
    """A study as it was found, and all that must be released with it."""

    ledger: Ledger
    results: Results
    recording: Recording | None
    analyser: Analyser
    resources: ExitStack
    warnings: list[str] = field(default_factory=list)
    # Those of the warnings that put the stored results in doubt.
    cautions: list[str] = field(default_factory=list)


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
        resources.callback(_lock(study_path).release)
        link = RecordingLink(locations.relative_path(recording.path, study_path), digest, plain(options))
        opened = _analysed(recording, link, settings, job, resources)
        details = opened.ledger.details
        what = f"Analysed by Isoline {VERSION}: {settings_text(settings)}"
        if (afresh or not study_path.exists()) and (old_path := locations.set_aside(study_path)):
            opened.warnings.append(f"The earlier study has been kept as {old_path.name}.")
        history = opened.ledger.then(Action.ANALYSIS, what)
        StudyFile.create(study_path, history, details, opened.results, (recording.path, *recording.files))
        file = resources.enter_context(closing(StudyFile(study_path, writable=True)))
        opened.ledger = Ledger(study_path, details, file.history(), file, is_writable=True)
        return opened


def analyse(path: Path, options: ImportOptions, settings: Settings, job: Job) -> Opened:
    """Analyse a recording in memory."""
    with _released_on_failure() as resources:
        recording = resources.enter_context(open_recording(path, options, job))
        return _analysed(recording, RecordingLink(recording.path.name, "", options), settings, job, resources)


def load(path: Path, moved_to: Path | None, job: Job, to_edit: bool, revision: int | None) -> Opened:
    """Open a study, or one of its signed revisions. Only to be read can it do without its recording."""
    with _released_on_failure() as resources:
        warnings = []
        to_edit = to_edit and revision is None
        writable = to_edit and path.is_file()
        if writable and not (is_writable(path) and is_writable(path.resolve().parent)):
            writable = False
            warnings.append("This study is in a read-only place, so it cannot be changed.")
        if writable:
            resources.callback(_lock(path).release)
        file = resources.enter_context(closing(StudyFile(path, writable=writable)))
        details, history, results = file.load()
        ledger = Ledger(path, details, history, file, is_writable=writable)
        if revision is not None:
            details, history, results = signing.signed_state(ledger, revision)
            is_superseded = history.sign_off != ledger.history.sign_off
            ledger = Ledger(path, details, history, file, is_writable=False)
            ledger.is_superseded = is_superseded
            warnings += [f"Revision {revision} no longer stands: the study was reopened."] * is_superseded
        _check_log(path, history, results)
        cautions = _doubts_about_signature(history, results)
        warnings += cautions
        try:
            recording = locations.open_linked(path, details.recording, results.analysis, moved_to, job)
        except (RecordingMovedError, RecordingChangedError, ReadDifferentlyError) as error:
            warning, refusal = _without_recording(error, ledger, results, to_edit=to_edit)
            ledger.is_writable = False
            ledger.read_only_cause = warning if to_edit else ""
            cautions += [warning] if isinstance(error, ReadDifferentlyError) else []
            return Opened(ledger, results, None, Analyser(refusal), resources, [*warnings, warning], cautions)
        resources.enter_context(recording)
        analyser = resources.enter_context(closing(Analyser(recording)))
        if writable:
            _relink(ledger, recording)
            restrict(path, (recording.path, *recording.files))
            # The next opening tries again.
            with suppress(IsolineError):
                signing.add_missing_ecg(ledger, analyser, results)
        warnings += _new_warnings(recording.info, results.analysis.info)
        return Opened(ledger, results, recording, analyser, resources, warnings, cautions)


@contextmanager
def _released_on_failure() -> Iterator[ExitStack]:
    resources = ExitStack()
    try:
        yield resources
    except BaseException:
        resources.close()
        raise


def _lock(study_path: Path) -> FileLock:
    """One editor a study. The lock is on a file beside it, so as not to shut out those who only read."""
    real = study_path.resolve()
    try:
        return FileLock(real.with_name(f".{real.name}.lock"))
    except BlockingIOError:
        raise StudyInUseError(f"{study_path}: this study is open in another window or script") from None
    except OSError as error:
        raise StudyError(f"{study_path}: cannot be locked for editing: {error.strerror}") from error


def _analysed(
    recording: Recording, link: RecordingLink, settings: Settings, job: Job, resources: ExitStack
) -> Opened:
    settings = plain(settings)
    check_new_settings(settings)
    analyser = resources.enter_context(closing(Analyser(recording)))
    results = analyser.results(Inputs(settings, ()), None, job)
    details = Details(link, settings, recording.info.patient)
    ledger = Ledger(recording.path, details, History(), None, is_writable=False)
    return Opened(ledger, results, recording, analyser, resources)


def _without_recording(
    error: IsolineError, ledger: Ledger, results: Results, *, to_edit: bool
) -> tuple[str, StudyError]:
    """Return the warning, and the error for whatever needs the recording. Raise it if opening does."""
    if isinstance(error, StudyError):
        is_missing = isinstance(error, RecordingMovedError)
        refusal = error
        may_open = not to_edit and (is_missing or bool(ledger.history.sign_offs))
        cause = "is missing" if is_missing else "has changed since it was analysed"
        warning = f"The recording {cause}; these are the study's stored results."
    else:
        refusal = RecordingChangedError(f"{error}; start a new study of it")
        may_open = True
        cause = str(error).partition(": ")[2]
        warning = (
            f"These results may be wrong, since this release reads the recording differently ({cause})."
            " To go on, start a new study of it."
        )
    if not may_open or not (ledger.history.sign_off or results.inputs == ledger.inputs):
        raise refusal
    return warning, refusal


def _check_log(path: Path, history: History, results: Results) -> None:
    try:
        for step in (*history.done, *history.undone):
            for edit in step.edits:
                check_in_recording(edit, results.analysis.info)
    except EditError as error:
        raise DamagedStudyError(f"{path}: this study is damaged (in its log, {error})") from error


def _doubts_about_signature(history: History, results: Results) -> list[str]:
    """Release 1.0.0 could log an edit that the signed results lack, or take one after the sign-off."""
    if not history.sign_off:
        return []
    if len(history.when_signed(history.sign_off.number).edits) == len(history.edits):
        if len(history.edits) == len(results.analysis.edits):
            return []
        return [
            "The log holds an edit that the signed results do not. It will count if the study is reopened."
        ]
    return ["This study was edited after it was signed off. Reopen it, check it and sign it again."]


def _new_warnings(now: RecordingInfo, stored: RecordingInfo) -> list[str]:
    """Return what this release finds wrong with the file and an earlier one did not, such as its checksum."""
    # The names of channels that are left out may have changed, and may hold the file's name.
    return [text for text in now.warnings if text not in stored.warnings and not text.startswith("Channel")]


def _relink(ledger: Ledger, recording: Recording) -> None:
    details = ledger.details
    if (path := locations.relative_path(recording.path, ledger.path)) != details.recording.path:
        relinked = replace(details, recording=replace(details.recording, path=path))
        ledger.commit(ledger.then(Action.RELINK, "Recording relinked"), details=relinked)
