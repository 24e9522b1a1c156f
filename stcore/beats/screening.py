"""How much each beat counts in the averages, lead by lead."""

from dataclasses import dataclass

import numpy as np

from stcore.beats.filters import running_median
from stcore.beats.labels import paced_share
from stcore.beats.signal import Signal
from stcore.results import Beats, Label
from stcore.runtime.job import Job
from stcore.runtime.stage import parameter
from stcore.series import Bools, Floats, Ints

# Noise under this costs a beat little weight.
_QUIET_UV = 15.0
# A span's noise is the median over this many beats either side.
_SPAN_BEATS = 10
# The same median over every fourth beat, about 80 in all, must stay under this share of the limit.
_LASTING_STEP = 4
_LASTING_SHARE = 0.85
# Beats are counted within this time, half the span of an average.
_NEAR_S = 8.0
# In bigeminy every normal beat is beside an ectopic one, so those are used where there are fewer than this.
_ENOUGH_BEATS = 4
# A beat or two alone are no average.
_MIN_BEATS = 3
# Among this share of paced beats the heart's own have altered T waves, or are fusions.
_PACED_SHARE = 0.5


@dataclass(frozen=True)
class Weighing:
    noise_limit_uv: float = parameter(200.0, "Most noise in a beat", "µV", 10, 1000)
    span_limit_uv: float = parameter(100.0, "Most noise in a readable span", "µV", 10, 1000)


def weigh_beats(signal: Signal, beats: Beats, job: Job, settings: Weighing) -> Floats:
    """Return weights up to 1 that fall with a beat's noise, and are 0 throughout a span too noisy to read."""
    weight = np.zeros(beats.noise_uv.shape, np.float32)
    fit = _fit_for_averages(beats)
    # Noise turns normal beats into unknown ones, which must not make its span look quiet.
    telling = fit | (beats.label == Label.UNKNOWN.value)

    def weigh(lead: int) -> None:
        shown = np.flatnonzero(telling & np.isfinite(beats.noise_uv[:, lead]))
        noise_uv = beats.noise_uv[shown, lead]
        usual_uv = running_median(noise_uv, _SPAN_BEATS)
        keep = noise_uv <= settings.noise_limit_uv
        # Motion in step with the heart makes a few beats alike, so a lull in long noise is not believed.
        lasting_uv = running_median(noise_uv[::_LASTING_STEP], _SPAN_BEATS).repeat(_LASTING_STEP)[
            : len(shown)
        ]
        keep &= (usual_uv <= settings.span_limit_uv) & (lasting_uv <= _LASTING_SHARE * settings.span_limit_uv)
        keep &= fit[shown]
        keep[keep] = _count_near(beats.time_s[shown[keep]], beats.time_s[shown[keep]]) >= _MIN_BEATS
        # A noisy beat can resemble its peers by chance, so none is trusted beyond those around it.
        weight[shown[keep], lead] = 1 / (1 + (np.maximum(noise_uv, usual_uv)[keep] / _QUIET_UV) ** 2)

    job.map("Weighing beats", weigh, range(beats.noise_uv.shape[1]), in_order=True)
    return weight


def _count_near(time_s: Floats, around_s: Floats) -> Ints:
    return np.searchsorted(time_s, around_s + _NEAR_S) - np.searchsorted(time_s, around_s - _NEAR_S)


def _fit_for_averages(beats: Beats) -> Bools:
    """Normal beats with a reference, outside pacing; those beside an ectopic one only for want of others."""
    normal = beats.is_normal & beats.is_measurable
    is_paced = beats.label == Label.PACED.value
    if is_paced.any():
        normal &= paced_share(is_paced) < _PACED_SHARE
    clear = normal & ~beside_ectopic(beats)
    beside = np.flatnonzero(normal & ~clear)
    clear[beside[_count_near(beats.time_s[clear], beats.time_s[beside]) < _ENOUGH_BEATS]] = True
    return clear


def beside_ectopic(beats: Beats) -> Bools:
    ectopic = ~beats.is_normal & (beats.label != Label.UNKNOWN.value)
    beside = np.zeros(len(beats), bool)
    beside[1:] |= ectopic[:-1]
    beside[:-1] |= ectopic[1:]
    return beside
