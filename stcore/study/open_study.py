"""A study under review: what the window, the commands and scripts all drive.

    with OpenStudy.open(path, job=job) as study:    # a recording or a study; resumes it or makes it
        study.record(edit)                          # on disk when this returns; `undo` and `redo` likewise
        sentence = study.refresh(job)               # brings `study.analysis` up to date; can be cancelled
        study.store_results()                       # when idle; `close` and `sign_off` do it too

Any thread may call any method. Only those that take a `Job` compute, and the others do not wait for them.
What the properties give is frozen. A change that fails or is cancelled leaves the study as it was.
"""

import threading
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from stcore.edits.values import Edit
from stcore.edits.wording import step_text
from stcore.errors import StudyError
from stcore.export.folder import export_results
from stcore.job import CancelledError, Job
from stcore.recording.base import ImportOptions, Patient
from stcore.results import Analysis, Settings
from stcore.results.reviewed import ReportStrip, Reviewed, SignOff
from stcore.study import acquire, locations
from stcore.study.contents import Results
from stcore.study.effect import effect_text, outcome_text
from stcore.study.errors import EditError, RecordingMovedError, SignedOffError
from stcore.study.history import History
from stcore.study.study_file import StudyFile
from stcore.study.validation import checked_edit, checked_strip, plain, plain_text
from stcore.version import VERSION

if TYPE_CHECKING:
    from stcore.pipeline import Pipeline

_NO_ANSWERS = ImportOptions()
_DEFAULTS = Settings()


