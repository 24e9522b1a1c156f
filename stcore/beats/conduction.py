"""Telling the conducted beats of some minutes apart by how they are conducted.

Conduction flips from one beat to the next. Ischemia, breathing and most changes of posture can alter the QRS
as much, but by small steps. A sudden turn of the body is a flip too, but it is rare, and leaves the QRS as
wide as it was.
"""

import numpy as np

from stcore.beats.families import LARGEST_SHIFT
from stcore.beats.qrs_change import differ_in_qrs, st_step_uv
from stcore.beats.variants import Profiles, Variants
from stcore.series import Bools, Floats, Ints

# A smaller variant founds no group.
_MIN_BEATS = 4
# A flip must be this many times the step from beat to beat within either of its variants.
_FLIP_STEPS = 6
# It is one of conduction if it changes the QRS duration by this much.
WIDER_MS = 20
# Otherwise it must move the ST level by this much, and be of this many steps, as a deep breath is not.
_MIN_ST_STEP_UV = 90
_SAME_WIDTH_FLIP_STEPS = 10
# It must also come this often in a block, as a turn of the body does not.
_MIN_FLIPS = 3
NO_GROUP = -1
# A first look for a flip takes every third beat, which shows two forms that alternate too. It
# asks for this many times the distance within which beats join one variant.
_GLANCE_STEP = 3
_GLANCE_JOINS = 2
# Where that distance is larger, the beats are noisy or of mixed forms, and a first look proves nothing.
_MAX_GLANCE_JOIN_DISTANCE = 0.15


def may_flip(slope: Floats, sample: Ints, weight: Floats) -> bool:
    """Whether a beat that is like the next is unlike the last such beat. In most blocks none is."""
    if len(sample) < _GLANCE_STEP * _MIN_BEATS:
        return True
    profiles = Profiles(slope, sample[::_GLANCE_STEP].copy(), weight[::_GLANCE_STEP])
    if profiles.join_distance > _MAX_GLANCE_JOIN_DISTANCE:
        return True
    beats = np.arange(len(profiles.sample) - 2)
    is_steady = np.zeros(len(beats), bool)
    for lag in (1, 2):
        left = beats[~is_steady]
        is_steady[left] = profiles.apart(left, left + lag, 1) < profiles.join_distance / 2
    first, second = beats[is_steady][:-1], beats[is_steady][1:]
    # Most pairs are near enough with no search for the best shift.
    for largest_shift in (0, LARGEST_SHIFT):
        is_far = profiles.apart(first, second, largest_shift) > _GLANCE_JOINS * profiles.join_distance
        first, second = first[is_far], second[is_far]
    return bool(len(first))


def group_by_conduction(
    signal_uv: Floats, slope: Floats, sample: Ints, weight: Floats, source_rate_hz: float
) -> Ints:
    """Return a group number for each conducted beat. One of a rare variant joins the nearest group."""
    if len(sample) < 2 * _MIN_BEATS:
        return np.zeros(len(sample), np.int64)
    variants = Variants(signal_uv, slope, sample, weight, source_rate_hz)
    count, member = variants.families.count, variants.families.member
    group = np.full(len(count), NO_GROUP)
    pending = [each for each in np.argsort(-count, kind="stable").tolist() if count[each] >= _MIN_BEATS]
    if len(pending) < 2:
        return np.zeros(len(sample), np.int64)
    large = np.array(pending)
    distances = np.full((len(count), len(count)), np.inf)
    distances[large[:, None], large] = variants.distances(large, large)
    while pending:
        # One that borders on a group comes first, so that a slow change is followed link by link.
        variant = next(
            (each for each in pending if variants.borders[each, group != NO_GROUP].any()), pending[0]
        )
        pending.remove(variant)
        distance = distances[variant]
        alike = [
            each
            for each in range(group.max() + 1)
            if not _is_other_conduction(variants, variant, group == each, distance)
        ]
        group[variant] = min(alike, key=lambda each: distance[group == each].min(), default=group.max() + 1)
    return group[large[variants.distances(np.arange(len(count)), large).argmin(axis=1)]][member]


def _is_other_conduction(variants: Variants, variant: int, in_group: Bools, distance: Floats) -> bool:
    """Whether a variant is conducted otherwise than a group of variants, at these distances from it."""
    if distance[in_group].min() < variants.join_distance:
        return False
    count, member = variants.families.count, variants.families.member
    own, other = variants.flips(variant, in_group[member])
    if len(own):
        neighbour = int(np.bincount(member[other]).argmax())
        jump = variants.typical_distance(own, other)
    else:
        neighbour = int(np.where(in_group, distance, np.inf).argmin())
        jump = distance[neighbour]
    step = max(variants.step_within(variant), variants.step_within(neighbour))
    if jump < max(variants.join_distance, _FLIP_STEPS * step):
        return False
    # However sudden, a change of the ST level alone is what the analysis is there to find.
    waves_uv = (
        variants.waves_at_flips(own, other) if len(own) else variants.families.wave_uv[[variant, neighbour]]
    )
    if not differ_in_qrs(*waves_uv):
        return False
    is_recurring = len(own) >= _MIN_FLIPS and jump >= _SAME_WIDTH_FLIP_STEPS * step
    if is_recurring and st_step_uv(*waves_uv) >= _MIN_ST_STEP_UV:
        return True
    largest = int(np.where(in_group, count, 0).argmax())
    own_ms, *others_ms = variants.qrs_durations_ms([variant, neighbour, largest])
    return all(abs(own_ms - each_ms) >= WIDER_MS for each_ms in others_ms)
