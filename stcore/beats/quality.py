"""For each beat and lead: the level that the baseline passes through, and the noise."""

import numpy as np

from stcore.arrays import Bools, Floats, Ints
from stcore.beats.fiducial import QRS_HALF
from stcore.beats.filters import running_median
from stcore.kernels import kernel
from stcore.signal import BEAT_SAMPLES, FIDUCIAL_INDEX

# Levels are means of 20 ms, one period of 50 Hz mains.
_BIN = 5
# Knots are sought on the mean of this many beats, this many samples before the fiducial point.
_KNOT_GROUP = 16
_KNOT_NEAREST, _KNOT_FURTHEST = 9, 36
_KNOT_LOOKBACK = 8
# Noise is measured in bins from this sample on, or later in a wide complex.
_ST_START = 18
_ST_BINS = 5
# Correlations of a QRS with its neighbours' that real beats reach: in any lead, and in the best (by the
# share of the beats around that are not normal).
_LEAST_LIKENESS = 0.5
_LEAST_BEST_LIKENESS = (0.8, 0.95, 0.985)
_ODD_SHARES = (0, 0.4, 0.6)
_LASTING_BEATS = 40
_MISFIT_LEAST, _MISFIT_RATIO = 0.04, 6
# A knot is dropped if its slope, in µV a sample, strays this far from those around it.
_STRAY_LEAST_UV, _STRAY_RATIO = 6.0, 6
_PEERS = 3
_LEAST_QRS_UV = 25.0
# A stretch this long and this flat, at this size and at the beat's extreme, is an amplifier at its limit.
_CLIPPED_SAMPLES = 10
_CLIPPED_FLATNESS_UV = 0.6
_CLIPPED_LEAST_UV = 900.0


def knot_offsets(slope: Floats, sample: Ints, weight: Floats) -> Ints:
    """Return, for beats of one shape, how many samples from each the flat PQ segment lies."""
    offsets = running_median(_flattest(slope, sample, weight), 4)
    return np.rint(offsets).astype(np.int64).repeat(_KNOT_GROUP)[: len(sample)]


