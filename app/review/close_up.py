"""Keeps the average beat and the ECG strip in step with the cursor and the results, and reads other waves."""

import threading
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

import numpy as np
from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, QTimer, Signal

from stcore.edits.checks import Check
from stcore.results import Analysis, Episode
from stcore.results.lookup import measured_beat
from stcore.results.report_ecg import Strip
from stcore.runtime.job import Job
from stcore.series import Floats

from .cursor import Cursor
from .model import StudyModel
from .preferences import Options
from .queue import Queue
from .view import Span, View
from .worker import Task, Worker

if TYPE_CHECKING:
    from .beat_source import MarkedBeat, Waves

_Result = TypeVar("_Result")
# The waves are read while the panes are being drawn.
_BEFORE_REDRAWS = Qt.EventPriority.HighEventPriority.value + 1
_LOOK_AHEAD_MS = 25


class WaveRequest(Generic[_Result]):
    """Waves that one pane wants, read off the interface thread. The last result stays until the next."""

    def __init__(
        self,
        model: StudyModel,
        worker: Worker,
        waves_of: "Callable[[Analysis], Waves]",
        on_change: Callable[[], None],
    ) -> None:
        self._model = model
        self._worker = worker
        self._waves_of = waves_of
        self._on_change = on_change
        self._asked: object = None
        self._task: Task | None = None
        self.result: _Result | None = None
        self.problem = ""

    def ask(self, wanted: object, read: "Callable[[Waves, Job], _Result]") -> None:
        """Read again if the analysis or `wanted`, which names what `read` reads, is not as last time."""
        analysis = self._model.analysis
        if (asked := (wanted, analysis)) == self._asked:
            return
        self._asked = asked
        if self._task:
            self._worker.drop(self._task)
        self._task = self._worker.submit(
            Task(lambda job: read(self._waves_of(analysis), job), self._show, self._fail)
        )

    def _show(self, result: _Result | None, problem: str = "") -> None:
        self.result = result
        self.problem = problem
        self._on_change()

    def _fail(self, error: Exception) -> None:
        self._show(None, _cause(error))


class _Place(NamedTuple):
    """What is to be read."""

    cursor_s: float
    strip_s: Span
    # The time and the lead of the peak of the finding in hand.
    peak: tuple[float, int] | None
    analysis: Analysis
    options: Options

    def has_strip_of(self, other: "_Place") -> bool:
        own, others = self.analysis, other.analysis
        is_alike = (self.strip_s, self.options, own.settings) == (
            other.strip_s,
            other.options,
            others.settings,
        )
        return is_alike and own.beats is others.beats and own.weight is others.weight


class _Reading(NamedTuple):
    place: _Place
    beat: "MarkedBeat | None"
    peak: "MarkedBeat | None"
    strip: Strip
    extent_uv: Floats


