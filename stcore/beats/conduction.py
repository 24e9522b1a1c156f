"""Telling the conducted beats of some minutes apart by how they are conducted.

Conduction flips from one beat to the next. Ischemia, breathing and most changes of posture can alter the QRS
as much, but by small steps. A sudden turn of the body is a flip too, but it only mixes the leads anew and
leaves the QRS as wide as it was.
"""

from statistics import median

import numpy as np

from stcore.arrays import Bools, Floats, Ints
from stcore.beats.families import (
    LARGEST_SHIFT,
    MEAN_HALF,
    Families,
    cluster,
    distances_among,
    distances_between,
    qrs_durations_ms,
)
from stcore.kernels import kernel
from stcore.results import ANALYSIS_RATE_HZ

# Samples either side of the fiducial point over which the levels of two complexes are compared. Unlike
# slopes, levels show a delta wave or a slurred end.
PROFILE_HALF = 28
# The levels are means of this many samples, so that the timing of a sharp R wave counts for little.
_SMOOTH_SAMPLES = 7
# Levels beyond this far from the PQ level, taken this many samples before the fiducial point, are compressed.
# Otherwise a tall R wave would hide a small wave beside it, and the ST change that comes with that.
_KNEE_UV = 400
_PQ_SAMPLES = 22
_TRACE_HALF = PROFILE_HALF + 2 * LARGEST_SHIFT
# A variant holds the beats within this many usual steps from beat to beat, kept within these distances.
_JOIN_STEPS = 4
_JOIN_DISTANCES = (0.06, 0.3)
# A beat within this share of that distance of its variant is tried against no other.
_SETTLED_SHARE = 0.75
# The usual step is taken from this many pairs of beats at the most.
_MOST_PAIRS = 32
_LEAST_BEATS = 4
# A flip may pass through this many beats of a form in between.
_BEATS_BETWEEN = 3
# A flip is whole if it takes no more than this many samples, and makes this share of the difference.
_SUDDEN_SAMPLES = 3 * ANALYSIS_RATE_HZ
_WHOLE_SHARE = 0.6
# It must be this many times the step from beat to beat, or, if whole and followed by a run this long, this.
_FLIP_STEPS = 6
_LASTING_BEATS = 16
_LASTING_STEPS = 2.5
# Beats that differ by this much from one to the next are sorted by their noise. Few beats may differ less.
_NOISE_STEPS = (0.04, 0.1)
_NOISE_BEATS = (8, 24)
# A flip is one of conduction if it changes the QRS duration by this much.
WIDER_MS = 20
# Otherwise it matters only if it moves the level of these samples, in the ST segment, by this much.
_ST_SAMPLES = slice(MEAN_HALF + 26, MEAN_HALF + 36)
_LEAST_ST_STEP_UV = 90
# It is then no turn of the body if it comes this often in a quarter of an hour, by this distance each time;
_MANY_FLIPS = 6
_GROSS_DISTANCE = 0.6
# or flips back within this many beats;
_POSTURE_BEATS = 80
# or has this share beyond what a mixing of the leads gives.
_BEYOND_TURN_SHARE = 0.2
# Beats of no common variant fit a group within this many joining distances, or else lie between groups.
_STRAY_JOINS = 3
NO_GROUP = -1


def group_by_conduction(
    signal_uv: Floats, slope: Floats, sample: Ints, weight: Floats, source_rate_hz: float
) -> Ints:
    """Return a group from 0 for each conducted beat, or NO_GROUP for one that lies between the groups."""
    if len(sample) < 2 * _LEAST_BEATS:
        return np.zeros(len(sample), np.int64)
    variants = _Variants(signal_uv, slope, sample, weight, source_rate_hz)
    count, member = variants.families.count, variants.families.member
    group = np.full(len(count), NO_GROUP)
    pending = [each for each in np.argsort(-count, kind="stable").tolist() if count[each] >= _LEAST_BEATS]
    if len(pending) < 2:
        return np.zeros(len(sample), np.int64)
    while pending:
        # One that borders on a group comes first, so that a slow change is followed link by link.
        variant = next(
            (each for each in pending if variants.borders[each, group != NO_GROUP].any()), pending[0]
        )
        pending.remove(variant)
        distance = variants.distances_to(variant)
        alike = [
            each
            for each in range(group.max() + 1)
            if not variants.is_other_conduction(variant, group == each, distance)
        ]
        group[variant] = min(alike, key=lambda each: distance[group == each].min(), default=group.max() + 1)
    if group.max() < 1:
        return np.zeros(len(sample), np.int64)
    grouped = np.flatnonzero(group != NO_GROUP)
    distances = np.array([variants.distances_to(each) for each in grouped.tolist()])
    is_near = distances.min(axis=0) <= _STRAY_JOINS * variants.join_distance
    return np.where(is_near, group[grouped[distances.argmin(axis=0)]], NO_GROUP)[member]


