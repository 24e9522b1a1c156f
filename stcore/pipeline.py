"""The stages in order. Each names its inputs once, and is redone only when one of them has changed."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from stcore.beats.baseline import BaselineFree
from stcore.beats.conditioning import ConditionedSignal
from stcore.beats.finding import find_beats, relabelled
from stcore.beats.fitness import assess_fitness, with_resting_st
from stcore.beats.inspection.faults import fault_warnings, find_faults, outside_faults
from stcore.beats.rhythm_flags import find_rhythm_flags
from stcore.beats.shape_averages import average_of_shape, describe_shapes
from stcore.edits.beats import apply_beat_edits
from stcore.edits.diary import apply_diary_edits
from stcore.edits.points import apply_point_edits
from stcore.edits.reference import apply_shift_edits, reference_pins, standing_shifts
from stcore.edits.rhythm import apply_flag_edits
from stcore.edits.shapes import apply_shape_edits, pin_all_shapes
from stcore.edits.verdicts import apply_episode_edits
from stcore.edits.weights import apply_weight_edits
from stcore.episodes.detect import Protocol, protocol_of
from stcore.episodes.evidence import ischemia_prevails
from stcore.episodes.summary import summarise
from stcore.measure import per_beat, shape_offsets
from stcore.measure.averages import Averager, Windows
from stcore.measure.levels import Reading, at_fixed_point
from stcore.methods.method import Method
from stcore.methods.registry import configure, method_of
from stcore.recording.base import Recording, RecordingInfo
from stcore.recording.wfdb.annotations import read_annotations
from stcore.results import (
    Analysis,
    Beats,
    Deflection,
    Episode,
    Fitness,
    Measurements,
    Outlines,
    Points,
    Settings,
    Shape,
    Shift,
    Summary,
    Trends,
)
from stcore.results.edit_values import (
    BeatEdit,
    DiaryEdit,
    Edit,
    EpisodeEdit,
    JudgeFlag,
    PointEdit,
    ShapeEdit,
    ShiftEdit,
    WeightEdit,
)
from stcore.results.faults import Fault
from stcore.results.rhythm import RhythmFlag
from stcore.runtime.job import Job
from stcore.runtime.memo import Run, partial_step, step
from stcore.runtime.stage import Stage
from stcore.series import Floats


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
        run = _Run(job, {}, before, self.recording, self.signal, settings, tuple(edits))
        analysis = run.analysis()
        self._results[analysis] = run.results
        return analysis

    def averager(self, analysis: Analysis) -> Averager:
        """Return the source of an analysis's average and single beats."""
        return self._resumed(analysis, Job()).averager

    def reading(self, analysis: Analysis) -> Reading:
        """Return where and over how long an analysis reads the level."""
        return self._resumed(analysis, Job()).reading

    def measurements(self, analysis: Analysis) -> Measurements:
        """Return what the stages after the ST level saw."""
        return self._resumed(analysis, Job()).measured

    def shape_average(self, analysis: Analysis, shape: Shape) -> Floats:
        """Return the average beat [lead, BEAT_SAMPLES] of one of an analysis's shapes."""
        return average_of_shape(BaselineFree(self.signal, analysis.beats), analysis.beats, shape)

    def warm(self, job: Job) -> None:
        """Condition the whole signal now, so that a first edit of a reopened study is quick."""
        self.signal.warm(job)

    def close(self) -> None:
        self._results.clear()
        self.signal.close()

    def _resumed(self, analysis: Analysis, job: Job) -> "_Run":
        """Return the run that made an analysis. One from a study starts with the results that it holds."""
        if analysis not in self._results:
            held = {each.name: getattr(analysis, each.name) for each in fields(analysis)}
            if analysis.automatic_beats is None:
                held["automatic_beats"] = analysis.beats
            self._results[analysis] = held
        results = self._results[analysis]
        return _Run(job, results, None, self.recording, self.signal, analysis.settings, analysis.edits)


