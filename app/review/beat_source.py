"""The waves at the cursor, read from the recording. This is slow enough to belong on a worker."""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np

from stcore.beats.signal import mean_around
from stcore.edits.manual import is_moved
from stcore.edits.points import POINT_LIMITS_MS
from stcore.episodes.evidence import slope_in_words
from stcore.measure.averages import BEAT_TIME_MS
from stcore.measure.levels import SLOPE_FROM_MS, Reading, earliest_j_ms, level_of
from stcore.pipeline import Pipeline
from stcore.reference.comparison import Comparison, compare
from stcore.results import ANALYSIS_RATE_HZ, SAMPLE_MS, TREND_STEP_S, Analysis, Shape, Shift
from stcore.results.edit_values import PointName
from stcore.results.episodes import SLOPE_TERMS
from stcore.results.lookup import beat_near, measured_beat
from stcore.results.report_ecg import Strip
from stcore.runtime.job import Job
from stcore.series import Floats, nearest

from .view import Span

_MAX_SINGLES = 40
# The size of a lead's usual beat comes from this many averages, spread over the recording.
_SIZE_SAMPLES = 7
# A shape with this share of the beats must fit too, even if it is not measured, as paced beats are not.
_COMMON_SHARE = 0.1
# Even a small lead needs room for an ST change, and for the T wave that goes with it.
_MIN_REACH_UV = 450
# The cursor is on a beat that is this near.
_ON_BEAT_S = 2
# The QRS has begun where it first moves at this share of its highest speed.
_ONSET_SHARE = 0.15
_QRS_REACH_MS = 100
# A dragged point stops this far short of the steep part of the QRS.
_CLEAR_OF_QRS_MS = 8
# Between knots this many samples apart, the strip's baseline is straight.
_MAX_KNOT_GAP = 3 * ANALYSIS_RATE_HZ
# The beats before and after a shift are taken this far from it, clear of the averages that span it.
_BESIDE_SHIFT_S = (45, 60, 90, 120, 30)


@dataclass(frozen=True, eq=False)
class Markers:
    """The points of an average beat, and what is read at them in each lead."""

    j_ms: float
    st_ms: float
    irp_ms: Floats
    # The two beats, each counted from its own level at that IRP.
    comparison: Comparison
    level_uv: Floats
    deviation_uv: Floats
    slope_uv_per_s: Floats

    def slope_term(self, lead: int) -> str:
        slope_uv_per_s = float(self.slope_uv_per_s[lead])
        return SLOPE_TERMS[slope_in_words(slope_uv_per_s)] if math.isfinite(slope_uv_per_s) else ""


