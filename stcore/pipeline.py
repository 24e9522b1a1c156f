"""The stages in order, and what a change of settings or edits makes stale.

Each step compares its inputs with those of the previous analysis. A result that stands keeps its identity,
so "has this input changed?" is an `is` test all the way down.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from stcore.arrays import Bools, Floats
from stcore.beats.baseline import BaselineFree
from stcore.beats.conditioning import ConditionedSignal
from stcore.beats.finding import find_beats
from stcore.edits.points import apply_point_edits
from stcore.edits.reference import apply_reference_edits, apply_shift_edits
from stcore.edits.values import Edit, EpisodeEdit, PointEdit, ReferenceEdit, ShiftEdit, WeightEdit
from stcore.edits.verdicts import apply_episode_edits
from stcore.edits.weights import apply_weight_edits
from stcore.episodes.detect import PROTOCOLS
from stcore.episodes.evidence import ischemia_prevails
from stcore.episodes.summary import summarise
from stcore.job import Job
from stcore.measure import per_beat
from stcore.measure.averages import Averager
from stcore.measure.levels import Reading
from stcore.methods.registry import configure
from stcore.recording.base import Recording
from stcore.recording.wfdb.annotations import read_annotations
from stcore.results import Analysis, Beats, Episode, Levels, Measurements, Outlines, Points, Settings, Shift


class Pipeline:
    """Analyses one recording, as often as its settings or edits change."""

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self.signal = ConditionedSignal(recording)
        self._last_averager: tuple[Analysis, Averager] | None = None

    def run(
        self,
        settings: Settings,
        edits: Sequence[Edit] = (),
        previous: Analysis | None = None,
        job: Job | None = None,
    ) -> Analysis:
        """Return the analysis, which is the same with or without a `previous` one to save work."""
        if previous and previous.settings.beats != settings.beats:
            previous = None
        return _Run(self, settings, tuple(edits), previous, job or Job()).analysis()

    def averager(self, analysis: Analysis) -> Averager:
        """Return the source of an analysis's average and single beats."""
        last = self._last_averager
        if last and last[0].weight is analysis.weight and last[0].settings == analysis.settings:
            return last[1]
        windows = configure(analysis.settings).averaging(analysis.beats, analysis.weight)
        averager = Averager(
            BaselineFree(self.signal, analysis.beats), analysis.beats, analysis.weight, windows
        )
        self._last_averager = analysis, averager
        return averager

    def reading(self, analysis: Analysis) -> Reading:
        """Return where and over how long an analysis reads the level."""
        return configure(analysis.settings).reading(analysis.beats)

    def warm(self, job: Job) -> None:
        """Condition the whole signal now, so that a first edit of a reopened study is quick."""
        self.signal.warm(job)

    def close(self) -> None:
        self._last_averager = None
        self.signal.close()


