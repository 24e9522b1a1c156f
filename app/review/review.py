"""One open study as the window sees it. Whatever takes time runs on a worker."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from stcore.arrays import Floats
from stcore.edits.values import Edit
from stcore.edits.wording import counted
from stcore.job import CancelledError, Job
from stcore.results import TREND_STEP_S, Analysis, Episode, Settings
from stcore.results.reviewed import Reviewed
from stcore.study.checks import Check
from stcore.study.errors import EditError
from stcore.study.open_study import OpenStudy

from ..presentation.lookup import beat_near
from ..presentation.marks import Marks
from ..presentation.wording import Wording
from .close_up import CloseUp
from .corrections import Corrections
from .findings import Findings
from .navigation import Navigation
from .overlay import Overlay, overlay_of
from .preferences import Options, Preferences
from .scope import Scope
from .view import Span, View
from .worker import Task, Worker

# The log holds every edit at once. The results follow when the reader pauses for this long.
_STORE_AFTER_MS = 5000
# A click lands on a beat that is this near.
_SNAP_S = 2


class Review(QObject):
    analysis_changed = Signal()
    # The log, the patient, the sign-off, or whether anything is under way.
    state_changed = Signal()
    episode_changed = Signal()
    overlay_changed = Signal()
    # The user pressed Escape.
    dismissed = Signal()
    said = Signal(str)
    progressed = Signal(str, float)
    failed = Signal(Exception)

    def __init__(
        self, study: OpenStudy, findings: Findings, preferences: Preferences, parent: QObject | None = None
    ) -> None:
        super().__init__(parent)
        self.study, self.preferences, self._findings = study, preferences, findings
        self.info = findings.analysis.info
        self.reviewed = study.snapshot()
        # As last typed, so that it can be saved again if the disk refused it.
        self.conclusion = self.reviewed.conclusion
        self.overlay: Overlay | None = None
        # The episode at the cursor, in the active lead if that has one.
        self.episode: Episode | None = None
        # Writes are never cancelled, and never wait for a computation.
        self._writer, self._engine, self._spare = (
            Worker(name, self) for name in ("write", "engine", "spare")
        )
        self._refreshing: Task | None = None
        self._long_tasks: list[Task] = []
        self._asked_for: Settings | None = None
        self._store_timer = QTimer(self, singleShot=True, interval=_STORE_AFTER_MS)
        self._store_timer.timeout.connect(self._store)
        self.view = View(self.info.duration_s, findings.leads, self)
        self.view.cursor_changed.connect(self._find_episode)
        self.view.leads_changed.connect(self._find_episode)
        self.navigation = Navigation(self)
        self.scope, self.corrections = Scope(self), Corrections(self)
        self.navigation.go_to_beginning()
        self.close_up = CloseUp(self)
        for worker in self.findChildren(Worker):
            worker.failed.connect(self.failed)
        for worker in (self._writer, self._engine):
            worker.idle.connect(self.state_changed)
        self.close_up.started.connect(self._warm)

    @property
    def analysis(self) -> Analysis:
        return self._findings.analysis

    @property
    def settings(self) -> Settings:
        """The settings of the results, or those that the results are on their way to."""
        return self._asked_for or self.analysis.settings

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.study.warnings, *self.analysis.summary.warnings)))

    @property
    def greeting(self) -> str:
        """What to say on opening."""
        if not self.can_edit:
            return ""
        if steps := len(self.reviewed.steps):
            return f"Review resumed with {counted(steps, 'edit')}."
        return "Edits are saved at once. N: next place to check. ↓: next episode. F1: all shortcuts."

    @property
    def checks(self) -> tuple[Check, ...]:
        return self._findings.checks

    @property
    def marks(self) -> Marks:
        return self._findings.marks

    @property
    def options(self) -> Options:
        return self.preferences.options

    @property
    def words(self) -> Wording:
        return Wording(self.info, self.options.in_mm)

    @property
    def shown(self) -> Reviewed:
        """The study as the window may show it: without identifiers if the user has hidden them."""
        return self.reviewed.anonymous() if self.options.anonymous else self.reviewed

    @property
    def can_edit(self) -> bool:
        return not self.study.is_read_only and self.reviewed.sign_off is None

    @property
    def is_writing(self) -> bool:
        return self._writer.is_busy

    @property
    def is_busy(self) -> bool:
        return self._writer.is_busy or self._engine.is_busy

    @property
    def can_cancel(self) -> bool:
        return bool(self._long_tasks)

    def at_cursor(self, series: Floats) -> Floats:
        """Return the row of a trend at the cursor."""
        row = min(round(self.view.cursor_s / TREND_STEP_S), len(series) - 1)
        return series[row] if row >= 0 else np.full(series.shape[1:], np.nan)

    def go_to(self, time_s: float, lead: int | None = None) -> None:
        """Put the cursor on the beat at a time, or on the time itself where there is no beat."""
        if lead is not None:
            self.view.activate(lead)
        beat = beat_near(self.analysis, time_s, _SNAP_S)
        self.view.set_cursor(time_s if beat is None else self.analysis.beats.time_s[beat])

    def go_within(self, span: Span, time_s: float, lead: int | None = None) -> None:
        """As `go_to`, but the cursor ends inside the span even if the nearest beat does not."""
        self.go_to(time_s, lead)
        self.view.set_cursor(min(max(self.view.cursor_s, span[0]), span[1]))

    def select(self, span: Span) -> None:
        start_s, end_s = sorted(span)
        if not start_s <= self.view.cursor_s <= end_s:
            self.go_within((start_s, end_s), (start_s + end_s) / 2)
        self.view.select(span)

    def start_selection(self) -> None:
        self.view.start_selection()
        self.said.emit("The selection follows the cursor. Shift+S or a correction ends it, and Esc drops it.")

    def dismiss(self) -> None:
        self.view.select(None)
        self.dismissed.emit()

    def _find_episode(self) -> None:
        view = self.view
        here = [each for each in self.analysis.episodes if each.onset_s <= view.cursor_s <= each.end_s]
        episode = max(
            here,
            key=lambda each: (each.lead == view.lead, each.lead in view.leads, abs(each.extremum_uv)),
            default=None,
        )
        if episode != self.episode:
            self.episode = episode
            self.episode_changed.emit()

    def apply(self, *edits: Edit) -> None:
        """Make edits as one undo step."""
        self.view.end_selection()
        if self.can_edit:
            self.write(partial(self.study.record, *edits))
        else:
            self.said.emit("The study is locked: it is signed off, or open for reading only.")

    def write(self, change: Callable[[], Any], said: str = "") -> None:
        """Change the study on disk, and only then bring the results and the panes up to date."""
        if self.options.reader:
            self.study.reader = self.options.reader
        self._writer.submit(Task(lambda job: change(), partial(self._written, said), self._refused))
        self.state_changed.emit()

    def _written(self, said: str, result: object) -> None:
        self.reviewed = self.study.snapshot()
        if self._refreshing:
            self._refreshing.job.cancel()
        self._refreshing = self._compute(self.study.refresh, partial(self._adopt, said), self._refused)

    def _refused(self, error: Exception) -> None:
        if isinstance(error, EditError):
            self.said.emit(f"Not changed: {error}.")
        elif not isinstance(error, CancelledError):
            self.failed.emit(error)

    def _compute(
        self,
        work: Callable[[Job], Any],
        on_done: Callable[[Any], None],
        on_error: Callable[[Exception], None],
    ) -> Task:
        study, findings, leads = self.study, self._findings, self.view.leads

        def computed(job: Job) -> tuple[Any, Findings]:
            result, analysis = work(job), study.analysis
            return result, findings if analysis is findings.analysis else Findings.of(analysis, leads)

        return self._engine.submit(Task(computed, on_done, on_error, self.progressed.emit))

    def _adopt(self, said: str, outcome: tuple[Any, Findings]) -> None:
        sentence, findings = outcome
        self.reviewed = self.study.snapshot()
        if findings is not self._findings:
            if self.overlay and findings.analysis.settings.protocol != self.analysis.settings.protocol:
                self._show_overlay(None)
            self._findings = findings
            self._find_episode()
            self.analysis_changed.emit()
            self._store_timer.start()
        if said := said or (sentence if isinstance(sentence, str) else ""):
            self.said.emit(said)
        self.state_changed.emit()

    def run(self, work: Callable[[Job], Any], then: Callable[[Any], None] | None = None) -> None:
        """Do something long that the user may cancel, after the edits made so far. `then` gets its result."""

        def done(outcome: tuple[Any, Findings]) -> None:
            self._long_tasks.pop(0)
            self._adopt("", outcome)
            if then:
                then(outcome[0])

        def stopped(error: Exception) -> None:
            self._long_tasks.pop(0)
            self._asked_for = None
            self.state_changed.emit()
            if isinstance(error, CancelledError):
                self.said.emit("Cancelled. Nothing has changed.")
            self._refused(error)

        def start(result: object) -> None:
            self._long_tasks.append(self._compute(work, done, stopped))
            self.state_changed.emit()

        self._writer.submit(Task(lambda job: None, start))
        self.state_changed.emit()

    def cancel(self) -> None:
        for task in self._long_tasks:
            task.job.cancel()

    def choose(self, **changes: Any) -> None:
        """Change some of the settings. A new method starts from its own default parameters."""
        if changes.get("method", self.settings.method) != self.settings.method:
            changes.setdefault("parameters", ())
        if (settings := replace(self.settings, **changes)) != self.settings:
            self._asked_for = settings
            self.run(partial(self.study.change_settings, settings))

    def conclude(self, conclusion: str, reader: str, *, sign: bool) -> None:
        self.conclusion = conclusion
        if reader:
            self.preferences.set(reader=reader)

        def write() -> None:
            self.study.set_conclusion(conclusion)
            if sign:
                self.study.sign_off(reader)

        self.write(write, "Signed off." if sign else "The conclusion is saved as a draft.")

    def reopen(self) -> None:
        self.write(self.study.reopen, "The review is open again. The log keeps the sign-off.")

    def compare(self, name: str | None) -> None:
        """Lay the experts' episodes or a method's result over the panes, or nothing."""

        def show(overlay: Overlay | None) -> None:
            self._show_overlay(overlay)
            self.said.emit(overlay.text if overlay else "There are no ST annotations beside this recording.")

        if name is None:
            self._show_overlay(None)
        else:
            self.run(partial(overlay_of, self.study, name), show)

    def _show_overlay(self, overlay: Overlay | None) -> None:
        self.overlay = overlay
        self.overlay_changed.emit()

    def _warm(self) -> None:
        self._spare.submit(Task(lambda job: self.study.pipeline.warm(job), job=Job(threads=1)))

    def _store(self) -> None:
        self._spare.submit(Task(lambda job: self.study.store_results()))

    def stop(self) -> Callable[[], None]:
        """Fall silent, and return what a thread must call to finish the writes and close the study."""
        self._store_timer.stop()
        self.navigation.pause()
        workers, study = self.findChildren(Worker), self.study
        for worker in workers:
            worker.stop(finish=worker is self._writer)
        joins = [worker.join for worker in workers]

        def close() -> None:
            for join in joins:
                join()
            study.close()

        return close
