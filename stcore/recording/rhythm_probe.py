"""Whether a sampling rate gives a heart rate and a QRS width that a heart can have."""

from dataclasses import dataclass

import numpy as np

from stcore.recording.ecg_probe import window_starts
from stcore.recording.source import Source
from stcore.series import Floats, Ints, runs

# For the median over a whole recording. A mere guess at the rate must give an ordinary heart rate.
POSSIBLE_BPM = (30, 175)
ORDINARY_BPM = (40, 150)
# A wrong rate stretches both. Either alone occurs in patients: a pacing spike is narrow, a paced beat wide.
FAST_BPM = 110
NARROW_QRS_MS = 42
SLOW_BPM = 55
WIDE_QRS_MS = 135

_WINDOW_S = 20
_MAX_WINDOWS = 12
# Complexes are found by their slope over one cycle of the mains, after smoothing over as long.
_SMOOTHING_S = 0.02
_STEEPEST_QUANTILE = 0.99
_COMPLEX_SHARE = 0.5
# In an ECG the steepest slopes stand at least this far above the usual one. In noise they do not.
_CLEAR_RATIO = 7
# Steep parts belong to one complex if they are nearer than this share of the pause between complexes.
_SAME_COMPLEX_SHARE = 0.3
_FEWEST_BEATS = 4
# The QRS is where the median beat is this steep, as a share of its steepest, and flat for no longer than
# that share of the width so far.
_QRS_SHARE = 0.15
_NOTCH_SHARE = 0.35


@dataclass(frozen=True)
class Rhythm:
    hr_bpm: float
    # Of the steep part only, which is about two thirds of what a cardiologist would measure.
    qrs_ms: float

    def objection(self, limits_bpm: tuple[float, float] = POSSIBLE_BPM) -> str:
        """Say what speaks against the sampling rate; empty if nothing does."""
        if not limits_bpm[0] <= self.hr_bpm <= limits_bpm[1]:
            return f"the heart rate would be about {self.hr_bpm:.0f} bpm"
        is_hurried = self.hr_bpm > FAST_BPM and self.qrs_ms < NARROW_QRS_MS
        if is_hurried or (self.hr_bpm < SLOW_BPM and self.qrs_ms > WIDE_QRS_MS):
            return f"the QRS would be about {self.qrs_ms:.0f} ms wide, at {self.hr_bpm:.0f} bpm"
        return ""


def probe_rhythm(source: Source, indices: list[int]) -> Rhythm | None:
    """Measure the median beat of the fastest of these leads; None if no beats stand out."""
    rate_hz = max(source.channels[index].rate_hz for index in indices)
    group = [index for index in indices if source.channels[index].rate_hz == rate_hz]
    length = min(round(_WINDOW_S * rate_hz), source.channels[group[0]].sample_count)
    starts = window_starts(source, group[0], length, _MAX_WINDOWS)
    windows = [source.read(group, start, start + length, [1] * len(group)) for start in starts]
    found: list[tuple[float, float]] = []
    # At a rate that is far too high, the beats are so short that the usual smoothing wipes them out.
    for smoothing_s in (_SMOOTHING_S, _SMOOTHING_S / 4):
        lag = max(1, round(smoothing_s * rate_hz))
        found = found or [
            beat for window in windows if (beat := _interval_and_width(window.astype(float), lag))
        ]
    if not found:
        return None
    interval_s, width_s = np.median(found, axis=0) / rate_hz
    return Rhythm(float(60 / interval_s), float(1000 * width_s))


def _interval_and_width(window: Floats, lag: int) -> tuple[float, float] | None:
    """Both are in samples. But for `lag`, nothing here assumes a rate."""
    if window.shape[1] < 10 * lag:
        return None
    window = np.where(np.isfinite(window), window, np.nan)
    changes = np.nan_to_num(window[:, lag:] - window[:, :-lag])
    slopes = np.abs([np.convolve(row, np.ones(lag), "same") for row in changes])
    steepest = np.quantile(slopes, _STEEPEST_QUANTILE, axis=1)
    clarity = steepest / (np.median(slopes, axis=1) + 1e-3 * steepest + 1e-30)
    if clarity.max() < _CLEAR_RATIO:
        return None
    best = clarity.argmax()
    peaks = _complexes(slopes[best], _COMPLEX_SHARE * steepest[best])
    if len(peaks) < _FEWEST_BEATS:
        return None
    interval = float(np.median(np.diff(peaks)))
    reach = max(2, round(interval / 3))
    peaks = peaks[(peaks >= 2 * reach) & (peaks < slopes.shape[1] - 2 * reach)]
    if len(peaks) < 2:
        return None
    around = _lined_up(window[best], peaks, reach // 2)[:, None] + np.arange(-reach, reach + 1)
    clear = window[clarity >= clarity.max() / 2]
    step = max(1, min(reach, lag // 2))
    changes = np.nan_to_num(clear[:, around[:, step:]] - clear[:, around[:, :-step]])
    return interval, steep_width(np.abs(np.median(changes, axis=1)).sum(axis=0))


def _lined_up(signal: Floats, peaks: Ints, reach: int) -> Ints:
    """Move each position to the R wave near it, or to the S wave if that is the larger."""
    near = np.nan_to_num(signal[peaks[:, None] + np.arange(-reach, reach + 1)])
    near -= np.median(near, axis=1, keepdims=True)
    sign = 1 if near.max(axis=1).sum() > -near.min(axis=1).sum() else -1
    return peaks - reach + (sign * near).argmax(axis=1)


def _complexes(slope: Floats, threshold: float) -> Ints:
    """Return the middle of each group of steep parts."""
    steep = runs(slope > threshold)
    if len(steep) < 2:
        return steep[:, 0]
    pauses = steep[1:, 0] - steep[:-1, 1]
    ordered = np.sort(pauses)
    usual_pause = ordered[np.searchsorted(ordered.cumsum(), ordered.sum() / 2)]
    breaks = np.flatnonzero(pauses > _SAME_COMPLEX_SHARE * usual_pause)
    return (steep[np.r_[0, breaks + 1], 0] + steep[np.r_[breaks, -1], 1]) // 2


def steep_width(slope: Floats) -> float:
    steep = runs(slope >= _QRS_SHARE * slope.max()).tolist()
    first = last = next(at for at, (_, stop) in enumerate(steep) if stop > slope.argmax())
    while True:
        width = steep[last][1] - steep[first][0]
        if first and steep[first][0] - steep[first - 1][1] <= _NOTCH_SHARE * width:
            first -= 1
        elif last + 1 < len(steep) and steep[last + 1][0] - steep[last][1] <= _NOTCH_SHARE * width:
            last += 1
        else:
            return float(width)
