"""Keeps a study's results in step with its log, and never mixes two engines in one result.

Another engine's results are right only for the inputs that they were computed from. Any other inputs get a
whole new analysis. The old results are then kept, and come back whenever undoing restores their inputs.
"""

from contextlib import suppress
from dataclasses import replace

from stcore.edits.effect import effect_text, outcome_text
from stcore.errors import StudyError
from stcore.results import Settings
from stcore.runtime.job import CancelledError, Job
from stcore.study.contents import Inputs, Results
from stcore.study.documents import RESULTS
from stcore.study.engine import Analyser, engine_name, is_outdated, update_text
from stcore.study.history import Action, History
from stcore.study.ledger import Ledger
from stcore.version import VERSION


class ResultsTracker:
    """One thread at a time may call the methods that take a `Job`."""

    def __init__(self, ledger: Ledger, analyser: Analyser, stored: Results) -> None:
        self.results = stored
        self._ledger = ledger
        self._analyser = analyser
        self._stored = stored
        # The history up to which no step can be withdrawn: it was computed, or found on opening.
        self._computed = ledger.history
        # What was computed but not adopted. A reader who is asked first should not wait twice.
        self._renewed: Results | None = None
        self._previewed: Results | None = None

    @property
    def is_current(self) -> bool:
        """Signed results are never computed again, whatever the log says."""
        return bool(self._ledger.history.sign_off) or self.results.inputs == self._ledger.inputs

    @property
    def is_outdated(self) -> bool:
        return is_outdated(self.results)

    def by_running_engine(self, job: Job | None) -> Results:
        """Return the present results, or if they are outdated, what this one makes of their inputs."""
        if not self.is_outdated:
            return self.results
        if not self._renewed or self._renewed.inputs != self.results.inputs:
            self._renewed = self._analyser.results(self.results.inputs, None, job)
        return self._renewed

    def preview(self, settings: Settings, job: Job | None) -> Results:
        self._previewed = self._compute(replace(self.results.inputs, settings=settings), job)
        return self._previewed

    def refresh(self, job: Job | None) -> str:
        """Compute what the log holds. If that fails, withdraw the steps that were waiting for it."""
        ledger = self._ledger
        with ledger.lock:
            ledger.settle()
            history = ledger.history
        if history.sign_off:
            return ""
        try:
            results, sentence, update = self._outcome(history, job)
            with ledger.lock:
                self._adopt(ledger.history, results, update)
        except Exception as error:
            if not isinstance(error, CancelledError):
                self._withdraw()
            raise
        self._computed = history
        return sentence

    def advance(self, history: History, job: Job | None) -> str:
        """Compute a longer history, and only then write it. The caller holds the ledger's lock."""
        self._ledger.check_unsigned()
        if history is self._ledger.history:
            return ""
        results, sentence, update = self._outcome(history, job)
        self._adopt(history, results, update)
        self._computed = history
        return sentence

    def catch_up(self, job: Job | None) -> tuple[str, ...]:
        """After a crash, the log is ahead of the stored results. Return what the user should be told."""
        was_outdated = not self.is_current and self.is_outdated
        try:
            sentence = self.refresh(job)
        except Exception as error:
            if not self._ledger.is_writable or isinstance(error, CancelledError):
                raise
            # An edit that the engine fails on must not lock the reader out of undoing it.
            return (f"The results lack the last edits, which failed ({error}). Undo them.",)
        return (f"The last edits had not been computed yet. {sentence}",) if was_outdated else ()

    def update(self, job: Job | None) -> str:
        """Compute everything anew. Only if that replaces another engine's results is it a step."""
        ledger = self._ledger
        ledger.check_unsigned()
        self.refresh(job)
        old = self.results
        if self.is_outdated:
            action, what = Action.UPDATE, update_text(old.engine)
            new = self.by_running_engine(job)
        else:
            action, what = Action.ANALYSIS, f"Analysed again by Isoline {VERSION}"
            new = self._analyser.results(old.inputs, None, job)
        with ledger.lock:
            ledger.check_unsigned()
            history = ledger.then(action, what)
            # A change of settings may be waiting for this update.
            previewed = self._previewed
            self._replace_results(history, replace(new, update=history.last_update))
            self._computed = history
            self._previewed = previewed
        return outcome_text(what, old.analysis, new.analysis)

    def store(self) -> None:
        ledger = self._ledger
        with ledger.lock:
            results = self.results
            if ledger.is_writable and not ledger.is_closed and results is not self._stored:
                ledger.settle()
                ledger.commit(ledger.history, {RESULTS: results})
                self._stored = results

    def _outcome(self, history: History, job: Job | None) -> tuple[Results, str, str]:
        """Return the results of a history, what changed, and for the log the update that they needed."""
        old, file = self.results, self._ledger.file
        inputs = Inputs.of(self._ledger.details, history)
        if inputs == old.inputs:
            return old, "", ""
        if file and (earlier := file.earlier_results(inputs)):
            action = f"Back to the results of {engine_name(earlier.engine)}"
            if (last := history.log[-1]).action in (Action.UNDO, Action.REDO):
                action = f"{last.what}. {action}"
            return earlier, outcome_text(action, old.analysis, earlier.analysis), ""
        start = self.by_running_engine(job)
        new = self._compute(inputs, job)
        effect = effect_text(start.analysis, new.analysis)
        if start is old:
            return new, effect, ""
        # The edit is not credited with what the new engine changed.
        update = update_text(old.engine)
        sentence = outcome_text(update, old.analysis, start.analysis).removesuffix(".")
        return new, f"{sentence}. {effect}" if effect else sentence, update

    def _compute(self, inputs: Inputs, job: Job | None) -> Results:
        start = self.by_running_engine(job)
        for known in (start, self._previewed):
            if known and replace(known.inputs, update=inputs.update) == inputs:
                return replace(known, update=inputs.update)
        return self._analyser.results(inputs, start, job)

    def _adopt(self, history: History, results: Results, update: str) -> None:
        ledger = self._ledger
        if results is not self.results and self.is_outdated and ledger.is_writable:
            logged = history.then(ledger.who, Action.ANALYSIS, update) if update else history
            self._replace_results(logged, results)
        else:
            if history is not ledger.history:
                ledger.commit(history)
            if results is not self.results:
                self._show(results)

    def _replace_results(self, history: History, results: Results) -> None:
        """Write results together with a history, and keep the ones before if they are another engine's."""
        kept = self._ledger.check_writable().to_keep(self.results) if self.is_outdated else {}
        self._ledger.commit(history, {**kept, RESULTS: results})
        self._show(results)
        self._stored = results

    def _show(self, results: Results) -> None:
        self.results = results
        self._renewed = self._previewed = None

    def _withdraw(self) -> None:
        ledger = self._ledger
        with ledger.lock, suppress(StudyError):
            if ledger.inputs != self.results.inputs == Inputs.of(ledger.details, self._computed):
                change = ledger.history.back_to(self._computed)
                ledger.commit(ledger.then(Action.FAILED, "Withdrawn: the last step failed", change=change))
