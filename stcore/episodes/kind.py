"""The default method's evidence for an episode, and whether it is ischemic or only follows the heart rate."""

import json
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from stcore.arrays import Floats
from stcore.episodes.evidence import plain_evidence
from stcore.measure import outline
from stcore.results import Episode, Kind, Measurements
from stcore.stage import parameter

MODEL_PATH = Path(__file__).with_name("kind_model.json")
# Each is scaled to about one, and is larger the more the change looks rate-related.
FEATURE_NAMES = ("upslope", "scoop", "upright_t")
_FEATURE_LIMIT = 2.5

# The patient's usual beat is taken from quiet moments this near to the episode.
_AROUND_S = 3600
_QUIET_UV = 30
_MOST_QUIET_STEPS = 75
# The peak is the part of the episode with at least this share of its extreme deviation.
_PEAK_SHARE = 0.7
_LEAST_RATE_RISE_BPM = 5
# A sign is put into words only when it is this plain to see.
_CLEAR_T_UV = 100
_CLEAR_SCOOP = 0.5
_T_WAVE = outline.ST_T_AFTER_J_MS >= 120


@dataclass(frozen=True)
class KindRule:
    least_chance: float = parameter(0.5, "Chance needed to say rate-related", "", 0.05, 1)


@dataclass(frozen=True, eq=False)
class BeatChange:
    """The average beat at an episode's peak, beside the patient's usual one."""

    usual: Floats
    peak: Floats
    rate_rise_bpm: float
    deviation_uv: float

    @property
    def qrs_change_percent(self) -> float:
        usual_uv, peak_uv = self.usual[outline.QRS], self.peak[outline.QRS]
        return float(100 * np.linalg.norm(peak_uv - usual_uv) / max(np.linalg.norm(usual_uv), 1))

    @cached_property
    def t_waves_uv(self) -> tuple[float, float]:
        """The usual T wave and that at the peak, both read on the side to which the usual one points."""
        usual_uv, peak_uv = self.usual[outline.ST_T][_T_WAVE], self.peak[outline.ST_T][_T_WAVE]
        extreme = np.max if usual_uv.max() >= -usual_uv.min() else np.min
        return float(extreme(usual_uv)), float(extreme(peak_uv))

    def features(self) -> Floats:
        """Return the values of `FEATURE_NAMES`, which describe a depression."""
        peak_uv = dict(zip(outline.ST_T_AFTER_J_MS.tolist(), self.peak[outline.ST_T].tolist(), strict=True))
        rise_uv, sag_uv = peak_uv[80] - peak_uv[20], (peak_uv[20] + peak_uv[100]) / 2 - peak_uv[60]
        values = (rise_uv / 40, sag_uv / 15, self.t_waves_uv[1] / 300)
        return np.array([min(max(value, -_FEATURE_LIMIT), _FEATURE_LIMIT) for value in values])


