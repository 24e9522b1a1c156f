"""Atrial pacing spikes, which are cut out of the signal in which beats are sought.

A spike is sharper than any wave of an adult's heart. But an infant's QRS can be as sharp, so it is told by
what follows: a quiet moment and then, at the same delay each time, a complex that bends as no T wave does.
"""

import numpy as np

from stcore.beats.detection import Envelope, detect
from stcore.beats.fiducial import slopes_of
from stcore.results import ANALYSIS_RATE_HZ
from stcore.runtime.kernels import kernel
from stcore.series import Bools, Floats, Ints, nearest

# After the low-pass a spike reaches this many samples either way, and nearly all of it half as far.
_HALF = 10
# Its second difference is at least this, in the leads with this share of the best lead's weight.
_MIN_BEND_UV = 60
_MIN_TRUST = 0.01
# The slopes beside a spike are under this share of its own, and those just after it of the complex's. A
# ventricular spike runs into its complex.
_QUIET_SHARE = 0.4
# The complex bends most within these samples after the spike.
_DELAYS = (20, 85)
# Sharpness is the second difference over the first: about 1 for an instant, and 0.5 for an adult's QRS. A
# spike has the first of these, and this much more than its complex.
_SHARPNESSES = (0.75, 0.8, 0.9)
_MIN_SHARPER = 0.1
# What the complex's bend must reach at those, in µV a sample², times the square of the cycle, since the T
# wave of a faster heart bends more. No atrium is paced faster than the first cycle, and the second is a cap.
_MIN_COMPLEX_BENDS = (1e3, 19, 7)
_CYCLES_S = (0.42, 0.8)
# This many spikes, and a quarter of the sharp peaks, recur a beat later with a delay within as many samples.
_MIN_STEADY = 3


def atrial_spikes(signal_uv: Floats, envelope: Envelope) -> Ints:
    """Return the sample of each atrial spike in a stretch of signal, given the stretch's envelope."""
    is_trusted = envelope.weight > _MIN_TRUST * envelope.weight.max(axis=0)
    # Most stretches have no sharp peak, which 2 s in every 8 will show.
    is_probed = is_trusted & (np.arange(is_trusted.shape[1]) % 32 < 8)
    if not len(_sharp_peaks(signal_uv, is_probed)[0]):
        return np.empty(0, np.int64)
    sample, sharpness = _sharp_peaks(signal_uv, is_trusted)
    if len(sample) <= _MIN_STEADY or not len(peak := detect(envelope)):
        return sample[:0]
    after_uv = signal_uv.take(sample[:, None] + np.arange(_DELAYS[1] + _HALF), axis=1)
    slope = slopes_of(after_uv.reshape(-1, after_uv.shape[2])).reshape(after_uv.shape)
    slope *= is_trusted[:, sample * is_trusted.shape[1] // signal_uv.shape[1], None]
    speed, bend = np.abs(slope).max(axis=0), np.abs(np.diff(slope)).max(axis=0)[:, slice(*_DELAYS)]
    steepest = speed[:, slice(*_DELAYS)].max(axis=1)
    is_quiet = speed[:, _HALF : _DELAYS[0] - 2].max(axis=1) < _QUIET_SHARE * steepest
    delay = np.sum(bend**4 * np.arange(*_DELAYS), axis=1) / (np.sum(bend**4, axis=1) + 1e-9)

    # The detector may have taken the spikes for beats, or the complexes, or both.
    cycle = peak[np.searchsorted(peak, sample + delay + 3 * _HALF).clip(max=len(peak) - 1)] - sample
    cycle_s, least = cycle / ANALYSIS_RATE_HZ, np.interp(sharpness, _SHARPNESSES, _MIN_COMPLEX_BENDS)
    is_sure = (
        is_quiet & (cycle_s >= _CYCLES_S[0]) & (bend.max(axis=1) * cycle_s.clip(*_CYCLES_S) ** 2 >= least)
    )
    # In a fast heart, what follows one sharp QRS is the next.
    twin = nearest(sample, sample + delay)
    has_twin = np.abs(sample[twin] - sample - delay) <= _HALF
    is_sure &= ~(has_twin & is_quiet[twin] & (sharpness[twin] > sharpness - _MIN_SHARPER))
    is_next = np.diff(sample[is_sure]) < 1.5 * cycle[is_sure][:-1]
    steady = np.count_nonzero(is_next & (np.abs(np.diff(delay[is_sure])) <= _MIN_STEADY))
    if steady < max(_MIN_STEADY, np.count_nonzero(sharpness >= _SHARPNESSES[1]) / 4):
        return sample[:0]
    # Once pacing is known, less will do. And a spike that no complex follows must not hide a pause.
    has_complex = steepest >= _QUIET_SHARE * np.median(steepest[is_sure])
    is_spike = np.where(has_complex, is_quiet, sharpness >= sharpness[is_sure].min())
    is_spike[twin[has_twin & is_spike]] = False
    return sample[is_spike]


def cut_out(signal_uv: Floats, spike: Ints) -> None:
    """Draw a straight line across each spike, in place."""
    lag = np.arange(-_HALF, _HALF + 1)
    before_uv, after_uv = signal_uv[:, spike - _HALF, None], signal_uv[:, spike + _HALF, None]
    signal_uv[:, spike[:, None] + lag] = before_uv + (after_uv - before_uv) * (lag + _HALF) / (2 * _HALF)


@kernel
def _sharp_peaks(signal_uv: Floats, is_trusted: Bools) -> tuple[Ints, Floats]:
    """Return the sample and the sharpness of each sharp peak that has quiet on both sides."""
    count = signal_uv.shape[1]
    length = count // is_trusted.shape[1]
    sample, sharpness = np.empty(count // _HALF, np.int64), np.empty(count // _HALF)
    found, near = 0, _HALF // 2
    # The squared first and second differences over all leads, for one part and a margin either side.
    steps, bends = np.empty(length + 4 * _HALF, np.float32), np.empty(length + 4 * _HALF, np.float32)
    for part in range(1, (count - _DELAYS[1] - _HALF) // length):
        if not is_trusted[:, part].any():
            continue
        first = part * length - 2 * _HALF
        for i in range(len(steps)):
            steps[i] = bends[i] = 0
        for lead in range(len(signal_uv)):
            for i in range(len(steps) if is_trusted[lead, part] else 0):
                at = signal_uv[lead, np.uint64(first + i)]
                rise = signal_uv[lead, np.uint64(first + i + 1)] - at
                bend = rise - at + signal_uv[lead, np.uint64(first + i - 1)]
                steps[i] += rise * rise
                bends[i] += bend * bend
        for i in range(2 * _HALF, 2 * _HALF + length):
            if bends[i] >= _MIN_BEND_UV**2 and bends[i - 1] < bends[i] >= bends[i + 1]:
                own = beside = bent = most = np.float32(0)
                for k in range(i - near, i + near):
                    own += steps[k]
                    bent += bends[k]
                    beside += steps[k - _HALF] + steps[k + _HALF]
                    most = max(most, bends[k - near], bends[k + near])
                if most == bends[i] and bent > _SHARPNESSES[0] ** 2 * own and beside < _QUIET_SHARE**2 * own:
                    sample[found], sharpness[found] = first + i, np.sqrt(bent / own)
                    found = min(found + 1, len(sample) - 1)
    return sample[:found], sharpness[:found]
