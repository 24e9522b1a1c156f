"""Whether an episode of the default method is ischemic or only follows the heart rate."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from stcore.episodes.evidence import FLAT_SLOPE_UV_PER_S, trend_evidence
from stcore.episodes.logistic import LogisticModel, read_model
from stcore.episodes.surroundings import Surroundings
from stcore.measure import outline
from stcore.results import Episode, Evidence, Kind, Measurements
from stcore.results.episodes import SLOPE_TERMS
from stcore.results.phrases import listed
from stcore.runtime.stage import parameter
from stcore.series import Floats

MODEL_PATH = Path(__file__).with_name("kind_model.json")

# Missing ischemia is the costly error, so these cases never reach the model.
_MIN_RATE_RISE_BPM = 5
# A depression is deep if it holds the first size for this long, or reaches the second at all.
_DEEP_UV = 200
_DEEP_HOLD_S = 30
_VERY_DEEP_UV = 250
# A depression lingers if it keeps this size for this long, once the rate has lost this share of its rise.
_LINGERING_UV = 75
_LINGERING_S = 180
_RECOVERED_SHARE = 0.5
# Unless the ST segment slopes up, the rate must be this high, and the level this well correlated with it.
_FAST_BPM = 100
_MIN_CORRELATION = 0.5

# A steeper slope says no more, in units of the slope that is still horizontal.
_MAX_SLOPE = 2.5
# The depression, with a margin, is compared with the rate of the same moment and of a minute before.
_LAG_STEPS = 64 // outline.STEP_S
_MARGIN_STEPS = 180 // outline.STEP_S
# The rate may have peaked this long before the onset.
_LEAD_IN_STEPS = 64 // outline.STEP_S

# A sign is put into words only when it is this plain to see.
_CLEAR_CORRELATION = 0.7


@dataclass(frozen=True)
class KindRule:
    least_chance: float = parameter(0.5, "Chance needed to say rate-related", "", 0.05, 1)
    # In place of those that ship, for training.
    kind_model: LogisticModel | None = None
    confidence_model: LogisticModel | None = None


def judge_kind(measured: Measurements, around: Surroundings, episode: Episode, rule: KindRule) -> Episode:
    """Return the episode with its kind. In doubt it is ischemic."""
    evidence = trend_evidence(measured, episode)
    if cause := why_never_dismissed(episode, around, evidence):
        kind, reason = Kind.ISCHEMIC, f"Taken as ischemic: {cause}."
    else:
        features = kind_features(around, evidence)
        chance = (rule.kind_model or read_model(MODEL_PATH)).probability(features)
        kind = Kind.RATE_RELATED if chance > rule.least_chance else Kind.ISCHEMIC
        reason = _reason(kind, features, evidence, around.rate_rise_bpm)
    return replace(episode, kind=kind, evidence=replace(evidence, reason=reason))


def why_never_dismissed(episode: Episode, around: Surroundings, evidence: Evidence) -> str:
    """Return what makes an episode ischemic whatever else is seen, or an empty text."""
    if episode.extremum_uv > 0:
        return "the heart rate does not explain a rise of the ST level"
    if around.rate_rise_bpm < _MIN_RATE_RISE_BPM:
        return "the heart rate hardly rose"
    if around.held_uv(_DEEP_HOLD_S) >= _DEEP_UV or -episode.extremum_uv >= _VERY_DEEP_UV:
        return "it is too deep for the heart rate to explain"
    if _lingering_s(around) >= _LINGERING_S:
        return "it lingers after the heart rate has fallen"
    if evidence.slope != "up":
        segment = f"the ST segment is {SLOPE_TERMS.get(evidence.slope, 'not seen to slope up')}"
        if round(evidence.peak_hr_bpm or 0) < _FAST_BPM:
            return f"{segment}, at a heart rate under {_FAST_BPM} bpm"
        if _correlation(*_size_and_rise(around)) < _MIN_CORRELATION:
            return f"{segment}, and its level does not follow the heart rate"
    return ""


def _lingering_s(around: Surroundings) -> float:
    span = slice(max(around.inside.start - _LEAD_IN_STEPS, 0), around.inside.stop)
    rise_bpm = np.fmax(around.hr_bpm[span] - around.resting_bpm, 0)
    top = int(rise_bpm.argmax())
    has_recovered = rise_bpm[top:] < (1 - _RECOVERED_SHARE) * rise_bpm[top]
    return int((has_recovered & (around.size_uv[span][top:] >= _LINGERING_UV)).sum()) * outline.STEP_S


def kind_features(around: Surroundings, evidence: Evidence) -> dict[str, float]:
    """Describe a depression that came with a rise in heart rate."""
    size_uv, rise_bpm = _size_and_rise(around)
    near = slice(max(around.inside.start - _MARGIN_STEPS, 0), around.inside.stop + _MARGIN_STEPS)
    near_uv, near_bpm = size_uv[near], rise_bpm[near]
    lagged = _correlation(near_uv[_LAG_STEPS:], near_bpm[:-_LAG_STEPS])
    upslope = (evidence.slope_uv_per_s or 0) / FLAT_SLOPE_UV_PER_S
    return {
        "follows_rate": _correlation(size_uv, rise_bpm),
        "lags_rate": lagged - _correlation(near_uv, near_bpm),
        "upslope": min(max(upslope, -_MAX_SLOPE), _MAX_SLOPE),
    }


def _size_and_rise(around: Surroundings) -> tuple[Floats, Floats]:
    """Return the deviation and the rate above rest, as 0 where they are not known."""
    rise_bpm = around.hr_bpm - around.resting_bpm
    return np.where(np.isnan(around.size_uv), 0, around.size_uv), np.where(np.isnan(rise_bpm), 0, rise_bpm)


def _correlation(first: Floats, second: Floats) -> float:
    """Return 0 where there is nothing to correlate."""
    count = max(len(first), 1)
    first, second = first - first.sum() / count, second - second.sum() / count
    spread = math.sqrt(float(first @ first) * float(second @ second))
    return float(first @ second) / spread if spread else 0.0


def _reason(kind: Kind, features: dict[str, float], evidence: Evidence, rate_rise_bpm: float) -> str:
    rate = f"the heart rate was {rate_rise_bpm:.0f} bpm above rest"
    slope = f"the ST segment is {SLOPE_TERMS.get(evidence.slope)}"
    if kind == Kind.RATE_RELATED:
        signs = {
            rate: True,
            "the ST level follows the rate closely": features["follows_rate"] > _CLEAR_CORRELATION,
            slope: evidence.slope == "up",
        }
        return f"Taken as rate-related: {_listed(signs)}."
    signs = {
        slope: evidence.slope in ("flat", "down"),
        "the ST level lags behind the rate": features["lags_rate"] > 0,
    }
    return f"Taken as ischemic: {_listed(signs) or 'it is not clearly rate-related'}, though {rate}."


def _listed(signs: dict[str, bool]) -> str:
    return listed([phrase for phrase, is_seen in signs.items() if is_seen])
