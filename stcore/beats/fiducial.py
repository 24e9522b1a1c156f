"""A steady fiducial point: the centre of mass of the QRS over all leads, held in step with its neighbours."""

import numpy as np

from stcore.beats.filters import filtered, gaussian
from stcore.runtime.kernels import summing_kernel
from stcore.series import Floats, Ints

# Samples either side of the fiducial point that hold a QRS complex.
QRS_HALF = 24
# The centre of mass is taken under a taper of this many samples either side, which may move this far from
# the detector's peak in this many rounds.
_MASS_HALF = 36
_MASS_DRIFT = 12
_MASS_ROUNDS = 3
# A beat is aligned with the mean of this many beats either side, by up to this many samples.
_NEIGHBOURS = 8
_LARGEST_SHIFT = 8
# The slopes are smoothed by a Gaussian of this many samples.
_SLOPE_SIGMA = 2.0


def slopes_of(signal_uv: Floats) -> Floats:
    """Return the smoothed slope in µV a sample, 0 where there is no signal. It is blind to the ST level."""
    lag, taps = gaussian(_SLOPE_SIGMA)
    slope = filtered(signal_uv, lag * taps / np.sum(lag**2 * taps))
    slope[np.isnan(slope)] = 0
    return slope


@summing_kernel
def centres_of_mass(slope: Floats, sample: Ints, weight: Floats) -> Ints:
    """Move each beat to the centre of its slopes. The taper is wide, so the R and S waves cannot part it."""
    out = np.empty_like(sample)
    reach = _MASS_HALF + _MASS_DRIFT
    lag = np.arange(-reach, reach).astype(np.float32)
    mass = np.empty_like(lag)
    for beat in range(len(sample)):
        for k in range(len(mass)):
            mass[k] = 0
        for lead in range(len(slope)):
            part, share = slope[lead, sample[beat] - reach : sample[beat] + reach], weight[beat, lead]
            for k in range(len(mass)):
                mass[k] += share * part[k] * part[k]
        centre = np.float32(0)
        for _ in range(_MASS_ROUNDS):
            total, moment = np.float32(1e-20), np.float32(0)
            for k in range(len(mass)):
                away = (lag[k] - centre) * np.float32(1 / _MASS_HALF)
                pull = mass[k] * max(np.float32(1) - away * away, np.float32(0))
                total += pull
                moment += pull * lag[k]
            centre = moment / total
        out[beat] = sample[beat] + round(centre)
    return out


@summing_kernel
def aligned(slope: Floats, sample: Ints, weight: Floats) -> tuple[Ints, Floats]:
    """Move each beat to where it best fits the mean of the beats around it.

    Also returns how well it then correlates with that mean, [beat, lead].
    """
    out = sample.copy()
    likeness = np.empty(weight.shape, np.float32)
    # The slopes are smooth, so every second sample will do.
    own = np.empty((len(sample), len(slope), QRS_HALF), np.float32)
    for beat in range(len(sample)):
        for lead in range(len(slope)):
            share = np.sqrt(weight[beat, lead])
            for k in range(QRS_HALF):
                own[beat, lead, k] = share * slope[lead, np.uint64(sample[beat] - QRS_HALF + 2 * k)]
    total = np.zeros(own.shape[1:], np.float32)
    fit = np.empty(2 * _LARGEST_SHIFT, np.float32)
    for beat in range(-_NEIGHBOURS, len(sample)):
        for other, sign in ((beat + _NEIGHBOURS, np.float32(1)), (beat - _NEIGHBOURS - 1, np.float32(-1))):
            for lead in range(len(slope) if 0 <= other < len(sample) else 0):
                for k in range(total.shape[1]):
                    total[lead, k] += sign * own[other, lead, k]
        if beat < 0:
            continue
        for shift in range(len(fit)):
            fit[shift] = 0
        first = sample[beat] - QRS_HALF - _LARGEST_SHIFT
        for lead in range(len(slope)):
            share = np.sqrt(weight[beat, lead])
            for k in range(QRS_HALF):
                value = share * (total[lead, k] - own[beat, lead, k])
                for shift in range(len(fit)):
                    fit[shift] += value * slope[lead, np.uint64(first + 2 * k + shift)]
        best = _LARGEST_SHIFT
        for shift in range(len(fit)):
            if fit[shift] > fit[best]:
                best = shift
        out[beat] += best - _LARGEST_SHIFT
        for lead in range(len(slope)):
            product = squares = model_squares = np.float32(0)
            for k in range(total.shape[1]):
                value, model = (
                    slope[lead, np.uint64(first + best + 2 * k)],
                    total[lead, k] - own[beat, lead, k],
                )
                product += value * model
                squares += value * value
                model_squares += model * model
            likeness[beat, lead] = product / np.sqrt(squares * model_squares + 1e-20)
    return out, likeness