class _Run:
    """One pass down the stages. Each property is a stage's result, computed when first asked for."""

    def __init__(
        self, pipeline: Pipeline, settings: Settings, edits: tuple[Edit, ...], old: Analysis | None, job: Job
    ) -> None:
        self.pipeline, self.settings, self.edits, self.old, self.job = pipeline, settings, edits, old, job
        self.info = pipeline.recording.info
        self.method = configure(settings)
        self.old_method = configure(old.settings) if old else None

    def analysis(self) -> Analysis:
        measured, deviation_uv = self.measured, self.deviation_uv
        episodes, notices = self.reviewed_episodes()
        deflections = self.method.deflections(measured, deviation_uv, episodes)
        self.job.check()
        return Analysis(
            info=self.info,
            settings=self.settings,
            edits=self.edits,
            beats=self.beats,
            automatic_weight=self.automatic_weight,
            weight=self.weight,
            automatic_points=self.automatic_points,
            points=self.points,
            outlines=measured.outlines,
            levels=measured.levels,
            trends=measured.trends,
            automatic_shifts=self.automatic_shifts,
            shifts=self.shifts,
            automatic_reference_uv=self.automatic_reference_uv,
            reference_uv=self.reference_uv,
            deviation_uv=deviation_uv,
            automatic_episodes=self.automatic_episodes,
            episodes=episodes,
            verdict_notices=notices,
            summary=summarise(self.info, measured, deviation_uv, episodes, deflections),
        )

    def same(self, *stages: str, edits: Any = (), **inputs: object) -> Analysis | None:
        """Return the previous analysis if it had the same stages, edits of this kind and named inputs."""
        old = self.old
        is_same = (
            old is not None
            and all(getattr(self.method, name) == getattr(self.old_method, name) for name in stages)
            and self.edits_of(edits) == tuple(edit for edit in old.edits if isinstance(edit, edits))
            and all(getattr(old, name) is value for name, value in inputs.items())
        )
        return old if is_same else None

    def edits_of(self, kind: Any) -> tuple[Any, ...]:
        return tuple(edit for edit in self.edits if isinstance(edit, kind))

    @cached_property
    def beats(self) -> Beats:
        if self.old:
            return self.old.beats
        given = None
        if self.settings.beats:
            path = self.pipeline.recording.path.with_suffix("." + self.settings.beats.lstrip("."))
            annotations = read_annotations(path, self.info.rate_hz)
            given = annotations.time_s, annotations.symbol
        return find_beats(self.pipeline.signal, self.info, self.job, given)

    @cached_property
    def automatic_weight(self) -> Floats:
        if old := self.same("screening"):
            return old.automatic_weight
        return self.method.screening(BaselineFree(self.pipeline.signal, self.beats), self.beats, self.job)

    @cached_property
    def weight(self) -> Floats:
        if old := self.same(edits=WeightEdit, automatic_weight=self.automatic_weight):
            return old.weight
        return apply_weight_edits(self.automatic_weight, self.beats, self.edits_of(WeightEdit))

    @cached_property
    def averager(self) -> Averager:
        if old := self.same("averaging", weight=self.weight):
            return self.pipeline.averager(old)
        windows = self.method.averaging(self.beats, self.weight)
        return Averager(BaselineFree(self.pipeline.signal, self.beats), self.beats, self.weight, windows)

    @cached_property
    def every_beat(self) -> Bools:
        return np.ones(len(self.beats), bool)

    @cached_property
    def stale_averages(self) -> Bools:
        if not (old := self.same("averaging")):
            return self.every_beat
        if old.weight is self.weight:
            return ~self.every_beat
        return per_beat.touched_averages(self.averager, old.weight, self.pipeline.averager(old).windows)

    @cached_property
    def stale_points(self) -> Bools:
        if not self.same("points"):
            return self.every_beat
        return per_beat.within_reach(self.beats, self.stale_averages, self.method.points_reach_s)

    @cached_property
    def automatic_points(self) -> Points:
        old = self.old.automatic_points if self.old else None
        if old and not self.stale_points.any():
            return old
        in_order = self.method.points_reach_s is None
        return per_beat.find_points(
            self.averager, self.method.points, in_order, self.stale_points, old, self.job
        )

    @cached_property
    def points(self) -> Points:
        if old := self.same(edits=PointEdit, automatic_points=self.automatic_points):
            return old.points
        return apply_point_edits(self.automatic_points, self.beats, self.edits_of(PointEdit))

    @cached_property
    def outlines(self) -> Outlines:
        old = self.same("outlines", "outline_step_s")
        if old and not self.stale_points.any():
            return old.outlines
        return per_beat.describe_outlines(
            self.averager,
            self.automatic_points,
            self.method.outlines,
            np.arange(0, self.info.duration_s, self.method.outline_step_s, dtype=np.float64),
            self.method.outline_step_s,
            self.stale_points if old else self.every_beat,
            old.outlines if old else None,
            self.job,
        )

    @cached_property
    def levels(self) -> Levels:
        stale = self.every_beat
        if old := self.same("reading"):
            stale = (
                self.stale_averages
                | per_beat.differing_rows(self.points.j_ms, old.points.j_ms)
                | per_beat.differing_rows(self.points.irp_ms, old.points.irp_ms)
            )
            if not stale.any():
                return old.levels
        reading = self.method.reading(self.beats)
        return per_beat.read_levels(
            self.averager, self.points, reading, stale, old.levels if old else None, self.job
        )

    @cached_property
    def measured(self) -> Measurements:
        old = self.same("trends", levels=self.levels)
        trends = old.trends if old else self.method.trends(self.beats, self.levels, self.info)
        return Measurements(self.beats, self.levels, self.outlines, trends)

    def same_downstream(self, *stages: str, edits: Any = (), **inputs: object) -> Analysis | None:
        """As `same`, for a stage that may look at any of the measurements."""
        return self.same(*stages, edits=edits, outlines=self.outlines, trends=self.measured.trends, **inputs)

    @cached_property
    def automatic_shifts(self) -> tuple[Shift, ...]:
        if old := self.same_downstream("shifts"):
            return old.automatic_shifts
        self.job.report("Looking for shifts", 0)
        return self.method.shifts(self.measured)

    @cached_property
    def shifts(self) -> tuple[Shift, ...]:
        if old := self.same_downstream(edits=ShiftEdit, automatic_shifts=self.automatic_shifts):
            return old.shifts
        return apply_shift_edits(self.automatic_shifts, self.edits_of(ShiftEdit), self.measured.trends)

    @cached_property
    def automatic_reference_uv(self) -> Floats:
        if old := self.same_downstream("reference", shifts=self.shifts):
            return old.automatic_reference_uv
        self.job.report("Tracking the reference", 0)
        return self.method.reference(self.measured, self.shifts).astype(np.float32)

    @cached_property
    def reference_uv(self) -> Floats:
        if old := self.same(edits=ReferenceEdit, automatic_reference_uv=self.automatic_reference_uv):
            return old.reference_uv
        return apply_reference_edits(self.automatic_reference_uv, self.edits, self.shifts)

    @cached_property
    def deviation_uv(self) -> Floats:
        if old := self.same_downstream(reference_uv=self.reference_uv):
            return old.deviation_uv
        return self.measured.trends.level_uv - self.reference_uv

    @cached_property
    def automatic_episodes(self) -> tuple[Episode, ...]:
        old = self.same_downstream("episodes", "evidence", deviation_uv=self.deviation_uv)
        if old and old.settings.protocol == self.settings.protocol:
            return old.automatic_episodes
        self.job.report("Finding episodes", 0)
        found = self.method.episodes(self.measured, self.deviation_uv, PROTOCOLS[self.settings.protocol])
        return ischemia_prevails([self.with_evidence(episode) for episode in found])

    def with_evidence(self, episode: Episode) -> Episode:
        return self.method.evidence(self.measured, self.deviation_uv, episode)

    def reviewed_episodes(self) -> tuple[tuple[Episode, ...], tuple[str, ...]]:
        automatic, deviation_uv = self.automatic_episodes, self.deviation_uv
        old = self.same(
            "evidence", edits=EpisodeEdit, automatic_episodes=automatic, deviation_uv=deviation_uv
        )
        if old:
            return old.episodes, old.verdict_notices
        edits = self.edits_of(EpisodeEdit)
        return apply_episode_edits(automatic, edits, deviation_uv, self.info, self.with_evidence)
