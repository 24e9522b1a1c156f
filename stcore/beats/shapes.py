"""Linking the groups of all blocks into the few shapes of a whole recording."""

from collections.abc import Sequence
from statistics import median

import numpy as np

from stcore.beats.conduction import WIDER_MS
from stcore.beats.families import distances_among, qrs_durations_ms
from stcore.beats.groups import MAX_SHAPES, SAME_DISTANCE, Group
from stcore.beats.variants import PROFILE_HALF
from stcore.results import NO_SHAPE, Label
from stcore.series import Floats

# A shape needs this many beats, unless it is the only one of its label.
_MIN_BEATS = 8
# Two shapes of one width that have had forms this near were split by mistake.
_SAME_FORM_DISTANCE = 0.012
# A shape keeps this many of its latest forms that differ by this much, as from posture to posture.
_MAX_FORMS = 12
_NEW_FORM_DISTANCE = 0.05
# This much difference in QRS duration counts as a distance of 1.
_DISTANCE_MS = 40
# A shape is paced if this share of its beats look so: a pacemaker that follows the atria has no locked rate.
_PACED_SHARE = 0.15
# Narrower conducted beats are the heart's own, however like their fusions with paced beats they are.
_PACED_QRS_MS = 140
_BEATING = (Label.NORMAL, Label.PACED)


def link_groups(blocks: Sequence[dict[int, Group]], source_rate_hz: float) -> dict[Group, tuple[int, Label]]:
    """Return the number and the label of each group's shape. The commonest conducted shape is number 1."""
    beating = [group for block in blocks for group in block.values() if group.label in _BEATING]
    profiles_uv = np.array([group.profile_uv for group in beating])
    linker = _Linker(
        dict(zip(beating, qrs_durations_ms(profiles_uv, source_rate_hz), strict=True)) if beating else {}
    )
    for block in blocks:
        groups = sorted(block.values(), key=lambda group: -group.count)
        linker.link_conducted([group for group in groups if group.label == Label.NORMAL])
        for group in groups:
            if group.label != Label.NORMAL:
                linker.link_by_form(group)
    return linker.numbered()


class _Shape:
    def __init__(self, first: Group) -> None:
        self.groups = [first]
        self.forms = [first]

    @property
    def latest_label(self) -> Label:
        return self.groups[-1].label

    def label(self) -> Label:
        if self.latest_label not in _BEATING:
            return self.latest_label
        paced = sum(group.count for group in self.groups if group.label == Label.PACED)
        return Label.PACED if paced >= _PACED_SHARE * self.beat_count() else Label.NORMAL

    def beat_count(self) -> int:
        return sum(group.count for group in self.groups)

    def distances_to(self, group: Group) -> Floats:
        """Return how far each of its forms is from a group's."""
        profiles_uv = np.array([form.profile_uv for form in self.forms])
        weights = np.array([form.weight for form in self.forms])
        return distances_among(profiles_uv, weights, group.profile_uv, group.weight, PROFILE_HALF)

    def add(self, group: Group, distances: Floats) -> None:
        """Take in a group, at these distances from its forms."""
        others = [
            form for form, each in zip(self.forms, distances, strict=False) if each > _NEW_FORM_DISTANCE
        ]
        self.forms = [*others, group][-_MAX_FORMS:]
        self.groups.append(group)


class _Linker:
    """The shapes so far, as the blocks are taken in order."""

    def __init__(self, qrs_ms: dict[Group, float]) -> None:
        self.shapes: list[_Shape] = []
        self._qrs_ms = qrs_ms

    def link_conducted(self, groups: list[Group]) -> None:
        """Give each group its own shape. A new shape begins only beside an old one, where a flip was seen."""
        conducted = self._labelled(Label.NORMAL)
        distances = {
            (group, shape): each for group in groups for shape, each in self._candidates(group).items()
        }
        costs = {
            (group, shape): each.min() + self._widening_ms(group, shape) / _DISTANCE_MS
            for (group, shape), each in distances.items()
        }
        taken: dict[Group, _Shape] = {}
        for group, shape in sorted(costs, key=costs.__getitem__):
            is_strange = costs[group, shape] > SAME_DISTANCE and self._widening_ms(group, shape) >= WIDER_MS
            if group not in taken and shape not in taken.values() and not (taken and is_strange):
                taken[group] = shape
        for group in groups:
            if group not in taken and len(conducted) < MAX_SHAPES[Label.NORMAL]:
                self.shapes.append(_Shape(group))
            else:
                shape = taken.get(group) or min(conducted, key=lambda shape: costs[group, shape])
                shape.add(group, distances[group, shape])

    def link_by_form(self, group: Group) -> None:
        """Give a group the nearest shape, or a new one."""
        distances = self._candidates(group)
        best = min(distances, key=lambda shape: distances[shape].min(), default=None)
        is_full = len(self._labelled(group.label)) >= MAX_SHAPES[group.label]
        if best and (is_full or distances[best].min() <= SAME_DISTANCE):
            best.add(group, distances[best])
        else:
            self.shapes.append(_Shape(group))

    def _labelled(self, label: Label) -> list[_Shape]:
        return [shape for shape in self.shapes if shape.latest_label == label]

    def _candidates(self, group: Group) -> dict[_Shape, Floats]:
        """Return the shapes that a group may join, with its distances from their forms."""
        distances = {shape: shape.distances_to(group) for shape in self._labelled(group.label)}
        if self._qrs_ms.get(group, 0) >= _PACED_QRS_MS:
            for shape in self._labelled(Label.PACED if group.label == Label.NORMAL else Label.NORMAL):
                each = shape.distances_to(group)
                if each.min() <= SAME_DISTANCE and self._qrs_ms[shape.groups[-1]] >= _PACED_QRS_MS:
                    distances[shape] = each
        return distances

    def _widening_ms(self, group: Group, shape: _Shape) -> float:
        return abs(self._qrs_ms[group] - median(self._qrs_ms[form] for form in shape.forms))

    def numbered(self) -> dict[Group, tuple[int, Label]]:
        """Number the shapes by label and size."""
        linked: dict[Group, tuple[int, Label]] = {}
        numbers: dict[_Shape, int] = {}
        for label in MAX_SHAPES:
            kept: list[_Shape] = []
            own = [shape for shape in self.shapes if shape.label() == label]
            for shape in sorted(own, key=lambda shape: -shape.beat_count()):
                home = self._home_of(shape, kept) if kept else shape
                if home is shape:
                    kept.append(shape)
                    numbers[shape] = len(numbers) + 1
                linked |= dict.fromkeys(
                    shape.groups, (numbers[home], label) if home else (NO_SHAPE, Label.UNKNOWN)
                )
        return linked

    def _home_of(self, shape: _Shape, larger: list[_Shape]) -> _Shape | None:
        """Return the shape itself, or the larger one that it cannot be told from, or None."""
        form, count = shape.forms[-1], shape.beat_count()
        closest = min(larger, key=lambda each: each.distances_to(form).min())
        if form.label == Label.NORMAL and self._widening_ms(form, closest) >= WIDER_MS:
            return shape if count >= _MIN_BEATS else None
        is_same = min(closest.distances_to(each).min() for each in shape.forms) < _SAME_FORM_DISTANCE
        return closest if is_same or count < _MIN_BEATS else shape
