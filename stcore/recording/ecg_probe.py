"""A look at a few seconds here and there in a channel: what does it hold, and how large is it?"""

from collections import Counter
from dataclasses import dataclass
from enum import Enum, auto
from weakref import WeakKeyDictionary

import numpy as np

from stcore.recording.source import Source
from stcore.series import Bools, Floats

_WINDOW_S = 3
_MAX_WINDOWS = 24
# The probe needs sizes, not detail: thinning to about this rate bounds its memory.
_THINNED_HZ = 250
# Slopes are taken over about half a QRS complex, which is also a whole number of mains cycles at 50 Hz.
_SLOPE_S = 0.04
# The steepest slope of a window over its median slope: about 5 in noise, and 15 or more in an ECG.
_SPIKY = 8
# A lead may be off for most of the day, so beats in this share of the windows are enough.
_BEATING_SHARE = 0.25
# A dead lead flickers between a few values. A marker has few values too, but seldom changes.
_FEWEST_VALUES = 12
_MARKER_CHANGE_SHARE = 0.1
# A counter or a phase moves one way in this share of its steps, or by one amount in that share.
_ONE_WAY_SHARE = 0.9
_ONE_AMOUNT_SHARE = 0.6
# In 40 ms breathing covers a tenth of its range, and walking a quarter. An ECG or noise covers half or more.
_SLOW_SHARE = 0.35
# Of this many equal parts of its range, a trigger visits only a few. The waves of an ECG pass through many.
_RANGE_PARTS = 50
_MAX_TRIGGER_PARTS = 7
_ENVELOPE_STEPS = 30


class Content(Enum):
    BEATS = auto()
    # A dead lead is noise or flat.
    NOISE = auto()
    FLAT = auto()
    # Breathing or movement.
    SLOW = auto()
    # No amplifier's output: a marker, digital input, counter or phase, or a slower sensor's padded values.
    DIGITAL = auto()
    # Leaps between a few levels, with a little noise: a trigger that was recorded through an amplifier.
    STEPS = auto()


@dataclass(frozen=True)
class Probe:
    content: Content
    # The usual swing within 40 ms, in the channel's unit: about the size of the QRS. 0 in a flat channel.
    size: float
    # How steep the signal is in each 100 ms, a row a window.
    envelope: Floats

    @property
    def has_beats(self) -> bool:
        return self.content is Content.BEATS


# The choice of leads, the check of units and the import step all ask about the same channels.
_PROBED: WeakKeyDictionary[Source, dict[int, Probe]] = WeakKeyDictionary()


