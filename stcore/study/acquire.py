"""Getting hold of a study: its lock, file, recording and results. A failure leaves nothing behind."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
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
from stcore.study.contents import Details, Inputs, RecordingLink, State
from stcore.study.engine import Analyser, check_new_settings
from stcore.study.errors import (
    DamagedStudyError,
    EditError,
    RecordingChangedError,
    RecordingMovedError,
    StudyInUseError,
)
from stcore.study.history import Action, History
from stcore.study.ledger import Ledger, login_name
from stcore.study.study_file import StudyFile
from stcore.study.validation import check_in_recording, plain
from stcore.version import VERSION


def create(
    study_path: Path | None, path: Path, options: ImportOptions, settings: Settings, job: Job, *, afresh: bool
) -> tuple[Ledger, Analyser]:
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
        state, analyser = _analysed(recording, link, settings, job, resources)
        what = f"Analysed by Isoline {VERSION}: {settings_text(settings)}"
        state = replace(state, history=state.history.then(login_name(), Action.ANALYSIS, what))
        warnings = []
        if (afresh or not study_path.exists()) and (old_path := locations.set_aside(study_path)):
            warnings.append(f"The earlier study has been kept as {old_path.name}.")
        StudyFile.create(study_path, state, (recording.path, *recording.files))
        file = resources.enter_context(closing(StudyFile(study_path, writable=True)))
        return Ledger(study_path, state, file, resources, is_writable=True, warnings=warnings), analyser


def analyse(path: Path, options: ImportOptions, settings: Settings, job: Job) -> tuple[Ledger, Analyser]:
    """Analyse a recording in memory."""
    with _released_on_failure() as resources:
        recording = resources.enter_context(open_recording(path, options, job))
        link = RecordingLink(recording.path.name, "", options)
        state, analyser = _analysed(recording, link, settings, job, resources)
        return Ledger(recording.path, state, None, resources), analyser


def load(
    path: Path, moved_to: Path | None, job: Job, to_edit: bool, revision: int | None
) -> tuple[Ledger, Analyser]:
    """Open a study, or one of its signed revisions. Only to be read can it do without its recording."""
    with _released_on_failure() as resources:
        to_edit = to_edit and revision is None
        ledger = _read(path, resources, to_edit=to_edit)
        if revision is not None:
            _go_back(ledger, revision)
        state = ledger.state
        _check_log(path, state)
        ledger.cautions += _doubts_about_signature(state)
        ledger.warnings += ledger.cautions
        analysis = state.results.analysis
        try:
            recording = locations.open_linked(path, state.details.recording, analysis, moved_to, job)
        except (RecordingMovedError, RecordingChangedError, ReadDifferentlyError) as error:
            return ledger, Analyser(None, _do_without_recording(error, ledger, to_edit=to_edit))
        resources.enter_context(recording)
        analyser = resources.enter_context(closing(Analyser(recording)))
        if ledger.is_writable:
            _relink(ledger, recording)
            restrict(path, (recording.path, *recording.files))
            # The next opening tries again.
            with suppress(IsolineError):
                signing.add_missing_ecg(ledger, analyser)
        ledger.warnings += _new_warnings(recording.info, analysis.info)
        return ledger, analyser


def _read(path: Path, resources: ExitStack, *, to_edit: bool) -> Ledger:
    warnings = []
    writable = to_edit and path.is_file()
    if writable and not (is_writable(path) and is_writable(path.resolve().parent)):
        writable = False
        warnings.append("This study is in a read-only place, so it cannot be changed.")
    if writable:
        resources.callback(_lock(path).release)
    file = resources.enter_context(closing(StudyFile(path, writable=writable)))
    return Ledger(path, file.load(), file, resources, is_writable=writable, warnings=warnings)


def _go_back(ledger: Ledger, revision: int) -> None:
    signed = signing.signed_state(ledger, revision)
    ledger.is_superseded = signed.history.sign_off != ledger.state.history.sign_off
    ledger.state = signed
    if ledger.is_superseded:
        ledger.warnings.append(f"Revision {revision} no longer stands: the study was reopened.")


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
) -> tuple[State, Analyser]:
    settings = plain(settings)
    check_new_settings(settings)
    analyser = resources.enter_context(closing(Analyser(recording)))
    results = analyser.results(Inputs(settings, ()), None, job)
    return State(Details(link, settings, recording.info.patient), History(), results), analyser


def _do_without_recording(error: IsolineError, ledger: Ledger, *, to_edit: bool) -> StudyError:
    """Make the study read-only, and return the error for what needs the recording, unless opening does."""
    if isinstance(error, StudyError):
        is_missing = isinstance(error, RecordingMovedError)
        refusal = error
        may_open = not to_edit and (is_missing or bool(ledger.state.history.sign_offs))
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
        ledger.cautions.append(warning)
    if not (may_open and ledger.state.is_current):
        raise refusal
    ledger.warnings.append(warning)
    ledger.is_writable = False
    ledger.read_only_cause = warning if to_edit else ""
    return refusal


def _check_log(path: Path, state: State) -> None:
    history, results = state.history, state.results
    try:
        for step in (*history.done, *history.undone):
            for edit in step.edits:
                check_in_recording(edit, results.analysis.info)
    except EditError as error:
        raise DamagedStudyError(f"{path}: this study is damaged (in its log, {error})") from error


def _doubts_about_signature(state: State) -> list[str]:
    """Release 1.0.0 could log an edit that the signed results lack, or take one after the sign-off."""
    history, results = state.history, state.results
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
    state = ledger.state
    details = state.details
    if (path := locations.relative_path(recording.path, ledger.path)) != details.recording.path:
        relinked = replace(details, recording=replace(details.recording, path=path))
        history = state.history.then(login_name(), Action.RELINK, "Recording relinked")
        ledger.commit(State(relinked, history, state.results))
