"""A look at a few seconds here and there in a channel: is there an ECG, and how large is it?"""

from dataclasses import dataclass

import numpy as np

from stcore.arrays import Floats
from stcore.recording.source import Source

_WINDOW_S = 3
_MOST_WINDOWS = 24
# Slopes are taken over about half a QRS complex, which is also a whole number of mains cycles at 50 Hz.
_SLOPE_S = 0.04
# The steepest slope of a window over its median slope: about 5 in noise, and 15 or more in an ECG.
_SPIKY = 8
# A dead lead flickers between a few values.
_FEWEST_VALUES = 12
# Breathing covers under a tenth of its range in 40 ms. An ECG, noise or mains hum covers half or more.
_SLOW_SHARE = 0.2
_ENVELOPE_STEPS = 30


@dataclass(frozen=True)
class Glance:
    # The usual swing within 40 ms, in the channel's unit: about the size of the QRS. 0 in a flat channel.
    size: float
    has_beats: bool
    is_slow: bool
    # How steep the signal is in each 100 ms, a row a window.
    envelope: Floats


def window_starts(source: Source, index: int, length: int) -> list[int]:
    """Spread windows evenly over the time that was recorded."""
    channel = source.channels[index]
    duration_s = channel.sample_count / channel.rate_hz
    edges = np.array([0, *(edge for gap in source.gaps for edge in gap), duration_s]).reshape(-1, 2)
    ends = np.cumsum(edges[:, 1] - edges[:, 0])
    count = int(np.clip(ends[-1] * channel.rate_hz // length, 1, _MOST_WINDOWS))
    recorded_s = np.arange(count) * ends[-1] / count
    run = np.searchsorted(ends, recorded_s, side="right").clip(max=len(ends) - 1)
    return [round(time_s * channel.rate_hz) for time_s in edges[run, 1] - (ends[run] - recorded_s)]


def glance_at(source: Source, indices: list[int]) -> dict[int, Glance]:
    glances = {}
    for rate_hz in {source.channels[index].rate_hz for index in indices}:
        group = [index for index in indices if source.channels[index].rate_hz == rate_hz]
        length = round(_WINDOW_S * rate_hz)
        starts = window_starts(source, group[0], length)
        # The check is of sizes, not of detail: thinning bounds its memory at any rate.
        stride = max(1, int(rate_hz // 250))
        windows = [source.read(group, at, at + length, [1] * len(group))[:, ::stride].copy() for at in starts]
        for index, channel in zip(group, np.stack(windows, axis=1), strict=True):
            glances[index] = _judge(channel.astype(np.float64), rate_hz / stride)
    return glances


def _judge(windows: Floats, rate_hz: float) -> Glance:
    lag = max(1, round(_SLOPE_S * rate_hz))
    windows = np.where(np.isfinite(windows), windows, np.nan)
    slopes = np.abs(windows[:, lag:] - windows[:, :-lag])
    sizes, beat_sizes, slow_count = [], [], 0
    for window, slope in zip(windows, slopes, strict=True):
        steps = np.sort(slope[np.isfinite(slope)])
        if len(steps) > rate_hz / 2 and np.count_nonzero(np.diff(np.sort(window)) > 0) >= _FEWEST_VALUES:
            sizes.append(steps[-1])
            slow_count += steps[-1] < _SLOW_SHARE * (np.nanmax(window) - np.nanmin(window))
            if steps[-1] > _SPIKY * steps[len(steps) // 2]:
                beat_sizes.append(steps[-1])
    has_beats = len(beat_sizes) > len(sizes) / 4
    usual = sorted(beat_sizes if has_beats else sizes) or [0]
    edges = np.arange(_ENVELOPE_STEPS) * windows.shape[1] // _ENVELOPE_STEPS
    envelope = np.maximum.reduceat(np.nan_to_num(slopes), edges.clip(max=slopes.shape[1] - 1), axis=1)
    is_slow = not has_beats and slow_count > len(sizes) / 2
    return Glance(float(usual[len(usual) // 2]), has_beats, is_slow, envelope)


def beat_together(one: Glance, other: Glance) -> bool:
    """Tell whether two channels show the same heartbeats."""
    if not (one.has_beats and other.has_beats) or one.envelope.shape != other.envelope.shape:
        return False
    first, second = (rows - rows.mean(axis=1, keepdims=True) for rows in (one.envelope, other.envelope))
    norms = np.sqrt((first**2).sum(axis=1) * (second**2).sum(axis=1))
    agreeing = (first * second).sum(axis=1) > 0.6 * norms
    return bool(agreeing.sum() > np.count_nonzero(norms) / 2)
