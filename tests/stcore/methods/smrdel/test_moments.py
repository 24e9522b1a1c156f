import numpy as np
import pytest

from stcore.methods.smrdel.moments import Moments, deflections_from_moments, lead_histogram
from stcore.results import Deflection
from tests.support.measured import measurements_of


@pytest.mark.parametrize(("moment", "above", "below"), [(1, 20, 4), (2, 2000, 80), (3, 200_000, 1600)])
def test_equations_5_and_6_take_what_lies_beyond_50_uv_and_within_1500(moment, above, below):
    deviation_uv = np.array([150, -70, 50, -20, 1501, np.nan])
    histogram = lead_histogram(deviation_uv * 0, deviation_uv, Moments(moment))
    assert (histogram.above, histogram.below) == pytest.approx((above, below))
    assert histogram.value_uv[histogram.count > 0].tolist() == [-70, -20, 50, 150]


# The thresholds of Table 2, as the number of samples at 100 µV, 50 beyond K_S, that just reach them.
@pytest.mark.parametrize(
    ("moment", "corrected", "count"), [(1, 1, 40), (2, 1, 30), (3, 1, 30), (1, 0, 70), (2, 0, 60), (3, 0, 38)]
)
@pytest.mark.parametrize("quiet_count", [150, 43_000])
def test_equation_7_bounds_a_sum_whatever_the_length(moment, corrected, count, quiet_count):
    def deflection(*values_uv):
        trend_uv = np.concatenate([values_uv, np.zeros(quiet_count)])[:, None]
        level_uv, deviation_uv = (-trend_uv, trend_uv) if corrected else (trend_uv, -trend_uv)
        return deflections_from_moments(
            measurements_of(level_uv), deviation_uv, (), Moments(moment, corrected)
        )[0]

    assert deflection(*[100] * count) == Deflection.MIXED_OR_NONE
    assert deflection(*[100] * (count + 1)) == Deflection.POSITIVE
    assert deflection(*[-100] * (count + 1)) == Deflection.NEGATIVE
    assert deflection(*[300, -300] * count) == Deflection.MIXED_OR_NONE


@pytest.mark.parametrize("measured_count", [0, 5])
def test_a_lead_that_was_hardly_measured_has_no_deflection(measured_count):
    trend_uv = np.array([0.0] * measured_count + [np.nan] * 500)[:, None]
    assert deflections_from_moments(measurements_of(trend_uv), trend_uv, (), Moments()) == (
        Deflection.UNKNOWN,
    )
