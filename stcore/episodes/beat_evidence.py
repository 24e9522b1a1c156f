"""The default method's evidence: what the beat at an episode's peak shows beside quiet beats."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from stcore.episodes import confidence
from stcore.episodes.atrial import has_atrial_waves
from stcore.episodes.evidence import MAX_CAUTIONED_CONFIDENCE, Compared
from stcore.episodes.kind import KindRule, judge_kind
from stcore.episodes.logistic import read_model
from stcore.episodes.surroundings import Surroundings
from stcore.measure.averages import BEAT_TIME_MS
from stcore.reference.alignment import laid_on
from stcore.reference.comparison import origin_of, reference_wave
from stcore.reference.form import SAME_QRS_RATIO, Form, form_of
from stcore.reference.quiet import QUIET_STEPS, QUIET_UV
from stcore.results import LONGEST_BRIDGE_S, TREND_STEP_S, Episode, Evidence
from stcore.results.episodes import ATRIAL_WAVES, SLOPE_TERMS, Objection
from stcore.results.references import Origin
from stcore.series import Floats, running_minimum

# The nearest quiet minute on one side must show this share of an episode's size.
_MIN_SHOWN_SHARE = 0.5
# With less of a rise at the start of the ST segment, it is the T wave that has grown.
_MIN_EARLY_SHARE = 0.45
_FEW_BEATS = "few beats"
_MIN_BEATS = 6
_CLEAR_RISE_BPM = 10
_T_AFTER_J_MS = (120, 300)


def examine(compared: Compared, deviation_uv: Floats, episode: Episode, rule: KindRule) -> Episode:
    """Return an episode with its kind, its confidence, and what speaks for and against ischemia.

    Args:
        compared: the measurements and the reference beats.
        deviation_uv: [time, lead], with the reader's pins.
        episode: as found, or as the reader has drawn it.
        rule: how sure the model must be to call it rate-related.
    """
    episode, features = described(compared, deviation_uv, episode, rule)
    chance = (rule.confidence_model or read_model(confidence.MODEL_PATH)).probability(features)
    if episode.evidence.objection or {ATRIAL_WAVES, _FEW_BEATS}.intersection(episode.evidence.doubts):
        chance = min(chance, MAX_CAUTIONED_CONFIDENCE)
    return replace(episode, confidence=round(chance, 2))


def described(
    compared: Compared, deviation_uv: Floats, episode: Episode, rule: KindRule
) -> tuple[Episode, dict[str, float]]:
    """Return the episode with its kind and evidence, and what its confidence is worked out from."""
    around = Surroundings(compared, deviation_uv, episode, compared.unmoved_uv)
    episode = judge_kind(compared, around, episode, rule)
    doubts: tuple[str, ...] = ()
    if (peak := Peak.of(compared, episode)) and peak.form:
        objection = _objection(episode, peak, peak.form, around)
        doubts = _doubts(peak, peak.form, objection)
        # What the reader has made an episode is counted, whatever speaks against it.
        evidence = _weighed(
            episode, peak, peak.form, around, doubts, None if episode.is_manual else objection
        )
        episode = replace(episode, evidence=evidence)
    return episode, confidence.confidence_features(around, compared.protocol, len(doubts))


class Peak:
    """The average beat at an episode's extremum, and its reference beat."""

    def __init__(self, compared: Compared, beat: int, lead: int) -> None:
        assert compared.references
        self.compared, self.beat, self.lead = compared, beat, lead
        self.origin = origin_of(compared.references, beat)
        self.wave_uv = compared.waves_uv(np.array([beat]))[0]
        self.reference_uv = reference_wave(compared.references, beat)
        points = compared.points
        self.points_ms = (
            float(points.irp_ms[beat, lead]),
            float(points.j_ms[beat]),
            float(compared.levels.st_ms[beat]),
        )
        self.form = form_of(self.wave_uv, self.reference_uv, *self.points_ms, lead)

    @classmethod
    def of(cls, compared: Compared, episode: Episode) -> "Peak | None":
        assert compared.references
        time_s = compared.beats.time_s
        near = np.arange(*time_s.searchsorted(episode.extremum_s + np.array([-1, 1]) * LONGEST_BRIDGE_S))
        near = near[np.isfinite(compared.levels.st_uv[near, episode.lead] + compared.references.place[near])]
        if not len(near):
            return None
        return cls(compared, int(near[np.abs(time_s[near] - episode.extremum_s).argmin()]), episode.lead)

    def forms_beside(self, around: Surroundings) -> Iterator[Form | None]:
        """Compare the beat with those of the nearest quiet moment of its shape on each side."""
        compared = self.compared
        beats = compared.outlines.beat[around.steps]
        own = np.flatnonzero((beats >= 0) & (compared.beats.shape[beats] == compared.beats.shape[self.beat]))
        own = own[np.isfinite(around.size_uv[own] + compared.levels.st_uv[beats[own], self.lead])]
        if len(own) < QUIET_STEPS:
            return
        firsts = np.flatnonzero(running_minimum(-np.abs(around.size_uv[own]), QUIET_STEPS) > -QUIET_UV)
        before, after = own[firsts].searchsorted((around.inside.start, around.inside.stop))
        for step in (*own[firsts[:before][-1:]], *own[firsts[after:][:1] + QUIET_STEPS - 1]):
            quiet_uv = laid_on(self.wave_uv, compared.waves_uv(beats[[step]])[0])
            yield form_of(self.wave_uv, quiet_uv, *self.points_ms, self.lead)

    def has_atrial_waves(self) -> bool:
        windows = self.compared.averager.windows
        time_s = self.compared.beats.time_s[windows.first[self.beat] : windows.stop[self.beat]]
        interval_ms = 1000 * float(np.median(np.diff(time_s))) if len(time_s) > 1 else np.inf
        return has_atrial_waves(
            self.wave_uv[self.lead], self.reference_uv[self.lead], *self.points_ms, interval_ms
        )

    def t_change_uv(self) -> float:
        """Both T waves are read on the side to which the reference beat's points."""
        first_ms, last_ms = np.add(_T_AFTER_J_MS, self.points_ms[1])
        in_t = (first_ms <= BEAT_TIME_MS) & (last_ms >= BEAT_TIME_MS)
        own_uv, usual_uv = self.wave_uv[self.lead, in_t], self.reference_uv[self.lead, in_t]
        extreme = np.max if usual_uv.max() >= -usual_uv.min() else np.min
        return float(extreme(own_uv) - extreme(usual_uv))


