"""Sorting some minutes of beats into families of one QRS form.

Forms are compared by their squared difference over their mean energy: 0 when equal, 2 when unrelated.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stcore.beats.delineation_network import locate, shipped_network
from stcore.beats.fiducial import QRS_HALF, slopes_of
from stcore.beats.signal import BEAT_SAMPLES, FIDUCIAL_INDEX
from stcore.results import ANALYSIS_RATE_HZ, SAMPLE_MS
from stcore.runtime.kernels import kernel, summing_kernel
from stcore.series import Bools, Floats, Ints

# A beat joins a family whose slopes are within this distance of its own.
_JOIN_DISTANCE = 0.25
# Two families whose mean slopes are within this distance have the same form.
SAME_FORM = 0.2
_MAX_TEMPLATES = 12
# A template is the running mean of about this many beats, so it follows a slow change.
_MEMORY_BEATS = 12
# The shifts, in samples, at which a beat is tried against a template.
_SHIFTS = (0, -1, 1, -2, 2, -3, 3, -5, 5)
# A fit this close needs no other template or shift.
_SETTLED_DISTANCE = 0.06
# By this share of the joining distance, a small family must fit better to take a beat from a large one.
_SMALL_FAMILY_SHARE = 0.2
# No shift brings a beat this far from a template near it.
_HOPELESS_DISTANCE = 1.5
# Two forms are compared at the best of the shifts up to this many samples.
LARGEST_SHIFT = 8
# Samples either side of the fiducial point in a family's mean, and in the part that its width is read from.
MEAN_HALF = 56
_CORE = slice(MEAN_HALF - 32, MEAN_HALF + 32)
# The mean is of this many beats at the most, spread over the family.
_MAX_MEAN_BEATS = 100
# Slopes under this share of the steepest belong to the P and T waves.
_SLOW_SHARE = 0.15
# The width leaves out this share of the voltage change at each end.
_TAIL_SHARE = 0.1
# A step comes back at less than this share of the slope that it left at.
_STEP_RETURN = 0.1


@dataclass(frozen=True, eq=False)
class Families:
    # [beat] Its family.
    member: Ints
    # [family]
    count: Ints
    # The mean complex [family, lead, sample], and the mean weight [family, lead].
    wave_uv: Floats
    weight: Floats

    @classmethod
    def of(cls, signal_uv: Floats, sample: Ints, weight: Floats, member: Ints) -> "Families":
        count = np.bincount(member)
        return cls(member, count, *_means(signal_uv, sample, weight, member, count))

    @cached_property
    def slope(self) -> Floats:
        return slopes_of(self.wave_uv.reshape(-1, 2 * MEAN_HALF)).reshape(self.wave_uv.shape)

    @cached_property
    def speed(self) -> Floats:
        """[family, sample] The slope over all leads."""
        return np.sqrt(np.sum(self.weight[:, :, None] * self.slope**2, axis=1))

    @cached_property
    def width_ms(self) -> Floats:
        """The time that the middle 80 % of the voltage change takes: about 0.6 of the QRS duration."""
        speed = self.speed[:, _CORE]
        travel = np.cumsum((speed - _SLOW_SHARE * speed.max(axis=1, keepdims=True)).clip(min=0), axis=1)
        share = travel / travel[:, -1:].clip(min=1e-12)
        return np.sum((share > _TAIL_SHARE) & (share < 1 - _TAIL_SHARE), axis=1) * float(SAMPLE_MS)

    @cached_property
    def turn_ms(self) -> Floats:
        """The steepest slope over the sharpest bend: short for a QRS complex, and long for a T wave."""
        bend = np.sqrt(np.sum(self.weight[:, :, None] * np.diff(self.slope[:, :, _CORE]) ** 2, axis=1))
        return SAMPLE_MS * self.speed[:, _CORE].max(axis=1) / bend.max(axis=1).clip(min=1e-12)

    @cached_property
    def is_step(self) -> Bools:
        """A QRS goes up and down. What goes only one way in every lead is an electrode's or a recorder's."""
        slope = self.slope[:, :, _CORE]
        both_ways = np.sort([slope.max(axis=2), -slope.min(axis=2)], axis=0).clip(min=0)
        lesser, greater = np.sum(self.weight * both_ways**2, axis=2)
        return (lesser < _STEP_RETURN**2 * greater) & (self.count >= _MEMORY_BEATS)

    def distances_to(self, family: int) -> Floats:
        """Return how far each family's slopes are from this one's, in the leads that show both."""
        return distances_among(self.slope, self.weight, self.slope[family], self.weight[family], QRS_HALF)


def sort_into_families(signal_uv: Floats, slope: Floats, sample: Ints, weight: Floats) -> Families:
    """Sort by the slopes of the QRS, which the ST level hardly touches."""
    member, fitted = cluster(slope, sample, weight, QRS_HALF, _JOIN_DISTANCE, _SETTLED_DISTANCE)
    return Families.of(signal_uv, fitted, weight, member)


def qrs_durations_ms(waves_uv: Floats, rate_hz: float = ANALYSIS_RATE_HZ) -> Floats:
    """Return the QRS duration of some families' mean complexes."""
    margins = FIDUCIAL_INDEX - MEAN_HALF, BEAT_SAMPLES - FIDUCIAL_INDEX - MEAN_HALF
    ends_ms, _ = locate(shipped_network(), np.pad(waves_uv, ((0, 0), (0, 0), margins)), rate_hz)
    return np.diff(ends_ms)[:, 0]


