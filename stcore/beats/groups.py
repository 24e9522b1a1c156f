"""The groups of one block: its beats of one label and one form."""

from dataclasses import dataclass

import numpy as np

from stcore.beats.conduction import NO_GROUP, group_by_conduction, may_flip
from stcore.beats.families import SAME_FORM, Families, distances_among
from stcore.beats.variants import PROFILE_HALF, profiles_of
from stcore.results import Label
from stcore.series import Floats, Ints, Labels

# Ectopic or paced beats within this distance have one form.
SAME_DISTANCE = 0.4
# The most shapes of each label, in the order of their numbers. Beyond that, beats join the nearest.
MAX_SHAPES = {Label.NORMAL: 5, Label.PACED: 2, Label.VENTRICULAR: 4, Label.UNKNOWN: 1}
# Beats of no known kind make a group only if this many in a block are alike.
_MIN_UNKNOWN_BEATS = 30


@dataclass(frozen=True, eq=False)
class Group:
    """Beats of one block with one label and one form."""

    # NORMAL stands for all conducted beats.
    label: Label
    # Of its beats, in the block's margins too.
    count: int
    # As `variants.profiles_of`, with the weight of each lead.
    profile_uv: Floats
    weight: Floats


def group_block(
    signal_uv: Floats,
    slope: Floats,
    sample: Ints,
    weight: Floats,
    label: Labels,
    families: Families,
    source_rate_hz: float,
) -> Ints:
    """Return each beat's group, or NO_GROUP. `families` are those of the same beats."""
    is_conducted = (label == Label.NORMAL.value) | (label == Label.SUPRAVENTRICULAR.value)
    group = np.where(is_conducted, 0, NO_GROUP)
    if is_conducted.any():
        member, conducted = families.member[is_conducted], (slope, sample[is_conducted], weight[is_conducted])
        has_two_forms = np.any(families.distances_to(int(np.bincount(member).argmax()))[member] > SAME_FORM)
        if has_two_forms or may_flip(*conducted):
            group[is_conducted] = group_by_conduction(signal_uv, *conducted, source_rate_hz)
    for kind in (Label.PACED, Label.VENTRICULAR, Label.UNKNOWN):
        is_kind = label == kind.value
        count = np.bincount(families.member[is_kind], minlength=len(families.count))
        if kind == Label.UNKNOWN:
            # An unknown beat of a family that is mostly something else is a noisy one of those.
            count[(count < _MIN_UNKNOWN_BEATS) | (count < families.count / 2)] = 0
        if count.any():
            of_family = _group_families(families, count, group.max() + 1, MAX_SHAPES[kind])
            group[is_kind] = of_family[families.member[is_kind]]
    return group


def _group_families(families: Families, count: Ints, first: int, most: int) -> Ints:
    """Gather the families with a count around the largest ones that differ. Groups count from `first`."""
    group = np.full(len(count), NO_GROUP)
    present = np.flatnonzero(count)
    profiles_uv, weight = profiles_of(families.wave_uv[present]), families.weight[present]
    least = np.full(len(present), np.inf)
    for number in range(first, first + most):
        if np.all(least <= SAME_DISTANCE):
            break
        largest = np.where(least > SAME_DISTANCE, count[present], 0).argmax()
        distance = distances_among(profiles_uv, weight, profiles_uv[largest], weight[largest], PROFILE_HALF)
        group[present[distance < least]] = number
        least = np.minimum(least, distance)
    return group


def describe_groups(
    signal_uv: Floats, sample: Ints, weight: Floats, label: Labels, group: Ints
) -> dict[int, Group]:
    """Return a block's groups by number."""
    beats = np.flatnonzero(group != NO_GROUP)
    if not len(beats):
        return {}
    means = Families.of(signal_uv, sample[beats], weight[beats], group[beats])
    groups = {}
    for number in np.flatnonzero(means.count).tolist():
        kind = Label(label[group == number][0])
        groups[number] = Group(
            Label.NORMAL if kind == Label.SUPRAVENTRICULAR else kind,
            int(means.count[number]),
            profiles_of(means.wave_uv[number]),
            means.weight[number],
        )
    return groups
