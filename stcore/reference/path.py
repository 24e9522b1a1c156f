"""The slow path of a lead's level with its episodes left out: a Whittaker smoother, reweighted in rounds."""

import json
import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from stcore.reference.cues import STEP_S, Cues
from stcore.reference.smoothing import whittaker_smooth
from stcore.series import Floats

MODEL_PATH = Path(__file__).with_name("path_model.json")

# Each round's stiffness over that of the last. The first is too stiff to sink into a long episode.
_ROUNDS = (4.5, 2.7, 1.65, 1.0)
# Within this distance of the path a moment is on neither side of it, and an excursion has its foot.
_FOOT_UV = 10.0
# How far along an excursion its depth is felt.
_EXCURSION_SPAN_S = 960.0
# The path may move more with effort, but must not come loose under a long episode.
_MAX_LOOSENING_EFFORT = 1.0
# The tolerance is wider by this factor on the side away from the episodes.
_FAR_SIDE_TOLERANCE = 1.65


@dataclass(frozen=True)
class PathModel:
    """Fitted to the experts' references and episodes by `training/reference.py`."""

    # Which way episodes go is told from these two cues.
    side_from_skew: float
    side_from_rate: float
    # That is believed half after this many hours, and less where the QRS is unsettled.
    side_hours: float
    unrest_doubt: float
    # A moment's weight falls exponentially with effort, and on the episodes' side of the path.
    effort_distrust: float
    asymmetry: float
    # Beyond the tolerance it falls with this power of the squared distance. It is wider in a restless lead.
    tolerance_uv: float
    outlier_power: float
    restless_widening: float
    # The path follows the level over about this long. The cues after it stiffen and loosen it.
    span_s: float
    restless_stiffening: float
    effort_loosening: float
    level_step_loosening: float
    qrs_step_loosening: float


@cache
def shipped_model() -> PathModel:
    return PathModel(**json.loads(MODEL_PATH.read_text(encoding="utf-8")))


def fit_path(cues: Cues, model: PathModel, stiffness: float = 1) -> Floats:
    """Return the reference of the level in `cues`."""
    # From -1, where the lead's episodes are depressions, to 1, where they are elevations.
    side = np.tanh(model.side_from_skew * cues.skew + model.side_from_rate * cues.rate_correlation)
    side *= cues.hours / (cues.hours + model.side_hours) * np.exp(-model.unrest_doubt * cues.qrs_unrest)
    trust = cues.known * np.exp(-model.effort_distrust * cues.effort)
    freedom = (STEP_S / (model.span_s * stiffness)) ** 2 * np.exp(
        model.effort_loosening * np.minimum(cues.effort, _MAX_LOOSENING_EFFORT)
        + model.level_step_loosening * cues.level_step
        + model.qrs_step_loosening * cues.qrs_step
        - model.restless_stiffening * cues.restlessness
    )
    near_tolerance_uv = model.tolerance_uv * np.exp(model.restless_widening * cues.restlessness)
    path_uv = cues.median_uv
    for stiffening in _ROUNDS:
        off_uv = cues.level_uv - path_uv
        depth_uv = _excursion_depth(off_uv, cues)
        far_side = (1 - side * np.tanh(depth_uv / _FOOT_UV)) / 2
        tolerance_uv = near_tolerance_uv * np.exp(math.log(_FAR_SIDE_TOLERANCE) * far_side)
        # The shoulders of a deep episode count for little, but a level that is back at the path counts fully.
        distance = np.abs(off_uv * depth_uv) / tolerance_uv**2
        doubt = model.asymmetry * side * np.tanh(off_uv / _FOOT_UV) + model.outlier_power * np.log1p(distance)
        path_uv = whittaker_smooth(
            cues.level_uv, trust * np.exp(-doubt), 1 / (freedom / stiffening + cues.jump)
        )
    return path_uv


def _excursion_depth(off_uv: Floats, cues: Cues) -> Floats:
    """Smooth the distance from the path along each excursion, but not past its feet."""
    same_side = np.maximum(off_uv * np.roll(off_uv, 1), 0)
    inside = same_side / (same_side + _FOOT_UV**2)
    stiffness = (inside * _EXCURSION_SPAN_S / STEP_S) ** 2 * np.isfinite(cues.jump)
    return whittaker_smooth(off_uv, np.ones(len(off_uv)), stiffness)