@dataclass(eq=False)
class _Run(Run):
    """One pass down the stages. A step whose result an `Analysis` holds has the name of that field."""

    recording: Recording
    signal: ConditionedSignal
    settings: Settings
    edits: tuple[Edit, ...]

    def analysis(self) -> Analysis:
        return Analysis(
            info=self.info,
            settings=self.settings,
            edits=self.edits,
            beats=self.beats,
            automatic_beats=None if self.automatic_beats is self.beats else self.automatic_beats,
            shapes=self.shapes,
            automatic_weight=self.automatic_weight,
            weight=self.weight,
            automatic_points=self.automatic_points,
            points=self.points,
            outlines=self.outlines,
            levels=self.levels,
            trends=self.trends,
            shape_offset_uv=self.shape_offset_uv,
            automatic_shifts=self.automatic_shifts,
            shifts=self.shifts,
            automatic_reference_uv=self.automatic_reference_uv,
            reference_uv=self.reference_uv,
            deviation_uv=self.deviation_uv,
            automatic_episodes=self.automatic_episodes,
            near_misses=self.near_misses,
            episodes=self.judged[0],
            verdict_notices=self.judged[1],
            summary=self.summary,
            rhythm_flags=self.rhythm_flags,
            faults=self.faults,
        )

    @cached_property
    def method(self) -> Method:
        return method_of(self.settings)

    def edits_of(self, kind: Any) -> tuple[Any, ...]:
        return tuple(edit for edit in self.edits if isinstance(edit, kind))

    @step
    def info(self) -> partial[RecordingInfo]:
        return partial(apply_diary_edits, self.recording.info, self.edits_of(DiaryEdit))

    # Beats

    @step
    def automatic_beats(self) -> partial[Beats]:
        return partial(_beats_of, self.recording, self.signal, self.settings.beats, self.job)

    @step
    def marked_beats(self) -> partial[Beats]:
        return partial(_marked, self.signal, self.automatic_beats, self.edits_of(ShapeEdit), self.job)

    @step
    def beats(self) -> partial[Beats]:
        edits = self.edits_of(BeatEdit)
        return partial(apply_beat_edits, self.signal, self.marked_beats, self.recording.info, edits, self.job)

    @step
    def automatic_rhythm_flags(self) -> partial[tuple[RhythmFlag, ...]]:
        return partial(find_rhythm_flags, self.signal, self.beats, self.settings.rhythm, self.job)

    @step
    def rhythm_flags(self) -> partial[tuple[RhythmFlag, ...]]:
        return partial(apply_flag_edits, self.automatic_rhythm_flags, self.edits_of(JudgeFlag | BeatEdit))

    @step
    def faults(self) -> partial[tuple[Fault, ...]]:
        return partial(find_faults, self.signal, self.recording.info, self.automatic_beats, self.job)

    @step
    def baseline_free(self) -> partial[BaselineFree]:
        return partial(BaselineFree, self.signal, self.beats)

    @step
    def shapes(self) -> partial[tuple[Shape, ...]]:
        return partial(describe_shapes, self.baseline_free, self.beats)

    @step
    def fitness(self) -> partial[Fitness]:
        return partial(assess_fitness, self.recording.info, self.baseline_free, self.beats, self.shapes)

    @step
    def automatic_weight(self) -> partial[Floats]:
        return partial(_weights, self.method.screening, self.baseline_free, self.beats, self.faults, self.job)

    @step
    def weight(self) -> partial[Floats]:
        return partial(apply_weight_edits, self.automatic_weight, self.beats, self.edits_of(WeightEdit))

    # Average beats, points and levels

    @step
    def windows(self) -> partial[Windows]:
        return partial(self.method.averaging, self.beats, self.weight)

    @step
    def averager(self) -> partial[Averager]:
        return partial(Averager, self.baseline_free, self.beats, self.weight, self.windows)

    @partial_step(per_beat.find_points)
    def automatic_points(self) -> per_beat.PointInputs:
        return per_beat.PointInputs(self.averager, self.method.points, self.method.points_reach_s)

    @step
    def points(self) -> partial[Points]:
        return partial(apply_point_edits, self.automatic_points, self.beats, self.edits_of(PointEdit))

    @partial_step(per_beat.describe_outlines)
    def outlines(self) -> per_beat.OutlineInputs:
        method, duration_s = self.method, self.recording.info.duration_s
        return per_beat.OutlineInputs(
            self.averager, self.automatic_points, method.outlines, method.outline_step_s, duration_s
        )

    @step
    def reading(self) -> partial[Reading]:
        return partial(_reading, self.method.reading, self.beats, self.settings.measuring_point_ms)

    @partial_step(per_beat.read_levels)
    def levels(self) -> per_beat.LevelInputs:
        return per_beat.LevelInputs(self.averager, self.points, self.reading)

    # Trends. The stages after them see every shape brought to the level of one, the base.

    @step
    def mixed_shapes(self) -> partial[shape_offsets.MixedShapes | None]:
        return partial(shape_offsets.mixed_shapes, self.windows, self.weight, self.shapes)

    @step
    def offsets(self) -> partial[shape_offsets.ShapeOffsets | None]:
        info = self.recording.info
        return partial(shape_offsets.shape_offsets, self.beats, self.mixed_shapes, self.levels, info)

    @step
    def shape_offset_uv(self) -> partial[Floats | None]:
        return partial(shape_offsets.on_trend_grid, self.offsets)

    @partial_step(per_beat.make_trends)
    def trends(self) -> per_beat.TrendInputs:
        source = per_beat.LevelInputs(self.averager, self.points, self.reading)
        return per_beat.TrendInputs(
            source, self.levels, self.offsets, self.recording.info, self.method.trends
        )

    @step
    def aligned_trends(self) -> partial[Trends]:
        return partial(shape_offsets.aligned_trends, self.trends, self.shape_offset_uv)

    @step
    def aligned_outlines(self) -> partial[Outlines]:
        return partial(shape_offsets.aligned_outlines, self.beats, self.mixed_shapes, self.outlines)

    @step
    def measured(self) -> partial[Measurements]:
        return partial(Measurements, self.beats, self.levels, self.aligned_outlines, self.aligned_trends)

    # Reference and episodes

    @step
    def automatic_shifts(self) -> partial[tuple[Shift, ...]]:
        return partial(_shifts, self.method.shifts, self.measured, self.job)

    @step
    def shifts(self) -> partial[tuple[Shift, ...]]:
        return partial(
            apply_shift_edits, self.automatic_shifts, self.edits_of(ShiftEdit), self.aligned_trends
        )

    @step
    def automatic_reference_uv(self) -> partial[Floats]:
        track, shifts = self.method.reference, standing_shifts(self.shifts)
        return partial(_reference, track, self.measured, shifts, self.shape_offset_uv, self.job)

    @step
    def reference_uv(self) -> partial[Floats]:
        pins, shifts = reference_pins(self.edits), standing_shifts(self.shifts)
        return partial(pin_all_shapes, self.automatic_reference_uv, pins, shifts, self.shape_offset_uv)

    @step
    def deviation_uv(self) -> partial[Floats]:
        return partial(np.subtract, self.trends.level_uv, self.reference_uv)

    @step
    def with_evidence(self) -> partial[partial[Episode]]:
        return partial(partial, self.method.evidence, self.measured, self.deviation_uv)

    @step
    def automatic_episodes(self) -> partial[tuple[Episode, ...]]:
        find, protocol = self.method.episodes, protocol_of(self.settings)
        return partial(
            _episodes, find, self.measured, self.deviation_uv, protocol, self.with_evidence, self.job
        )

    @step
    def near_misses(self) -> partial[tuple[Episode, ...] | None]:
        find, protocol = self.method.near_misses, protocol_of(self.settings)
        return partial(_near_misses, find, self.measured, self.deviation_uv, protocol)

    @step
    def judged(self) -> partial[tuple[tuple[Episode, ...], tuple[str, ...]]]:
        """The episodes as reviewed, and the notices about verdicts."""
        edits, info = self.edits_of(EpisodeEdit), self.info
        return partial(
            apply_episode_edits, self.automatic_episodes, edits, self.deviation_uv, info, self.with_evidence
        )

    @step
    def summary(self) -> partial[Summary]:
        return partial(
            _summary,
            self.info,
            self.measured,
            self.deviation_uv,
            self.judged[0],
            self.method.deflections,
            self.fitness,
            self.faults,
            self.shape_offset_uv,
        )


