"""Choosing what to open, and the way on when it is refused."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from stcore.errors import IsolineError, StudyError
from stcore.recording.base import ImportOptions, NeedsAnswerError, ReadDifferentlyError
from stcore.runtime.job import Job
from stcore.study import errors, locations
from stcore.study.open_study import OpenStudy

from ..dialogs import files
from ..dialogs.message import MessageDialog
from ..presentation.failures import cause_of
from ..review.workspace import Workspace

_NO_ANSWERS = ImportOptions()
_LOST_RECORDING = errors.RecordingMovedError, errors.RecordingChangedError, ReadDifferentlyError
_KEPT = "The present study is not overwritten: it is kept beside the new one, under another name."


def _signed_study(path: Path) -> Path | None:
    """Return the study of a recording, or a study itself, if it has ever been signed."""
    with suppress(IsolineError):
        found = locations.peek(path)
        return found.study_path if found.was_signed else None
    return None


class OpenFlow:
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        self._parent = parent
        self._workspace = workspace
        # Whether the file that is being opened is to get a new study.
        self._afresh: Path | None = None

    def _start_folder(self) -> Path:
        recent = self._workspace.preferences.recent_files
        return recent[0].parent if recent else Path.home()

    def choose_file(self) -> None:
        if path := files.choose_recording(self._parent, "Open a recording or a study", self._start_folder()):
            self._workspace.open(path)

    def choose_folder(self) -> None:
        if path := files.choose_folder(self._parent, "Open a folder of recordings", self._start_folder()):
            self._workspace.open(path)

    def refused(self, path: Path, error: Exception) -> None:
        is_afresh = self._afresh == path
        self._afresh = None
        if isinstance(error, NeedsAnswerError) and not locations.is_study(path):
            if options := self._ask(path, _NO_ANSWERS):
                (self._start_afresh if is_afresh else self._workspace.open)(path, options)
            return
        # A study's own errors name its file, which stands for the recording too.
        text = cause_of(error, None if isinstance(error, StudyError) else path)
        remedies = dict[str, Callable[[], object]]()
        is_study = locations.is_study(path)
        has_lost_recording = isinstance(error, _LOST_RECORDING)
        if has_lost_recording and (study_path := _signed_study(path)):
            remedies["View what was signed"] = partial(self._read_signed, study_path)
        if isinstance(error, errors.StudyInUseError):
            remedies["Open for reading only"] = partial(self._read, path)
        elif has_lost_recording and is_study:
            remedies["Find the recording…"] = partial(self._relink, path)
        elif (has_lost_recording or isinstance(error, errors.DamagedStudyError)) and not is_study:
            text += f"\n\nYou can start a new study of this recording. {_KEPT}"
            remedies["Start a new study"] = partial(self._start_afresh, path)
        MessageDialog(self._parent, "This cannot be opened", text, remedies).open()

    def remedies_for(self, error: BaseException) -> dict[str, Callable[[], object]]:
        """Return the ways on from a failure of the study that is open."""
        if isinstance(error, errors.ChangedElsewhereError) and (review := self._workspace.review):
            return {"Open it again": partial(self._open_again, review.model.study.path)}
        return {}

    def _open_again(self, study_path: Path) -> None:
        self._workspace.close()
        self._workspace.open(study_path)

    def _read_signed(self, study_path: Path) -> None:
        def last_revision(job: Job) -> OpenStudy:
            with OpenStudy.read(study_path, job=job) as study:
                number = len(study.history.sign_offs)
            return OpenStudy.read(study_path, job=job, revision=number)

        self._workspace.open_by(study_path, last_revision)

    def _ask(self, path: Path, options: ImportOptions) -> ImportOptions | None:
        from ..dialogs.import_step import ask_import_options

        try:
            return ask_import_options(self._parent, path, options)
        except IsolineError as error:
            self._workspace.failed.emit(error)
            return None

    def _read(self, path: Path) -> None:
        self._workspace.open_by(path, lambda job: OpenStudy.read(locations.find_study(path) or path, job=job))

    def _relink(self, study_path: Path) -> None:
        if path := files.choose_recording(self._parent, "Find the study's recording", study_path.parent):
            self._workspace.open_by(study_path, lambda job: OpenStudy.resume(study_path, path, job))

    def _start_afresh(self, path: Path, options: ImportOptions = _NO_ANSWERS) -> None:
        if self._workspace.recording_path == path:
            self._workspace.close()
        self._afresh = path
        settings = self._workspace.preferences.clinic.settings
        self._workspace.open_by(path, partial(OpenStudy.create, None, path, options, settings, afresh=True))

    def import_again(self) -> None:
        path = self._workspace.recording_path
        known = self._workspace.open_review().model.study.import_options
        if path and (options := self._ask(path, known)) and options != known:
            text = (
                f"Reading the recording in another way starts a new study, without the present edits. {_KEPT}"
            )
            remedies = {"Start a new study": partial(self._start_afresh, path, options)}
            MessageDialog(self._parent, "Start a new study?", text, remedies).open()
