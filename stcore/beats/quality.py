"""For each beat and lead: the level that the baseline passes through, and the noise."""

import numpy as np

from stcore.beats.fiducial import QRS_HALF
from stcore.beats.filters import running_median
from stcore.beats.signal import BEAT_SAMPLES, FIDUCIAL_INDEX
from stcore.runtime.kernels import kernel
from stcore.series import Bools, Floats, Ints

# Levels are means of this many samples: 20 ms, one period of 50 Hz mains.
_BIN = 5
# Knots are sought on the mean of this many beats, and steadied over this many such means either side.
_KNOT_BEATS = 16
_KNOT_MEANS = 4
# A knot lies this many samples before the fiducial point, and each of them costs this share of the steepest
# slope, so that the PQ segment wins over the TP segment.
_KNOT_NEAREST = 9
_KNOT_FURTHEST = 36
_KNOT_COST_A_SAMPLE = 0.005
# Noise is measured in bins from this sample on, or in a wide complex from this far beyond the knot's mirror.
_ST_START = 18
_ST_AFTER_MIRROR = 4
_ST_BINS = 5
# The beats either side that a beat's ST segment is compared with.
_PEERS = 3
# The difference of two beats holds the noise of both, which would be 2; taking the nearer ones hides a part.
_PEER_VARIANCE_RATIO = 1.6
# Correlations of a QRS with its neighbours' that real beats reach, as the median of this many beats either
# side: in any lead, and in the best (by the share of the beats around that are not normal).
_LIKENESS_BEATS = 5
_MIN_LIKENESS = 0.5
_MIN_BEST_LIKENESS = (0.8, 0.95, 0.985)
_ODD_SHARES = (0, 0.4, 0.6)
# Noise can repeat for a while, so the same must hold over this many beats either side.
_LASTING_BEATS = 40
# A lead whose QRS is smaller than this is flat.
_MIN_QRS_UV = 25.0


def knot_offsets(slope: Floats, sample: Ints, weight: Floats) -> Ints:
    """Return, for beats of one shape, how many samples from each the flat PQ segment lies."""
    offsets = running_median(_flattest(slope, sample, weight, QRS_HALF), _KNOT_MEANS)
    return np.rint(offsets).astype(np.int64).repeat(_KNOT_BEATS)[: len(sample)]


@kernel
def _flattest(slope: Floats, sample: Ints, weight: Floats, qrs_half: int) -> Ints:
    before = _KNOT_FURTHEST + _BIN
    offsets = np.empty((len(sample) + _KNOT_BEATS - 1) // _KNOT_BEATS, np.int64)
    for group in range(len(offsets)):
        speed = np.zeros(before + qrs_half)
        for lead in range(len(slope)):
            total = np.zeros(len(speed), np.float32)
            for beat in range(group * _KNOT_BEATS, min((group + 1) * _KNOT_BEATS, len(sample))):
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
            cost = _KNOT_COST_A_SAMPLE * back
            for k in range(_BIN):
                cost += speed[before - back - _BIN // 2 + k] / steepest / _BIN
            if cost < lowest:
                lowest = cost
                offsets[group] = -back
    return offsets


def repeats(likeness: Floats, odd_share: Floats) -> Bools:
    """Return [beat, lead]: whether a lead shows a QRS that repeats, as noise and a loose electrode do not."""
    usual = running_median(likeness.T, _LIKENESS_BEATS).T
    # Peaks of noise come in many shapes; those sorted into one family are alike for that reason alone.
    margin = usual.max(axis=1) - np.interp(odd_share, _ODD_SHARES, _MIN_BEST_LIKENESS)
    is_ecg = (margin >= 0) & (running_median(margin, _LASTING_BEATS) >= 0)
    return (usual >= _MIN_LIKENESS) & is_ecg[:, None]


def knot_levels(signal_uv: Floats, knot: Ints, usable: Bools) -> Floats:
    """Return the 20 ms mean at each knot, [beat, lead]; NaN where it is not `usable`."""
    level_uv = signal_uv.take(np.arange(_BIN)[:, None] + (knot - _BIN // 2), axis=1).mean(axis=1)
    return np.ascontiguousarray(np.where(usable, level_uv.T, np.float32(np.nan)))


def readable(signal_uv: Floats, sample: Ints) -> Bools:
    """Return [beat, lead]: false where a lead is invalid or flat in the beat's window."""
    return _readable(signal_uv, sample - FIDUCIAL_INDEX, BEAT_SAMPLES, FIDUCIAL_INDEX, QRS_HALF)


@kernel
def _readable(signal_uv: Floats, starts: Ints, length: int, fiducial: int, qrs_half: int) -> Bools:
    out = np.zeros((len(starts), len(signal_uv)), np.bool_)
    for lead in range(len(signal_uv)):
        for beat in range(len(starts)):
            window = signal_uv[lead, starts[beat] : starts[beat] + length]
            qrs = window[fiducial - qrs_half : fiducial + qrs_half]
            invalid = np.int32(0)
            for k in range(len(window)):
                invalid += np.int32(window[k] != window[k])
            low = high = qrs[0]
            for value in qrs:
                low, high = min(low, value), max(high, value)
                if high - low >= _MIN_QRS_UV:
                    out[beat, lead] = not invalid
                    break
    return out


@kernel
def noise_levels(level_uv: Floats, sample: Ints, knot: Ints, is_peer: Bools, usable: Bools) -> Floats:
    """Return the RMS noise [beat, lead] of a baseline-free signal: how far a beat is from its peers.

    Its peers are the nearer half of the `is_peer` beats around it, so neither a noisy neighbour nor a sudden
    change of shape counts against a beat.
    """
    out = np.empty(usable.shape, np.float32)
    bins = np.empty((len(sample), _ST_BINS), np.float32)
    peers = np.empty(len(sample), np.int64)
    nearest = np.empty(2 * _PEERS + 1, np.float32)
    for lead in range(len(level_uv)):
        row = level_uv[lead]
        count = 0
        for beat in range(len(sample)):
            out[beat, lead] = np.inf
            at = sample[beat]
            start = max(_ST_START, _ST_AFTER_MIRROR - knot[beat])
            knot_total = np.float32(0)
            for k in range(_BIN):
                knot_total += row[np.uint64(at + knot[beat] - _BIN // 2 + k)]
            for b in range(_ST_BINS):
                total = -knot_total
                for k in range(_BIN):
                    total += row[np.uint64(at + start + b * _BIN + k)]
                bins[beat, b] = total / _BIN
            if usable[beat, lead] and is_peer[beat]:
                peers[count] = beat
                count += 1
        position = 0
        for beat in range(len(sample)):
            while position < count and peers[position] < beat:
                position += 1
            if not usable[beat, lead]:
                continue
            first = max(min(position - _PEERS, count - 2 * _PEERS - 1), 0)
            found = 0
            for k in range(2 * _PEERS + 1):
                nearest[k] = np.inf
            for place in range(first, min(first + 2 * _PEERS + 1, count)):
                peer = peers[place]
                if peer != beat:
                    apart = np.float32(0)
                    for b in range(_ST_BINS):
                        apart += (bins[beat, b] - bins[peer, b]) ** 2
                    for k in range(2 * _PEERS + 1):
                        smaller = min(nearest[k], apart)
                        apart = max(nearest[k], apart)
                        nearest[k] = smaller
                    found += 1
            if found:
                out[beat, lead] = np.sqrt(nearest[(found - 1) // 2] / (_PEER_VARIANCE_RATIO * _ST_BINS))
    return out
