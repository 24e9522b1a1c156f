"""Sorting a whole recording's beats into a few shapes, from the groups that each block of it has."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from stcore.arrays import Floats, Ints, Labels, nearest
from stcore.beats.conduction import NO_GROUP, PROFILE_HALF, WIDER_MS, group_by_conduction, profiles_of
from stcore.beats.families import Families, distances_among, qrs_durations_ms
from stcore.results import NO_SHAPE, Label

# Groups of ectopic or paced beats within this distance have one shape. So have a paced and a conducted group.
_SAME_DISTANCE = 0.4
# The most shapes of each label. Beyond that, a group joins the nearest.
_MOST_SHAPES = {Label.NORMAL: 5, Label.PACED: 2, Label.VENTRICULAR: 4, Label.UNKNOWN: 1}
# A conducted or ventricular shape needs this many beats; the beats of a smaller one join another or none.
_LEAST_BEATS = 8
# Beats of no known kind make a group only if this many in a block are alike.
_LEAST_UNKNOWN_BEATS = 30
# A shape keeps this many of its latest groups that differ by this much, as from posture to posture.
_MOST_FORMS = 12
_NEW_FORM_DISTANCE = 0.05
# This much difference in QRS duration counts as a distance of 1.
_DISTANCE_MS = 40
# A group carries on a shape of the block before if they share this many beats, each to within these samples.
_SHARED_BEATS = 4
_SAME_BEAT_SAMPLES = 25
# A shape is paced if this share of its beats look so: a pacemaker that follows the atria has no locked rate.
_PACED_SHARE = 0.15
# Narrower conducted beats are the heart's own, however like their fusions with paced beats they are.
_PACED_QRS_MS = 140


@dataclass(frozen=True, eq=False)
class Group:
    """Beats of one block with one label and one form."""

    # NORMAL stands for all conducted beats.
    label: Label
    # Of its beats, in the block's margins too.
    sample: Ints
    # As `conduction.profiles_of`, with the weight of each lead.
    profile_uv: Floats
    weight: Floats
    qrs_ms: float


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
    group = np.full(len(sample), NO_GROUP)
    is_conducted = (label == Label.NORMAL.value) | (label == Label.SUPRAVENTRICULAR.value)
    group[is_conducted] = group_by_conduction(
        signal_uv, slope, sample[is_conducted], weight[is_conducted], source_rate_hz
    )
    profiles_uv = profiles_of(families.wave_uv)
    for kind in (Label.PACED, Label.VENTRICULAR, Label.UNKNOWN):
        is_kind = label == kind.value
        count = np.bincount(families.member[is_kind], minlength=len(families.count))
        # An unknown beat of a family that is mostly something else is a noisy one of those.
        least = np.maximum(_LEAST_UNKNOWN_BEATS, families.count / 2) if kind == Label.UNKNOWN else 1
        present = np.flatnonzero(count >= least)
        nearest_distance = np.full(len(present), np.inf)
        family_group = np.full(len(count), NO_GROUP)
        for number in range(
            group.max(initial=NO_GROUP) + 1, group.max(initial=NO_GROUP) + 1 + _MOST_SHAPES[kind]
        ):
            apart = present[nearest_distance > _SAME_DISTANCE]
            if not len(apart):
                break
            first = apart[count[apart].argmax()]
            distance = distances_among(
                profiles_uv[present],
                families.weight[present],
                profiles_uv[first],
                families.weight[first],
                PROFILE_HALF,
            )
            family_group[present[distance < nearest_distance]] = number
            nearest_distance = np.minimum(nearest_distance, distance)
        group[is_kind] = family_group[families.member[is_kind]]
    return group


def describe_groups(
    signal_uv: Floats,
    sample: Ints,
    weight: Floats,
    label: Labels,
    group: Ints,
    origin: int,
    source_rate_hz: float,
) -> dict[int, Group]:
    """Return a block's groups by number. `origin` is where in the recording `signal_uv` starts."""
    beats = np.flatnonzero(group != NO_GROUP)
    if not len(beats):
        return {}
    means = Families.of(signal_uv, sample[beats], weight[beats], group[beats])
    durations_ms = qrs_durations_ms(means.wave_uv, source_rate_hz)
    groups = {}
    for number in np.flatnonzero(means.count).tolist():
        kind = Label(label[group == number][0])
        groups[number] = Group(
            Label.NORMAL if kind == Label.SUPRAVENTRICULAR else kind,
            sample[group == number] + origin,
            profiles_of(means.wave_uv[number]),
            means.weight[number],
            float(durations_ms[number]),
        )
    return groups


