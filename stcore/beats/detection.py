"""Where the QRS complexes are: one envelope from all leads, each counting as far as it can be trusted."""

from dataclasses import dataclass

import numpy as np

from stcore.beats.filters import filtered, gaussian, running_median
from stcore.runtime.kernels import kernel
from stcore.series import Bools, Floats, Ints

# An envelope has a value for every 4 samples (16 ms), a tick for every 16 values, a frame for every 6 ticks.
_STEP = 4
_TICK = 16
_FRAME_TICKS = 6
FRAME_SAMPLES = _STEP * _TICK * _FRAME_TICKS
_STEP_S = 0.016
# The band is the second derivative of a Gaussian this wide, in samples at half the analysis rate: 8 to 28 Hz.
_BAND_SIGMA = 1.7
# Its energy is summed over about 110 ms, the length of a QRS complex.
_ENERGY_TAPS = np.hanning(9)[1:-1] / 4
# The quiet level is the harmonic mean over this many ticks. This much is added so that silence has one.
_QUIET_TICKS = 5
_SILENCE_UV = 0.5
# A lead's QRS size is the median peak of this many frames either side.
_SIZE_FRAMES = 4
# In a long pause the P waves must not grow into beats. So the further a size falls under half of its median
# over this many of every fourth frame, the nearer to that median it is taken to be. It is also at least the
# envelope of a complex of 40 µV, and this many quiet levels.
_USUAL_SIZES = 15
_USUAL_STRIDE = 4
_MIN_HEIGHT_UV = 4.0
_MIN_OVER_QUIET = 3
# Leads count alike until their noise passes this share of the complex. The scatter of sizes counts as noise
# with this weight, and no lead has less noise than this.
_CLEAN_SHARE = 0.1
_SCATTER_WEIGHT = 0.5
_MIN_NOISE_UV = 1
# A lead has dropped out if it has not reached this share of its size within this many ticks, and keeps only
# that share of its clarity, so that it does not hide the beats in the others.
_PRESENT_SHARE = 0.25
_PRESENT_TICKS = 7

# Heights are shares of a usual complex's. Above this floor between complexes, a stretch is noisy.
_NOISY_FLOOR = 0.2
# A noisy interval of more ticks than this, 2 s, is no proof of a pause.
_MAX_NOISY_TICKS = 8
# A peak lower than this is no candidate.
_MIN_PEAK = 0.12
# A peak's evidence is the log of its height over this height or this many floors.
_EVEN_HEIGHT = 0.33
_EVEN_FLOORS = 3
# The weight of the rhythm in the second pass, and the intervals either side that give the usual one.
_RHYTHM_WEIGHT = 0.8
_USUAL_INTERVALS = 8
# The cost of an interval rises by these slopes outside these ratios to the usual one. From the last ratio it
# is a pause, and costs no more than this.
_EARLY_RR_RATIO = 0.75
_EARLY_SLOPE = 1.5
_LATE_RR_RATIO = 1.3
_LATE_SLOPE = 1.4
_PAUSE_RR_RATIO = 2
_PAUSE_COST = 0.7
_REFRACTORY_S = 0.2
# A T wave after a complex, or a P wave before one, lies this near and is under this share of it. Such a pair
# costs this much for each share less, and in full from this much nearer.
_WAVE_NEAR_S = 0.42
_WAVE_SHARE = 0.7
_WAVE_SLOPE = 3
_WAVE_RAMP_S = 0.1


