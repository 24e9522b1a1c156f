"""Which beats are conducted, and what the others are."""

import numpy as np

from stcore.beats.families import SAME_FORM, Families, qrs_durations_ms
from stcore.beats.filters import running_median
from stcore.beats.pacing import paced_families
from stcore.results import Label
from stcore.series import Bools, Floats, Labels, moving_mean, runs

_WFDB_CODES = {
    Label.NORMAL: "NLRB",
    Label.SUPRAVENTRICULAR: "AaJSejn",
    Label.VENTRICULAR: "VrFE!",
    Label.PACED: "/f",
    Label.UNKNOWN: "Q?",
}
LABEL_OF_WFDB_CODE = {code: label.value for label, codes in _WFDB_CODES.items() for code in codes}
NO_BEAT = ""

# A family is wider than the nearest conducted one from this `Families.width_ms` more.
_WIDER_MS = 16
# A block hardly widens the QRS to this, and a ventricular rhythm often does.
_VENTRICULAR_QRS_MS = 200
# A beat is early if the interval before it is under this share of the one after.
_EARLY_RATIO = 0.85
# A family is early if this share more of its beats come before a pause than after one.
_EARLY_SHARE = 0.3
_MIN_FAMILY_BEATS = 8
# The first conducted family is the largest, but its log count loses this much if all its beats are early,
# and 1 for this much width.
_EARLY_PENALTY = 3
_WIDTH_PENALTY_MS = 30
# The shares of a kind of beat are taken over this many beats.
_SHARE_BEATS = 21
# A family prevails where it has this share, and twice that of the conducted beats. After a minute of that
# it is the patient's rhythm, whatever its rate.
_PREVAILING_SHARE = 0.35
_PREVAILING_S = 60
# A run of this many beats carries on the rhythm if it does not begin early, and its intervals are within
# this ratio of those before it. A ventricular run is faster, and an escape rhythm slower.
_RUN_BEATS = 6
_RUN_RATIO = 1.2
_BEFORE_RUN_BEATS = 8
# Single beats must keep time more closely: this ratio of the intervals before and after them. The fusion
# with a late ventricular beat comes a little early, whereas a block's fiducial point lies late.
_MIN_ALTERNATING_BEATS = 30
_ALTERNATING_RATIOS = (0.98, 1.15)
# Among this share of paced beats, an odd beat that is on time is a fusion with the pacemaker's.
_FUSION_PACED_SHARE = 0.25
# A T wave that was taken for a beat nearly always follows a true one, within this time.
_T_FOLLOWS_SHARE = 0.9
_LATEST_T_S = 0.42
# Its slope takes this long to change, as that of no QRS does.
_MIN_T_TURN_MS = 21
# However sharp, it is one if it follows this share of the beats this soon: no bigeminy is so early so long.
_T_EVERY_SHARE = 0.8
_LATEST_SHARP_T_S = 0.36
# A premature beat is this much early, as a share of the usual interval and of the rhythm's own scatter.
_PREMATURE_SHARE = 0.18
_PREMATURE_SCATTERS = 4
# The beats either side that give the usual interval and its scatter.
_USUAL_BEATS = 6
_SCATTER_BEATS = 15


def label_beats(time_s: Floats, families: Families, is_noisy: Bools, has_pacemaker: bool) -> Labels:
    """Label the beats of some minutes by their form and timing. In noise, an odd form proves nothing."""
    member = families.member
    before_s = np.diff(time_s, prepend=np.nan)
    after_s = np.diff(time_s, append=np.nan)
    # +1 for a beat that comes early and leaves a pause. An irregular rhythm has as many of -1.
    earliness = (before_s < _EARLY_RATIO * after_s).astype(float) - (after_s < _EARLY_RATIO * before_s)
    paced = paced_families(families, before_s, after_s, has_pacemaker)
    conduction = _Conduction(families, np.bincount(member, earliness) / families.count)
    conduction.find(time_s, paced, is_noisy)
    premature = _premature(before_s, conduction.is_conducted[member])
    early = (earliness > 0) | premature
    usual = (conduction.distance < SAME_FORM)[member]
    fused = ~usual & ~early & (paced_share(paced[member]) > _FUSION_PACED_SHARE)
    ectopic = early | (conduction.is_early | (conduction.widening_ms > _WIDER_MS))[member]
    ectopic &= ~usual & ~families.is_step[member]
    # Inside a ventricular run no beat is early.
    ectopic |= np.roll(ectopic, 1) & np.roll(ectopic, -1)
    choices = {
        NO_BEAT: _t_waves(families, usual | paced[member], before_s, after_s)[member],
        Label.PACED.value: paced[member] | fused,
        Label.SUPRAVENTRICULAR.value: usual & premature,
        Label.NORMAL.value: usual,
        Label.VENTRICULAR.value: ectopic & ~is_noisy & (conduction.is_conducted | paced).any(),
    }
    return np.select(list(choices.values()), list(choices), Label.UNKNOWN.value)


def paced_share(is_paced: Bools) -> Floats:
    """Return the share of paced beats around each beat."""
    return moving_mean(is_paced.astype(float), _SHARE_BEATS)


def _t_waves(families: Families, is_beat: Bools, before_s: Floats, after_s: Floats) -> Bools:
    """Mark the families that are tall T waves: always just after a true beat, and blunt or after each."""
    is_blunt = families.turn_ms >= _MIN_T_TURN_MS
    is_soon = before_s < np.where(is_blunt, _LATEST_T_S, _LATEST_SHARP_T_S)[families.member]
    follows = np.roll(is_beat, 1) & ~is_beat & is_soon & ~(after_s <= before_s)
    always_follows = np.bincount(families.member, follows) > _T_FOLLOWS_SHARE * families.count
    least = np.where(is_blunt, _MIN_FAMILY_BEATS, _T_EVERY_SHARE * np.count_nonzero(is_beat))
    return always_follows & (families.count >= least)