class CloseUp(QObject):
    beat_changed = Signal()
    peak_changed = Signal()
    strip_changed = Signal()
    # The first waves have been read, which may take loading or even compiling the engine.
    started = Signal()

    def __init__(self, model: StudyModel, view: View, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._model = model
        self._view = view
        self.beat: MarkedBeat | None = None
        # The beat at the peak of the finding in hand, and the lead that peaks there.
        self.peak: MarkedBeat | None = None
        self.peak_lead = view.lead
        self.strip: Strip | None = None
        self.extent_uv: Floats = np.tile((-500.0, 500.0), (len(model.info.lead_names), 1))
        # Why the signal cannot be read. It is said in the panes: a dialog would come back at every step.
        self.problem = ""
        self.is_starting = True
        # A long request must not hold up the beat at the cursor.
        self._at_cursor = Worker("waves", self)
        self._on_request = Worker("requests", self)
        self._waves: Waves | None = None
        self._making_waves = threading.Lock()
        self._shown: _Reading | None = None
        # Of the next finding of the queue, read while the reader looks at this one.
        self._ahead: _Reading | None = None
        self._look_ahead = QTimer(self, singleShot=True, interval=_LOOK_AHEAD_MS)
        self._look_ahead.timeout.connect(self._read_ahead)
        # Nothing is read before `start`.
        self._is_due = True

    def start(self, cursor: Cursor, queue: Queue) -> None:
        """Begin after the first painting, which the loading of the engine would hold up."""
        self._cursor = cursor
        self._queue = queue
        model, view = self._model, self._view
        for signal in (model.analysis_changed, model.preferences.changed, cursor.changed):
            signal.connect(self._fetch_soon)
        for signal in (view.cursor_changed, view.strip_changed):
            signal.connect(self._fetch_soon)
        QTimer.singleShot(0, self, self._fetch)

    @property
    def is_busy(self) -> bool:
        return self._is_due or self._at_cursor.is_busy or self._on_request.is_busy

    def request(self, on_change: Callable[[], None]) -> WaveRequest[Any]:
        return WaveRequest(self._model, self._on_request, self._waves_of, on_change)

    def _waves_of(self, analysis: Analysis) -> "Waves":
        # Imported here, on a worker, because it brings in the compiler.
        from .beat_source import Waves

        with self._making_waves:
            if self._waves is None or self._waves.analysis is not analysis:
                self._waves = Waves(self._model.study.pipeline, analysis, self._waves)
            return self._waves

    def _fetch_soon(self) -> None:
        """One step can change the lead, the strip and the cursor. They are read and painted once."""
        if not self._is_due:
            self._is_due = True
            QCoreApplication.postEvent(self, QEvent(QEvent.Type.User), _BEFORE_REDRAWS)

    def customEvent(self, event: QEvent) -> None:
        self._fetch()

    def _fetch(self) -> None:
        self._is_due = False
        model, view, cursor = self._model, self._view, self._cursor
        peak = _peak_of(cursor.check, cursor.episode)
        place = _Place(view.cursor_s, view.strip_s, peak, model.analysis, model.options)
        if self._ahead and self._ahead.place == place and not self._at_cursor.is_busy:
            self._show(self._ahead)
        else:
            work = partial(self._read, place, self._shown)
            self._at_cursor.submit_latest(Task(work, self._show, self._show_problem))

    def _read_ahead(self) -> None:
        if (check := self._queue.upcoming) is None:
            self._ahead = None
            return
        analysis = self._model.analysis
        beat = measured_beat(analysis, check.time_s, check.lead) if check.episode else None
        cursor_s = check.time_s if beat is None else float(analysis.beats.time_s[beat])
        place = _Place(
            cursor_s, self._view.strip_around(cursor_s), _peak_of(check), analysis, self._model.options
        )
        if not (self._ahead and self._ahead.place == place):
            # If it fails, the reader is told on getting there.
            keep = partial(setattr, self, "_ahead")
            self._on_request.submit(Task(partial(self._read, place, None), keep, lambda error: None))

    def _read(self, place: _Place, old: _Reading | None, job: Job) -> _Reading:
        """On a worker. What is as in the `old` reading is kept, so that it is not drawn again."""
        waves = self._waves_of(place.analysis)
        beat = waves.average_beat(place.cursor_s, place.options.single_beats)
        if old and (old.place.peak, old.place.analysis) == (place.peak, place.analysis):
            peak = old.peak
        else:
            peak = waves.peak_beat(*place.peak, known=beat) if place.peak else None
        if old and old.place.has_strip_of(place):
            strip = old.strip
        else:
            strip = waves.strip(place.strip_s, place.options.as_recorded)
        return _Reading(place, beat, peak, strip, waves.extent_uv)

    def _show_problem(self, error: Exception) -> None:
        self._show(None, _cause(error))

    def _show(self, reading: _Reading | None, problem: str = "") -> None:
        peak, strip = (self.peak, self.peak_lead), self.strip
        self._shown = reading
        self.problem = problem
        self.beat = self.peak = self.strip = None
        if reading:
            self.beat, self.peak, self.strip = reading.beat, reading.peak, reading.strip
            self.extent_uv = reading.extent_uv
            self.peak_lead = reading.place.peak[1] if reading.place.peak else self.peak_lead
            self._look_ahead.start()
        self.beat_changed.emit()
        if (self.peak, self.peak_lead) != peak:
            self.peak_changed.emit()
        if self.strip is not strip or problem:
            self.strip_changed.emit()
        if self.is_starting:
            self.is_starting = False
            self.started.emit()


def _peak_of(check: Check | None, at_cursor: Episode | None = None) -> tuple[float, int] | None:
    """Return the peak of the lead that the evidence speaks of: that at the cursor, or else the main one."""
    episode = check.episode if check else None
    if check and check.group and at_cursor in check.group.kept:
        episode = at_cursor
    return (episode.extremum_s, episode.lead) if episode else None


def _cause(error: Exception) -> str:
    return str(error) or type(error).__name__