def _band_taps() -> Floats:
    lag, taps = gaussian(_BAND_SIGMA)
    return (np.sum(taps * lag**2) - lag**2) * taps / _BAND_SIGMA**2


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

    def is_clear_before(self, sample: Ints) -> Bools:
        """Mark the beats whose interval can hide no other: no signal is lost in it, nor noise in a pause."""
        tick = sample // (_STEP * _TICK)
        is_lost, is_noisy = (
            np.diff(np.cumsum(each)[tick], prepend=-1) > 0
            for each in (~self.weight.any(axis=0), self.floor > _NOISY_FLOOR)
        )
        return ~is_lost & ~(is_noisy & (np.diff(tick, prepend=0) > _MAX_NOISY_TICKS))

    def weights_at(self, sample: Ints) -> Floats:
        """Return the weights [beat, lead]."""
        return np.ascontiguousarray(self.weight[:, sample // (_STEP * _TICK)].T)


def envelope_of(signal_uv: Floats) -> Envelope:
    """Combine the leads of a whole number of frames."""
    band = filtered(_halved(signal_uv), _band_taps())
    leads = np.sqrt(filtered(_halved(band * band), _ENERGY_TAPS))
    peak, reciprocal = _ticks(leads)
    quiet = 1 / filtered(reciprocal, np.ones(_QUIET_TICKS) / _QUIET_TICKS).clip(min=1e-4)
    frame_peak = peak.reshape(len(peak), -1, _FRAME_TICKS).max(axis=2)
    size = running_median(frame_peak, _SIZE_FRAMES)
    # Complexes are of one size from frame to frame, and the jolts of a moving electrode are not.
    scatter = running_median(np.abs(frame_peak - size), _SIZE_FRAMES).repeat(_FRAME_TICKS, axis=1)
    usual = running_median(size[:, ::_USUAL_STRIDE], _USUAL_SIZES).repeat(
        _USUAL_STRIDE * _FRAME_TICKS, axis=1
    )
    size = size.repeat(_FRAME_TICKS, axis=1)
    clarity = size / np.hypot(quiet + _SCATTER_WEIGHT * scatter + _MIN_NOISE_UV, _CLEAN_SHARE * size)
    present = filtered((peak > _PRESENT_SHARE * size).astype(np.float32), np.ones(_PRESENT_TICKS)) > 0
    clarity = np.where(present, clarity, _PRESENT_SHARE * clarity)
    trust = np.nan_to_num(np.square(clarity**2)) * np.isfinite(peak)
    share = trust / trust.sum(axis=0).clip(min=1e-9)
    size = np.fmax(size, usual[:, : size.shape[1]] - size)
    size = np.fmax(size, np.fmax(_MIN_HEIGHT_UV, _MIN_OVER_QUIET * quiet))
    weight = (share / size**2).astype(np.float32)
    floor = np.sqrt(np.nansum(weight * quiet**2, axis=0))
    return Envelope(_combined(leads, weight), floor, weight)


def detect(envelope: Envelope) -> Ints:
    """Return the sample of each QRS complex."""
    height = envelope.height
    inner = height[1:-1]
    peaks = np.flatnonzero((inner > height[:-2]) & (inner >= height[2:]) & (inner > _MIN_PEAK)) + 1
    time_s = peaks * _STEP_S
    tall = height[peaks].astype(np.float64)
    even = np.maximum(_EVEN_HEIGHT, _EVEN_FLOORS * envelope.floor[peaks // _TICK])
    evidence = np.log(tall / even)
    # The first pass knows no rhythm, and finds the usual interval for the second.
    chosen = _best_chain(time_s, tall, evidence, np.ones(len(peaks)), 0.0)
    if len(chosen) > 2:
        usual_s = running_median(np.diff(time_s[chosen]), _USUAL_INTERVALS)
        chosen = _best_chain(
            time_s, tall, evidence, np.interp(time_s, time_s[chosen[1:]], usual_s), _RHYTHM_WEIGHT
        )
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
                    total += np.float32(1) / (value + np.float32(_SILENCE_UV))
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
    score = np.empty(count)
    parent = np.empty(count, np.int64)
    # Peaks before `far` are a pause away. Of the chains that end there, only the best is kept.
    far = 0
    far_best = -1
    far_score = 0.0
    for i in range(count):
        while time_s[i] - time_s[far] > _PAUSE_RR_RATIO * usual_s[i]:
            if score[far] > far_score:
                far_best, far_score = far, score[far]
            far += 1
        best = far_score - rhythm * _PAUSE_COST
        parent[i] = far_best
        for k in range(far, i):
            interval_s = time_s[i] - time_s[k]
            if interval_s < _REFRACTORY_S:
                break
            ratio = interval_s / usual_s[i]
            early = _EARLY_SLOPE * max(_EARLY_RR_RATIO - ratio, 0)
            late = min(_LATE_SLOPE * max(ratio - _LATE_RR_RATIO, 0), _PAUSE_COST)
            cost = rhythm * (early + late)
            if interval_s < _WAVE_NEAR_S:
                smaller = min(tall[i], tall[k]) / max(tall[i], tall[k])
                nearness = min((_WAVE_NEAR_S - interval_s) / _WAVE_RAMP_S, 1)
                cost += nearness * max(_WAVE_SHARE - smaller, 0) * _WAVE_SLOPE
            if score[k] - cost > best:
                best = score[k] - cost
                parent[i] = k
        score[i] = best + evidence[i]
    for k in range(far, count):
        if score[k] > far_score:
            far_best, far_score = k, score[k]
    chain = np.empty(count, np.int64)
    length = 0
    while far_best >= 0:
        length += 1
        chain[count - length] = far_best
        far_best = parent[far_best]
    return chain[count - length :]