def _beats_of(recording: Recording, signal: ConditionedSignal, extension: str | None, job: Job) -> Beats:
    given = None
    if extension:
        path = recording.path.with_suffix("." + extension.lstrip("."))
        annotations = read_annotations(path, recording.info.rate_hz)
        given = annotations.time_s, annotations.symbol
    return find_beats(signal, recording.info, job, given)


def _marked(signal: ConditionedSignal, automatic: Beats, edits: tuple[ShapeEdit, ...], job: Job) -> Beats:
    marked = apply_shape_edits(automatic, edits)
    return relabelled(signal, automatic, marked.label, marked.shape, job)


def _weights(
    screen: Stage[Floats], signal: BaselineFree, beats: Beats, faults: tuple[Fault, ...], job: Job
) -> Floats:
    return outside_faults(screen(signal, beats, job), beats, faults)


def _reading(choose: Stage[Reading], beats: Beats, measuring_point_ms: float | None) -> Reading:
    return at_fixed_point(choose(beats), measuring_point_ms)


def _shifts(find: Stage[tuple[Shift, ...]], measured: Measurements, job: Job) -> tuple[Shift, ...]:
    job.report("Looking for shifts", 0)
    return find(measured)


def _reference(
    track: Stage[Floats],
    measured: Measurements,
    shifts: tuple[Shift, ...],
    offset_uv: Floats | None,
    job: Job,
) -> Floats:
    """Return the reference of the shape on show: that of the base shape, plus the offset."""
    job.report("Tracking the reference", 0)
    base_uv = track(measured, shifts).astype(np.float32, copy=False)
    return base_uv if offset_uv is None else base_uv + offset_uv


def _episodes(
    find: Stage[tuple[Episode, ...]],
    measured: Measurements,
    deviation_uv: Floats,
    protocol: Protocol,
    with_evidence: partial[Episode],
    job: Job,
) -> tuple[Episode, ...]:
    job.report("Finding episodes", 0)
    return ischemia_prevails([with_evidence(episode) for episode in find(measured, deviation_uv, protocol)])


def _near_misses(
    find: Stage[tuple[Episode, ...]] | None, measured: Measurements, deviation_uv: Floats, protocol: Protocol
) -> tuple[Episode, ...] | None:
    return find(measured, deviation_uv, protocol) if find else None


def _summary(
    info: RecordingInfo,
    measured: Measurements,
    deviation_uv: Floats,
    episodes: tuple[Episode, ...],
    deflect: Stage[tuple[Deflection, ...]],
    fitness: Fitness,
    faults: tuple[Fault, ...],
    offset_uv: Floats | None,
) -> Summary:
    deflections = deflect(measured, deviation_uv, episodes)
    info = replace(info, warnings=(*info.warnings, *fault_warnings(faults, info)))
    summary = summarise(info, measured, deviation_uv, episodes, deflections, offset_uv)
    return replace(summary, fitness=with_resting_st(fitness, summary.leads))
