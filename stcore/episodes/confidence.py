"""The chance that experts would mark an episode."""

import math
from pathlib import Path

import numpy as np

from stcore.episodes.detect import Protocol
from stcore.episodes.surroundings import Surroundings
from stcore.series import Floats

MODEL_PATH = Path(__file__).with_name("confidence_model.json")

# The deviation that even a quiet lead has.
_QUIET_UV = 4.0


def confidence_features(around: Surroundings, protocol: Protocol, doubt_count: int) -> dict[str, float]:
    """Experts mark what clears the threshold well, in a lead that often deviates.

    They pass over more of it the more doubts its beat raises beside the reference beat.
    """
    others_uv = np.concatenate([around.size_uv[: around.inside.start], around.size_uv[around.inside.stop :]])
    count = max(int(np.count_nonzero(np.isfinite(others_uv))), 1)

    def activity(side_uv: Floats) -> float:
        return math.log1p(float(side_uv @ side_uv) / count / _QUIET_UV**2) / 2

    held_uv = max(around.held_uv(protocol.hold_s), protocol.edge_uv / 2)
    return {
        "held": math.log(held_uv / protocol.size_uv(around.sign)),
        "same_side": activity(np.fmax(others_uv, 0)),
        "other_side": activity(np.fmin(others_uv, 0)),
        "doubts": float(doubt_count),
    }