class OpenStudy:
    """Made by `open`, `create`, `resume` or `read`."""

    def __init__(self, opened: acquire.Opened, job: Job | None = None) -> None:
        # The study file; after `read` of a recording, that recording.
        self.path = opened.path
        # None only after `read` of a study whose recording is missing.
        self.recording = opened.recording
        # What the user should be told on opening.
        self.warnings = tuple(opened.warnings)
        # The name that the log gives to what is done from now on.
        self.reader = acquire.login_name()
        self._details, self._history, self._file = opened.details, opened.history, opened.file
        self._results = self._stored = opened.results
        # The results of another release, which undoing must bring back as they were.
        self._inherited = opened.results if self.engine_notice else None
        self._pipeline, self._resources = opened.pipeline, opened.resources
        self._is_closed = False
        # Always taken in this order.
        self._computing = threading.RLock()
        self._writing = threading.RLock()
        self._starting = threading.Lock()
        try:
            self._catch_up(job)
        except BaseException:
            self._resources.close()
            raise

    @classmethod
    def open(
        cls,
        path: Path,
        options: ImportOptions = _NO_ANSWERS,
        settings: Settings = _DEFAULTS,
        job: Job | None = None,
    ) -> Self:
        """Resume a study or the study of a recording. A recording with none gets one, by these choices."""
        if locations.is_study(path):
            return cls.resume(path, job=job)
        if study_path := locations.find_study(path):
            return cls.resume(study_path, path, job)
        return cls.create(None, path, options, settings, job)

    @classmethod
    def create(
        cls,
        study_path: Path | None,
        recording_path: Path,
        options: ImportOptions = _NO_ANSWERS,
        settings: Settings = _DEFAULTS,
        job: Job | None = None,
        *,
        afresh: bool = False,
    ) -> Self:
        """Analyse a recording into a new study, by default beside it or else in the user's data folder.

        With `afresh`, a study that is already there is renamed and kept. That is the way on from a changed
        recording, a damaged study or wrong import options.
        """
        job = job or Job()
        return cls(acquire.create(study_path, recording_path, options, settings, job, afresh=afresh))

    @classmethod
    def resume(
        cls,
        study_path: Path,
        recording_path: Path | None = None,
        job: Job | None = None,
        *,
        to_edit: bool = True,
    ) -> Self:
        """Open a study. With `recording_path`, relink it to its recording's new place."""
        return cls(acquire.load(study_path, recording_path, job or Job(), to_edit=to_edit), job)

    @classmethod
    def read(
        cls,
        path: Path,
        options: ImportOptions = _NO_ANSWERS,
        settings: Settings = _DEFAULTS,
        job: Job | None = None,
    ) -> Self:
        """Open a study read-only, even one in use; or analyse a recording by these choices, in memory."""
        if locations.is_study(path):
            return cls.resume(path, job=job, to_edit=False)
        return cls(acquire.analyse(path, options, settings, job or Job()))

    def close(self) -> None:
        """Wait for a computation under way (cancel its job first), store the results and let go of all."""
        with self._computing, self._writing, self._resources:
            # The log has every edit, so results that cannot be stored now are computed again next time.
            with suppress(StudyError):
                self.store_results()
            self._is_closed = True
            self._file = self._pipeline = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def analysis(self) -> Analysis:
        """The latest results. They lag behind the edits until `refresh`."""
        return self._results.analysis

    @property
    def history(self) -> History:
        """The log, the edits that stand, and the steps that can be undone (`done`) and redone (`undone`)."""
        return self._history

    @property
    def is_current(self) -> bool:
        return self.analysis.edits == self._history.edits

    @property
    def is_read_only(self) -> bool:
        return self._file is None

    @property
    def sources(self) -> tuple[Path, ...]:
        """The files that no export may replace."""
        return self.path, *((self.recording.path, *self.recording.files) if self.recording else ())

    @property
    def import_options(self) -> ImportOptions:
        return self._details.recording.options

    @property
    def engine_notice(self) -> str:
        """What to tell the user of results from another release; empty if they are this one's."""
        engines = self._results.engines
        if engines == (VERSION,):
            return ""
        verb = (
            "mix it with Isoline " + ", ".join(engines[1:]) if engines[1:] else f"will use Isoline {VERSION}"
        )
        return (
            f"These results are from Isoline {engines[0]}; edits {verb}. A new analysis renews all of them."
        )

    @property
    def pipeline(self) -> "Pipeline":
        """The source of the signal and the average beats. The first use imports numba."""
        with self._starting:
            self._check_open()
            if self.recording is None:
                raise RecordingMovedError(f"{self.path}: its recording is missing; relink it")
            self._pipeline = self._pipeline or acquire.new_pipeline(self.recording, self._resources)
            return self._pipeline

    def snapshot(self) -> Reviewed:
        """Return the study as it is, at once. For an export or a report, use `reviewed`."""
        details, history, results = self._details, self._history, self._results
        return Reviewed(
            analysis=results.analysis,
            patient=details.patient,
            conclusion=details.conclusion,
            sign_off=details.sign_off,
            strips=details.strips,
            log=history.log,
            steps=history.done,
            engines=results.engines,
        )

    def reviewed(self, job: Job | None = None) -> Reviewed:
        """Return the study with results that hold every edit."""
        while True:
            self.refresh(job)
            with self._writing:
                if self.is_current:
                    return self.snapshot()

    def preview(self, settings: Settings, job: Job | None = None) -> Reviewed:
        """Return the study as other settings would make it, as a draft. Nothing is changed."""
        with self._computing:
            reviewed = self.reviewed(job)
            if settings == reviewed.analysis.settings:
                return reviewed
            results = self._computed(settings, reviewed.analysis.edits, job)
            return replace(reviewed, analysis=results.analysis, engines=results.engines, sign_off=None)

    def export(self, folder: Path, job: Job | None = None, *, anonymous: bool = False) -> list[Path]:
        """Write beats.csv and the other files directly into a folder."""
        reviewed = self.reviewed(job)
        return export_results(reviewed.anonymous() if anonymous else reviewed, folder, self.sources)

    def record(self, *edits: Edit) -> str:
        """Log edits as one undo step and return it in words. Raises EditError for one that makes no sense."""
        with self._writing:
            self._check_unlocked()
            if not edits:
                raise EditError("there is no edit to record")
            edits = tuple(checked_edit(edit, self.analysis) for edit in edits)
            return self._log("edit", step_text(edits, self.analysis.info), edits)

    def undo(self) -> str:
        """Take back the last step and return that in words; empty if there is none."""
        with self._writing:
            self._check_unlocked()
            steps = self._history.done
            return self._log("undo", f"Undone: {steps[-1].what}") if steps else ""

    def redo(self) -> str:
        with self._writing:
            self._check_unlocked()
            steps = self._history.undone
            return self._log("redo", f"Redone: {steps[-1].what}") if steps else ""

    def refresh(self, job: Job | None = None) -> str:
        """Bring `analysis` up to date with the log, and say what that did; empty if it was up to date."""
        with self._computing:
            before, edits, inherited = self.analysis, self._history.edits, self._inherited
            if edits == before.edits:
                return ""
            if inherited and (inherited.analysis.settings, inherited.analysis.edits) == (
                before.settings,
                edits,
            ):
                self._results = inherited
            else:
                self._results = self._computed(before.settings, edits, job)
            return effect_text(before, self.analysis)

    def store_results(self) -> None:
        """Write the results that have changed, so that the next opening need not compute them."""
        with self._writing:
            results = self._results
            if self._file and results is not self._stored:
                self._file.write(results=results)
                self._stored = results

    def change_settings(self, settings: Settings, job: Job | None = None) -> str:
        """Rerun what depends on the changed settings, keeping the edits. Logged, but not an undo step."""
        with self._computing:
            self._check_unlocked()
            if (settings := plain(settings)) == self.analysis.settings:
                return ""
            results = self._computed(settings, self._history.edits, job)
            return self._adopt("settings", f"Changed to {acquire.settings_text(settings)}", results)

    def analyse_again(self, job: Job | None = None) -> str:
        """Analyse from scratch with this release, keeping the settings and the edits."""
        with self._computing:
            self._check_unlocked()
            results = Results(
                self.pipeline.run(self.analysis.settings, self._history.edits, job=job), (VERSION,)
            )
            sentence = self._adopt("analysis", f"Analysed again by Isoline {VERSION}", results)
            self._inherited = None
            return sentence

    def set_patient(self, patient: Patient) -> None:
        self._change("patient", "Patient details changed", patient=plain(patient))

    def set_conclusion(self, conclusion: str) -> None:
        self._change("conclusion", "Conclusion changed", conclusion=plain_text(conclusion))

    def set_strips(self, strips: Iterable[ReportStrip]) -> None:
        """Replace the strips chosen for the report. They are kept in time order."""
        checked = sorted((checked_strip(each, self.analysis.info) for each in strips), key=lambda s: s.time_s)
        self._change("strips", f"Strips for the report: {len(checked)}", strips=tuple(checked))

    def sign_off(self, reader: str, job: Job | None = None) -> None:
        """Record the reader and the time with the results as they are, and lock the study."""
        if not (reader := plain_text(reader).strip()):
            raise EditError("signing off needs the reader's name")
        with self._computing, self._writing:
            file = self._check_unlocked()
            self.refresh(job)
            entry = acquire.log_entry(reader, "sign-off", "Signed off")
            details = replace(self._details, sign_off=SignOff(reader, entry.when))
            file.write(entry, details, self._results)
            self._details, self._history, self._stored = details, self._history.after([entry]), self._results

    def reopen(self) -> None:
        """Withdraw the sign-off, so that the review can go on. The log keeps both."""
        with self._writing:
            if self._details.sign_off:
                self._log("reopen", "Reopened after sign-off", sign_off=None)

    def _catch_up(self, job: Job | None) -> None:
        """After a crash, the log is ahead of the stored results."""
        try:
            self.refresh(job)
        except Exception as error:
            if self.is_read_only or isinstance(error, CancelledError):
                raise
            # An edit that the engine fails on must not lock the reader out of undoing it.
            self.warnings += (f"The results lack the last edits, which failed ({error}). Undo them.",)

    def _computed(self, settings: Settings, edits: tuple[Edit, ...], job: Job | None) -> Results:
        old = self._results
        analysis = self.pipeline.run(settings, edits, old.analysis, job)
        if settings.beats != old.analysis.settings.beats:
            return Results(analysis, (VERSION,))
        return Results(analysis, tuple(dict.fromkeys((*old.engines, VERSION))))

    def _adopt(self, action: str, what: str, results: Results) -> str:
        with self._writing:
            before, entry = self.analysis, acquire.log_entry(self.reader, action, what)
            self._check_unlocked().write(entry, results=results)
            self._history = self._history.after([entry])
            self._results = self._stored = results
        return outcome_text(what, before, results.analysis)

    def _change(self, action: str, what: str, **details: Any) -> None:
        with self._writing:
            self._check_unlocked()
            if replace(self._details, **details) != self._details:
                self._log(action, what, **details)

    def _log(self, action: str, what: str, edits: tuple[Edit, ...] = (), **changes: Any) -> str:
        entry, details = (
            acquire.log_entry(self.reader, action, what, edits),
            replace(self._details, **changes),
        )
        self._check_writable().write(entry, details if changes else None)
        self._history, self._details = self._history.after([entry]), details
        return what

    def _check_open(self) -> None:
        if self._is_closed:
            raise StudyError(f"{self.path}: this study has been closed")

    def _check_writable(self) -> StudyFile:
        self._check_open()
        if self._file is None:
            raise StudyError(f"{self.path}: this study is open for reading only")
        return self._file

    def _check_unlocked(self) -> StudyFile:
        file = self._check_writable()
        if self._details.sign_off:
            raise SignedOffError(f"{self.path}: this study is signed off; reopen its review to change it")
        return file
