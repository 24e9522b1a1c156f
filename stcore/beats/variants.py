"""Variants: conducted beats sorted more finely than for their labels, and the measures that compare them."""

from statistics import median

import numpy as np

from stcore.beats.families import (
    LARGEST_SHIFT,
    MEAN_HALF,
    Families,
    cluster,
    distances_between,
    qrs_durations_ms,
)
from stcore.runtime.kernels import kernel
from stcore.series import Bools, Floats, Ints

# Samples either side of the fiducial point over which the levels of two complexes are compared. Unlike
# slopes, levels show a delta wave or a slurred end.
PROFILE_HALF = 28
_TRACE_HALF = PROFILE_HALF + 2 * LARGEST_SHIFT
# The levels are means of this many samples, so that the timing of a sharp R wave counts for little.
_SMOOTH_SAMPLES = 7
# Levels beyond this far from the PQ level, taken this many samples before the fiducial point, are compressed.
# Otherwise a tall R wave would hide a small wave beside it, and the ST change that comes with that.
_KNEE_UV = 400
_PQ_SAMPLES = 22
# The beats averaged on each side of a flip, at this many flips at the most.
_FLIP_BEATS = 12
_MAX_FLIPS = 8
# A variant holds the beats within this many usual steps from beat to beat, kept within these distances.
_JOIN_STEPS = 4
_JOIN_DISTANCES = (0.035, 0.3)
# A beat within this share of that distance of its variant is tried against no other.
_SETTLED_SHARE = 0.75
# A typical distance is the median of this many pairs of beats at the most.
_MAX_PAIRS = 32


def profiles_of(waves_uv: Floats) -> Floats:
    """Return mean complexes [..., sample] less their mean level, to be compared over PROFILE_HALF."""
    core_uv = waves_uv[..., MEAN_HALF - PROFILE_HALF : MEAN_HALF + PROFILE_HALF]
    return waves_uv - core_uv.mean(axis=-1, keepdims=True)


class Profiles:
    """The levels of some beats' complexes, to compare them by."""

    def __init__(self, slope: Floats, sample: Ints, weight: Floats) -> None:
        self.sample = sample
        self._weight = weight
        self._trace = _compressed(slope, sample, _TRACE_HALF, PROFILE_HALF)
        self._middle = (2 * np.arange(len(sample)) + 1) * _TRACE_HALF
        usual_step = self.step_among(np.arange(len(sample)))
        self.join_distance = min(max(_JOIN_STEPS * usual_step, _JOIN_DISTANCES[0]), _JOIN_DISTANCES[1])

    def apart(self, first: Ints, second: Ints, largest_shift: int = LARGEST_SHIFT) -> Floats:
        """Return the distance of each pair of beats."""
        weight = np.minimum(self._weight[first], self._weight[second])
        at, other_at = self._middle[first], self._middle[second]
        return distances_between(self._trace, at, other_at, weight, PROFILE_HALF, largest_shift)

    def typical_distance(self, first: Ints, second: Ints) -> float:
        some = slice(None, None, len(first) // _MAX_PAIRS + 1)
        return median(self.apart(first[some], second[some]).tolist())

    def step_among(self, beats: Ints) -> float:
        """Return the typical step between rising beats. Where two forms alternate, it skips a beat."""
        return min(self.typical_distance(beats[lag:], beats[:-lag]) for lag in (1, 2))


class Variants(Profiles):
    """The variants of one block. Like families, they follow a slow change."""

    def __init__(
        self, signal_uv: Floats, slope: Floats, sample: Ints, weight: Floats, source_rate_hz: float
    ) -> None:
        super().__init__(slope, sample, weight)
        self._source_rate_hz = source_rate_hz
        member, fitted = cluster(
            self._trace,
            self._middle,
            weight,
            PROFILE_HALF,
            self.join_distance,
            _SETTLED_SHARE * self.join_distance,
        )
        self._signal_uv = signal_uv
        self._fitted = sample + fitted - self._middle
        self.families = Families.of(signal_uv, self._fitted, weight, member)
        count = len(self.families.count)
        slopes = np.concatenate(self.families.slope, axis=1)
        self._means = _compressed(slopes, (2 * np.arange(count) + 1) * MEAN_HALF, _TRACE_HALF, PROFILE_HALF)
        # [variant, variant] Whether a beat of one follows a beat of the other somewhere.
        self.borders = np.zeros((count, count), bool)
        self.borders[member[1:], member[:-1]] = self.borders[member[:-1], member[1:]] = True

    def distances(self, variants: Ints, others: Ints) -> Floats:
        """Return [variant, other]: how far apart their means are."""
        first, second = variants.repeat(len(others)), np.tile(others, len(variants))
        weight = np.minimum(self.families.weight[first], self.families.weight[second])
        at, other_at = self._middle[first], self._middle[second]
        return distances_between(self._means, at, other_at, weight, PROFILE_HALF, LARGEST_SHIFT).reshape(
            len(variants), -1
        )

    def flips(self, variant: int, is_other: Bools) -> tuple[Ints, Ints]:
        """Return the variant's beat and the other beat at each place where one follows the other."""
        is_own = self.families.member == variant
        at = np.flatnonzero((is_own[:-1] & is_other[1:]) | (is_other[:-1] & is_own[1:]))
        own, other = np.where(is_own[at], (at, at + 1), (at + 1, at))
        return own, other

    def qrs_durations_ms(self, variants: list[int]) -> Floats:
        return qrs_durations_ms(self.families.wave_uv[variants], self._source_rate_hz)

    def waves_at_flips(self, own: Ints, other: Ints) -> Floats:
        """Return [side, lead, sample]: the mean complexes either side of the flips between these beats.

        Unlike the variants' own means, these have had no time to drift apart.
        """
        some = slice(None, None, len(own) // _MAX_FLIPS + 1)
        sides = [
            np.concatenate([self._nearest_alike(beat) for beat in beats[some]]) for beats in (own, other)
        ]
        beats = np.concatenate(sides)
        side = np.repeat([0, 1], [len(each) for each in sides])
        means = Families.of(self._signal_uv, self._fitted[beats], self._weight[beats], side)
        return means.wave_uv * (means.weight.min(axis=0) > 0)[:, None]

    def _nearest_alike(self, beat: int) -> Ints:
        alike = np.flatnonzero(self.families.member == self.families.member[beat])
        return alike[np.abs(alike - beat).argsort(kind="stable")[:_FLIP_BEATS]]

    def step_within(self, variant: int) -> float:
        """Return the typical distance from one of a variant's beats to its next."""
        beats = np.flatnonzero(self.families.member == variant)
        return self.typical_distance(beats[1:], beats[:-1])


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
