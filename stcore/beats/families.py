"""Sorting beats into families of one QRS shape."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stcore.arrays import Bools, Floats, Ints
from stcore.beats.fiducial import QRS_HALF, slopes_of
from stcore.kernels import kernel
from stcore.results import SAMPLE_MS

# Shapes are compared by squared difference over mean energy: 0 when equal, 2 when unrelated.
_JOIN_DISTANCE = 0.25
_MOST_TEMPLATES = 12
# A template is the running mean of about this many beats, so it follows a slow change.
_MEMORY_BEATS = 12
_SHIFTS = (0, -1, 1, -2, 2, -3, 3, -5, 5)
# Samples either side of the fiducial point in a family's mean, and in the part that its width is read from.
MEAN_HALF = 48
_WIDTH_HALF = 32
_STEP_RETURN = 0.1


@dataclass(frozen=True, eq=False)
class Families:
    # [beat] Its family.
    member: Ints
    # [family]
    count: Ints
    # The mean complex [family, lead, sample] with its slopes, and the mean weight [family, lead].
    wave_uv: Floats
    slope: Floats
    weight: Floats

    @cached_property
    def speed(self) -> Floats:
        """[family, sample] The slope over all leads."""
        return np.sqrt(np.sum(self.weight[:, :, None] * self.slope**2, axis=1))

    @cached_property
    def width_ms(self) -> Floats:
        """The time that the middle 80 % of the voltage change takes: about 0.6 of the QRS duration."""
        speed = self.speed[:, MEAN_HALF - _WIDTH_HALF : MEAN_HALF + _WIDTH_HALF]
        travel = np.cumsum((speed - 0.15 * speed.max(axis=1, keepdims=True)).clip(min=0), axis=1)
        share = travel / travel[:, -1:].clip(min=1e-12)
        return np.sum((share > 0.1) & (share < 0.9), axis=1) * float(SAMPLE_MS)

    @cached_property
    def is_step(self) -> Bools:
        """A QRS goes up and down. What goes only one way in every lead is an electrode's or a recorder's."""
        slope = self.slope[:, :, MEAN_HALF - _WIDTH_HALF : MEAN_HALF + _WIDTH_HALF]
        both_ways = np.sort([slope.max(axis=2), -slope.min(axis=2)], axis=0).clip(min=0)
        lesser, greater = np.sum(self.weight * both_ways**2, axis=2)
        return (lesser < _STEP_RETURN**2 * greater) & (self.count >= _MEMORY_BEATS)

    def distances_to(self, family: int) -> Floats:
        """Return how far each family's shape is from this one's, in the leads that show both."""
        template = self.slope[family, :, MEAN_HALF - QRS_HALF : MEAN_HALF + QRS_HALF : 2].copy()
        return _distances(self.slope, np.minimum(self.weight, self.weight[family]), template, MEAN_HALF)


def sort_into_families(signal_uv: Floats, slope: Floats, sample: Ints, weight: Floats) -> Families:
    member, fitted = _cluster(slope, sample, weight, QRS_HALF)
    count = np.bincount(member)
    wave_uv, total = _means(signal_uv, fitted, weight, member, len(count))
    mean_slope = slopes_of(wave_uv.reshape(-1, 2 * MEAN_HALF)).reshape(wave_uv.shape)
    return Families(member, count, wave_uv, mean_slope, (total / count[:, None]).astype(np.float32))


@kernel
def _distance(slope: Floats, sample: int, weight: Floats, template: Floats) -> float:
    apart = energy = np.float32(1e-12)
    for lead in range(len(slope)):
        part, model = slope[lead, sample - template.shape[1] :], template[lead]
        product = squares = np.float32(0)
        # The slopes are smooth, so every second one will do.
        for k in range(len(model)):
            a, b = part[2 * k], model[k]
            product += a * b
            squares += a * a + b * b
        apart += weight[lead] * (squares - 2 * product)
        energy += weight[lead] * squares
    return float(2 * apart / energy)


@kernel
def _cluster(slope: Floats, sample: Ints, weight: Floats, half: int) -> tuple[Ints, Ints]:
    """Return each beat's family, and the sample at which it fits that family best."""
    member, fitted = np.empty_like(sample), sample.copy()
    templates = np.zeros((_MOST_TEMPLATES, len(slope), half), np.float32)
    family, size = np.zeros(_MOST_TEMPLATES, np.int64), np.zeros(_MOST_TEMPLATES, np.int64)
    last_beat = np.zeros(_MOST_TEMPLATES, np.int64)
    families = slot = 0
    for beat in range(len(sample)):
        least, previous = _JOIN_DISTANCE, slot
        slot = -1
        for turn in range(_MOST_TEMPLATES):
            trial = (previous + turn) % _MOST_TEMPLATES
            if size[trial] == 0 or (least < 0.06 and size[slot] >= _MEMORY_BEATS):
                continue
            for shift in _SHIFTS:
                distance = _distance(slope, sample[beat] + shift, weight[beat], templates[trial])
                # A small family must fit clearly better to take a beat from a large one.
                distance += 0.05 * (size[trial] < _MEMORY_BEATS)
                if distance < least:
                    least, slot, fitted[beat] = distance, trial, sample[beat] + shift
                if distance < 0.04 or distance > 1.5:
                    break
        if slot < 0:
            slot, lowest = 0, np.inf
            for trial in range(_MOST_TEMPLATES):
                worth = size[trial] / (beat - last_beat[trial] + 1)
                if worth < lowest:
                    slot, lowest = trial, worth
            family[slot], size[slot] = families, 0
            families += 1
        member[beat], last_beat[slot] = family[slot], beat
        size[slot] += 1
        rate = np.float32(1 / min(size[slot], _MEMORY_BEATS))
        for lead in range(len(slope)):
            part, model = slope[lead, fitted[beat] - half :], templates[slot, lead]
            for k in range(half):
                model[k] += rate * (part[2 * k] - model[k])
    return member, fitted


@kernel
def _distances(slopes: Floats, weight: Floats, template: Floats, centre: int) -> Floats:
    out = np.full(len(slopes), np.inf)
    for family in range(len(slopes)):
        for shift in range(-8, 9):
            out[family] = min(
                out[family], _distance(slopes[family], centre + shift, weight[family], template)
            )
    return out


@kernel
def _means(
    signal_uv: Floats, sample: Ints, weight: Floats, member: Ints, count: int
) -> tuple[Floats, Floats]:
    wave_uv = np.zeros((count, len(signal_uv), 2 * MEAN_HALF), np.float32)
    total = np.zeros((count, len(signal_uv)), np.float32)
    for beat in range(len(sample)):
        for lead in range(len(signal_uv)):
            part, mean = signal_uv[lead, sample[beat] - MEAN_HALF :], wave_uv[member[beat], lead]
            invalid = 0
            for k in range(len(mean)):
                invalid += np.isnan(part[k])
            if weight[beat, lead] > 0 and not invalid:
                total[member[beat], lead] += weight[beat, lead]
                rate, level = weight[beat, lead] / total[member[beat], lead], part[0]
                for k in range(len(mean)):
                    mean[k] += rate * (part[k] - level - mean[k])
    return wave_uv, total