@kernel
def _flattest(slope: Floats, sample: Ints, weight: Floats) -> Ints:
    before = _KNOT_FURTHEST + _KNOT_LOOKBACK
    offsets = np.empty((len(sample) + _KNOT_GROUP - 1) // _KNOT_GROUP, np.int64)
    for group in range(len(offsets)):
        speed = np.zeros(before + QRS_HALF)
        for lead in range(len(slope)):
            total = np.zeros(len(speed), np.float32)
            for beat in range(group * _KNOT_GROUP, min((group + 1) * _KNOT_GROUP, len(sample))):
                part, share = slope[lead, sample[beat] - before :], np.sqrt(weight[beat, lead])
                for k in range(len(total)):
                    total[k] += share * part[k]
            for k in range(len(total)):
                speed[k] += total[k] * total[k]
        steepest = 1e-12
        for k in range(len(speed)):
            speed[k] = np.sqrt(speed[k])
            steepest = max(steepest, speed[k])
        lowest = np.inf
        for back in range(_KNOT_NEAREST, _KNOT_FURTHEST + 1):
            # Flat, near the QRS, and with nothing steep just before it, as there is before a notch.
            cost = 0.005 * back
            for k in range(-_KNOT_LOOKBACK, 3):
                share = speed[before - back + k] / steepest
                cost += share / 5 if k >= -2 else max(share - 0.2, 0) / 3
            if cost < lowest:
                lowest, offsets[group] = cost, -back
    return offsets


def repeats(likeness: Floats, odd_share: Floats) -> Bools:
    """Return [beat, lead]: whether a lead shows a QRS that repeats, as noise and a loose electrode do not."""
    usual = running_median(likeness.T, 5).T
    # Peaks of noise come in many shapes; those sorted into one family are alike for that reason alone.
    margin = usual.max(axis=1) - np.interp(odd_share, _ODD_SHARES, _LEAST_BEST_LIKENESS)
    is_ecg = (margin >= 0) & (running_median(margin, _LASTING_BEATS) >= 0)
    return (usual >= _LEAST_LIKENESS) & is_ecg[:, None]


def misfits(likeness: Floats) -> Bools:
    """Mark the beats that in every lead are far less like their neighbours than is usual there."""
    unlikeness = 1 - likeness.T
    return np.all(
        unlikeness > _MISFIT_LEAST + _MISFIT_RATIO * running_median(unlikeness, 8).clip(max=0.1), axis=0
    )


def knot_levels(signal_uv: Floats, slope: Floats, knot: Ints, usable: Bools) -> Floats:
    """Return the 20 ms mean at each knot, [beat, lead]. NaN where it slopes as its neighbours do not."""
    level_uv = signal_uv[:, np.arange(_BIN)[:, None] + (knot - _BIN // 2)].mean(axis=1)
    tilt = np.where(usable.T, slope[:, knot], np.nan)
    stray = np.abs(tilt - running_median(tilt, 4))
    is_flat = stray <= _STRAY_LEAST_UV + _STRAY_RATIO * running_median(stray, 6)
    return np.ascontiguousarray(np.where(is_flat, level_uv, np.float32(np.nan)).T)


@kernel
def readable(signal_uv: Floats, sample: Ints) -> Bools:
    """Return [beat, lead]: false where a lead is invalid, flat or clipped in the beat's window."""
    out = np.zeros((len(sample), len(signal_uv)), np.bool_)
    for lead in range(len(signal_uv)):
        for beat in range(len(sample)):
            first = sample[beat] - FIDUCIAL_INDEX
            window = signal_uv[lead, first : first + BEAT_SAMPLES]
            invalid = still = 0
            for k in range(BEAT_SAMPLES):
                invalid += np.isnan(window[k])
            for k in range(BEAT_SAMPLES - 1):
                still += abs(window[k + 1] - window[k]) < np.float32(0.3)
            low = high = window[FIDUCIAL_INDEX]
            for value in window[FIDUCIAL_INDEX - QRS_HALF : FIDUCIAL_INDEX + QRS_HALF]:
                low, high = min(low, value), max(high, value)
            if not invalid and high - low >= _LEAST_QRS_UV:
                out[beat, lead] = still < _CLIPPED_SAMPLES or not _is_clipped(window)
    return out


@kernel
def _is_clipped(window: Floats) -> bool:
    low = high = window[0]
    for value in window:
        low, high = min(low, value), max(high, value)
    # The low-pass overshoots a little on the way into a limit.
    margin, start = 0.1 * (high - low), 0
    for k in range(FIDUCIAL_INDEX - _KNOT_FURTHEST, FIDUCIAL_INDEX + _ST_START + _ST_BINS * _BIN):
        value = window[k]
        if abs(value - window[start]) > _CLIPPED_FLATNESS_UV or start == 0:
            start = k
        elif k - start >= _CLIPPED_SAMPLES and (
            value > max(high - margin, _CLIPPED_LEAST_UV) or value < min(low + margin, -_CLIPPED_LEAST_UV)
        ):
            return True
    return False


@kernel
def noise_levels(level_uv: Floats, sample: Ints, knot: Ints, is_peer: Bools, usable: Bools) -> Floats:
    """Return the RMS noise [beat, lead] of a baseline-free signal: how far a beat is from its peers.

    Its peers are the nearer half of the `is_peer` beats around it, so neither a noisy neighbour nor a sudden
    change of shape counts against a beat.
    """
    out = np.empty(usable.shape, np.float32)
    bins = np.empty((len(sample), _ST_BINS), np.float32)
    peers, nearest = np.empty(len(sample), np.int64), np.empty(2 * _PEERS + 1, np.float32)
    for lead in range(len(level_uv)):
        row, count = level_uv[lead], 0
        for beat in range(len(sample)):
            out[beat, lead] = np.inf
            at, start = sample[beat], max(_ST_START, 4 - knot[beat])
            for b in range(_ST_BINS):
                total = np.float32(0)
                for k in range(_BIN):
                    total += row[at + start + b * _BIN + k] - row[at + knot[beat] - _BIN // 2 + k]
                bins[beat, b] = total / _BIN
            if usable[beat, lead] and is_peer[beat]:
                peers[count] = beat
                count += 1
        place = 0
        for beat in range(len(sample)):
            while place < count and peers[place] < beat:
                place += 1
            if not usable[beat, lead]:
                continue
            first, found = max(min(place - _PEERS, count - 2 * _PEERS - 1), 0), 0
            for peer in peers[first : min(first + 2 * _PEERS + 1, count)]:
                if peer != beat:
                    apart = np.float32(0)
                    for b in range(_ST_BINS):
                        apart += (bins[beat, b] - bins[peer, b]) ** 2
                    k = found
                    while k and nearest[k - 1] > apart:
                        nearest[k] = nearest[k - 1]
                        k -= 1
                    nearest[k] = apart
                    found += 1
            if found:
                # The difference of two beats holds the noise of both; taking the nearer ones hides a part.
                out[beat, lead] = np.sqrt(nearest[(found - 1) // 2] / (1.6 * _ST_BINS))
    return out
