"""A study under review: what the window, the commands and scripts all drive.

Every change takes one path, `_advance`: it is computed, then written, and only then seen. So one that fails
or is cancelled leaves the study as it was. Any thread may call any method; changes take turns, and reading
never waits for them.
"""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

from stcore.edits.anchors import anchor_edits
from stcore.edits.effect import effect_text, outcome_text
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
from stcore.study.contents import Results, State
from stcore.study.documents import RESULTS
from stcore.study.engine import Analyser, check_new_settings, engine_name, is_outdated, update_text
from stcore.study.errors import EditError
from stcore.study.history import Action, History
from stcore.study.ledger import Ledger, login_name
from stcore.study.overview import Overview
from stcore.study.patient import checked_patient
from stcore.study.staleness import facts_of
from stcore.study.validation import checked_edit, checked_strip, plain, plain_text
from stcore.version import VERSION

if TYPE_CHECKING:
    from stcore.pipeline import Pipeline

_NO_ANSWERS = ImportOptions()
_DEFAULTS = Settings()
_MARKS = {"is_ready": "ready to sign", "is_urgent": "urgent"}


class OpenStudy:
    """Made by `open`, `create`, `resume` or `read`. A method that returns a text says what it did."""

    def __init__(self, ledger: Ledger, analyser: Analyser, job: Job | None = None) -> None:
        # The study file; after `read` of a recording, that recording.
        self.path = ledger.path
        # None if a study is read without its recording.
        self.recording = analyser.recording
        # The name that the log gives to what is done from now on.
        self.reader = login_name()
        self._ledger = ledger
        self._analyser = analyser
        self._lock = threading.RLock()
        self._stored = ledger.state.results
        try:
            # After a crash, the log is ahead of the stored results.
            sentence = self._advance(self.history, job)
        except BaseException:
            ledger.resources.close()
            raise
        if sentence and is_outdated(self._stored):
            ledger.warnings.append(f"The last edits had not been computed yet. {sentence}")
        # What the user should be told on opening.
        self.warnings = tuple(ledger.warnings)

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
        return cls(*acquire.create(study_path, recording_path, options, settings, job, afresh=afresh))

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
        return cls(*acquire.load(study_path, recording_path, job or Job(), to_edit, revision), job)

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
        return cls(*acquire.analyse(path, options, settings, job or Job()))

    def close(self) -> None:
        """Wait for a change under way (cancel its job first), store the results and let go of all."""
        with self._lock, self._ledger.resources:
            # The log has every edit, so results that cannot be stored now are computed again next time.
            with suppress(StudyError):
                self.store_results()
            self._ledger.is_closed = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def analysis(self) -> Analysis:
        return self._ledger.state.results.analysis

    @property
    def history(self) -> History:
        """The log, the edits in force, and the steps that can be undone (`done`) and redone (`undone`)."""
        return self._ledger.state.history

    @property
    def is_read_only(self) -> bool:
        return self._ledger.is_closed or not self._ledger.is_writable

    @property
    def sources(self) -> tuple[Path, ...]:
        """The files that no export may replace, or be more readable than."""
        return self.path, *((self.recording.path, *self.recording.files) if self.recording else ())

    @property
    def import_options(self) -> ImportOptions:
        return self._ledger.state.details.recording.options

    @property
    def needs_update(self) -> bool:
        """Whether the results are another engine's, so that any edit or new setting would renew them all."""
        return is_outdated(self._ledger.state.results)

    @property
    def engine_notice(self) -> str:
        """What to tell the user of results from another engine; empty if they are this one's."""
        if not self.needs_update:
            return ""
        origin = f"These results are from {engine_name(self._ledger.state.results.engine)}."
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

    def reviewed(self) -> Reviewed:
        """Return the study as it is."""
        ledger = self._ledger
        reviewed = ledger.state.reviewed()
        return replace(reviewed, is_superseded=ledger.is_superseded, cautions=tuple(ledger.cautions))

    def overview(self) -> Overview:
        state = self._ledger.state
        analysis = state.results.analysis
        found = Overview(self.path, analysis.info, analysis.summary, analysis.rhythm_flags)
        return found.after(state.details, state.history)

    def revision(self, number: int) -> Reviewed:
        """Return the study as it was signed for the first, second, … time."""
        reviewed = signing.signed_state(self._ledger, number).reviewed()
        is_superseded = reviewed.sign_off != self.history.sign_off or self._ledger.is_superseded
        return replace(reviewed, is_superseded=is_superseded, cautions=tuple(self._ledger.cautions))

    def report_ecg(self, reviewed: Reviewed) -> ReportEcg | None:
        """Return the ECG that a report shows: a revision's own, or the recording's, if it is there."""
        return signing.report_ecg(self._ledger, self._analyser, reviewed)

    def preview(self, settings: Settings, job: Job | None = None) -> Reviewed:
        """Return the study as other settings would make it, as a draft. Nothing is changed."""
        if (settings := plain(settings)) == self.analysis.settings:
            return self.reviewed()
        check_new_settings(settings, self.analysis.settings)
        return self.preview_update(job, settings)

    def preview_update(self, job: Job | None = None, settings: Settings | None = None) -> Reviewed:
        """Return the study as this engine would make it, with its own or other `settings`, as a draft."""
        with self._lock:
            state = self._ledger.state
            start = self._analyser.renewed(state.results, job)
            inputs = replace(start.inputs, settings=settings or start.inputs.settings)
            results = self._analyser.results(inputs, start, job)
            origin = engine_name(state.results.engine)
        renewed = f"Isoline {VERSION} computed these results anew; the study's own are from {origin}."
        draft = replace(state, results=results).reviewed()
        return replace(draft, sign_off=None, cautions=(renewed,) if start is not state.results else ())

    def export(self, folder: Path, *, anonymous: bool = False) -> list[Path]:
        """Write beats.csv and the other files directly into a folder."""
        reviewed = self.reviewed()
        return export_results(reviewed.anonymous() if anonymous else reviewed, folder, self.sources)

    def apply(self, *edits: Edit, job: Job | None = None) -> str:
        """Make edits as one step. Raises EditError for one that makes no sense."""
        with self._changing() as history:
            if not edits:
                raise EditError("there is no edit to make")
            analysis = self._analyser.renewed(self._ledger.state.results, job).analysis
            checked = (checked_edit(edit, analysis) for edit in edits)
            edits = anchor_edits((*history.edits, *checked), analysis)[len(history.edits) :]
            what = step_text(edits, analysis.info)
            return self._advance(history.then(self.reader, Action.EDIT, what, edits), job)

    def undo(self, job: Job | None = None, *, corrections_only: bool = False) -> str:
        """Take back the last step, or the last correction past any others. With none, the text is empty."""
        with self._changing() as history:
            return self._advance(history.after_undo(self.reader, corrections_only), job)

    def redo(self, job: Job | None = None, *, corrections_only: bool = False) -> str:
        with self._changing() as history:
            return self._advance(history.after_redo(self.reader, corrections_only), job)

    def change_settings(self, settings: Settings, job: Job | None = None) -> str:
        """Rerun what depends on the changed settings, keeping the edits."""
        with self._changing() as history:
            if (settings := plain(settings)) == self.analysis.settings:
                return ""
            check_new_settings(settings, self.analysis.settings)
            # As a step of its own, the update stays even if the settings are changed back.
            history = self._with_update() if self.needs_update else history
            what, change = f"Changed to {settings_text(settings)}", Change(settings=settings)
            return self._advance(history.then(self.reader, Action.SETTINGS, what, change=change), job)

    def update(self, job: Job | None = None) -> str:
        """Analyse from scratch with this engine, keeping the settings and the edits.

        Another engine's results are kept, and the update is a step that `undo` takes back.
        """
        with self._changing() as history:
            if self.needs_update:
                return self._advance(self._with_update(), job)
            old, what = self._ledger.state, f"Analysed again by Isoline {VERSION}"
            self._analyser.drafts.clear()
            results = self._analyser.results(old.inputs, None, job)
            self._ledger.commit(State(old.details, history.then(self.reader, Action.ANALYSIS, what), results))
            return outcome_text(what, old.results.analysis, results.analysis)

    def set_patient(self, patient: Patient) -> None:
        """Raises EditError for a new birth date or age that cannot be."""
        with self._changing():
            before = self.reviewed().patient
            if (patient := checked_patient(patient, before)) != before:
                self._note(Action.PATIENT, "Patient details changed", patient=patient)

    def set_conclusion(self, conclusion: str) -> None:
        """Writing the same text again says that it fits the present findings."""
        with self._changing():
            reviewed, conclusion = self.reviewed(), plain_text(conclusion)
            is_new = conclusion != reviewed.conclusion
            if is_new or reviewed.conclusion_stale:
                what = "Conclusion changed" if is_new else "Conclusion checked against the findings"
                self._note(Action.CONCLUSION, what, conclusion=conclusion, facts=facts_of(self.analysis))

    def set_strips(self, strips: Iterable[ReportStrip]) -> None:
        """Replace the strips chosen for the report. They are kept in time order."""
        with self._changing():
            checked = (checked_strip(each, self.analysis.info) for each in strips)
            new, old = tuple(sorted(checked, key=lambda strip: strip.time_s)), self.reviewed().strips
            if new != old:
                self._note(Action.STRIPS, strips_text(len(new) - len(old)), strips=new)

    def toggle(self, mark: Literal["is_ready", "is_urgent"]) -> str:
        """Put a mark on the study, or take it off. That is logged, but is not a step."""
        with self._changing() as history:
            marks = {name: bool(getattr(history.marks, name)) != (name == mark) for name in _MARKS}
            what = f"{'Marked' if marks[mark] else 'No longer'} {_MARKS[mark]}"
            return self._note(Action.MARK, what, **marks)

    def set_clinic(self, text: str) -> None:
        """Keep the text of the clinic's settings file with the study. That is logged, but is not a step."""
        with self._changing() as history:
            state = self._ledger.state
            if text != state.details.clinic:
                history = history.then(self.reader, Action.CLINIC, "The clinic's settings stored")
                self._ledger.commit(State(replace(state.details, clinic=text), history, state.results))

    def sign_off(self, reader: str) -> None:
        """Store the study as it is, with the ECG of its report, as a revision; and lock it."""
        if not (reader := plain_text(reader).strip()):
            raise EditError("signing off needs the reader's name")
        with self._changing():
            signing.sign(self._ledger, self._analyser, reader)

    def reopen(self, reason: str = "") -> None:
        """Let a signed review go on. Its revision stays, and the next report says that it is amended."""
        with self._lock:
            if self.history.sign_off:
                self._note(Action.REOPEN, "Reopened after sign-off", reason=plain_text(reason).strip())
                # In a study that can be edited, they are about the signature.
                self._ledger.cautions.clear()

    def store_results(self) -> None:
        """Write the results if they have changed, so that the next opening need not compute them."""
        with self._lock:
            state = self._ledger.state
            if not self.is_read_only and state.results is not self._stored:
                self._ledger.commit(state, {RESULTS: state.results})
                self._stored = state.results

    @contextmanager
    def _changing(self) -> Iterator[History]:
        with self._lock:
            self._ledger.check_unsigned()
            yield self.history

    def _with_update(self) -> History:
        return self.history.then(self.reader, Action.UPDATE, update_text(self._ledger.state.results.engine))

    def _note(self, action: Action, what: str, **values: Any) -> str:
        return self._advance(self.history.then(self.reader, action, what, change=Change(**values)), None)

    def _advance(self, history: History, job: Job | None) -> str:
        """Compute the results of a history, write it, and only then make both the study's."""
        ledger, old = self._ledger, self._ledger.state
        new = replace(old, history=history)
        is_longer = history is not old.history
        sentence = history.log[-1].what if is_longer else ""
        documents: dict[str, Results] = {}
        if not new.is_current:
            new, sentence = self._computed(new, job)
            if ledger.is_writable and is_outdated(old.results):
                # They exist only for the inputs that they had, and come back whenever undoing restores those.
                documents = ledger.check_writable().to_keep(old.results) | {RESULTS: new.results}
        if is_longer or documents:
            ledger.commit(new, documents)
        else:
            ledger.state = new
        self._analyser.drafts.clear()
        return sentence

    def _computed(self, state: State, job: Job | None) -> tuple[State, str]:
        """Return the state with results that fit its log, and what changed. Two engines are never mixed."""
        old, history, file = state.results, state.history, self._ledger.file
        last = history.log[-1]
        if file and (earlier := file.earlier_results(state.inputs)):
            action = f"{last.what}. Back to the results of {engine_name(earlier.engine)}"
            return replace(state, results=earlier), outcome_text(action, old.analysis, earlier.analysis)
        start = self._analyser.renewed(old, job)
        results = self._analyser.results(state.inputs, start, job)
        # The effect of a correction names it. That of any other step does not.
        sentences = [last.what] if last.action in (Action.UNDO_OTHER, Action.REDO_OTHER) else []
        if start is not old:
            # An edit is not credited with what the new engine changed.
            update = update_text(old.engine)
            sentences.append(outcome_text(update, old.analysis, start.analysis).removesuffix("."))
            if history.last_update <= old.update:
                history = history.then(self.reader, Action.ANALYSIS, update)
        sentences.append(effect_text(start.analysis, results.analysis))
        return State(state.details, history, results), ". ".join(filter(None, sentences))