def profiles_of(waves_uv: Floats) -> Floats:
    """Return mean complexes [..., sample] less their mean level, to be compared over PROFILE_HALF."""
    core_uv = waves_uv[..., MEAN_HALF - PROFILE_HALF : MEAN_HALF + PROFILE_HALF]
    return waves_uv - core_uv.mean(axis=-1, keepdims=True)


class _Variants:
    """Families that are drawn more tightly than those for the labels, and by level."""

    def __init__(
        self, signal_uv: Floats, slope: Floats, sample: Ints, weight: Floats, source_rate_hz: float
    ) -> None:
        self._sample = sample
        self._weight = weight
        self._source_rate_hz = source_rate_hz
        self._trace = _compressed(slope, sample, _TRACE_HALF, PROFILE_HALF)
        self._middle = (2 * np.arange(len(sample)) + 1) * _TRACE_HALF
        every = np.arange(len(sample))
        # Where two forms alternate, a beat is like the next but one.
        usual_step = min(self._step_within(every), self._step_within(every[::2]))
        self.join_distance = float(np.clip(_JOIN_STEPS * usual_step, *_JOIN_DISTANCES))
        member, fitted = cluster(
            self._trace,
            self._middle,
            weight,
            PROFILE_HALF,
            self.join_distance,
            _SETTLED_SHARE * self.join_distance,
        )
        self.families = Families.of(signal_uv, sample + fitted - self._middle, weight, member)
        count = len(self.families.count)
        slopes = np.concatenate(self.families.slope, axis=1)
        means = _compressed(slopes, (2 * np.arange(count) + 1) * MEAN_HALF, _TRACE_HALF, PROFILE_HALF)
        self._means = means.reshape(len(slope), count, -1).swapaxes(0, 1)
        # [variant, variant] Whether a beat of one follows a beat of the other somewhere.
        self.borders = np.zeros((count, count), bool)
        for lag in range(1, _BEATS_BETWEEN + 2):
            self.borders[member[lag:], member[:-lag]] = self.borders[member[:-lag], member[lag:]] = True

    def distances_to(self, variant: int) -> Floats:
        weight = self.families.weight
        return distances_among(self._means, weight, self._means[variant], weight[variant], PROFILE_HALF)

    def flips(self, variant: int, is_other: Bools) -> tuple[Ints, Ints]:
        """Return the variant's beat and the other beat at each place where one follows the other."""
        is_own = self.families.member == variant
        beats = np.flatnonzero(is_own | is_other)
        at = np.flatnonzero(np.diff(is_own[beats]) & (np.diff(beats) <= _BEATS_BETWEEN + 1))
        own, other = np.where(is_own[beats[at]], (beats[at], beats[at + 1]), (beats[at + 1], beats[at]))
        return own, other

    def is_other_conduction(self, variant: int, in_group: Bools, distance: Floats) -> bool:
        """Whether a variant is conducted otherwise than a group of variants, at these distances from it."""
        if distance[in_group].min() < self.join_distance:
            return False
        member = self.families.member
        own, other = self.flips(variant, in_group[member])
        neighbour = (
            np.bincount(member[other]).argmax() if len(own) else np.where(in_group, distance, np.inf).argmin()
        )
        jump = self._typical_distance(own, other) if len(own) else distance[neighbour]
        if jump < self.join_distance:
            return False
        steps = [self._step_within(np.flatnonzero(member == each)) for each in (variant, neighbour)]
        step = sum(steps) / 2
        count = self.families.count[variant]
        run_beats = 2 * count / max(len(own), 2)
        is_sudden = bool(np.any(np.abs(self._sample[own] - self._sample[other]) <= _SUDDEN_SAMPLES))
        is_whole = is_sudden and jump - step >= _WHOLE_SHARE * distance[neighbour]
        is_lasting = is_whole and run_beats >= _LASTING_BEATS and jump >= _LASTING_STEPS * step
        is_distinct = jump >= _FLIP_STEPS * step and max(steps) <= np.interp(
            count, _NOISE_BEATS, _NOISE_STEPS
        )
        if not (is_distinct or is_lasting):
            return False
        if self._st_step_uv(variant, neighbour) >= _LEAST_ST_STEP_UV and (
            (len(own) >= _MANY_FLIPS and jump >= _GROSS_DISTANCE)
            or (is_lasting and len(own) > 1 and run_beats < _POSTURE_BEATS)
            or (is_whole and self._share_beyond_a_turn(variant, neighbour) >= _BEYOND_TURN_SHARE)
        ):
            return True
        largest = np.where(in_group, self.families.count, 0).argmax()
        own_ms, *others_ms = qrs_durations_ms(
            self.families.wave_uv[[variant, neighbour, largest]], self._source_rate_hz
        )
        return all(abs(own_ms - other_ms) >= WIDER_MS for other_ms in others_ms)

    def _st_step_uv(self, variant: int, other: int) -> float:
        """Return how far apart two variants' ST levels roughly are, in the lead where they are furthest."""
        apart_uv = self.families.wave_uv[variant] - self.families.wave_uv[other]
        step_uv = np.abs(apart_uv[:, _ST_SAMPLES].mean(axis=1) - apart_uv[:, MEAN_HALF - _PQ_SAMPLES])
        return float(step_uv.max(initial=0, where=self.families.weight[[variant, other]].all(axis=0)))

    def _share_beyond_a_turn(self, variant: int, other: int) -> float:
        """Return the share of two variants' difference that no mixing of the leads explains."""
        scale = np.sqrt(np.minimum(self.families.weight[variant], self.families.weight[other]))[:, None]
        shifts = np.arange(-LARGEST_SHIFT, LARGEST_SHIFT + 1)[:, None]
        core = np.arange(MEAN_HALF - PROFILE_HALF, MEAN_HALF + PROFILE_HALF)
        model = (scale * profiles_of(self.families.wave_uv[other]))[:, core]
        # [lead, shift, sample]
        moved = (scale * profiles_of(self.families.wave_uv[variant]))[:, core + shifts]
        moved -= moved.mean(axis=2, keepdims=True)
        # The heart's vector has three dimensions, however many leads show it.
        basis = np.linalg.svd(model, full_matrices=False)[2][:3]
        unexplained = np.sum((moved - moved @ basis.T @ basis) ** 2, axis=(0, 2))
        return float(unexplained.min() / np.sum((moved - model[:, None]) ** 2, axis=(0, 2)).min())

    def _step_within(self, beats: Ints) -> float:
        return self._typical_distance(beats[1:], beats[:-1])

    def _typical_distance(self, first: Ints, second: Ints) -> float:
        some = slice(None, None, len(first) // _MOST_PAIRS + 1)
        first, second = first[some], second[some]
        weight = np.minimum(self._weight[first], self._weight[second])
        at, other_at = self._middle[first], self._middle[second]
        return median(
            distances_between(self._trace, at, other_at, weight, PROFILE_HALF, LARGEST_SHIFT).tolist()
        )


@kernel
def _compressed(slope: Floats, sample: Ints, half: int, core_half: int) -> Floats:
    """Return the complexes end to end: smoothed, compressed but as tall as before, and less their mean."""
    trace = np.empty((len(slope), 2 * half * len(sample)), np.float32)
    knee = np.float32(_KNEE_UV)
    for lead in range(len(slope)):
        for beat in range(len(sample)):
            part = slope[lead, sample[beat] - half - _SMOOTH_SAMPLES // 2 - 1 :]
            profile = trace[lead, 2 * half * beat : 2 * half * (beat + 1)]
            rise = level = height = total = np.float32(0)
            for k in range(_SMOOTH_SAMPLES):
                rise += part[k]
            for k in range(len(profile)):
                rise += part[k + _SMOOTH_SAMPLES] - part[k]
                level += rise * np.float32(1 / _SMOOTH_SAMPLES)
                profile[k] = level
            pq = profile[half - _PQ_SAMPLES]
            for k in range(len(profile)):
                profile[k] = (profile[k] - pq) / (knee + abs(profile[k] - pq))
            for value in profile[half - core_half : half + core_half]:
                height = max(height, abs(value))
                total += value
            mean = total / np.float32(2 * core_half)
            gain = knee / max(np.float32(1) - height, np.float32(1e-3))
            for k in range(len(profile)):
                profile[k] = (profile[k] - mean) * gain
    return trace
