"""A lead's deflection from the moments of its histogram (Smrdel and Jager, equations 5 to 7)."""

from dataclasses import dataclass

import numpy as np

from stcore.episodes.summary import MIN_ASSESSABLE_S
from stcore.results import TREND_STEP_S, Deflection, Episode, Measurements
from stcore.runtime.stage import parameter
from stcore.series import Floats, Ints


@dataclass(frozen=True)
class Moments:
    moment: int = parameter(3, "Moment (z)", "", 1, 3)
    corrected: int = parameter(1, "Reference correction (1 on, 0 off)", "", 0, 1)
    dead_band_uv: float = parameter(50.0, "Band left out of the moments (K_S)", "µV", 0, 500)
    bound_uv: int = parameter(1500, "Bound of the histogram (B)", "µV", 500, 5000)
    first_corrected: float = parameter(2e3, "K_C, first moment, corrected", "µV", 0, 1e6)
    second_corrected: float = parameter(75e3, "K_C, second moment, corrected", "µV²", 0, 1e8)
    third_corrected: float = parameter(3.75e6, "K_C, third moment, corrected", "µV³", 0, 1e9)
    first_uncorrected: float = parameter(3.5e3, "K_C, first moment, uncorrected", "µV", 0, 1e6)
    second_uncorrected: float = parameter(150e3, "K_C, second moment, uncorrected", "µV²", 0, 1e8)
    third_uncorrected: float = parameter(4.75e6, "K_C, third moment, uncorrected", "µV³", 0, 1e9)

    @property
    def threshold(self) -> float:
        """K_C of the paper's Table 2."""
        corrected = self.first_corrected, self.second_corrected, self.third_corrected
        uncorrected = self.first_uncorrected, self.second_uncorrected, self.third_uncorrected
        return (corrected if self.corrected else uncorrected)[self.moment - 1]


@dataclass(frozen=True, eq=False)
class Histogram:
    """The trend samples of one lead in bins of 1 µV, and what their moments say."""

    value_uv: Ints
    count: Ints
    # m+, m- and K_C / M, in µV to the power of the moment. NaN if nothing was measured.
    above: float
    below: float
    threshold: float
    deflection: Deflection


def lead_histogram(level_uv: Floats, deviation_uv: Floats, settings: Moments) -> Histogram:
    """Take the moments of one lead's deviation or, without reference correction, of its level."""
    samples_uv = deviation_uv if settings.corrected else level_uv
    samples_uv = np.rint(samples_uv[np.isfinite(samples_uv)]).astype(np.int64)
    bound = settings.bound_uv
    value_uv = np.arange(-bound, bound + 1)
    count = np.bincount(samples_uv[np.abs(samples_uv) <= bound] + bound, minlength=len(value_uv))
    share = 1 / len(samples_uv) if len(samples_uv) else np.nan
    terms = np.maximum(np.abs(value_uv) - settings.dead_band_uv, 0) ** settings.moment * count
    above, below = float(terms[value_uv > 0].sum()), float(terms[value_uv < 0].sum())
    if abs(above - below) > settings.threshold:
        deflection = Deflection.POSITIVE if above > below else Deflection.NEGATIVE
    else:
        is_enough = len(samples_uv) * TREND_STEP_S >= MIN_ASSESSABLE_S
        deflection = Deflection.MIXED_OR_NONE if is_enough else Deflection.UNKNOWN
    return Histogram(value_uv, count, above * share, below * share, settings.threshold * share, deflection)


def deflections_from_moments(
    measured: Measurements, deviation_uv: Floats, episodes: tuple[Episode, ...], settings: Moments
) -> tuple[Deflection, ...]:
    """Return each lead's deflection. The episodes play no part in it."""
    leads = zip(measured.trends.level_uv.T, deviation_uv.T, strict=True)
    return tuple(lead_histogram(level, deviation, settings).deflection for level, deviation in leads)