def window_starts(source: Source, index: int, length: int, most: int = _MAX_WINDOWS) -> list[int]:
    """Spread windows evenly over the time that was recorded."""
    channel = source.channels[index]
    duration_s = channel.sample_count / channel.rate_hz
    edges = np.array([0, *(edge for gap in source.gaps for edge in gap), duration_s]).reshape(-1, 2)
    ends = np.cumsum(edges[:, 1] - edges[:, 0])
    count = int(np.clip(ends[-1] * channel.rate_hz // length, 1, most))
    recorded_s = np.arange(count) * ends[-1] / count
    run = np.searchsorted(ends, recorded_s, side="right").clip(max=len(ends) - 1)
    return [round(time_s * channel.rate_hz) for time_s in edges[run, 1] - (ends[run] - recorded_s)]


def probe_channels(source: Source, indices: list[int]) -> dict[int, Probe]:
    probes = _PROBED.setdefault(source, {})
    wanted = [index for index in indices if index not in probes]
    for rate_hz in {source.channels[index].rate_hz for index in wanted}:
        group = [index for index in wanted if source.channels[index].rate_hz == rate_hz]
        length = round(_WINDOW_S * rate_hz)
        starts = window_starts(source, group[0], length)
        stride = max(1, int(rate_hz // _THINNED_HZ))
        windows = [source.read(group, at, at + length, [1] * len(group))[:, ::stride].copy() for at in starts]
        for index, channel in zip(group, np.stack(windows, axis=1), strict=True):
            probes[index] = _probe(channel.astype(np.float64), rate_hz / stride)
    return {index: probes[index] for index in indices}


def _probe(windows: Floats, rate_hz: float) -> Probe:
    lag = max(1, round(_SLOPE_S * rate_hz))
    windows = np.where(np.isfinite(windows), windows, np.nan)
    slopes = np.abs(windows[:, lag:] - windows[:, :-lag])
    contents = [_content(window, slope, rate_hz) for window, slope in zip(windows, slopes, strict=True)]
    votes = Counter(content for content in contents if content is not Content.FLAT)
    content = max(votes, key=votes.__getitem__, default=Content.FLAT)
    if votes[Content.BEATS] > _BEATING_SHARE * votes.total():
        content = Content.BEATS
    slopes = np.nan_to_num(slopes)
    sizes = sorted(slope.max() for slope, each in zip(slopes, contents, strict=True) if each is content)
    edges = np.arange(_ENVELOPE_STEPS) * windows.shape[1] // _ENVELOPE_STEPS
    envelope = np.maximum.reduceat(slopes, edges.clip(max=slopes.shape[1] - 1), axis=1)
    return Probe(content, 0 if content is Content.FLAT else float(sizes[len(sizes) // 2]), envelope)


def _content(window: Floats, slopes: Floats, rate_hz: float) -> Content:
    steps = np.diff(window)
    if np.isnan(window.sum()):
        window, steps, slopes = (each[np.isfinite(each)] for each in (window, steps, slopes))
    if len(steps) < len(window) / 2:
        return Content.DIGITAL
    if len(slopes) <= rate_hz / 2 or not steps.any():
        return Content.FLAT
    ordered = np.sort(window)
    slopes = np.sort(slopes)
    if _is_counter(steps) or _is_padded(window != ordered[len(ordered) // 2]):
        return Content.DIGITAL
    if (value_count := 1 + np.count_nonzero(np.diff(ordered))) < _FEWEST_VALUES:
        is_marker = value_count == 2 or np.count_nonzero(steps) < _MARKER_CHANGE_SHARE * len(steps)
        return Content.DIGITAL if is_marker else Content.FLAT
    if slopes[-1] > _SPIKY * slopes[len(slopes) // 2]:
        parts = np.rint((ordered - ordered[0]) / np.ptp(ordered) * _RANGE_PARTS)
        return Content.BEATS if 1 + np.count_nonzero(np.diff(parts)) > _MAX_TRIGGER_PARTS else Content.STEPS
    if slopes[-1] < _SLOW_SHARE * (ordered[-1] - ordered[0]):
        return Content.SLOW
    is_held = not np.logical_and(steps[1:], steps[:-1]).any()
    return Content.DIGITAL if is_held else Content.NOISE


def _is_counter(steps: Floats) -> bool:
    rising, falling = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    usual = np.sort(steps)[len(steps) // 2]
    is_regular = usual != 0 and np.count_nonzero(steps == usual) > _ONE_AMOUNT_SHARE * len(steps)
    return bool(is_regular or max(rising, falling) > _ONE_WAY_SHARE * (rising + falling))


def _is_padded(is_value: Bools) -> bool:
    """Tell single values that stand between rows of one filler, usually 0."""
    return not (is_value[1:] & is_value[:-1]).any()


def agreement(one: Probe, other: Probe) -> Floats:
    """Return, for each window in which both move, the correlation of two channels' steepness."""
    if one.envelope.shape != other.envelope.shape:
        return np.empty(0)
    first, second = (rows - rows.mean(axis=1, keepdims=True) for rows in (one.envelope, other.envelope))
    norms = np.sqrt((first**2).sum(axis=1) * (second**2).sum(axis=1))
    return (first * second).sum(axis=1)[norms > 0] / norms[norms > 0]