def _doubts(peak: Peak, form: Form, objection: Objection | None) -> tuple[str, ...]:
    is_qrs_changed = form.qrs_ratio >= 2 * SAME_QRS_RATIO and objection != Objection.POSITIONAL
    doubts = {
        str(objection): objection is not None,
        "the QRS changed more than the ST segment": is_qrs_changed,
        ATRIAL_WAVES: peak.has_atrial_waves(),
        _FEW_BEATS: peak.compared.averager.members(peak.beat)[:, peak.lead].sum() < _MIN_BEATS,
    }
    return tuple(phrase for phrase, is_seen in doubts.items() if is_seen)


def _weighed(
    episode: Episode,
    peak: Peak,
    form: Form,
    around: Surroundings,
    doubts: tuple[str, ...],
    objection: Objection | None,
) -> Evidence:
    evidence = episode.evidence
    slope = evidence.slope if episode.extremum_uv < 0 else ""
    slope_text = f"the ST segment is {SLOPE_TERMS.get(slope)}"
    supports = {
        "the QRS changed less than the ST segment": form.qrs_ratio < SAME_QRS_RATIO,
        "the whole ST segment moved": form.early_share >= 1 - _MIN_EARLY_SHARE,
        slope_text: slope in ("flat", "down"),
        "the heart rate rose": around.rate_rise_bpm >= _CLEAR_RISE_BPM,
    }
    reason = f"Not counted: {objection}." if objection else evidence.reason
    if ATRIAL_WAVES in doubts:
        reason += f" It may be no ST change: {ATRIAL_WAVES} lie on the ST segment."
    return replace(
        evidence,
        qrs_change_percent=form.qrs_percent,
        t_change_uv=peak.t_change_uv(),
        supports=tuple(phrase for phrase, is_seen in supports.items() if is_seen),
        doubts=(*doubts, slope_text) if slope == "up" else doubts,
        objection=objection,
        reason=reason,
    )


def _objection(episode: Episode, peak: Peak, form: Form, around: Surroundings) -> Objection | None:
    """The reader has the last word: what a pin or a rejected shift brings out is counted."""
    compared, row = peak.compared, round(episode.extremum_s / TREND_STEP_S)
    assert compared.unpinned_uv is not None
    unpinned_uv = compared.trends.level_uv[row, episode.lead] - compared.unpinned_uv[row, episode.lead]
    if abs(unpinned_uv) < _MIN_SHOWN_SHARE * abs(episode.extremum_uv) or peak.origin == Origin.HELD:
        return None
    protocol = compared.protocol
    is_episode = around.held_uv(protocol.hold_s) >= protocol.size_uv(around.sign)
    # The reference beat may be of another posture than the moments around true ischemia, so they have a vote.
    votes, sides = [form.is_positional()], 0
    for other in peak.forms_beside(around) if is_episode and peak.origin == Origin.QUIET else ():
        sides += 1
        if other and other.st_uv / episode.extremum_uv >= _MIN_SHOWN_SHARE:
            votes.append(other.is_positional())
            if not any(votes):
                break
    if votes.count(True) > votes.count(False):
        return Objection.POSITIONAL
    if sides and len(votes) == 1:
        return Objection.NOT_BORNE_OUT
    return Objection.T_WAVE if episode.extremum_uv > 0 and form.early_share < _MIN_EARLY_SHARE else None