class _Conduction:
    """Which families are conducted, and how each stands to the nearest that is."""

    def __init__(self, families: Families, early_share: Floats) -> None:
        self._families = families
        self._early_share = early_share
        self.is_early = early_share > _EARLY_SHARE
        self.is_conducted = np.zeros(len(early_share), bool)
        self.distance = np.full(len(early_share), np.inf)
        self.widening_ms = np.zeros(len(early_share))

    def find(self, time_s: Floats, paced: Bools, is_noisy: Bools) -> None:
        """Start from the family that is large, narrow and on time; add those that take its place."""
        families = self._families
        merit = np.log(families.count) - _EARLY_PENALTY * self._early_share.clip(min=0)
        merit -= families.width_ms / _WIDTH_PENALTY_MS
        is_large = families.count >= np.clip(len(time_s) // 3, 2, _MIN_FAMILY_BEATS)
        candidates = np.flatnonzero(is_large & ~paced & ~families.is_step)
        for family in candidates[np.argsort(-merit[candidates], kind="stable")].tolist():
            is_first = not self.is_conducted.any()
            if self.is_early[family] and (paced.any() or not is_first):
                continue
            apart = families.distances_to(family)
            if is_first or self._takes_over(family, apart < SAME_FORM, time_s, paced, is_noisy):
                self.is_conducted[family] = True
                nearer = apart < self.distance
                self.distance[nearer] = apart[nearer]
                self.widening_ms[nearer] = families.width_ms[nearer] - families.width_ms[family]

    def _takes_over(self, family: int, alike: Bools, time_s: Floats, paced: Bools, is_noisy: Bools) -> bool:
        if self.distance[family] < SAME_FORM:
            return True
        is_wide = bool(self.widening_ms[family] > _WIDER_MS)
        # Where a pacemaker is at work, a new wide form is its fusion with the heart's own beat.
        if is_wide and paced.any():
            return False
        if is_wide and qrs_durations_ms(self._families.wave_uv[[family]])[0] >= _VENTRICULAR_QRS_MS:
            return False
        is_own = alike[self._families.member]
        is_known = ((self.distance < SAME_FORM) | paced)[self._families.member] & ~is_own
        return (
            _prevails(time_s, is_own, is_known)
            or _carries_on(time_s, is_own & ~is_noisy, is_wide)
            or _alternates(time_s, is_own & ~is_noisy, is_known)
        )


def _prevails(time_s: Floats, is_own: Bools, is_known: Bools) -> bool:
    """Whether a form replaces the known ones for longer than a ventricular run would."""
    share, known_share = moving_mean(np.stack([is_own, is_known], axis=1).astype(float), _SHARE_BEATS).T
    starts, stops = runs((share > _PREVAILING_SHARE) & (known_share < share / 2)).T
    return bool(np.any(time_s[stops - 1] - time_s[starts] >= _PREVAILING_S))


def _carries_on(time_s: Floats, is_own: Bools, is_wide: bool) -> bool:
    """Whether a form comes in runs at the rate of the beats before them, as with a block or a new axis."""
    starts, stops = runs(is_own).T
    is_run = (stops - starts >= _RUN_BEATS) & (starts > _BEFORE_RUN_BEATS)
    if not is_run.any():
        return False
    first, lengths = starts[is_run], (stops - starts)[is_run]
    before_s = np.diff(time_s[first[:, None] + np.arange(-_BEFORE_RUN_BEATS - 1, 0)])
    # Breathing may vary the intervals by more than the ratio allows.
    usual_s = np.median(before_s, axis=1)
    low_s = np.minimum(usual_s / _RUN_RATIO, np.percentile(before_s, 20, axis=1))
    high_s = np.maximum(usual_s * _RUN_RATIO, np.percentile(before_s, 80, axis=1))
    entry_s = time_s[first] - time_s[first - 1]
    within_s = (time_s[first + _RUN_BEATS - 1] - time_s[first]) / (_RUN_BEATS - 1)
    is_steady = (within_s >= low_s) & (within_s <= high_s)
    if is_wide:
        return bool(lengths[is_steady & (entry_s >= low_s)].sum() > is_own.sum() / 3)
    return bool(lengths[is_steady].sum() >= 2 * _RUN_BEATS)


def _alternates(time_s: Floats, is_own: Bools, is_known: Bools) -> bool:
    """Whether a form's beats come one or a few at a time, each just when a known one would have."""
    starts, stops = runs(is_own[1:-1]).T + 1
    is_between = is_known[starts - 1] & is_known[stops]
    starts, stops = starts[is_between], stops[is_between]
    if (stops - starts).sum() < _MIN_ALTERNATING_BEATS:
        return False
    ratios = (time_s[starts] - time_s[starts - 1]) / (time_s[stops] - time_s[stops - 1])
    return bool(np.mean((ratios >= _ALTERNATING_RATIOS[0]) & (ratios <= _ALTERNATING_RATIOS[1])) > 1 / 2)


def _premature(before_s: Floats, is_conducted: Bools) -> Bools:
    """Beats that come earlier than the rhythm's own scatter allows, so atrial fibrillation has few."""
    steady_s = np.where(is_conducted & np.roll(is_conducted, 1), before_s, np.nan)
    usual_s = running_median(steady_s, _USUAL_BEATS)
    scatter_s = running_median(np.abs(steady_s - usual_s), _SCATTER_BEATS)
    return before_s < usual_s - np.maximum(_PREMATURE_SHARE * usual_s, _PREMATURE_SCATTERS * scatter_s)