@dataclass(frozen=True, eq=False)
class MarkedBeat:
    """An average beat beside its reference beat, and what moving its points would do."""

    analysis: Analysis
    beat: int
    comparison: Comparison
    reading: Reading
    # For each lead: how many beats make the average, and some of them, counted from their own IRP.
    counts: tuple[int, ...]
    singles_uv: tuple[Floats, ...] = ()
    # Set if the beat's shape has no ST level. The wave is then the average of all that shape's beats.
    unmeasured_shape: Shape | None = None
    # The time of each sample of the waves.
    time_ms = BEAT_TIME_MS

    @property
    def time_s(self) -> float:
        return float(self.analysis.beats.time_s[self.beat])

    @cached_property
    def _unmoved(self) -> Markers:
        return self._markers("j", 0, None)

    def has_reference(self, lead: int) -> bool:
        difference_uv = self.comparison.difference_uv[lead]
        return bool(np.isfinite(difference_uv).any() and np.isfinite(self._unmoved.level_uv[lead]))

    def is_manual(self, point: PointName, lead: int) -> bool:
        points = self.analysis.points
        automatic = self.analysis.automatic_points
        beat = self.beat
        if point == "j":
            return bool(is_moved(points.j_ms[beat], automatic.j_ms[beat]))
        return bool(is_moved(points.irp_ms[beat, lead], automatic.irp_ms[beat, lead]))

    def allowed_move(self, point: PointName, by_ms: float, lead: int) -> float:
        """Return as much of a move as keeps a point on its own side of the QRS."""
        points = self.analysis.points
        at_ms = float(points.j_ms[self.beat] if point == "j" else points.irp_ms[self.beat, lead])
        low_ms, high_ms = POINT_LIMITS_MS[point]
        if point == "j":
            low_ms = max(low_ms, earliest_j_ms(self.comparison.wave_uv) + _CLEAR_OF_QRS_MS)
        else:
            high_ms = min(high_ms, self._qrs_onset_ms() - _CLEAR_OF_QRS_MS)
        return min(max(by_ms, min(math.ceil(low_ms - at_ms), 0)), max(math.floor(high_ms - at_ms), 0))

    def _qrs_onset_ms(self) -> float:
        is_qrs = np.abs(BEAT_TIME_MS) <= _QRS_REACH_MS
        speed = np.linalg.norm(np.nan_to_num(np.diff(self.comparison.wave_uv[:, is_qrs])), axis=0)
        return float(BEAT_TIME_MS[is_qrs][np.argmax(speed >= _ONSET_SHARE * speed.max())])

    def markers(self, point: PointName = "j", by_ms: float = 0, lead: int | None = None) -> Markers:
        """Return the markers as they would be with a point moved, in one lead or in all."""
        return self._markers(point, by_ms, lead) if by_ms else self._unmoved

    def _markers(self, point: PointName, by_ms: float, lead: int | None) -> Markers:
        analysis = self.analysis
        beat = self.beat
        reading = self.reading
        pair = self.comparison
        j_ms, irp_ms = float(analysis.points.j_ms[beat]), analysis.points.irp_ms[beat].copy()
        offset_ms = float(analysis.levels.st_ms[beat]) - j_ms
        level_uv = analysis.levels.st_uv[beat]
        slope_uv_per_s = analysis.levels.slope_uv_per_s[beat]
        if by_ms:
            if point == "j":
                j_ms = float(np.clip(j_ms + by_ms, *POINT_LIMITS_MS[point]))
            else:
                leads = slice(None) if lead is None else lead
                irp_ms[leads] = np.clip(irp_ms[leads] + by_ms, *POINT_LIMITS_MS[point])
                wave_uv, reference_uv = (
                    _levelled(each, irp_ms, reading) for each in (pair.wave_uv, pair.reference_uv)
                )
                pair = replace(pair, wave_uv=wave_uv, reference_uv=reference_uv)
            # A level that the analysis refused as too noisy does not become readable by being dragged.
            moved_uv = level_of(pair.wave_uv, irp_ms, j_ms + offset_ms, reading)
            level_uv = np.where(np.isnan(level_uv), np.nan, moved_uv)
            rise_uv = level_uv - level_of(pair.wave_uv, irp_ms, j_ms + SLOPE_FROM_MS, reading)
            slope_uv_per_s = rise_uv * (1000 / (offset_ms - SLOPE_FROM_MS))
        if pair.is_subtracted:
            reference_level_uv = (
                level_of(pair.reference_uv, irp_ms, j_ms + offset_ms, reading) + pair.offset_uv
            )
        else:
            row = min(round(self.time_s / TREND_STEP_S), len(analysis.reference_uv) - 1)
            reference_level_uv = analysis.reference_uv[row]
        deviation_uv = level_uv - reference_level_uv
        return Markers(j_ms, j_ms + offset_ms, irp_ms, pair, level_uv, deviation_uv, slope_uv_per_s)


def _levelled(waves_uv: Floats, irp_ms: Floats, reading: Reading) -> Floats:
    """Return waves [..., lead, sample] counted from their level at the IRP."""
    return waves_uv - mean_around(waves_uv, irp_ms, reading.irp_width_ms)[..., None]


def _centred(signal_uv: Floats) -> Floats:
    """A recorder's offset could put a trace far outside its lane."""
    for lead_uv in signal_uv:
        if len(known_uv := lead_uv[np.isfinite(lead_uv)]):
            lead_uv -= np.median(known_uv)
    return signal_uv


@dataclass(frozen=True, eq=False)
class BeatMap:
    """The average beats [column, sample] of one lead at even steps through a span, from their own IRP."""

    span: Span
    lead: int
    time_s: Floats
    time_ms: Floats
    waves_uv: Floats
    j_ms: Floats
    irp_ms: Floats


@dataclass(frozen=True, eq=False)
class BeatsBeside:
    """The average beats [lead, sample] before and after a shift, each from its own IRP."""

    shift: Shift
    time_ms: Floats
    before_uv: Floats
    after_uv: Floats


@dataclass(frozen=True, eq=False)
class ShapeSketch:
    shape: Shape
    time_ms: Floats
    # [lead, sample]
    wave_uv: Floats
    # Its share of the beats in each of the recording's even parts.
    share: Floats


