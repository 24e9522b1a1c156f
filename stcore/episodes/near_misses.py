"""Deviations that fall just short of an episode. Each is given as the episode that it would be."""

from dataclasses import replace

import numpy as np

from stcore.arrays import Floats
from stcore.episodes.confidence import MODEL_PATH, Candidate, rated_candidates
from stcore.episodes.detect import Protocol, find_episodes
from stcore.episodes.logistic import read_model
from stcore.results import TREND_STEP_S, Episode, Measurements

_LEAST_CONFIDENCE = 0.05
# A reader has time for only so many: the likeliest are kept.
_MOST_A_DAY = 20
_MOST_IN_A_SHORT_RECORDING = 5
_DAY_S = 86_400
# Where there is no confidence, a deviation within this much of its size could go either way.
MARGIN_UV = 20


def find_near_misses(measured: Measurements, deviation_uv: Floats, protocol: Protocol) -> tuple[Episode, ...]:
    candidates = rated_candidates(read_model(MODEL_PATH), measured, deviation_uv, protocol)
    return likeliest_near_misses(candidates, len(deviation_uv) * TREND_STEP_S)


def likeliest_near_misses(candidates: list[Candidate], duration_s: float) -> tuple[Episode, ...]:
    """Return them in the order of the candidates."""
    misses = [miss for miss, is_episode in candidates if not is_episode]
    confidence = np.array([miss.confidence for miss in misses], float)
    most = max(int(_MOST_A_DAY * duration_s / _DAY_S), _MOST_IN_A_SHORT_RECORDING)
    likeliest = np.sort(np.argsort(-confidence, kind="stable")[:most])
    return tuple(misses[index] for index in likeliest if confidence[index] >= _LEAST_CONFIDENCE)


def unrated_near_misses(deviation_uv: Floats, protocol: Protocol) -> list[Episode]:
    """Return what is a little too small or too brief, for a method that gives no confidence.

    The episodes themselves are among them.
    """
    sizes_uv = [max(protocol.size_uv(sign) - MARGIN_UV, protocol.edge_uv + MARGIN_UV / 2) for sign in (-1, 1)]
    smaller = replace(protocol, peak_uv=sizes_uv[0], elevation_peak_uv=sizes_uv[1])
    briefer = replace(protocol, hold_s=protocol.hold_s / 2)
    found = (
        miss
        for lead, lead_uv in enumerate(np.ascontiguousarray(deviation_uv.T))
        for lenient in (smaller, briefer)
        for miss in find_episodes(lead_uv, lenient, lead)
    )
    return list(dict.fromkeys(found))
