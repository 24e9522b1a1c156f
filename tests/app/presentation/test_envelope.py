import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from isoline.presentation.envelope import Envelope
from isoline.presentation.marks import visible_spans

SERIES = np.random.default_rng(0).normal(size=100_003).astype(np.float32)


@given(st.integers(0, 99_000), st.integers(3, 100_000), st.integers(200, 2000))
def test_no_extreme_in_view_is_lost_and_the_line_stays_short(first, length, pixels):
    shown = SERIES[first : first + length]
    margin = 2 * length // pixels + 2
    series = SERIES.copy()
    peak = first + len(shown) // 2
    series[peak], series[peak + 1] = 50, -60
    time_s, values = Envelope(series, 2).curve(2 * first, 2 * (first + length), pixels)
    assert (values.max(), values.min()) == (50, -60)
    assert abs(time_s[values.argmax()] / 2 - peak) <= margin
    assert len(values) <= 2 * pixels + 8


def test_what_was_not_measured_breaks_the_line():
    series = SERIES.copy()
    series[40_000:50_000] = np.nan
    time_s, values = Envelope(series, 2).curve(0, 200_000, 500)
    assert np.isnan(values[(time_s > 81_000) & (time_s < 99_000)]).all()
    assert np.isfinite(values[(time_s < 79_000) | (time_s > 101_000)]).all()


def test_spans_less_than_a_pixel_apart_are_joined():
    spans_s = np.array([[0, 5], [100, 110], [112, 120], [200, 210], [900, 950]], float)
    assert visible_spans(spans_s, 50, 550, 100).tolist() == [[100, 120], [200, 210]]
