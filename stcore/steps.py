"""The stages in order. Each names its inputs once, and is redone only when one of them has changed."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from stcore.beats.baseline import BaselineFree
from stcore.beats.conditioning import ConditionedSignal
from stcore.beats.finding import find_beats, relabelled
from stcore.beats.fitness import assess_fitness, with_resting_st
from stcore.beats.inspection.faults import fault_warnings, find_faults, outside_faults
from stcore.beats.inspection.high_pass import is_high_passed
from stcore.beats.rhythm_flags import find_rhythm_flags
from stcore.beats.shape_averages import describe_shapes
from stcore.edits.beats import apply_beat_edits
from stcore.edits.diary import apply_diary_edits
from stcore.edits.points import apply_point_edits
from stcore.edits.reference import (
    apply_reference_edits,
    apply_shift_edits,
    chosen_beats,
    reference_pins,
    standing_shifts,
)
from stcore.edits.reference_beats import apply_reference_beat_edits, pinned_reference
from stcore.edits.rhythm import apply_flag_edits
from stcore.edits.shapes import apply_shape_edits
from stcore.edits.verdicts import apply_episode_edits
from stcore.edits.weights import apply_weight_edits
from stcore.episodes.detect import protocol_of
from stcore.episodes.evidence import Compared, atrial_warnings
from stcore.episodes.findings import FindingInputs, Findings, sort_findings
from stcore.episodes.summary import summarise
from stcore.measure import per_beat
from stcore.measure.averages import Averager, Windows
from stcore.measure.levels import Reading, at_fixed_point
from stcore.measure.measured import MeasuredBeats
from stcore.measure.rest import base_shape_rows
from stcore.methods.method import Method
from stcore.methods.registry import method_of
from stcore.recording.base import Recording, RecordingInfo
from stcore.recording.wfdb.annotations import read_annotations
from stcore.reference.beats import where_referenced
from stcore.reference.deviation import DeviationInputs
from stcore.results import (
    Analysis,
    Beats,
    Deflection,
    Episode,
    Fitness,
    Levels,
    Measurements,
    Outlines,
    Points,
    Settings,
    Shape,
    Shift,
    Status,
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
    ReferenceEdit,
    ShapeEdit,
    ShiftEdit,
    WeightEdit,
)
from stcore.results.faults import Fault
from stcore.results.references import ReferenceBeats
from stcore.results.rhythm import RhythmFlag
from stcore.runtime.job import Job
from stcore.runtime.memo import Earlier, Run, step
from stcore.runtime.stage import Stage
from stcore.series import Bools, Floats


@dataclass(eq=False)
class Steps(Run):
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
            rhythm_flags=self.rhythm_flags,
            faults=self.faults,
            shapes=self.shapes,
            automatic_weight=self.automatic_weight,
            weight=self.weight,
            automatic_points=self.automatic_points,
            points=self.points,
            outlines=self.outlines,
            levels=self.levels,
            trends=self.trends,
            automatic_reference_beats=self.automatic_reference_beats,
            reference_beats=self.reference_beats,
            automatic_shifts=self.automatic_shifts,
            shifts=self.shifts,
            automatic_reference_uv=self.automatic_reference_uv,
            reference_uv=self.reference_uv,
            deviation_uv=self.deviation_uv,
            automatic_episodes=self.findings.episodes,
            near_misses=self.findings.near_misses,
            positional_changes=self.findings.positional_changes,
            episodes=self.judged[0],
            verdict_notices=self.judged[1],
            summary=self.summary,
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
        limits = self.settings.rhythm
        return partial(find_rhythm_flags, self.signal, self.beats, limits, self.job, self.automatic_beats)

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
    def is_high_passed(self) -> partial[bool]:
        return partial(is_high_passed, self.signal, self.automatic_beats)

    @step
    def fitness(self) -> partial[Fitness]:
        info, signal = self.recording.info, self.baseline_free
        return partial(assess_fitness, info, signal, self.beats, self.shapes, self.is_high_passed)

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

    @step
    def automatic_points(self) -> partial[Points]:
        inputs = per_beat.PointInputs(self.averager, self.method.points, self.method.points_reach_s)
        return partial(per_beat.find_points, inputs, self.job, earlier=None)

    @step
    def outlines(self) -> partial[Outlines]:
        method, duration_s = self.method, self.recording.info.duration_s
        inputs = per_beat.OutlineInputs(
            self.averager, self.automatic_points, method.outlines, method.outline_step_s, duration_s
        )
        return partial(per_beat.describe_outlines, inputs, self.job, earlier=None)

    @step
    def reading(self) -> partial[Reading]:
        return partial(_reading, self.method.reading, self.beats, self.settings.measuring_point_ms)

    @property
    def automatic_level_inputs(self) -> per_beat.LevelInputs:
        return per_beat.LevelInputs(self.averager, self.automatic_points, self.reading)

    @step
    def automatic_levels(self) -> partial[Levels]:
        return partial(per_beat.read_levels, self.automatic_level_inputs, self.job, earlier=None)

    def trend_inputs(self, source: per_beat.LevelInputs, levels: Levels) -> per_beat.TrendInputs:
        return per_beat.TrendInputs(source, levels, self.recording.info, self.method.trends)

    @step
    def automatic_trends(self) -> partial[Trends]:
        inputs = self.trend_inputs(self.automatic_level_inputs, self.automatic_levels)
        return partial(per_beat.make_trends, inputs, earlier=None)

    @step
    def unmoved(self) -> partial[MeasuredBeats]:
        """The measurements at the automatic points. The reference beats rest on these, whatever is moved."""
        results = self.beats, self.automatic_levels, self.outlines, self.automatic_trends
        points = self.automatic_points
        return partial(MeasuredBeats, *results, self.averager, points, points, self.reading)

    # The same at the reader's points. With no pass before, only what differs from the above is worked out.

    @step
    def referenced_points(self) -> partial[Points]:
        return partial(where_referenced, self.automatic_points, self.reference_beats)

    @step
    def points(self) -> partial[Points]:
        return partial(apply_point_edits, self.referenced_points, self.beats, self.edits_of(PointEdit))

    @property
    def level_inputs(self) -> per_beat.LevelInputs:
        return per_beat.LevelInputs(self.averager, self.points, self.reading)

    @step
    def levels(self) -> partial[Levels]:
        automatic = Earlier(self.automatic_level_inputs, self.automatic_levels)
        return partial(per_beat.read_levels, self.level_inputs, self.job, earlier=automatic)

    @step
    def trends(self) -> partial[Trends]:
        automatic = Earlier(
            self.trend_inputs(self.automatic_level_inputs, self.automatic_levels), self.automatic_trends
        )
        return partial(
            per_beat.make_trends, self.trend_inputs(self.level_inputs, self.levels), earlier=automatic
        )

    @step
    def measured(self) -> partial[MeasuredBeats]:
        results = self.beats, self.levels, self.outlines, self.trends
        return partial(
            MeasuredBeats, *results, self.averager, self.automatic_points, self.points, self.reading
        )

    # Shifts and the reference

    @step
    def automatic_shifts(self) -> partial[tuple[Shift, ...]]:
        measured = self.unmoved if self.method.deviation else self.measured
        return partial(_reported, self.job, "Looking for shifts", self.method.shifts, measured)

    @step
    def shifts(self) -> partial[tuple[Shift, ...]]:
        trends = self.automatic_trends if self.method.deviation else self.trends
        return partial(apply_shift_edits, self.automatic_shifts, self.edits_of(ShiftEdit), trends)

    @step
    def automatic_reference_beats(self) -> partial[ReferenceBeats | None]:
        if not self.method.deviation:
            return partial(_no_reference_beats)
        unjudged = tuple(Shift(each.time_s, each.kind, each.step_uv) for each in self.shifts)
        return partial(self.method.reference, self.unmoved, unjudged, self.job)

    @step
    def reference_beats(self) -> partial[ReferenceBeats | None]:
        if not (automatic := self.automatic_reference_beats):
            return partial(_no_reference_beats)
        rejected = tuple(each for each in self.shifts if each.status == Status.REJECTED)
        shifts = self.shifts if rejected else ()
        lay_over: Callable[..., ReferenceBeats | None] = apply_reference_beat_edits
        return partial(lay_over, automatic, self.unmoved, shifts, chosen_beats(self.edits))

    @step
    def automatic_reference_uv(self) -> partial[Floats]:
        if not self.method.deviation:
            return partial(_tracked, self.method.reference, self.measured, standing_shifts(self.shifts))
        unmoved = Earlier(self.deviation_inputs(self.unmoved), self.unmoved_reference_uv)
        return partial(self.method.deviation, self.deviation_inputs(self.measured), earlier=unmoved)

    @step
    def unmoved_reference_uv(self) -> partial[Floats]:
        if not self.method.deviation:
            return partial(np.zeros_like, self.automatic_trends.level_uv)
        return partial(self.method.deviation, self.deviation_inputs(self.unmoved))

    @step
    def unmoved_deviation_uv(self) -> partial[Floats]:
        return partial(np.subtract, self.automatic_trends.level_uv, self.unmoved_reference_uv)

    def deviation_inputs(self, measured: MeasuredBeats) -> DeviationInputs:
        assert self.reference_beats
        return DeviationInputs(measured, self.reference_beats, self.method.trends.settings)

    @step
    def reference_uv(self) -> partial[Floats]:
        pins = reference_pins(self.edits)
        shifts = standing_shifts(self.shifts) if pins else ()
        if not (pins and self.reference_beats):
            return partial(apply_reference_edits, self.automatic_reference_uv, pins, shifts)
        levels_uv = self.automatic_reference_uv, self.unmoved_reference_uv
        edits = self.edits_of(ReferenceEdit | PointEdit)
        return partial(pinned_reference, *levels_uv, self.measured, self.reference_beats, shifts, edits)

    @step
    def deviation_uv(self) -> partial[Floats]:
        return partial(np.subtract, self.trends.level_uv, self.reference_uv)

    # Episodes

    @step
    def compared(self) -> partial[Compared]:
        inputs: list[Any] = [*vars(self.measured).values(), self.faults, protocol_of(self.settings)]
        if self.reference_beats:
            inputs += [self.reference_beats, self.unmoved_deviation_uv, self.automatic_reference_uv]
        return partial(Compared, *inputs)

    @property
    def finding_inputs(self) -> FindingInputs:
        method = self.method
        return FindingInputs(
            self.compared, self.deviation_uv, method.episodes, method.near_misses, method.evidence
        )

    @step
    def findings(self) -> partial[Findings]:
        return partial(sort_findings, self.finding_inputs, self.job, earlier=None)

    @step
    def judged(self) -> partial[tuple[tuple[Episode, ...], tuple[str, ...]]]:
        return partial(_judged, self.findings, self.finding_inputs, self.edits_of(EpisodeEdit), self.info)

    @step
    def is_base_shape(self) -> partial[Bools | None]:
        return partial(base_shape_rows, self.beats, self.weight, self.shapes, self.recording.info)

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
            self.is_base_shape,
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


def _no_reference_beats() -> ReferenceBeats | None:
    return None


def _reported(
    job: Job, name: str, find: Stage[tuple[Shift, ...]], measured: MeasuredBeats
) -> tuple[Shift, ...]:
    job.report(name, 0)
    return find(measured)


def _tracked(track: Stage[Floats], measured: MeasuredBeats, shifts: tuple[Shift, ...]) -> Floats:
    return track(measured, shifts).astype(np.float32, copy=False)


def _judged(
    findings: Findings, inputs: FindingInputs, edits: tuple[EpisodeEdit, ...], info: RecordingInfo
) -> tuple[tuple[Episode, ...], tuple[str, ...]]:
    """Return the episodes as reviewed, and the notices about verdicts."""
    return apply_episode_edits(findings.episodes, edits, inputs.deviation_uv, info, inputs.described)


def _summary(
    info: RecordingInfo,
    measured: Measurements,
    deviation_uv: Floats,
    episodes: tuple[Episode, ...],
    deflect: Stage[tuple[Deflection, ...]],
    fitness: Fitness,
    faults: tuple[Fault, ...],
    is_base_shape: Bools | None,
) -> Summary:
    deflections = deflect(measured, deviation_uv, episodes)
    info = replace(
        info, warnings=(*info.warnings, *fault_warnings(faults, info), *atrial_warnings(episodes, info))
    )
    summary = summarise(info, measured, deviation_uv, episodes, deflections, is_base_shape, faults)
    return replace(summary, fitness=with_resting_st(fitness, summary.leads))
