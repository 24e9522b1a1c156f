"""Stochastic gradient descent for the delineation network. scipy's optimisers need a fixed objective."""

from itertools import pairwise

import numpy as np

from stcore.beats.delineation_network import (
    DILATIONS,
    LEAD_LAYERS,
    TIME_MS,
    Network,
    features,
    probabilities,
)
from training.augmentation import Array, varied

STEPS = 24000
CHANNELS = 16
_BATCH = 32
_LEARNING_RATE = 0.006
_RESUMED_RATE_SHARE = 0.4
_WEIGHT_DECAY = 0.05
# A mark is taken as a bump of this SD, a little more than a sample.
_MARK_SD_MS = 5


def fit(
    waves_uv: Array, marks_ms: Array, patient: Array, steps: int = STEPS, start: Network | None = None
) -> Network:
    """Return a network trained by AdamW, afresh or from a `start`. Each patient is drawn equally often."""
    rng = np.random.default_rng(0)
    widths = [features(waves_uv[:1], 250)[0].shape[2], *[CHANNELS] * (len(DILATIONS) - 1), 2]
    network = [
        rng.normal(0, 0.7 / np.sqrt(3 * inputs), (outputs, 3 * inputs + 1)).astype(np.float32)
        for inputs, outputs in pairwise(widths)
    ]
    network = [matrix.copy() for matrix in start or network]
    means, squares = ([np.zeros_like(matrix) for matrix in network] for _ in range(2))
    _, member, count = np.unique(patient, return_inverse=True, return_counts=True)
    draws = rng.choice(len(patient), (steps, _BATCH), p=1 / count[member] / len(count))
    for step, batch in enumerate(draws):
        examples = varied(waves_uv[batch], marks_ms[batch], rng.choice([1, 2, 2, 2, 3]), rng)
        rate = _LEARNING_RATE * min(step / 200, 1) * (1 + np.cos(np.pi * step / steps)) / 2
        rate *= _RESUMED_RATE_SHARE if start else 1
        for matrix, mean, square, gradient in zip(
            network, means, squares, gradients(network, *examples), strict=True
        ):
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient**2 - square)
            matrix -= rate * (mean / (np.sqrt(square) + 1e-8) + _WEIGHT_DECAY * matrix)
    return network


def gradients(network: Network, waves_uv: Array, rate_hz: Array, marks_ms: Array) -> Network:
    """Return the gradient of the mean cross-entropy for each layer."""
    inputs, share = features(waves_uv, rate_hz)
    target = np.exp(-0.5 * ((TIME_MS - marks_ms[:, :, None]) / _MARK_SD_MS) ** 2) + 1e-12
    target /= target.sum(axis=2, keepdims=True)
    tape: list[tuple[Array, Array]] = []
    found = []
    error: Array = ((probabilities(network, inputs, share, tape) - target) / len(inputs)).astype(np.float32)
    for depth in reversed(range(len(network))):
        (taps, out), dilation = tape[depth], DILATIONS[depth]
        inner = error if depth == len(network) - 1 else error * (out > 0)
        found.append((inner @ taps.swapaxes(-1, -2)).reshape(-1, *network[depth].shape).sum(axis=0))
        if depth:
            early, back, late = np.split(network[depth].T[:-1] @ inner, 3, axis=-2)
            back[..., :-dilation] += early[..., dilation:]
            back[..., dilation:] += late[..., :-dilation]
            error = back + error if back.shape == error.shape else back
        if depth == LEAD_LAYERS:
            error = error[:, None] * share
    return found[::-1]
