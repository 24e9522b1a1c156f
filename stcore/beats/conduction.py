"""Telling the conducted beats of some minutes apart by how they are conducted.

Conduction flips from one beat to the next. Ischemia, breathing and most changes of posture can alter the QRS
as much, but by small steps. A sudden turn of the body is a flip too, but it only mixes the leads anew and
leaves the QRS as wide as it was.
"""

import numpy as np

from stcore.beats.qrs_change import differ_in_qrs, st_step_uv
from stcore.beats.variants import Profiles, Variants
from stcore.results import ANALYSIS_RATE_HZ
from stcore.series import Bools, Floats, Ints

# A smaller variant founds no group.
_MIN_BEATS = 4
# A flip is whole if it takes no more than this many samples, makes this share of the difference, and is this
# many times the steps of the beats this near it. The jolts of a movement are not.
_SUDDEN_SAMPLES = 3 * ANALYSIS_RATE_HZ
_WHOLE_SHARE = 0.6
_WHOLE_STEPS = 3.5
_NEAR_BEATS = 6
# Nor are flips as near as that to each other, unless there are this many, as when two conductions alternate.
_ALTERNATING_FLIPS = 16
# A flip must be this many times the step within its two variants, or be whole and start a run this long.
_FLIP_STEPS = 6
_LASTING_BEATS = 16
# Beats that differ by this much from one to the next are sorted by their noise. Few beats may differ less.
_NOISE_STEPS = (0.04, 0.1)
_NOISE_BEATS = (8, 24)
# A flip is one of conduction if it changes the QRS duration by this much.
WIDER_MS = 20
# Where noise hides the flip it must be more than ischemia could have done meanwhile.
_WIDER_UNSEEN_MS = 35
# Otherwise it matters only if it has this distance, and moves the ST level by this much.
_MIN_DISTANCE = 0.08
_MIN_ST_STEP_UV = 90
# Flips to single beats must also be this many steps, as those of a deep breath are not.
_BRIEF_FLIP_STEPS = 10
# It is then no turn of the body if it comes this often in a quarter of an hour, by this distance each time;
_MANY_FLIPS = 6
_GROSS_DISTANCE = 0.55
# or flips back within this many beats;
_POSTURE_BEATS = 80
# or has this share beyond what a mixing of the leads gives. Deep breaths turn the heart too, but do not last.
_BEYOND_TURN_SHARE = 0.2
_LASTING_BEYOND_TURN_SHARE = 0.07
# Variants this large are no mere passage from one conduction to another.
_BRIDGE_BEATS = 20
# Beats of no common variant fit a group within this many joining distances, or else lie between groups.
_STRAY_JOINS = 3
NO_GROUP = -1
# A first look for a flip takes every third beat, which shows two forms that alternate too.
_GLANCE_STEP = 3


def may_flip(slope: Floats, sample: Ints, weight: Floats) -> bool:
    """Whether a beat that is like the next is unlike the last such beat. In most blocks none is."""
    if len(sample) < _GLANCE_STEP * _MIN_BEATS:
        return True
    profiles = Profiles(slope, sample[::_GLANCE_STEP].copy(), weight[::_GLANCE_STEP])
    beats = np.arange(len(profiles.sample) - 2)
    step = np.minimum(profiles.apart(beats, beats + 1, 2), profiles.apart(beats, beats + 2, 2))
    steady = beats[step < profiles.join_distance / 2]
    is_far = profiles.apart(steady[1:], steady[:-1], 2) > profiles.join_distance
    return bool(np.any(profiles.apart(steady[1:][is_far], steady[:-1][is_far]) > 2 * profiles.join_distance))


def group_by_conduction(
    signal_uv: Floats, slope: Floats, sample: Ints, weight: Floats, source_rate_hz: float
) -> Ints:
    """Return a group number for each conducted beat, or NO_GROUP for one that lies between the groups."""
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
    # Groups that have grown until they touch were the ends of one slow change.
    is_bridge = (distances < variants.join_distance) & (np.minimum.outer(count, count) >= _BRIDGE_BEATS)
    for first, second in np.argwhere(is_bridge).tolist():
        group[group == max(group[first], group[second])] = min(group[first], group[second])
    if group.max() < 1:
        return np.zeros(len(sample), np.int64)
    to_large = variants.distances(np.arange(len(count)), large)
    is_near = to_large.min(axis=1) <= _STRAY_JOINS * variants.join_distance
    return np.where(is_near, group[large[to_large.argmin(axis=1)]], NO_GROUP)[member]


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
    if jump < variants.join_distance:
        return False

    steps = variants.step_within(variant), variants.step_within(neighbour)
    step = sum(steps) / 2
    is_sudden = bool(np.any(np.abs(variants.sample[own] - variants.sample[other]) <= _SUDDEN_SAMPLES))
    is_whole = (
        is_sudden
        and jump - step >= _WHOLE_SHARE * distance[neighbour]
        and _stand_out(variants, own, other, jump)
    )
    run_beats = 2 * count[variant] / max(len(own), 2)
    is_lasting = is_whole and run_beats >= _LASTING_BEATS
    is_quiet = max(steps) <= np.interp(count[variant], _NOISE_BEATS, _NOISE_STEPS)
    if not (is_lasting or (is_quiet and jump >= _FLIP_STEPS * step)):
        return False
    # However sudden, a change of the ST level alone is what the analysis is there to find.
    means_uv = variants.families.wave_uv[[variant, neighbour]]
    waves_uv = variants.waves_at_flips(own, other) if len(own) else means_uv
    if not differ_in_qrs(*waves_uv):
        return False

    beyond_share = _LASTING_BEYOND_TURN_SHARE if is_lasting else _BEYOND_TURN_SHARE
    least_jump = max(_MIN_DISTANCE, 0 if is_lasting else _BRIEF_FLIP_STEPS * step)
    matters = jump >= least_jump and st_step_uv(*waves_uv) >= _MIN_ST_STEP_UV
    if matters and (
        (len(own) >= _MANY_FLIPS and jump >= _GROSS_DISTANCE)
        or (is_lasting and len(own) > 1 and run_beats < _POSTURE_BEATS)
        or (is_whole and variants.share_beyond_a_turn(variant, neighbour) >= beyond_share)
    ):
        return True
    largest = int(np.where(in_group, count, 0).argmax())
    own_ms, *others_ms = variants.qrs_durations_ms([variant, neighbour, largest])
    return all(
        abs(own_ms - each_ms) >= (WIDER_MS if is_sudden else _WIDER_UNSEEN_MS) for each_ms in others_ms
    )


def _stand_out(variants: Variants, own: Ints, other: Ints, jump: float) -> bool:
    """Whether these flips mostly pass through one beat at most, and have steady beats around them."""
    if np.mean(np.abs(own - other) <= 2) < 1 / 2:
        return False
    if len(own) < _ALTERNATING_FLIPS and np.any(np.diff(own) < _NEAR_BEATS):
        return False
    near = own[:, None] + np.arange(-_NEAR_BEATS, _NEAR_BEATS + 1)
    return jump >= _WHOLE_STEPS * variants.step_among(np.unique(near.clip(0, len(variants.sample) - 1)))
