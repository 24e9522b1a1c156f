"""Keeps the average beat, the ECG strip and the beat map in step with the cursor and the results."""

import threading
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, Signal

from stcore.arrays import Floats
from stcore.job import Job
from stcore.results import Analysis

from .worker import Task, Worker

if TYPE_CHECKING:
    from .beat_source import AverageBeat, BeatMap, Strip, Waves
    from .review import Review

_MAP_COLUMNS = 480


@dataclass(frozen=True, eq=False)
class _Same:
    """Equal only to a holder of the very same array."""

    array: Floats

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.array is self.array


class CloseUp(QObject):
    beat_changed = Signal()
    strip_changed = Signal()
    map_changed = Signal()
    # The first waves have been read, which may take loading or even compiling the engine.
    started = Signal()

    def __init__(self, review: "Review") -> None:
        super().__init__(review)
        self._review = review
        self.beat: AverageBeat | None = None
        self.strip: Strip | None = None
        self.map: BeatMap | None = None
        self.extent_uv: Floats = np.tile((-500.0, 500.0), (len(review.info.lead_names), 1))
        # Why the signal cannot be read. It is said in the panes: a dialog would come back at every step.
        self.problem = ""
        self.is_starting = True
        self._reader, self._mapper = Worker("waves", self), Worker("map", self)
        self._waves: Waves | None = None
        self._making_waves = threading.Lock()
        self._strip_wanted: object = None
        self._map_wanted: object = None
        view = review.view
        for signal in (review.analysis_changed, view.leads_changed, review.preferences.changed):
            signal.connect(self._fetch)
            signal.connect(self._fetch_map)
        view.cursor_changed.connect(self._fetch)
        view.strip_changed.connect(self._fetch)
        view.range_changed.connect(self._fetch_map)
        self._fetch()
        self._fetch_map()

    @property
    def is_busy(self) -> bool:
        return self._reader.is_busy or self._mapper.is_busy

    def _waves_of(self, analysis: Analysis) -> "Waves":
        # Imported here, on a worker, because it brings in the compiler.
        from .beat_source import Waves

        with self._making_waves:
            if self._waves is None or self._waves.analysis is not analysis:
                self._waves = Waves(self._review.study.pipeline, analysis, self._waves)
            return self._waves

    def _fetch(self) -> None:
        analysis, view, options = self._review.analysis, self._review.view, self._review.options
        cursor_s, leads, span = view.cursor_s, view.leads, view.strip_s
        wanted = span, options.as_recorded, analysis.settings, _Same(analysis.weight)
        kept = self.strip if wanted == self._strip_wanted else None

        def read(job: Job) -> "tuple[AverageBeat | None, Strip, Floats]":
            waves = self._waves_of(analysis)
            beat = waves.average_beat(cursor_s, leads, options.single_beats)
            return beat, kept or waves.strip(span, options.as_recorded), waves.extent_uv

        def show(result: "tuple[AverageBeat | None, Strip, Floats]") -> None:
            self._strip_wanted, self.problem, self.extent_uv = wanted, "", result[2]
            self._show(*result[:2])

        self._reader.submit_latest(Task(read, show, self._show_problem))

    def _show_problem(self, error: Exception) -> None:
        self._strip_wanted, self.problem = None, str(error) or type(error).__name__
        self._show(None, None)

    def _show(self, beat: "AverageBeat | None", strip: "Strip | None") -> None:
        is_same_strip = strip is not None and strip is self.strip
        self.beat, self.strip = beat, strip
        self.beat_changed.emit()
        if not is_same_strip:
            self.strip_changed.emit()
        if self.is_starting:
            self.is_starting = False
            self.started.emit()

    def _fetch_map(self) -> None:
        analysis, span, lead = self._review.analysis, self._review.view.range_s, self._review.view.lead
        wanted = span, lead, analysis.levels
        if not self._review.options.beat_map or wanted == self._map_wanted:
            return
        self._map_wanted = wanted
        self._mapper.drop_all()
        self._mapper.submit(
            Task(
                lambda job: self._waves_of(analysis).beat_map(span, lead, _MAP_COLUMNS, job),
                self._show_map,
                self._show_problem,
            )
        )

    def _show_map(self, beat_map: "BeatMap") -> None:
        self.map = beat_map
        self.map_changed.emit()
