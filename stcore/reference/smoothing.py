"""Smooth paths through weighted samples on the outline's grid."""

import numpy as np

from stcore.arrays import Bools, Floats
from stcore.kernels import kernel
from stcore.measure import outline

# Keeps the equations solvable where nothing was measured.
_LEAST_WEIGHT = 1e-9


def smooth(values: Floats, weight: Floats, span_s: float) -> Floats:
    """Return the weighted mean around each sample, with weights that fall by e over `span_s`."""
    return random_walk(values, weight, np.full(len(values), (outline.STEP_S / span_s) ** 2))


@kernel
def random_walk(values: Floats, weight: Floats, freedom: Floats) -> Floats:
    """Minimise sum(weight * (path - values)^2) + sum((path[k] - path[k - 1])^2 / freedom[k])."""
    path, carry = np.empty(len(values)), np.empty(len(values))
    precision, pull, kept, has_settled = 0.0, 0.0, 1.0, False
    for k in range(len(values)):
        # Under steady weights the precision soon settles, and the slow division can be skipped.
        if not (has_settled and weight[k] == weight[k - 1] and freedom[k] == freedom[k - 1]):
            kept, before = 1 / (1 + precision * freedom[k]), precision
            precision = precision * kept + (weight[k] + _LEAST_WEIGHT)
            has_settled = abs(precision - before) <= 1e-12 * precision
        pull = pull * kept + (weight[k] + _LEAST_WEIGHT) * values[k]
        path[k], carry[k] = pull, kept
    path[-1] = pull / precision
    for k in range(len(values) - 2, -1, -1):
        path[k] = path[k] * freedom[k + 1] * carry[k + 1] + path[k + 1] * carry[k + 1]
    return path


@kernel
def fading_peak(values: Floats, kept: float) -> Floats:
    """Follow each rise at once, and keep a share of it from each sample to the next."""
    peak = values.copy()
    for k in range(1, len(peak)):
        peak[k] = max(peak[k], peak[k - 1] * kept)
    return peak


@kernel
def excursions(values: Floats, foot: float, peak: float) -> Bools:
    """Mark each stretch that stays beyond `foot` on one side and somewhere reaches `peak`."""
    is_inside = np.zeros(len(values), np.bool_)
    for k in range(len(values)):
        if abs(values[k]) >= peak and not is_inside[k]:
            for step in (-1, 1):
                at = k
                while 0 <= at < len(values) and values[at] * np.sign(values[k]) > foot:
                    is_inside[at] = True
                    at += step
    return is_inside