@dataclass(eq=False)
class _Shape:
    groups: list[Group] = field(default_factory=list)
    forms: list[Group] = field(default_factory=list)

    @property
    def label(self) -> Label:
        """That of its latest group, until all are known."""
        return self.groups[-1].label

    def beat_count(self, label: Label | None = None) -> int:
        return sum(len(group.sample) for group in self.groups if label in (None, group.label))

    def distances_to(self, group: Group) -> Floats:
        profiles_uv = np.array([form.profile_uv for form in self.forms])
        weights = np.array([form.weight for form in self.forms])
        return distances_among(profiles_uv, weights, group.profile_uv, group.weight, PROFILE_HALF)

    def widening_ms(self, group: Group) -> float:
        return abs(group.qrs_ms - float(np.median([form.qrs_ms for form in self.forms])))

    def shared_beats(self, group: Group) -> int:
        last = self.groups[-1].sample
        sample = group.sample[group.sample <= last[-1] + _SAME_BEAT_SAMPLES]
        return int(np.count_nonzero(np.abs(last[nearest(last, sample)] - sample) <= _SAME_BEAT_SAMPLES))

    def add(self, group: Group) -> None:
        if self.forms:
            is_other = self.distances_to(group) > _NEW_FORM_DISTANCE
            self.forms = [form for form, is_kept in zip(self.forms, is_other, strict=True) if is_kept]
        self.forms = [*self.forms, group][-_MOST_FORMS:]
        self.groups.append(group)


def link_groups(blocks: Sequence[dict[int, Group]]) -> dict[Group, tuple[int, Label]]:
    """Return the number and the label of each group's shape. The commonest conducted shape is number 1."""
    shapes: list[_Shape] = []
    for block in blocks:
        groups = sorted(block.values(), key=lambda group: -len(group.sample))
        _link_conducted([group for group in groups if group.label == Label.NORMAL], shapes)
        for group in groups:
            if group.label != Label.NORMAL:
                _link_by_form(group, shapes)
    labels = {shape: _final_label(shape) for shape in shapes}
    kinds = list(_MOST_SHAPES)
    shapes.sort(key=lambda shape: (kinds.index(labels[shape]), -shape.beat_count()))
    linked: dict[Group, tuple[int, Label]] = {}
    kept: list[_Shape] = []
    for shape in shapes:
        larger = [each for each in kept if labels[each] == labels[shape]]
        if not larger or shape.beat_count() >= _LEAST_BEATS:
            kept.append(shape)
            found = len(kept), labels[shape]
        elif labels[shape] == Label.NORMAL:
            found = NO_SHAPE, Label.UNKNOWN
        else:
            found = (
                kept.index(min(larger, key=lambda each: each.distances_to(shape.forms[-1]).min())) + 1,
                labels[shape],
            )
        linked |= dict.fromkeys(shape.groups, found)
    return linked


def _final_label(shape: _Shape) -> Label:
    if shape.label not in (Label.NORMAL, Label.PACED):
        return shape.label
    return Label.PACED if shape.beat_count(Label.PACED) >= _PACED_SHARE * shape.beat_count() else Label.NORMAL


def _link_conducted(groups: list[Group], shapes: list[_Shape]) -> None:
    """Give each group its own shape. A new shape begins only beside an old one, where a flip was seen."""
    conducted = [shape for shape in shapes if shape.beat_count(Label.NORMAL)]
    costs: dict[tuple[Group, _Shape], float] = {}
    for group in groups:
        for shape in shapes:
            distance, widening_ms = shape.distances_to(group).min(), shape.widening_ms(group)
            if shape.label == Label.PACED and (distance > _SAME_DISTANCE or group.qrs_ms < _PACED_QRS_MS):
                continue
            if shape.label in (Label.NORMAL, Label.PACED):
                carries_on = shape.shared_beats(group) >= _SHARED_BEATS
                costs[group, shape] = distance + widening_ms / _DISTANCE_MS - carries_on
    taken: dict[Group, _Shape] = {}
    for group, shape in sorted(costs, key=costs.__getitem__):
        is_strange = costs[group, shape] > _SAME_DISTANCE and shape.widening_ms(group) >= WIDER_MS
        if group not in taken and shape not in taken.values() and not (taken and is_strange):
            taken[group] = shape
    for group in groups:
        if group not in taken and len(conducted) >= _MOST_SHAPES[Label.NORMAL]:
            taken[group] = min(conducted, key=lambda shape: costs.get((group, shape), np.inf))
        if group not in taken:
            taken[group] = _Shape()
            shapes.append(taken[group])
            conducted.append(taken[group])
        taken[group].add(group)


def _link_by_form(group: Group, shapes: list[_Shape]) -> None:
    """Give a group the nearest shape of its label, or a new one."""
    own = [shape for shape in shapes if shape.label == group.label]
    near = [
        shape
        for shape in shapes
        if (shape.label, group.label) == (Label.NORMAL, Label.PACED)
        and shape.groups[-1].qrs_ms >= _PACED_QRS_MS
    ]
    distances = {shape: shape.distances_to(group).min() for shape in own + near}
    best = min(distances, key=distances.__getitem__, default=None)
    if best is None or distances[best] > _SAME_DISTANCE:
        is_full = len(own) >= _MOST_SHAPES[group.label]
        best = min(own, key=distances.__getitem__) if is_full else _Shape()
        if not is_full:
            shapes.append(best)
    best.add(group)
