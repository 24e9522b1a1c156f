"""The default method's evidence: what the beat at an episode's peak shows beside quiet beats."""

from dataclasses import replace

import numpy as np

from stcore.beats.signal import mean_around
from stcore.episodes import confidence
from stcore.episodes.atrial import has_atrial_waves
from stcore.episodes.evidence import Compared
from stcore.episodes.kind import KindRule, judge_kind
from stcore.episodes.logistic import read_model
from stcore.episodes.surroundings import Surroundings
from stcore.measure.averages import BEAT_TIME_MS
from stcore.reference.alignment import laid_on
from stcore.reference.comparison import origin_of, reference_wave
from stcore.reference.form import Form, form_of
from stcore.reference.quiet import QUIET_STEPS, QUIET_UV
from stcore.results import LONGEST_BRIDGE_S, TREND_STEP_S, Episode, Evidence
from stcore.results.episodes import ATRIAL_WAVES, SLOPE_TERMS, Objection
from stcore.results.references import Origin
from stcore.series import Floats, running_minimum

# The nearest quiet minute on one side must show this share of an episode's size.
_MIN_SHOWN_SHARE = 0.5
# The QRS counts as changed from this ratio to the ST change, and as the same under half of it.
_CHANGED_QRS_RATIO = 1.0
# With less of a rise at the start of the ST segment, it is the T wave that has grown.
_MIN_EARLY_SHARE = 0.45
_FEW_BEATS = 6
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
    around = Surroundings(compared, deviation_uv, episode)
    episode = judge_kind(compared, around, episode, rule)
    peak = Peak.of(compared, episode)
    evidence = _weighed(episode, peak, around) if peak else episode.evidence
    features = confidence.confidence_features(around, compared.protocol, peak.form if peak else None)
    chance = read_model(confidence.MODEL_PATH).probability(features)
    return replace(episode, evidence=evidence, confidence=round(chance, 2))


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

    def forms_beside(self, around: Surroundings) -> list[Form | None]:
        """Compare the beat with those of the nearest quiet moment of its shape on each side."""
        compared = self.compared
        beats = compared.outlines.beat[around.steps]
        own = np.flatnonzero((beats >= 0) & (compared.beats.shape[beats] == compared.beats.shape[self.beat]))
        own = own[np.isfinite(around.size_uv[own] + compared.levels.st_uv[beats[own], self.lead])]
        if len(own) < QUIET_STEPS:
            return []
        firsts = np.flatnonzero(running_minimum(-np.abs(around.size_uv[own]), QUIET_STEPS) > -QUIET_UV)
        before, after = own[firsts].searchsorted((around.inside.start, around.inside.stop))
        forms = []
        for step in (*own[firsts[:before][-1:]], *own[firsts[after:][:1] + QUIET_STEPS - 1]):
            quiet_uv = laid_on(self.wave_uv, compared.waves_uv(beats[[step]])[0])
            forms.append(form_of(self.wave_uv, quiet_uv, *self.points_ms, self.lead))
        return forms

    def interval_ms(self) -> float:
        """Return the usual time between the beats of the average."""
        windows = self.compared.averager.windows
        time_s = self.compared.beats.time_s[windows.first[self.beat] : windows.stop[self.beat]]
        return 1000 * float(np.median(np.diff(time_s))) if len(time_s) > 1 else np.inf

    def reference_irp_uv(self) -> float:
        """Return the level of the reference beat at this beat's automatic IRP, above that at its own."""
        irp_ms = self.compared.automatic_points.irp_ms[self.beat, self.lead]
        return float(mean_around(self.reference_uv[self.lead], irp_ms, self.compared.reading.irp_width_ms))

    def t_change_uv(self) -> float | None:
        """Both T waves are read on the side to which the reference beat's points."""
        first_ms, last_ms = np.add(_T_AFTER_J_MS, self.points_ms[1])
        in_t = (first_ms <= BEAT_TIME_MS) & (last_ms >= BEAT_TIME_MS)
        own_uv, usual_uv = self.wave_uv[self.lead, in_t], self.reference_uv[self.lead, in_t]
        extreme = np.max if usual_uv.max() >= -usual_uv.min() else np.min
        return float(extreme(own_uv) - extreme(usual_uv))


def _weighed(episode: Episode, peak: Peak, around: Surroundings) -> Evidence:
    form, evidence = peak.form, episode.evidence
    if form is None:
        return evidence
    objection = _objection(episode, peak, form, around)
    waves_uv, interval_ms = (peak.wave_uv[peak.lead], peak.reference_uv[peak.lead]), peak.interval_ms()
    is_atrial = has_atrial_waves(*waves_uv, *peak.points_ms, interval_ms)
    is_depression, is_upsloping = episode.extremum_uv < 0, evidence.slope == "up"
    slope = f"the ST segment is {SLOPE_TERMS.get(evidence.slope)}"
    supports = {
        "the QRS hardly changed": form.qrs_ratio < _CHANGED_QRS_RATIO / 2,
        "the whole ST segment moved": form.early_share >= 1 - _MIN_EARLY_SHARE,
        slope: is_depression and bool(evidence.slope) and not is_upsloping,
        "the heart rate rose": around.rate_rise_bpm >= _CLEAR_RISE_BPM,
    }
    doubts = {
        "the QRS changed": form.qrs_ratio >= _CHANGED_QRS_RATIO or objection == Objection.POSITIONAL,
        ATRIAL_WAVES: is_atrial,
        "few beats": peak.compared.averager.members(peak.beat)[:, peak.lead].sum() < _FEW_BEATS,
        slope: is_depression and is_upsloping,
        objection: objection not in (None, Objection.POSITIONAL),
    }
    reason = f"Not counted: {objection}." if objection else evidence.reason
    reason += f" It may be no ST change: {ATRIAL_WAVES} lie on the ST segment." * is_atrial
    return replace(
        evidence,
        qrs_change_percent=form.qrs_percent,
        t_change_uv=peak.t_change_uv(),
        supports=tuple(phrase for phrase, is_seen in supports.items() if is_seen),
        doubts=tuple(str(phrase) for phrase, is_seen in doubts.items() if is_seen),
        objection=objection,
        reason=reason,
    )


def _objection(episode: Episode, peak: Peak, form: Form, around: Surroundings) -> Objection | None:
    """The reader has the last word: what a pin or a rejected shift brings out is counted."""
    is_pinned, row = peak.compared.is_pinned, round(episode.extremum_s / TREND_STEP_S)
    if (is_pinned is not None and is_pinned[row, episode.lead]) or peak.origin == Origin.HELD:
        return None
    beside = peak.forms_beside(around) if peak.origin == Origin.QUIET else []
    showing = [each for each in beside if each and each.st_uv / episode.extremum_uv >= _MIN_SHOWN_SHARE]
    # The reference beat may be of another posture than the moments around true ischemia.
    if all(each.is_positional() for each in (form, *showing)):
        return Objection.POSITIONAL
    if beside and not showing:
        return Objection.NOT_BORNE_OUT
    if peak.reference_irp_uv() / episode.extremum_uv > _MIN_SHOWN_SHARE:
        return Objection.P_WAVE
    return Objection.T_WAVE if episode.extremum_uv > 0 and form.early_share < _MIN_EARLY_SHARE else None
