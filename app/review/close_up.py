"""Keeps the average beat and the ECG strip in step with the cursor and the results, and reads other waves."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np
from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, QTimer, Signal

from stcore.results import Analysis
from stcore.results.report_ecg import Strip
from stcore.runtime.job import Job
from stcore.series import Floats

from .model import StudyModel
from .view import View
from .worker import Task, Worker

if TYPE_CHECKING:
    from .beat_source import MarkedBeat, Waves

_Result = TypeVar("_Result")
# The waves are read while the panes are being drawn.
_BEFORE_REDRAWS = Qt.EventPriority.HighEventPriority.value + 1


@dataclass(frozen=True, eq=False)
class _Same:
    """Equal only to a holder of the very same object."""

    held: object

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.held is self.held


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
        if (asked := (wanted, _Same(analysis))) == self._asked:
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


class CloseUp(QObject):
    beat_changed = Signal()
    strip_changed = Signal()
    # The first waves have been read, which may take loading or even compiling the engine.
    started = Signal()

    def __init__(self, model: StudyModel, view: View, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._model = model
        self._view = view
        self.beat: MarkedBeat | None = None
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
        self._strip_wanted: object = None
        # Nothing is read before `start`.
        self._is_due = True
        for signal in (
            model.analysis_changed,
            model.preferences.changed,
            view.cursor_changed,
            view.strip_changed,
        ):
            signal.connect(self._fetch_soon)

    def start(self) -> None:
        """Begin after the first painting, which the loading of the engine would hold up."""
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
        analysis = self._model.analysis
        view = self._view
        options = self._model.options
        cursor_s = view.cursor_s
        span = view.strip_s
        wanted = span, options.as_recorded, analysis.settings, _Same(analysis.weight), _Same(analysis.beats)
        kept = self.strip if wanted == self._strip_wanted else None

        def read(job: Job) -> "tuple[MarkedBeat | None, Strip, Floats]":
            waves = self._waves_of(analysis)
            beat = waves.average_beat(cursor_s, options.single_beats)
            return beat, kept or waves.strip(span, options.as_recorded), waves.extent_uv

        def show(result: "tuple[MarkedBeat | None, Strip, Floats]") -> None:
            beat, strip, self.extent_uv = result
            self._strip_wanted = wanted
            self.problem = ""
            self._show(beat, strip)

        self._at_cursor.submit_latest(Task(read, show, self._show_problem))

    def _show_problem(self, error: Exception) -> None:
        self._strip_wanted = None
        self.problem = _cause(error)
        self._show(None, None)

    def _show(self, beat: "MarkedBeat | None", strip: Strip | None) -> None:
        is_same_strip = strip is not None and strip is self.strip
        self.beat = beat
        self.strip = strip
        self.beat_changed.emit()
        if not is_same_strip:
            self.strip_changed.emit()
        if self.is_starting:
            self.is_starting = False
            self.started.emit()


def _cause(error: Exception) -> str:
    return str(error) or type(error).__name__