class Waves:
    """Reads the waves of one analysis."""

    def __init__(self, pipeline: Pipeline, analysis: Analysis, previous: "Waves | None" = None) -> None:
        self.analysis = analysis
        self._pipeline = pipeline
        self._averager = pipeline.averager(analysis)
        has_same_beats = previous and previous.analysis.beats is analysis.beats
        self._shape_waves: dict[int, Floats] = previous._shape_waves if previous and has_same_beats else {}
        is_alike = previous and previous.analysis.settings == analysis.settings
        self._reading: Reading = previous._reading if previous and is_alike else pipeline.reading(analysis)
        # [lead, 2] The lowest and highest point of each lead's usual beat.
        self.extent_uv: Floats = previous.extent_uv if previous and is_alike else self._usual_extent()

    def _levelled(self, beats: list[int]) -> Floats:
        waves_uv = self._averager.averages(np.array(beats, np.int64))
        return _levelled(waves_uv, self.analysis.points.irp_ms[beats], self._reading)

    def _usual_extent(self) -> Floats:
        extent_uv = np.zeros((len(self.analysis.info.lead_names), 2))
        measured = np.flatnonzero(np.isfinite(self.analysis.points.j_ms) & self.analysis.beats.is_normal)
        if len(measured):
            evenly = ((np.arange(_SIZE_SAMPLES) + 0.5) * len(measured) / _SIZE_SAMPLES).astype(int)
            for lead, waves_uv in enumerate(self._levelled(measured[evenly].tolist()).swapaxes(0, 1)):
                if len(waves_uv := waves_uv[np.isfinite(waves_uv).all(axis=1)]):
                    extent_uv[lead] = np.median(waves_uv.min(axis=1)), np.median(waves_uv.max(axis=1))
        for shape in self.analysis.shapes:
            if shape.count >= _COMMON_SHARE * len(self.analysis.beats.time_s):
                wave_uv = np.nan_to_num(self._shape_wave(shape))
                extent_uv[:, 0] = np.minimum(extent_uv[:, 0], wave_uv.min(axis=1))
                extent_uv[:, 1] = np.maximum(extent_uv[:, 1], wave_uv.max(axis=1))
        return np.clip(extent_uv, (-np.inf, _MIN_REACH_UV), (-_MIN_REACH_UV, np.inf))

    def average_beat(self, time_s: float, with_singles: bool) -> MarkedBeat | None:
        """Return the average of the shape at a time, never that of a neighbour of another shape."""
        analysis = self.analysis
        here = beat_near(analysis, time_s, _ON_BEAT_S)
        shapes = () if here is None else analysis.shapes
        shape = next((each for each in shapes if each.number == analysis.beats.shape[here]), None)
        beat = measured_beat(analysis, time_s, shape=shape.number if shape else None)
        if here is not None and shape and not shape.is_measured:
            return self._unmeasured_beat(here, shape)
        return None if beat is None else self._marked(beat, with_singles)

    def peak_beat(self, time_s: float, lead: int, known: MarkedBeat | None = None) -> MarkedBeat | None:
        """Return the average beat on which a lead was measured at a time. It may be one that is `known`."""
        beat = measured_beat(self.analysis, time_s, lead)
        if known and known.beat == beat:
            return known
        return None if beat is None else self._marked(beat, with_singles=False)

    def _marked(self, beat: int, with_singles: bool) -> MarkedBeat:
        analysis = self.analysis
        averager = self._averager
        is_used = averager.members(beat)
        singles_uv: tuple[Floats, ...] = ()
        if with_singles:
            waves_uv = averager.singles(int(averager.windows.first[beat]), int(averager.windows.stop[beat]))
            waves_uv = _levelled(waves_uv, analysis.points.irp_ms[beat], self._reading)
            singles_uv = tuple(waves_uv[used, lead][:_MAX_SINGLES] for lead, used in enumerate(is_used.T))
        counts = tuple(is_used.sum(axis=0).tolist())
        return MarkedBeat(
            analysis, beat, compare(analysis, averager, beat), self._reading, counts, singles_uv
        )

    def _unmeasured_beat(self, beat: int, shape: Shape) -> MarkedBeat:
        wave_uv = self._shape_wave(shape)
        leads = len(wave_uv)
        alone = Comparison(wave_uv, np.full_like(wave_uv, np.nan), (None,) * leads, np.zeros(leads), False)
        return MarkedBeat(self.analysis, beat, alone, self._reading, (shape.count,) * leads, (), shape)

    def _shape_wave(self, shape: Shape) -> Floats:
        if shape.number not in self._shape_waves:
            wave_uv = self._pipeline.shape_average(self.analysis, shape)
            if not shape.is_measured:
                # It has no isoelectric point, and perhaps no baseline has been taken off it.
                wave_uv = wave_uv - np.median(wave_uv, axis=1, keepdims=True)
            self._shape_waves[shape.number] = wave_uv
        return self._shape_waves[shape.number]

    def shape_sketches(self, parts: int) -> list[ShapeSketch]:
        analysis = self.analysis
        beats = self.analysis.beats
        part = np.minimum(beats.time_s * (parts / analysis.info.duration_s), parts - 1).astype(np.int64)
        all_beats = np.bincount(part, minlength=parts).clip(min=1)
        counts = (np.bincount(part[beats.shape == each.number], minlength=parts) for each in analysis.shapes)
        return [
            ShapeSketch(shape, BEAT_TIME_MS, self._shape_wave(shape), count / all_beats)
            for shape, count in zip(analysis.shapes, counts, strict=True)
        ]

    def beats_beside(self, shift: Shift) -> BeatsBeside:
        """Where shapes alternate, both are of one shape, so that the difference is the shift's own."""
        before = self._beat_beside(shift, -1)
        shape = None if before is None else int(self.analysis.beats.shape[before])
        if (after := self._beat_beside(shift, 1, shape)) is None:
            after = self._beat_beside(shift, 1)
        nothing_uv = np.full((len(self.extent_uv), len(BEAT_TIME_MS)), np.nan)
        waves_uv = (nothing_uv if beat is None else self._levelled([beat])[0] for beat in (before, after))
        return BeatsBeside(shift, BEAT_TIME_MS, *waves_uv)

    def _beat_beside(self, shift: Shift, side: int, shape: int | None = None) -> int | None:
        times_s = (shift.time_s + side * away_s for away_s in _BESIDE_SHIFT_S)
        beats = (measured_beat(self.analysis, time_s, shape=shape) for time_s in times_s)
        return next((beat for beat in beats if beat is not None), None)

    def strip(self, span: Span, as_recorded: bool) -> Strip:
        """Return all leads through a span. Its `time_s` is the span's middle."""
        leads = range(len(self.extent_uv))
        read = self._as_recorded if as_recorded else self._without_baseline
        return Strip.read(read, ANALYSIS_RATE_HZ, sum(span) / 2, span[0], span[1] - span[0], leads)

    def _as_recorded(self, first: int, stop: int) -> Floats:
        return _centred(self._pipeline.signal.read(first, stop, as_recorded=True))

    def _without_baseline(self, first: int, stop: int) -> Floats:
        """Where the analysis has no baseline, a straight one is taken off, so that a pause has no step in it.

        That also shows what the analysis leaves out as not being ECG: a flat line, or pulses.
        """
        beats = self.analysis.beats
        signal_uv = self._averager.signal.read(first, stop)
        samples = np.arange(first, stop)
        near = slice(*beats.sample.searchsorted((first - _MAX_KNOT_GAP, stop + _MAX_KNOT_GAP)))
        knots = beats.sample[near] + np.rint(beats.knot_ms[near] / SAMPLE_MS)
        recorded = cache(partial(self._pipeline.signal.read, first, stop, as_recorded=True))
        for lead, knots_uv in enumerate(beats.knot_uv[near].T):
            if not (is_known := np.isfinite(knots_uv + knots)).any():
                signal_uv[lead] = _centred(recorded()[[lead]])[0]
                continue
            own = knots[is_known]
            is_wide = np.diff(own, prepend=-np.inf, append=np.inf) > _MAX_KNOT_GAP
            is_bare = is_wide[own.searchsorted(samples)] | np.isnan(signal_uv[lead])
            if is_bare.any():
                straight_uv = np.interp(samples[is_bare], own, knots_uv[is_known])
                signal_uv[lead, is_bare] = recorded()[lead, is_bare] - straight_uv
        return signal_uv

    def beat_map(self, span: Span, lead: int, columns: int, job: Job) -> BeatMap:
        analysis = self.analysis
        waves_uv = np.full((columns, len(BEAT_TIME_MS)), np.nan, np.float32)
        j_ms, irp_ms = np.full((2, columns), np.nan)
        measured = np.flatnonzero(np.isfinite(analysis.levels.st_uv[:, lead]))
        step_s = (span[1] - span[0]) / columns
        column_s = span[0] + (np.arange(columns) + 0.5) * step_s
        if len(measured):
            beats = measured[nearest(analysis.beats.time_s[measured], column_s)]
            beats[np.abs(analysis.beats.time_s[beats] - column_s) > max(step_s / 2, TREND_STEP_S)] = -1
            for beat in np.unique(beats[beats >= 0]).tolist():
                job.check()
                at = beats == beat
                waves_uv[at] = self._levelled([beat])[0, lead]
                j_ms[at] = analysis.points.j_ms[beat]
                irp_ms[at] = analysis.points.irp_ms[beat, lead]
        return BeatMap(span, lead, column_s, BEAT_TIME_MS, waves_uv, j_ms, irp_ms)
