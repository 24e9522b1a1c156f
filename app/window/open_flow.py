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
from ..dialogs.message import MessageDialog, reveal
from ..presentation.failures import cause_of
from ..review.workspace import Workspace

_Remedies = dict[str, Callable[[], object]]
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
            self._ask(
                path, _NO_ANSWERS, partial(self._start_afresh if is_afresh else self._workspace.open, path)
            )
            return
        # A study's own errors name its file, which stands for the recording too.
        text = cause_of(error, None if isinstance(error, StudyError) else path)
        remedies = _Remedies()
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
        self._explain("This cannot be opened", text, remedies)

    def complain(self, error: BaseException) -> None:
        """Tell of a failure, and offer the ways on from it."""
        remedies = _Remedies()
        if isinstance(error, errors.ChangedElsewhereError) and (review := self._workspace.review):
            remedies["Open it again"] = partial(self._open_again, review.model.study.path)
        self._explain("This could not be done", cause_of(error), remedies)

    def _explain(self, title: str, text: str, remedies: _Remedies) -> None:
        if self._workspace.preferences.options.anonymous:
            remedies = {"&Show the cause": partial(self._show_once, title, text, remedies)}
            text = "The cause may name the patient or the file, and identifiers are hidden."
        self._show_once(title, text, remedies)

    def _show_once(self, title: str, text: str, remedies: _Remedies) -> None:
        if not any(
            each.text == text and each.isVisible() for each in self._parent.findChildren(MessageDialog)
        ):
            MessageDialog(self._parent, title, text, remedies).open()

    def _open_again(self, study_path: Path) -> None:
        self._workspace.close()
        self._workspace.open(study_path)

    def _read_signed(self, study_path: Path) -> None:
        def last_revision(job: Job) -> OpenStudy:
            with OpenStudy.read(study_path, job=job) as study:
                number = len(study.history.sign_offs)
            return OpenStudy.read(study_path, job=job, revision=number)

        self._workspace.open_by(study_path, last_revision)

    def _ask(self, path: Path, known: ImportOptions, then: Callable[[ImportOptions], None]) -> None:
        from ..dialogs.import_step import ask_import_options

        def ask() -> None:
            try:
                options = ask_import_options(self._parent, path, known)
            except IsolineError as error:
                self._workspace.failed.emit(error)
            else:
                if options:
                    then(options)

        reveal(self._parent, self._workspace.preferences, ask)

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
        text = f"Reading the recording in another way starts a new study, without the present edits. {_KEPT}"

        def confirm(path: Path, options: ImportOptions) -> None:
            if options != known:
                remedies = {"Start a new study": partial(self._start_afresh, path, options)}
                MessageDialog(self._parent, "Start a new study?", text, remedies).open()

        if path:
            self._ask(path, known, partial(confirm, path))
