"""Which beats are the patient's usual ones, and what the others are."""

import numpy as np

from stcore.arrays import Bools, Floats, Labels, moving_mean, runs
from stcore.beats.families import Families
from stcore.beats.filters import running_median
from stcore.beats.pacing import paced_families
from stcore.results import Label

_WFDB_CODES = {
    Label.NORMAL: "NLRB",
    Label.SUPRAVENTRICULAR: "AaJSejn",
    Label.VENTRICULAR: "VrFE!",
    Label.PACED: "/f",
    Label.UNKNOWN: "Q?",
}
LABEL_OF_WFDB_CODE = {code: label.value for label, codes in _WFDB_CODES.items() for code in codes}
NO_BEAT = ""

# Distances of shape. Within the first, two families are the same. Up to the second they are kin, unless one
# comes early or is wider, which counts against it by the millisecond.
_SAME = 0.2
_KIN = 0.45
_KIN_PER_MS = 0.02
_WIDER_MS = 16
# A family is early if this share more of its beats come before a pause than after one.
_EARLY_SHARE = 0.3
# How long a new shape must reign to be normal: after an axis shift, and if it might be a ventricular run.
_REIGN_S = 10
_SUSPECT_REIGN_S = 60
_REIGN_BEATS = 21
_LEAST_FAMILY = 8
_LATEST_T_S = 0.36
_BLUNT = 0.8


def label_beats(time_s: Floats, families: Families, is_noisy: Bools) -> Labels:
    """Label the beats of some minutes by their shape and timing. In noise, an odd shape proves nothing."""
    member = families.member
    before_s, after_s = np.diff(time_s, prepend=np.nan), np.diff(time_s, append=np.nan)
    # +1 for a beat that comes early and leaves a pause. An irregular rhythm has as many of -1.
    lean = (before_s < 0.85 * after_s).astype(float) - (after_s < 0.85 * before_s)
    kinship = _Kinship(families, np.bincount(member, lean) / families.count)
    paced = paced_families(families, before_s)
    for family in np.flatnonzero(paced).tolist():
        paced |= families.distances_to(family) < _SAME
    kinship.find_normal(time_s, paced)
    premature = _premature(before_s, kinship.is_normal[member])
    early = (lean > 0) | premature
    in_doubt = (kinship.distance > _SAME)[member]
    usual = kinship.is_kin()[member] & ~(early & in_doubt)
    fused = in_doubt & ~early & (paced_share(paced[member]) > 0.25)
    ectopic = early | (kinship.is_early | (kinship.widening_ms > _WIDER_MS))[member]
    ectopic &= ~usual & ~families.is_step[member]
    # Inside a ventricular run no beat is early.
    ectopic |= np.roll(ectopic, 1) & np.roll(ectopic, -1)
    choices = {
        NO_BEAT: _t_waves(families, kinship.is_normal, before_s, after_s)[member],
        Label.PACED.value: paced[member] | fused,
        Label.SUPRAVENTRICULAR.value: usual & premature,
        Label.NORMAL.value: usual,
        Label.VENTRICULAR.value: ectopic & ~is_noisy & (kinship.is_normal | paced).any(),
    }
    return np.select(list(choices.values()), list(choices), Label.UNKNOWN.value)


def _t_waves(families: Families, is_normal: Bools, before_s: Floats, after_s: Floats) -> Bools:
    """Mark the families that are tall T waves: always just after a normal beat, blunter, and many."""
    member, steepest = families.member, families.speed.max(axis=1)
    follows = np.roll(is_normal[member], 1) & (before_s < _LATEST_T_S) & (after_s > before_s)
    is_blunt = steepest < _BLUNT * steepest[is_normal].max(initial=0)
    is_many = families.count > len(member) / 10
    return ~is_normal & is_blunt & is_many & (np.bincount(member, follows) > 0.9 * families.count)


def paced_share(is_paced: Bools) -> Floats:
    """Return the share of paced beats around each beat."""
    return moving_mean(is_paced.astype(float), _REIGN_BEATS)


class _Kinship:
    """Which families are normal, and how each stands to the nearest that is."""

    def __init__(self, families: Families, early_share: Floats) -> None:
        self._families, self._early_share = families, early_share
        self.is_early = early_share > _EARLY_SHARE
        self.is_normal = np.zeros(len(early_share), bool)
        self.distance = np.full(len(early_share), np.inf)
        self.widening_ms = np.zeros(len(early_share))

    def is_kin(self) -> Bools:
        allowed = np.where(self.is_early, 0, _KIN - _KIN_PER_MS * self.widening_ms.clip(min=0))
        return self.distance < np.maximum(allowed, _SAME)

    def find_normal(self, time_s: Floats, paced: Bools) -> None:
        """Start from the family that is large, narrow and on time; add those that take its place."""
        families = self._families
        merit = np.log(families.count) - 3 * self._early_share.clip(min=0) - families.width_ms / 30
        large = families.count >= np.clip(len(time_s) // 3, 2, _LEAST_FAMILY)
        for family in sorted(
            np.flatnonzero(large & ~paced & ~families.is_step).tolist(), key=lambda family: -merit[family]
        ):
            is_first = not self.is_normal.any()
            if self.is_early[family] and not is_first:
                continue
            apart = families.distances_to(family)
            own = apart < _SAME
            rivals = (self.is_kin() | paced) & ~own
            is_wide = self.widening_ms[family] > _WIDER_MS
            # Where a pacemaker is at work, a new wide shape is its fusion with the heart's own beat.
            may_reign = not (is_wide and paced.any())
            if (
                is_first
                or self.distance[family] < _SAME
                or (may_reign and _reigns(time_s, own[families.member], rivals[families.member], is_wide))
            ):
                self.is_normal[family] = True
                nearer = apart < self.distance
                self.distance[nearer] = apart[nearer]
                self.widening_ms[nearer] = families.width_ms[nearer] - families.width_ms[family]


def _reigns(time_s: Floats, own: Bools, rival: Bools, is_wide: bool) -> bool:
    """Whether a shape takes the place of the normal beats for long enough to be normal itself."""
    share, rival_share = moving_mean(np.stack([own, rival], axis=1).astype(float), _REIGN_BEATS).T
    interval_s = np.diff(time_s)
    for start, stop in runs((share > 0.35) & (rival_share < share / 2)):
        lasts_s = time_s[stop - 1] - time_s[start]
        if lasts_s >= _SUSPECT_REIGN_S:
            return True
        around_s = np.concatenate([interval_s[max(start - 16, 0) : start], interval_s[stop : stop + 16]])
        if lasts_s >= _REIGN_S and not is_wide and len(around_s) and own[start:stop].mean() > 0.7:
            # A ventricular run is faster than the rhythm that it breaks, and an escape rhythm slower.
            pace = lasts_s / (stop - 1 - start) / np.mean(around_s)
            if 0.8 < pace < 1.25:
                return True
    return False


def _premature(before_s: Floats, normal: Bools) -> Bools:
    """Beats that come earlier than the rhythm's own scatter allows, so atrial fibrillation has few."""
    steady_s = np.where(normal & np.roll(normal, 1), before_s, np.nan)
    usual_s = running_median(steady_s, 6)
    scatter_s = running_median(np.abs(steady_s - usual_s), 15)
    return before_s < usual_s - np.maximum(0.18 * usual_s, 4 * scatter_s)