def beat_change(measured: Measurements, deviation_uv: Floats, episode: Episode) -> BeatChange | None:
    """Return None where there is no measured peak, or no quiet moment to compare it with."""
    first = max(int((episode.onset_s - _AROUND_S) // outline.STEP_S), 0)
    part = slice(first, int((episode.end_s + _AROUND_S) // outline.STEP_S))
    features = measured.outlines.features[part, episode.lead]
    lead_uv = deviation_uv[:: outline.TREND_SAMPLES_A_STEP, episode.lead][part]
    hr_bpm = measured.trends.hr_bpm[:: outline.TREND_SAMPLES_A_STEP][part]
    time_s = (first + np.arange(len(features))) * outline.STEP_S
    away_s = np.maximum(episode.onset_s - time_s, time_s - episode.end_s)
    is_measured = np.isfinite(features[:, 0] + hr_bpm + lead_uv)
    size_uv = np.where(is_measured & (away_s <= 0), lead_uv * np.sign(episode.extremum_uv), 0)
    quiet = np.flatnonzero(is_measured & (away_s > 0) & (np.abs(lead_uv) < _QUIET_UV))
    if not len(quiet) or not size_uv.max() > 0:
        return None
    peak = np.flatnonzero(size_uv >= _PEAK_SHARE * size_uv.max())
    resting_bpm = np.sort(hr_bpm[quiet])[len(quiet) // 4]
    nearest = quiet[np.argsort(away_s[quiet], kind="stable")[:_MOST_QUIET_STEPS]]
    return BeatChange(
        usual=features[nearest].sum(axis=0) / len(nearest),
        peak=features[peak].sum(axis=0) / len(peak),
        rate_rise_bpm=float(hr_bpm[peak].sum() / len(peak) - resting_bpm),
        deviation_uv=float(lead_uv[peak].sum() / len(peak)),
    )


@cache
def kind_model() -> Floats:
    """Return the weights of the features, then the bias, as `training/fit_episodes.py` found them."""
    numbers = json.loads(MODEL_PATH.read_text(encoding="utf-8"))
    return np.array([numbers[name] for name in (*FEATURE_NAMES, "bias")])


def judge_kind(measured: Measurements, deviation_uv: Floats, episode: Episode, rule: KindRule) -> Episode:
    return kind_with(kind_model(), measured, deviation_uv, episode, rule)


def kind_with(
    model: Floats, measured: Measurements, deviation_uv: Floats, episode: Episode, rule: KindRule
) -> Episode:
    """Return the episode with its kind and evidence. In doubt it is ischemic."""
    evidence = plain_evidence(measured, deviation_uv, episode).evidence
    change = beat_change(measured, deviation_uv, episode)
    if change is None:
        reason = "Taken as ischemic: there is no quiet beat nearby to compare it with."
        return replace(episode, kind=Kind.ISCHEMIC, evidence=replace(evidence, reason=reason))
    kind, reason = _decide(model, change, evidence.slope, rule)
    usual_t_uv, peak_t_uv = change.t_waves_uv
    qrs_percent, t_change_uv = change.qrs_change_percent, peak_t_uv - usual_t_uv
    evidence = replace(evidence, qrs_change_percent=qrs_percent, t_change_uv=t_change_uv, reason=reason)
    return replace(episode, kind=kind, evidence=evidence)


def may_be_rate_related(change: BeatChange) -> bool:
    return change.deviation_uv < 0 and change.rate_rise_bpm >= _LEAST_RATE_RISE_BPM


def _decide(model: Floats, change: BeatChange, slope: str, rule: KindRule) -> tuple[Kind, str]:
    if not may_be_rate_related(change):
        cause = "it is a transient ST elevation" if change.deviation_uv > 0 else "the heart rate hardly rose"
        return Kind.ISCHEMIC, f"Taken as ischemic: {cause}."
    features = change.features()
    chance = 1 / (1 + np.exp(-(features @ model[:-1] + model[-1])))
    _, scoop, _ = features
    usual_t_uv, peak_t_uv = change.t_waves_uv
    rate = f"the heart rate was {change.rate_rise_bpm:.0f} bpm above rest"
    if chance > rule.least_chance:
        signs = {
            "the ST segment slopes up": slope == "up",
            "the ST segment is scooped": scoop > _CLEAR_SCOOP,
            "the T wave stays upright": peak_t_uv > _CLEAR_T_UV,
        }
        return Kind.RATE_RELATED, f"Taken as rate-related: {_listed([rate, *filter(signs.get, signs)])}."
    signs = {
        "the ST segment is flat": slope == "flat",
        "the ST segment slopes down": slope == "down",
        "the T wave loses more than half its height": usual_t_uv > max(_CLEAR_T_UV, 2 * peak_t_uv),
    }
    causes = _listed(
        [*filter(signs.get, signs)] or ["its shape is not clearly that of a rate-related change"]
    )
    return Kind.ISCHEMIC, f"Taken as ischemic: {causes}, though {rate}."


def _listed(phrases: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(phrases[:-1]), phrases[-1]]))