def distances_among(forms: Floats, weights: Floats, form: Floats, weight: Floats, half: int) -> Floats:
    """Return how far each of `forms` [form, lead, sample] is from one, over `half` samples either side."""
    length = form.shape[1]
    trace = np.concatenate([form[None], forms]).swapaxes(0, 1).reshape(len(form), -1)
    middles = np.arange(len(forms) + 1) * length + length // 2
    own = np.full(len(forms), middles[0])
    return distances_between(
        np.ascontiguousarray(trace), middles[1:], own, np.minimum(weights, weight), half, LARGEST_SHIFT
    )


@kernel
def distances_between(
    trace: Floats, first: Ints, second: Ints, weight: Floats, half: int, largest_shift: int
) -> Floats:
    """Return the distance of each pair of complexes in `trace` [lead, sample], at the best shift."""
    out = np.full(len(first), np.inf)
    template = np.empty((len(trace), half), np.float32)
    for pair in range(len(first)):
        for lead in range(len(trace)):
            for k in range(half):
                template[lead, k] = trace[lead, second[pair] - half + 2 * k]
        for shift in range(-largest_shift, largest_shift + 1):
            out[pair] = min(out[pair], _distance(trace, first[pair] + shift, weight[pair], template))
    return out


@summing_kernel
def _distance(trace: Floats, sample: int, weight: Floats, template: Floats) -> float:
    apart = energy = np.float32(1e-12)
    for lead in range(len(trace)):
        part, model = trace[lead, sample - template.shape[1] :], template[lead]
        product = squares = np.float32(0)
        # The trace is smooth, so every second sample will do.
        for k in range(len(model)):
            a, b = part[2 * k], model[k]
            product += a * b
            squares += a * a + b * b
        apart += weight[lead] * (squares - 2 * product)
        energy += weight[lead] * squares
    return float(2 * apart / energy)


@kernel
def cluster(
    trace: Floats, sample: Ints, weight: Floats, half: int, join_distance: float, settled_distance: float
) -> tuple[Ints, Ints]:
    """Return each beat's family, and the sample at which it fits that family best."""
    member, fitted = np.empty_like(sample), sample.copy()
    templates = np.zeros((_MAX_TEMPLATES, len(trace), half), np.float32)
    family = np.zeros(_MAX_TEMPLATES, np.int64)
    size = np.zeros(_MAX_TEMPLATES, np.int64)
    last_beat = np.zeros(_MAX_TEMPLATES, np.int64)
    families = slot = 0
    for beat in range(len(sample)):
        least = join_distance
        previous = slot
        slot = -1
        for turn in range(_MAX_TEMPLATES):
            trial = (previous + turn) % _MAX_TEMPLATES
            if size[trial] == 0 or (least < settled_distance and size[slot] >= _MEMORY_BEATS):
                continue
            for shift in _SHIFTS:
                distance = _distance(trace, sample[beat] + shift, weight[beat], templates[trial])
                distance += _SMALL_FAMILY_SHARE * join_distance * (size[trial] < _MEMORY_BEATS)
                if distance < least:
                    least = distance
                    slot = trial
                    fitted[beat] = sample[beat] + shift
                if distance < settled_distance or distance > _HOPELESS_DISTANCE:
                    break
        if slot < 0:
            # The new family takes the template of the one that is smallest for the time since it was seen.
            lowest = np.inf
            for trial in range(_MAX_TEMPLATES):
                worth = size[trial] / (beat - last_beat[trial] + 1)
                if worth < lowest:
                    slot = trial
                    lowest = worth
            family[slot] = families
            size[slot] = 0
            families += 1
        member[beat] = family[slot]
        last_beat[slot] = beat
        size[slot] += 1
        rate = np.float32(1 / min(size[slot], _MEMORY_BEATS))
        for lead in range(len(trace)):
            part, model = trace[lead, fitted[beat] - half :], templates[slot, lead]
            for k in range(half):
                model[k] += rate * (part[2 * k] - model[k])
    return member, fitted


@kernel
def _means(
    signal_uv: Floats, sample: Ints, weight: Floats, member: Ints, count: Ints
) -> tuple[Floats, Floats]:
    wave_uv = np.zeros((len(count), len(signal_uv), 2 * MEAN_HALF), np.float32)
    total = np.zeros((len(count), len(signal_uv)), np.float32)
    seen, taken = np.zeros(len(count), np.int64), np.zeros((len(count), 1), np.float32)
    for beat in range(len(sample)):
        seen[member[beat]] += 1
        if taken[member[beat], 0] * count[member[beat]] >= seen[member[beat]] * _MAX_MEAN_BEATS:
            continue
        taken[member[beat], 0] += 1
        for lead in range(len(signal_uv)):
            part, mean = signal_uv[lead, sample[beat] - MEAN_HALF :], wave_uv[member[beat], lead]
            invalid = 0
            for k in range(len(mean)):
                invalid += np.isnan(part[k])
            if weight[beat, lead] > 0 and not invalid:
                total[member[beat], lead] += weight[beat, lead]
                rate = weight[beat, lead] / total[member[beat], lead]
                level = part[0]
                for k in range(len(mean)):
                    mean[k] += rate * (part[k] - level - mean[k])
    return wave_uv, total / np.maximum(taken, np.float32(1))
