"""Analysing one recording, again and again as its settings and edits change."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any
from weakref import WeakKeyDictionary

from stcore.beats.baseline import BaselineFree
from stcore.beats.conditioning import ConditionedSignal
from stcore.beats.shape_averages import average_of_shape
from stcore.episodes.evidence import Compared
from stcore.measure.averages import Averager
from stcore.measure.changes import differing_rows
from stcore.measure.levels import Reading
from stcore.methods.registry import configure
from stcore.recording.base import Recording
from stcore.results import (
    Analysis,
    Settings,
    Shape,
)
from stcore.results.edit_values import (
    Edit,
)
from stcore.runtime.job import Job
from stcore.series import Floats
from stcore.steps import Steps


class Pipeline:
    """Analyses one recording, as often as its settings or edits change."""

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self.signal = ConditionedSignal(recording)
        # All that was worked out for an analysis, which is more than it holds itself.
        self._results: WeakKeyDictionary[Analysis, dict[str, Any]] = WeakKeyDictionary()

    def run(
        self,
        settings: Settings,
        edits: Sequence[Edit] = (),
        previous: Analysis | None = None,
        job: Job | None = None,
    ) -> Analysis:
        """Return the analysis, which is the same with or without a `previous` one to save work."""
        job = job or Job()
        configure(settings)
        before = self._resumed(previous, job) if previous else None
        run = Steps(job, {}, before, self.recording, self.signal, settings, tuple(edits))
        analysis = run.analysis()
        self._results[analysis] = run.results
        return analysis

    def averager(self, analysis: Analysis) -> Averager:
        """Return the source of an analysis's average and single beats."""
        return self._resumed(analysis, Job()).averager

    def reading(self, analysis: Analysis) -> Reading:
        """Return where and over how long an analysis reads the level."""
        return self._resumed(analysis, Job()).reading

    def compared(self, analysis: Analysis) -> Compared:
        """Return what the stages after the deviation saw."""
        return self._resumed(analysis, Job()).compared

    def shape_average(self, analysis: Analysis, shape: Shape) -> Floats:
        """Return the average beat [lead, BEAT_SAMPLES] of one of an analysis's shapes."""
        return average_of_shape(BaselineFree(self.signal, analysis.beats), analysis.beats, shape)

    def warm(self, job: Job) -> None:
        """Condition the whole signal now, so that a first edit of a reopened study is quick."""
        self.signal.warm(job)

    def close(self) -> None:
        self._results.clear()
        self.signal.close()

    def _resumed(self, analysis: Analysis, job: Job) -> Steps:
        """Return the run that made an analysis. One from a study starts with the results that it holds."""
        if analysis not in self._results:
            held = {each.name: getattr(analysis, each.name) for each in fields(analysis)}
            if analysis.automatic_beats is None:
                held["automatic_beats"] = analysis.beats
            points, automatic = analysis.points, analysis.automatic_points
            if not (
                differing_rows(points.j_ms, automatic.j_ms) | differing_rows(points.irp_ms, automatic.irp_ms)
            ).any():
                held |= {"automatic_levels": analysis.levels, "automatic_trends": analysis.trends}
            self._results[analysis] = held
        results = self._results[analysis]
        return Steps(job, results, None, self.recording, self.signal, analysis.settings, analysis.edits)
