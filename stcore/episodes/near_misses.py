"""Deviations that fall just short of an episode. Each is given as the episode that it would be."""

import numpy as np

from stcore.episodes.confidence import MODEL_PATH, Candidate, rated_candidates
from stcore.episodes.detect import Protocol
from stcore.episodes.logistic import read_model
from stcore.results import TREND_STEP_S, Episode, Measurements
from stcore.series import Floats

_MIN_CONFIDENCE = 0.05
# A reader has time for only so many: the likeliest are kept.
_MAX_A_DAY = 20
_MAX_IN_A_SHORT_RECORDING = 5
_DAY_S = 86_400


def find_near_misses(measured: Measurements, deviation_uv: Floats, protocol: Protocol) -> tuple[Episode, ...]:
    candidates = rated_candidates(read_model(MODEL_PATH), measured, deviation_uv, protocol)
    return likeliest_near_misses(candidates, len(deviation_uv) * TREND_STEP_S)


def likeliest_near_misses(candidates: list[Candidate], duration_s: float) -> tuple[Episode, ...]:
    """Return them in the order of the candidates."""
    misses = [miss for miss, is_episode in candidates if not is_episode]
    confidence = np.array([miss.confidence for miss in misses], float)
    most = max(int(_MAX_A_DAY * duration_s / _DAY_S), _MAX_IN_A_SHORT_RECORDING)
    likeliest = np.sort(np.argsort(-confidence, kind="stable")[:most])
    return tuple(misses[index] for index in likeliest if confidence[index] >= _MIN_CONFIDENCE)
