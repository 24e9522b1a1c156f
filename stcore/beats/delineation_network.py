"""A small convolutional network that finds the ends of the QRS complex on an average beat.

It sees only slopes, scaled by the steepest, so neither the gain nor the ST level reaches it. The first layers
look at each lead alone, and the rest at their weighted mean, so it takes any number of leads.
"""

from functools import cache
from importlib import resources

import numpy as np

from stcore.beats.signal import FIDUCIAL_INDEX
from stcore.results import SAMPLE_MS
from stcore.series import Floats

# The part of a beat's window that is searched, and the time of each of its samples.
SEARCHED = slice(FIDUCIAL_INDEX - 44, FIDUCIAL_INDEX + 52)
TIME_MS = (np.arange(SEARCHED.start, SEARCHED.stop, dtype=np.float32) - FIDUCIAL_INDEX) * SAMPLE_MS
# Each layer has three taps, this many samples apart. The leads are merged after the first LEAD_LAYERS.
DILATIONS = (1, 2, 4, 8, 16, 3, 1)
LEAD_LAYERS = 3
WEIGHTS_FILE = "delineation_weights.npz"
# A small heart's QRS and T wave look like one paced complex, but no conducted QRS is likely to end later
# after its fiducial point than this share of the interval between beats.
_LATEST_J_SHARE = 0.2
# Beats searched at a time: few enough to stay in the processor's cache.
_BATCH = 48

# A matrix [output, 3 × input + 1] for each layer; the last column is the bias.
Network = list[Floats]


@cache
def shipped_network() -> Network:
    with resources.files(__package__).joinpath(WEIGHTS_FILE).open("rb") as file, np.load(file) as arrays:
        return [arrays[name] for name in arrays.files]


def blur_of(rate_hz: Floats | float) -> Floats:
    """How much a recorder's rate widens a complex: 1 at 50 Hz, and nothing from 100 Hz."""
    return np.clip(100 / np.asarray(rate_hz, np.float32) - 1, 0, 1)


def locate(
    network: Network, waves_uv: Floats, rate_hz: float, interval_ms: Floats | None = None
) -> tuple[Floats, Floats]:
    """Return the times [beat, 2] of QRS onset and J, and their SDs, for waves [beat, lead, sample].

    `rate_hz` is the recorder's. Give the `interval_ms` [beat] of conducted beats, to keep J off the T wave.
    """
    batches = np.split(waves_uv, range(_BATCH, len(waves_uv), _BATCH))
    probability = np.concatenate([probabilities(network, *features(batch, rate_hz)) for batch in batches])
    if interval_ms is not None:
        late_ms = (TIME_MS - _LATEST_J_SHARE * interval_ms[:, None]).clip(min=0)
        probability[:, 1] *= np.exp(-late_ms / (2 * SAMPLE_MS))
        probability /= probability.sum(axis=2, keepdims=True)
    mean_ms = np.sum(probability * TIME_MS, axis=2)
    return mean_ms, np.sqrt(np.sum(probability * (TIME_MS - mean_ms[:, :, None]) ** 2, axis=2))


def features(waves_uv: Floats, rate_hz: Floats | float) -> tuple[Floats, Floats]:
    """Return the inputs [beat, lead, feature, time] and each lead's share. A NaN lead has no share."""
    step = np.nan_to_num(np.diff(waves_uv[:, :, SEARCHED.start - 1 : SEARCHED.stop + 1]))
    slope, bend = step[:, :, 1:] + step[:, :, :-1], np.diff(step)
    steepest = np.abs(slope[:, :, np.abs(TIME_MS) <= 80]).max(axis=2, keepdims=True)
    overall = steepest.max(axis=1, keepdims=True) + np.float32(1e-3)
    # A small lead is not blown up to full size, for its noise would be too.
    scale = np.maximum(steepest, overall / 4)
    share = np.sqrt(steepest / overall)
    share /= share.sum(axis=1, keepdims=True) + np.float32(1e-9)
    slope, bend = slope / scale, bend / scale
    speed = np.sqrt(np.sum(share * slope**2, axis=1, keepdims=True))
    inputs = _squashed(8 * slope), _squashed(8 * np.abs(slope)), _squashed(24 * bend), _squashed(8 * speed)
    blur = blur_of(rate_hz).reshape(-1, 1, 1)
    return np.stack(np.broadcast_arrays(*inputs, TIME_MS / 100, blur), axis=2), share[:, :, :, None]


def probabilities(network: Network, inputs: Floats, share: Floats, tape: list | None = None) -> Floats:
    """Return the probability [beat, 2, time] of each point. Training reads each layer's work from `tape`."""
    state = inputs
    for depth, (matrix, dilation) in enumerate(zip(network, DILATIONS, strict=True)):
        if depth == LEAD_LAYERS:
            state = np.sum(state * share, axis=1)
        taps = _taps(state, dilation)
        # One small product a beat, so that a result does not depend on what it is computed with.
        out = matrix @ taps
        if depth < len(network) - 1:
            np.maximum(out, 0, out=out)
        if tape is not None:
            tape.append((taps, out))
        state = state + out if state.shape == out.shape else out
    odds = np.exp(state - state.max(axis=2, keepdims=True))
    return odds / odds.sum(axis=2, keepdims=True)


def _taps(state: Floats, dilation: int) -> Floats:
    count = state.shape[-2]
    taps = np.zeros((*state.shape[:-2], 3 * count + 1, state.shape[-1]), np.float32)
    taps[..., :count, dilation:] = state[..., :-dilation]
    taps[..., count : 2 * count, :] = state
    taps[..., 2 * count : -1, :-dilation] = state[..., dilation:]
    taps[..., -1, :] = 1
    return taps


def _squashed(values: Floats) -> Floats:
    """Large slopes are alike; the ends of the complex lie among the small ones."""
    return 2 * values / (1 + np.abs(values))
