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


class _Reading(NamedTuple):
    place: _Place
    analysis: Analysis
    options: Options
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
        for signal in (
            model.analysis_changed,
            model.preferences.changed,
            view.cursor_changed,
            view.strip_changed,
        ):
            signal.connect(self._fetch_soon)
        cursor.changed.connect(self._fetch_soon)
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
        place = _Place(
            self._view.cursor_s, self._view.strip_s, _peak_of(self._cursor.check, self._cursor.episode)
        )
        if self._ahead and self._is_current(self._ahead, place) and not self._at_cursor.is_busy:
            self._show(self._ahead)
        else:
            self._at_cursor.submit_latest(Task(self._reader(place), self._show, self._show_problem))

    def _is_current(self, reading: _Reading, place: _Place) -> bool:
        return (reading.place, reading.analysis, reading.options) == (
            place,
            self._model.analysis,
            self._model.options,
        )

    def _read_ahead(self) -> None:
        if (check := self._queue.upcoming) is None:
            return
        beats_s = self._model.analysis.beats.time_s
        beat = measured_beat(self._model.analysis, check.time_s, check.lead) if check.episode else None
        cursor_s = check.time_s if beat is None else float(beats_s[beat])
        place = _Place(cursor_s, self._view.strip_around(cursor_s), _peak_of(check))
        if not (self._ahead and self._is_current(self._ahead, place)):
            # If it fails, the reader is told on getting there.
            self._on_request.submit(
                Task(self._reader(place), partial(setattr, self, "_ahead"), lambda error: None)
            )

    def _reader(self, place: _Place) -> Callable[[Job], _Reading]:
        """Return the work of reading a place. What is on show already is kept."""
        analysis = self._model.analysis
        options = self._model.options
        old = self._shown if self._shown and self._shown.options == options else None
        is_same_peak = old and old.place.peak == place.peak and old.analysis is analysis
        is_same_strip = (
            old
            and (old.place.strip_s, old.analysis.settings) == (place.strip_s, analysis.settings)
            and old.analysis.beats is analysis.beats
            and old.analysis.weight is analysis.weight
        )

        def read(job: Job) -> _Reading:
            waves = self._waves_of(analysis)
            beat = waves.average_beat(place.cursor_s, options.single_beats)
            peak = (
                old.peak
                if old and is_same_peak
                else waves.peak_beat(*place.peak, known=beat)
                if place.peak
                else None
            )
            strip = old.strip if old and is_same_strip else waves.strip(place.strip_s, options.as_recorded)
            return _Reading(place, analysis, options, beat, peak, strip, waves.extent_uv)

        return read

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
