"""Fit the logistic models of an episode's confidence and of its kind."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from sklearn.linear_model import LogisticRegression

from stcore.episodes.beat_evidence import described
from stcore.episodes.detect import PROTOCOLS, episodes_by_lead
from stcore.episodes.evidence import Compared, trend_evidence
from stcore.episodes.kind import KindRule, kind_features, why_never_dismissed
from stcore.episodes.logistic import LogisticModel
from stcore.episodes.near_misses import find_near_misses
from stcore.episodes.surroundings import Surroundings
from stcore.evaluate.episodes import is_matched
from stcore.results import Kind
from stcore.series import Floats
from training.examples import patient_weights
from training.records import Record

# The inverse of the penalty on the squared weights.
_FREEDOM = 3.0
# A patient with more episodes of one kind than this counts for less, by the root of the excess.
_MANY_OF_A_KIND = 5
# The odds for rate-related among the episodes that the rules leave to the model.
_RATE_RELATED_ODDS = 2


@dataclass(frozen=True)
class Case:
    patient: str
    features: dict[str, float]
    answer: bool


def confidence_cases(record: Record, compared: Compared, deviation_uv: Floats) -> list[Case]:
    """Return each episode and near miss, by each protocol, and whether the experts marked it."""
    cases = []
    for name, expert in record.expert.items():
        compared = replace(compared, protocol=PROTOCOLS[name])
        episodes = episodes_by_lead(compared, deviation_uv, compared.protocol)
        for episode in (*episodes, *find_near_misses(compared, deviation_uv, episodes)):
            if (is_true := is_matched(episode, expert, record.duration_s)) is not None:
                _, features = described(compared, deviation_uv, episode, KindRule())
                # A carrier's QRS is invented. At 0 it has no part in this weight.
                features |= {"doubts": 0} if record.is_carried else {}
                cases.append(Case(record.patient, features, is_true))
    return cases


def fit_confidence(records: list[Record], cases: list[Case]) -> LogisticModel:
    weights = patient_weights(records)
    return _fit(cases, [weights[case.patient] for case in cases])


def kind_cases(record: Record, deviation_uv: Floats) -> list[Case]:
    """Return each true episode that the model would have to judge, and whether it is rate-related."""
    cases = []
    for episode in episodes_by_lead(record.measured, deviation_uv, PROTOCOLS[record.protocol]):
        around = Surroundings(record.measured, deviation_uv, episode)
        kinds = {
            each.kind
            for each in record.expert[record.protocol]
            if is_matched(episode, [each], record.duration_s)
        }
        evidence = trend_evidence(record.measured, episode)
        if kinds and not why_never_dismissed(episode, around, evidence):
            # A carrier's slope is invented. At 0 it has no part in the slope's weight.
            evidence = replace(evidence, slope_uv_per_s=0) if record.is_carried else evidence
            cases.append(Case(record.patient, kind_features(around, evidence), kinds == {Kind.RATE_RELATED}))
    return cases


def fit_kind(cases: list[Case]) -> LogisticModel:
    counts = Counter((case.patient, case.answer) for case in cases)
    weights = np.array([min(_MANY_OF_A_KIND / counts[case.patient, case.answer], 1) ** 0.5 for case in cases])
    is_rate_related = np.array([case.answer for case in cases])
    weights[is_rate_related] *= (
        _RATE_RELATED_ODDS * weights[~is_rate_related].sum() / weights[is_rate_related].sum()
    )
    return _fit(cases, weights.tolist())


def _fit(cases: list[Case], weights: list[float]) -> LogisticModel:
    features = np.array([list(case.features.values()) for case in cases])
    fitted = LogisticRegression(C=_FREEDOM).fit(features, [case.answer for case in cases], weights)
    named = zip(cases[0].features, fitted.coef_[0].round(2).tolist(), strict=True)
    return LogisticModel(round(float(fitted.intercept_[0]), 2), tuple(named))
