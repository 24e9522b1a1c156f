"""A steady fiducial point: the centre of mass of the QRS over all leads, held in step with its neighbours."""

import numpy as np

from stcore.beats.filters import filtered, gaussian
from stcore.runtime.kernels import kernel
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


@kernel
def centres_of_mass(slope: Floats, sample: Ints, weight: Floats) -> Ints:
    """Move each beat to the centre of its slopes. The taper is wide, so the R and S waves cannot part it."""
    out = np.empty_like(sample)
    reach = _MASS_HALF + _MASS_DRIFT
    mass = np.empty(2 * reach + 1, np.float32)
    for beat in range(len(sample)):
        for k in range(len(mass)):
            mass[k] = 0
        for lead in range(len(slope)):
            part, share = slope[lead, sample[beat] - reach : sample[beat] + reach + 1], weight[beat, lead]
            for k in range(len(mass)):
                mass[k] += share * part[k] * part[k]
        centre = 0.0
        for _ in range(_MASS_ROUNDS):
            total, moment = 1e-20, 0.0
            middle = reach + centre
            for k in range(max(int(middle) - _MASS_HALF, 0), min(int(middle) + _MASS_HALF + 1, len(mass))):
                pull = mass[k] * max(1 - (k - middle) ** 2 * (1 / _MASS_HALF**2), 0)
                total += pull
                moment += pull * (k - reach)
            centre = moment / total
        out[beat] = sample[beat] + round(centre)
    return out


@kernel
def aligned(slope: Floats, sample: Ints, weight: Floats) -> tuple[Ints, Floats]:
    """Move each beat to where it best fits the mean of the beats around it.

    Also returns how well it then correlates with that mean, [beat, lead].
    """
    out = sample.copy()
    likeness = np.empty(weight.shape, np.float32)
    total = np.zeros((len(slope), 2 * QRS_HALF), np.float32)
    others = np.empty(total.shape, np.float32)
    fit = np.empty(2 * _LARGEST_SHIFT, np.float32)
    for beat in range(min(_NEIGHBOURS, len(sample))):
        _add_beat(total, total, slope, sample[beat], weight[beat], 1)
    for beat in range(len(sample)):
        for other, sign in ((beat + _NEIGHBOURS, 1), (beat - _NEIGHBOURS - 1, -1)):
            if 0 <= other < len(sample):
                _add_beat(total, total, slope, sample[other], weight[other], sign)
        _add_beat(others, total, slope, sample[beat], weight[beat], -1)
        for shift in range(len(fit)):
            fit[shift] = 0
        for lead in range(len(slope)):
            part, share = slope[lead, sample[beat] - QRS_HALF - _LARGEST_SHIFT :], np.sqrt(weight[beat, lead])
            for k in range(0, 2 * QRS_HALF, 2):
                value, moved = share * others[lead, k], part[k:]
                for shift in range(len(fit)):
                    fit[shift] += value * moved[shift]
        best = _LARGEST_SHIFT
        for shift in range(len(fit)):
            if fit[shift] > fit[best]:
                best = shift
        out[beat] += best - _LARGEST_SHIFT
        for lead in range(len(slope)):
            likeness[beat, lead] = _correlation(slope[lead, out[beat] - QRS_HALF :], others[lead])
    return out, likeness


@kernel
def _add_beat(out: Floats, total: Floats, slope: Floats, sample: int, weight: Floats, sign: int) -> None:
    for lead in range(len(slope)):
        part, share = slope[lead, sample - QRS_HALF :], np.float32(sign * np.sqrt(weight[lead]))
        for k in range(out.shape[1]):
            out[lead, k] = total[lead, k] + share * part[k]


@kernel
def _correlation(part: Floats, model: Floats) -> float:
    product = own = other = np.float32(0)
    for k in range(0, len(model), 2):
        product += part[k] * model[k]
        own += part[k] * part[k]
        other += model[k] * model[k]
    return product / np.sqrt(own * other + 1e-20)
