"""Sorting beats into families of one QRS shape."""

from dataclasses import dataclass

import numpy as np

from stcore.arrays import Floats, Ints
from stcore.beats.fiducial import QRS_HALF
from stcore.kernels import kernel
from stcore.results import SAMPLE_MS

# Shapes are compared by squared difference over mean energy: 0 when equal, 2 when unrelated.
_JOIN_DISTANCE = 0.25
_MOST_TEMPLATES = 12
# A template is the running mean of about this many beats, so it follows a slow change.
_MEMORY_BEATS = 12
_SHIFTS = (0, -1, 1, -2, 2, -3, 3, -5, 5)
# Samples either side of the fiducial point in a family's mean slopes.
MEAN_HALF = 48


@dataclass(frozen=True, eq=False)
class Families:
    # [beat]
    member: Ints
    # [family]
    count: Ints
    width_ms: Floats
    # [family, lead, sample] and [family, lead]
    slope: Floats
    weight: Floats


def sort_into_families(slope: Floats, sample: Ints, weight: Floats) -> Families:
    member, fitted = _cluster(slope, sample, weight)
    count = np.bincount(member)
    mean_slope, mean_weight = _means(slope, fitted, weight, member, count)
    return Families(member, count, _widths_ms(mean_slope, mean_weight), mean_slope, mean_weight)


def _widths_ms(slope: Floats, weight: Floats) -> Floats:
    """The time in which the middle 80 % of the voltage change happens, slow waves set aside."""
    speed = np.sqrt(np.sum(weight[:, :, None] * slope**2, axis=1))
    travel = np.cumsum((speed - 0.15 * speed.max(axis=1, keepdims=True)).clip(min=0), axis=1)
    share = travel / travel[:, -1:].clip(min=1e-12)
    return np.sum((share > 0.1) & (share < 0.9), axis=1) * float(SAMPLE_MS)


@kernel
def _distance(slope: Floats, sample: int, weight: Floats, template: Floats) -> float:
    apart = energy = np.float32(1e-12)
    for lead in range(len(slope)):
        part, model = slope[lead, sample - QRS_HALF :], template[lead]
        product = squares = np.float32(0)
        # The slopes are smooth, so every second one will do.
        for k in range(QRS_HALF):
            a, b = part[2 * k], model[k]
            product += a * b
            squares += a * a + b * b
        apart += weight[lead] * (squares - 2 * product)
        energy += weight[lead] * squares
    return 2 * apart / energy


@kernel
def _cluster(slope: Floats, sample: Ints, weight: Floats) -> tuple[Ints, Ints]:
    """Return each beat's family, and the sample at which it fits that family best."""
    member, fitted = np.empty_like(sample), sample.copy()
    templates = np.zeros((_MOST_TEMPLATES, len(slope), QRS_HALF), np.float32)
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
            part, model = slope[lead, fitted[beat] - QRS_HALF :], templates[slot, lead]
            for k in range(QRS_HALF):
                model[k] += rate * (part[2 * k] - model[k])
    return member, fitted


@kernel
def _means(slope: Floats, sample: Ints, weight: Floats, member: Ints, count: Ints) -> tuple[Floats, Floats]:
    mean_slope = np.zeros((len(count), len(slope), 2 * MEAN_HALF), np.float32)
    mean_weight = np.zeros((len(count), len(slope)), np.float32)
    for beat in range(len(sample)):
        share = np.float32(1 / count[member[beat]])
        for lead in range(len(slope)):
            part, target = slope[lead, sample[beat] - MEAN_HALF :], mean_slope[member[beat], lead]
            for k in range(len(target)):
                target[k] += share * part[k]
            mean_weight[member[beat], lead] += share * weight[beat, lead]
    return mean_slope, mean_weight
