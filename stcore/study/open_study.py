"""A study under review: what the window, the commands and scripts all drive.

    with OpenStudy.open(path, job=job) as study:    # a recording or a study; resumes it or makes it
        study.record(edit)                          # on disk when this returns; `undo` and `redo` likewise
        sentence = study.refresh(job)               # brings `study.analysis` up to date; can be cancelled
        study.store_results()                       # when idle; `close` and `sign_off` do it too

Any thread may call any method. Only those that take a `Job` compute, and the others do not wait for them.
What the properties give is frozen. A change that fails leaves the study as it was.
"""

import threading
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from stcore.edits.anchors import anchor_edits
from stcore.edits.wording import settings_text, step_text, strips_text
from stcore.errors import StudyError
from stcore.export.folder import export_results
from stcore.recording.base import ImportOptions, Patient
from stcore.results import Analysis, Settings
from stcore.results.edit_values import Edit
from stcore.results.report_ecg import ReportEcg
from stcore.results.reviewed import Change, ReportStrip, Reviewed
from stcore.runtime.job import Job
from stcore.study import acquire, locations, signing
from stcore.study.contents import reviewed_of
from stcore.study.engine import check_new_settings, engine_name
from stcore.study.errors import EditError
from stcore.study.history import Action, History
from stcore.study.patient import checked_patient
from stcore.study.staleness import facts_of
from stcore.study.tracker import ResultsTracker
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
        self.path = opened.ledger.path
        # None if a study is read without its recording.
        self.recording = opened.recording
        # What the user should be told on opening.
        self.warnings = tuple(opened.warnings)
        self._cautions = tuple(opened.cautions)
        self._ledger = opened.ledger
        self._analyser = opened.analyser
        self._resources = opened.resources
        self._tracker = ResultsTracker(opened.ledger, opened.analyser, opened.results)
        # Always taken before the ledger's lock.
        self._computing = threading.RLock()
        try:
            self.warnings += self._tracker.catch_up(job)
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
        revision: int | None = None,
    ) -> Self:
        """Open a study. With `recording_path`, relink it to its recording's new place."""
        return cls(acquire.load(study_path, recording_path, job or Job(), to_edit, revision), job)

    @classmethod
    def read(
        cls,
        path: Path,
        options: ImportOptions = _NO_ANSWERS,
        settings: Settings = _DEFAULTS,
        job: Job | None = None,
        *,
        revision: int | None = None,
    ) -> Self:
        """Open a study read-only, even one in use; or analyse a recording by these choices, in memory.

        With `revision`, the study is as it was when that one was signed, whatever became of the recording.
        """
        if locations.is_study(path):
            return cls.resume(path, job=job, to_edit=False, revision=revision)
        if revision is not None:
            raise StudyError(f"{path}: this is a recording; only its study has revisions")
        return cls(acquire.analyse(path, options, settings, job or Job()))

    def close(self) -> None:
        """Wait for a computation under way (cancel its job first), store the results and let go of all."""
        with self._computing, self._ledger.lock, self._resources:
            # The log has every edit, so results that cannot be stored now are computed again next time.
            with suppress(StudyError):
                self.store_results()
            self._ledger.is_closed = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def reader(self) -> str:
        """The name that the log gives to what is done from now on."""
        return self._ledger.reader

    @reader.setter
    def reader(self, name: str) -> None:
        self._ledger.reader = name

    @property
    def analysis(self) -> Analysis:
        """The latest results. They lag behind the log until `refresh`."""
        return self._tracker.results.analysis

    @property
    def history(self) -> History:
        """The log, the edits that stand, and the steps that can be undone (`done`) and redone (`undone`)."""
        return self._ledger.history

    @property
    def is_current(self) -> bool:
        return self._tracker.is_current

    @property
    def is_read_only(self) -> bool:
        return self._ledger.is_closed or not self._ledger.is_writable

    @property
    def sources(self) -> tuple[Path, ...]:
        """The files that no export may replace, or be more readable than."""
        return self.path, *((self.recording.path, *self.recording.files) if self.recording else ())

    @property
    def import_options(self) -> ImportOptions:
        return self._ledger.details.recording.options

    @property
    def needs_update(self) -> bool:
        """Whether the results are another engine's, so that any edit or new setting would renew them all."""
        return self._tracker.is_outdated

    @property
    def engine_notice(self) -> str:
        """What to tell the user of results from another engine; empty if they are this one's."""
        if not self.needs_update:
            return ""
        origin = f"These results are from {engine_name(self._tracker.results.engine)}."
        if self.recording and self.recording.info.events and not self.analysis.info.events:
            origin += " They lack the diary that the recording holds."
        if self.history.sign_off or self.is_read_only:
            return origin
        return f"{origin} An edit first updates them to Isoline {VERSION}."

    @property
    def pipeline(self) -> "Pipeline":
        """The source of the signal and the average beats. The first use imports numba."""
        self._ledger.check_open()
        return self._analyser.pipeline

    def snapshot(self) -> Reviewed:
        """Return the study as it is, at once. For an export or a report, use `reviewed`."""
        reviewed = reviewed_of(self._ledger.details, self.history, self._tracker.results)
        return replace(reviewed, is_superseded=self._ledger.is_superseded, cautions=self._cautions)

    def reviewed(self, job: Job | None = None) -> Reviewed:
        """Return the study with results that hold every edit."""
        while True:
            self.refresh(job)
            with self._ledger.lock:
                if self.is_current:
                    return self.snapshot()

    def revision(self, number: int) -> Reviewed:
        """Return the study as it was signed for the first, second, … time."""
        reviewed = reviewed_of(*signing.signed_state(self._ledger, number))
        stands = reviewed.sign_off == self.history.sign_off and not self._ledger.is_superseded
        return replace(reviewed, is_superseded=not stands, cautions=self._cautions)

    def report_ecg(self, reviewed: Reviewed) -> ReportEcg | None:
        """Return the ECG that a report shows: a revision's own, or the recording's, if it is there."""
        return signing.report_ecg(self._ledger, self._analyser if self.recording else None, reviewed)

    def preview(self, settings: Settings, job: Job | None = None) -> Reviewed:
        """Return the study as other settings would make it, as a draft. Nothing is changed."""
        with self._computing:
            reviewed = self.reviewed(job)
            if (settings := plain(settings)) == reviewed.analysis.settings:
                return reviewed
            check_new_settings(settings, reviewed.analysis.settings)
            return self._draft(reviewed, settings, job)

    def preview_update(self, job: Job | None = None) -> Reviewed:
        """Return the study as `update` would make it, as a draft. Nothing is changed."""
        with self._computing:
            reviewed = self.reviewed(job)
            return self._draft(reviewed, reviewed.analysis.settings, job)

    def export(self, folder: Path, job: Job | None = None, *, anonymous: bool = False) -> list[Path]:
        """Write beats.csv and the other files directly into a folder."""
        reviewed = self.reviewed(job)
        return export_results(reviewed.anonymous() if anonymous else reviewed, folder, self.sources)

    def record(self, *edits: Edit) -> str:
        """Log edits as one step and return it in words. Raises EditError for one that makes no sense.

        If the `refresh` that follows fails, the step is withdrawn.
        """
        with self._ledger.lock:
            self._ledger.check_unsigned()
            return self._log(self._with_edits(edits, self.analysis))

    def undo(self) -> str:
        """Take back the last step of any kind, and return that in words; empty if there is none."""
        with self._ledger.lock:
            return self._log(self._ledger.undone(corrections_only=False))

    def redo(self) -> str:
        with self._ledger.lock:
            return self._log(self._ledger.redone(corrections_only=False))

    def refresh(self, job: Job | None = None) -> str:
        """Bring `analysis` up to date with the log, and say what that did; empty if it was up to date."""
        with self._computing:
            return self._tracker.refresh(job)

    def store_results(self) -> None:
        """Write the results that have changed, so that the next opening need not compute them."""
        self._tracker.store()

    def apply(self, *edits: Edit, job: Job | None = None) -> str:
        """As `record` and `refresh`, but the step is logged only once it has been computed."""
        with self._computing, self._ledger.lock:
            self._ledger.check_unsigned()
            history = self._with_edits(edits, self._tracker.by_running_engine(job).analysis)
            return self._tracker.advance(history, job)

    def undo_correction(self, job: Job | None = None) -> str:
        """Take back the last correction, past any other steps, and say what that did."""
        with self._computing, self._ledger.lock:
            return self._tracker.advance(self._ledger.undone(corrections_only=True), job)

    def redo_correction(self, job: Job | None = None) -> str:
        with self._computing, self._ledger.lock:
            return self._tracker.advance(self._ledger.redone(corrections_only=True), job)

    def change_settings(self, settings: Settings, job: Job | None = None) -> str:
        """Rerun what depends on the changed settings, keeping the edits."""
        with self._computing:
            self._ledger.check_unsigned()
            settings = plain(settings)
            if self.preview(settings, job).analysis is self.analysis:
                return ""
            # As a step of its own, the update stands even if the settings are changed back.
            update = f"{self.update(job).removesuffix('.')}. " if self.needs_update else ""
            what = f"Changed to {settings_text(settings)}"
            with self._ledger.lock:
                history = self._ledger.then(Action.SETTINGS, what, change=Change(settings=settings))
                return update + self._tracker.advance(history, job)

    def update(self, job: Job | None = None) -> str:
        """Analyse from scratch with this engine, keeping the settings and the edits, and say what changed.

        Another engine's results are kept, and the update is a step that `undo` takes back.
        """
        with self._computing:
            return self._tracker.update(job)

    def set_patient(self, patient: Patient) -> None:
        """Raises EditError for a new birth date or age that cannot be."""
        checked = checked_patient(patient, self.snapshot().patient)
        self._set(Action.PATIENT, "Patient details changed", checked)

    def set_conclusion(self, conclusion: str) -> None:
        """Writing the same text again says that it fits the present findings."""
        with self._computing, self._ledger.lock:
            self._ledger.check_unsigned()
            reviewed = self.reviewed()
            if conclusion != reviewed.conclusion or reviewed.conclusion_stale:
                change = Change(conclusion=plain_text(conclusion), facts=facts_of(reviewed.analysis))
                self._log(self._ledger.then(Action.CONCLUSION, "Conclusion changed", change=change))

    def set_strips(self, strips: Iterable[ReportStrip]) -> None:
        """Replace the strips chosen for the report. They are kept in time order."""
        checked = sorted((checked_strip(each, self.analysis.info) for each in strips), key=lambda s: s.time_s)
        what = strips_text(len(checked) - len(self.snapshot().strips))
        self._set(Action.STRIPS, what, tuple(checked))

    def set_clinic(self, text: str) -> None:
        """Keep the text of the clinic's settings file with the study. That is logged, but is not a step."""
        with self._ledger.lock:
            self._ledger.check_unsigned()
            if text != self._ledger.details.clinic:
                history = self._ledger.then(Action.CLINIC, "The clinic's settings stored")
                self._ledger.commit(history, details=replace(self._ledger.details, clinic=text))

    def sign_off(self, reader: str, job: Job | None = None) -> None:
        """Store the study as it is, with the ECG of its report, as a revision; and lock it."""
        if not (reader := plain_text(reader).strip()):
            raise EditError("signing off needs the reader's name")
        with self._computing, self._ledger.lock:
            self._ledger.check_unsigned()
            self.refresh(job)
            signing.sign(self._ledger, self._analyser, self._tracker.results, reader)

    def reopen(self, reason: str = "") -> None:
        """Let a signed review go on. Its revision stays, and the next report says that it is amended."""
        with self._ledger.lock:
            self._ledger.settle()
            if self.history.sign_off:
                change = Change(reason=plain_text(reason).strip())
                self._ledger.commit(
                    self._ledger.then(Action.REOPEN, "Reopened after sign-off", change=change)
                )
                # In a study that can be edited, they are about the signature.
                self._cautions = ()

    def _draft(self, reviewed: Reviewed, settings: Settings, job: Job | None) -> Reviewed:
        results = self._tracker.preview(settings, job)
        origin = engine_name(reviewed.engine)
        renewed = f"Isoline {VERSION} computed these results anew; the study's own are from {origin}."
        draft = replace(reviewed, analysis=results.analysis, engine=results.engine, sign_off=None)
        return replace(draft, is_superseded=False, cautions=(renewed,) if self.needs_update else ())

    def _with_edits(self, edits: tuple[Edit, ...], analysis: Analysis) -> History:
        if not edits:
            raise EditError("there is no edit to record")
        edits = tuple(checked_edit(edit, analysis) for edit in edits)
        standing = self.history.edits
        edits = anchor_edits((*standing, *edits), analysis)[len(standing) :]
        return self._ledger.then(Action.EDIT, step_text(edits, analysis.info), edits)

    def _log(self, history: History) -> str:
        if history is self.history:
            return ""
        self._ledger.commit(history)
        return history.log[-1].what

    def _set(self, action: Action, what: str, value: Any) -> None:
        with self._ledger.lock:
            self._ledger.check_unsigned()
            if value != getattr(self._ledger.details.after(self.history), action):
                self._log(self._ledger.then(action, what, change=Change(**{action.value: value})))
