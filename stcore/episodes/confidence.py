"""The default method's episodes and near misses, each with the chance that experts would mark it."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from stcore.episodes.detect import Protocol, find_episodes
from stcore.episodes.logistic import LogisticModel, read_model
from stcore.episodes.surroundings import Surroundings
from stcore.results import Episode, Measurements
from stcore.results.measurements import recorded_stretches
from stcore.series import Floats

MODEL_PATH = Path(__file__).with_name("confidence_model.json")

# A near miss has its edges at this share of the protocol's, and holds this share of the size for this long.
_NEAR_EDGE_SHARE = 0.8
_NEAR_SIZE_SHARE = 0.55
_NEAR_HOLD_S = 20

# The deviation that even a quiet lead has, and the rise in rate at which that feature levels off.
_QUIET_UV = 4.0
_CLEAR_RISE_BPM = 20.0

# An episode or a near miss, and whether it meets the protocol.
Candidate = tuple[Episode, bool]


def rated_episodes(measured: Measurements, deviation_uv: Floats, protocol: Protocol) -> tuple[Episode, ...]:
    """Return all that meets the protocol, however low its confidence."""
    candidates = rated_candidates(read_model(MODEL_PATH), measured, deviation_uv, protocol)
    return tuple(episode for episode, is_episode in candidates if is_episode)


def rated_candidates(
    model: LogisticModel, measured: Measurements, deviation_uv: Floats, protocol: Protocol
) -> list[Candidate]:
    """Return the episodes and all that comes near to being one, in order of onset."""
    rated = []
    for rows in recorded_stretches(measured.beats, len(deviation_uv)):
        for episode, is_episode in _candidates_in(deviation_uv, protocol, rows):
            confidence = model.probability(confidence_features(measured, deviation_uv, episode, protocol))
            rated.append((replace(episode, confidence=round(confidence, 2)), is_episode))
    return rated


def confidence_features(
    measured: Measurements, deviation_uv: Floats, episode: Episode, protocol: Protocol
) -> dict[str, float]:
    """Experts mark what clears the threshold well, with effort, in a lead that often deviates."""
    around = Surroundings(measured, deviation_uv, episode)
    others_uv = np.concatenate([around.size_uv[: around.inside.start], around.size_uv[around.inside.stop :]])
    count = max(int(np.count_nonzero(np.isfinite(others_uv))), 1)

    def activity(side_uv: Floats) -> float:
        return math.log1p(float(side_uv @ side_uv) / count / _QUIET_UV**2) / 2

    held_uv = max(around.held_uv(protocol.hold_s), protocol.edge_uv / 2)
    return {
        "held": math.log(held_uv / protocol.size_uv(episode.extremum_uv)),
        "rate_rise": math.tanh(around.rate_rise_bpm / _CLEAR_RISE_BPM),
        "same_side": activity(np.fmax(others_uv, 0)),
        "other_side": activity(np.fmin(others_uv, 0)),
    }


def _candidates_in(deviation_uv: Floats, protocol: Protocol, rows: slice) -> list[Candidate]:
    lenient = replace(
        protocol,
        edge_uv=_NEAR_EDGE_SHARE * protocol.edge_uv,
        peak_uv=_NEAR_SIZE_SHARE * protocol.size_uv(-1),
        elevation_peak_uv=_NEAR_SIZE_SHARE * protocol.size_uv(1),
        hold_s=min(_NEAR_HOLD_S, protocol.hold_s),
    )
    candidates = []
    for lead, lead_uv in enumerate(np.ascontiguousarray(deviation_uv[rows].T)):
        episodes = find_episodes(lead_uv, protocol, lead, first_sample=rows.start)
        candidates += [(episode, True) for episode in episodes]
        candidates += [
            (miss, False)
            for miss in find_episodes(lead_uv, lenient, lead, first_sample=rows.start)
            if not any(miss.onset_s < other.end_s and other.onset_s < miss.end_s for other in episodes)
        ]
    return sorted(candidates, key=lambda candidate: (candidate[0].onset_s, candidate[0].lead))
