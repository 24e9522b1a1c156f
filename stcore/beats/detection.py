"""Where the QRS complexes are: one envelope from all leads, each counting as far as it can be trusted."""

from dataclasses import dataclass

import numpy as np

from stcore.arrays import Bools, Floats, Ints
from stcore.beats.filters import filtered, gaussian, running_median
from stcore.kernels import kernel

# An envelope has a value for every 4 samples (16 ms), a tick for every 16 values, a frame for every 6 ticks.
_STEP = 4
_TICK = 16
_FRAME_TICKS = 6
FRAME_SAMPLES = _STEP * _TICK * _FRAME_TICKS
_STEP_S = 0.016
# The envelope of a QRS complex of about 40 µV.
_LEAST_HEIGHT_UV = 4.0
_LEAST_OF_USUAL = 0.45
_NOISY_FLOOR = 0.2


def _band_taps() -> Floats:
    """8 to 28 Hz at half the analysis rate: the second derivative of a Gaussian."""
    lag, taps = gaussian(1.7)
    return (np.sum(taps * lag**2) - lag**2) * taps / 1.7**2


@dataclass(frozen=True, eq=False)
class Envelope:
    """The QRS energy of a stretch of signal."""

    # About 1 at a usual QRS complex.
    height: Floats
    # [tick] What is left of `height` between the complexes.
    floor: Floats
    # [lead, tick] The share of each lead, over its squared QRS size: the weight of a squared µV.
    weight: Floats

    def is_noisy_at(self, sample: Ints) -> Bools:
        return self.floor[sample // (_STEP * _TICK)] > _NOISY_FLOOR

    def weights_at(self, sample: Ints) -> Floats:
        """Return the weights [beat, lead]."""
        return np.ascontiguousarray(self.weight[:, sample // (_STEP * _TICK)].T)


def envelope_of(signal_uv: Floats) -> Envelope:
    """Combine the leads of a whole number of frames."""
    band = filtered(_halved(signal_uv), _band_taps())
    leads = np.sqrt(filtered(_halved(band * band), np.hanning(9)[1:-1] / 4))
    peak, quiet = _ticks(leads)
    quiet = 1 / filtered(quiet, np.ones(5) / 5).clip(min=1e-4)
    frame_peak = peak.reshape(len(peak), -1, _FRAME_TICKS).max(axis=2)
    size = running_median(frame_peak, 4)
    # Complexes are of one size from frame to frame, and the jolts of a moving electrode are not.
    scatter = running_median(np.abs(frame_peak - size), 4).repeat(_FRAME_TICKS, axis=1)
    # In a long pause the P waves must not grow into beats.
    least = _LEAST_OF_USUAL * running_median(size[:, ::4], 15).repeat(4 * _FRAME_TICKS, axis=1)
    size = size.repeat(_FRAME_TICKS, axis=1)
    # Clean leads count alike, and trust falls steeply once the noise passes a tenth of the complex.
    clarity = size / np.hypot(quiet + scatter / 2 + 1, size / 10)
    # A lead that drops out for a few seconds must not hide the beats in the others.
    present = filtered((peak > size / 4).astype(np.float32), np.ones(7)) > 0
    clarity = np.where(present, clarity, clarity / 4)
    trust = np.nan_to_num(np.square(clarity**2)) * np.isfinite(peak)
    share = trust / trust.sum(axis=0).clip(min=1e-9)
    size = np.fmax(np.fmax(size, least[:, : size.shape[1]]), np.fmax(_LEAST_HEIGHT_UV, 3 * quiet))
    weight = (share / size**2).astype(np.float32)
    floor = np.sqrt(np.nansum(weight * quiet**2, axis=0))
    return Envelope(_combined(leads, weight), floor, weight)


def detect(envelope: Envelope) -> Ints:
    """Return the sample of each QRS complex."""
    height = envelope.height
    inner = height[1:-1]
    peaks = np.flatnonzero((inner > height[:-2]) & (inner >= height[2:]) & (inner > 0.12)) + 1
    time_s, tall = peaks * _STEP_S, height[peaks].astype(np.float64)
    bar = np.maximum(0.33, 3 * envelope.floor[peaks // _TICK])
    evidence = np.log(tall / bar).clip(max=1.2)
    chosen = _best_chain(time_s, tall, evidence, np.full(len(peaks), 1.0), 0.0)
    if len(chosen) > 2:
        usual_s = np.interp(time_s, time_s[chosen[1:]], running_median(np.diff(time_s[chosen]), 8))
        chosen = _best_chain(time_s, tall, evidence, usual_s, 0.8)
    return peaks[chosen] * _STEP + _STEP // 2


@kernel
def _halved(values: Floats) -> Floats:
    out = np.empty((len(values), values.shape[1] // 2), np.float32)
    for row in range(len(values)):
        source, target = values[row], out[row]
        for i in range(len(target)):
            target[i] = (source[2 * i] + source[2 * i + 1]) * np.float32(0.5)
    return out


@kernel
def _ticks(leads: Floats) -> tuple[Floats, Floats]:
    """Return each tick's peak and its mean reciprocal, which sees only the quiet between complexes."""
    shape = len(leads), leads.shape[1] // _TICK
    peak, reciprocal = np.empty(shape, np.float32), np.empty(shape, np.float32)
    for lead in range(shape[0]):
        for tick in range(shape[1]):
            most = total = count = np.float32(0)
            for value in leads[lead, tick * _TICK : (tick + 1) * _TICK]:
                if not np.isnan(value):
                    most = max(most, value)
                    total += np.float32(1) / (value + np.float32(0.5))
                    count += np.float32(1)
            peak[lead, tick] = most if count else np.float32(np.nan)
            reciprocal[lead, tick] = total / max(count, np.float32(1))
    return peak, reciprocal


@kernel
def _combined(leads: Floats, weight: Floats) -> Floats:
    total = np.zeros(leads.shape[1], np.float32)
    for lead in range(len(leads)):
        for tick in range(weight.shape[1]):
            if weight[lead, tick] > 0:
                for i in range(tick * _TICK, (tick + 1) * _TICK):
                    if not np.isnan(leads[lead, i]):
                        total[i] += weight[lead, tick] * leads[lead, i] * leads[lead, i]
    for i in range(len(total)):
        total[i] = np.sqrt(total[i])
    return total


@kernel
def _best_chain(time_s: Floats, tall: Floats, evidence: Floats, usual_s: Floats, rhythm: float) -> Ints:
    """Return the peaks that best trade their evidence against an unlikely rhythm (dynamic programming)."""
    count = len(time_s)
    score, parent = np.empty(count), np.empty(count, np.int64)
    far, far_best, far_score = 0, -1, 0.0
    for i in range(count):
        while time_s[i] - time_s[far] > 2 * usual_s[i]:
            if score[far] > far_score:
                far_best, far_score = far, score[far]
            far += 1
        best, parent[i] = far_score - rhythm * 0.7, far_best
        for k in range(far, i):
            interval_s = time_s[i] - time_s[k]
            if interval_s < 0.2:
                break
            ratio = interval_s / usual_s[i]
            cost = rhythm * (max(0.75 - ratio, 0) * 1.5 + min(max(ratio - 1.3, 0) * 1.4, 0.7))
            if interval_s < 0.42:
                # A T wave after a complex, or a P wave before one, is much the smaller of the two.
                smaller = min(tall[i], tall[k]) / max(tall[i], tall[k])
                cost += min((0.42 - interval_s) / 0.1, 1) * max(0.7 - smaller, 0) * 3
            if score[k] - cost > best:
                best, parent[i] = score[k] - cost, k
        score[i] = best + evidence[i]
    for k in range(far, count):
        if score[k] > far_score:
            far_best, far_score = k, score[k]
    chain, length = np.empty(count, np.int64), 0
    while far_best >= 0:
        length += 1
        chain[count - length] = far_best
        far_best = parent[far_best]
    return chain[count - length :]
