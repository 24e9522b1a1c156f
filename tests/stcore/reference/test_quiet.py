import numpy as np
import pytest

from stcore.episodes.detect import PROTOCOLS, find_episodes
from stcore.measure import outline
from stcore.reference.quiet import Drift, quiet_weights, slow_paths
from stcore.reference.smoothing import filled
from stcore.reference.steps import measure_step
from stcore.results import Outlines, Shift, ShiftKind
from tests.support.measured import measurements_of

HOUR_S = 3600


def times(hours):
    return np.arange(0.0, hours * HOUR_S, 2)


def hump(time_s, start_s, end_s, size_uv, rise_s=90):
    return size_uv * np.clip(np.minimum(time_s - start_s, end_s - time_s) / rise_s, 0, 1)


def steady_qrs(level_uv, hr_bpm=60):
    steps = len(level_uv[:: outline.TREND_SAMPLES_A_STEP])
    return measurements_of(
        level_uv, hr_bpm, Outlines(8, np.zeros((steps, 1, len(outline.QRS_SAMPLES)), np.float32))
    )


def deviation_of(level_uv, shifts_s=()):
    """With a steady heart rate and QRS, so that nothing but the level itself gives an episode away."""
    level_uv = (
        level_uv + np.random.default_rng(0).normal(0, 8, len(level_uv) // 8 + 1).repeat(8)[: len(level_uv)]
    )
    measured = steady_qrs(level_uv)
    shifts = tuple(
        Shift(time_s, ShiftKind.AXIS, measure_step(measured.trends, time_s)) for time_s in shifts_s
    )
    return filled(level_uv - slow_paths(measured, shifts, Drift())[:, 0])


def episodes_of(level_uv, shifts_s=()):
    return [
        (each.onset_s, each.end_s) for each in find_episodes(deviation_of(level_uv, shifts_s), PROTOCOLS["A"])
    ]


@pytest.mark.parametrize("size_uv", [-150, 150, -400])
@pytest.mark.parametrize(
    ("hours", "start_s", "minutes"), [(24, 40_000, 90), (2, 3000, 40), (1, -100, 20), (1, 2500, 20)]
)
def test_a_long_episode_survives_even_at_an_end_of_the_recording(size_uv, hours, start_s, minutes):
    end_s = start_s + 60 * minutes
    (episode,) = episodes_of(30 + hump(times(hours), start_s, end_s, size_uv))
    assert episode == pytest.approx((max(start_s, 0), min(end_s, hours * HOUR_S)), abs=90)


@pytest.mark.parametrize(
    "drift_uv",
    [
        150 * np.sin(times(24) * 2 * np.pi / (12 * HOUR_S)),
        times(2) * 200 / (2 * HOUR_S),
        times(24) * -400 / (24 * HOUR_S),
    ],
)
def test_slow_drift_is_no_episode(drift_uv):
    assert episodes_of(drift_uv) == []


@pytest.mark.parametrize("end_s", [1900, 2400, 9000])
def test_the_reference_steps_at_a_shift(end_s):
    level_uv = hump(times(1), 1785, end_s + 15, 400, rise_s=30)
    assert np.abs(deviation_of(level_uv, [time_s for time_s in (1800, end_s) if time_s < HOUR_S])).max() < 45


def test_an_episode_with_a_shift_inside_it_stays_whole():
    level_uv = hump(times(1), 1500, 2100, -200) + 150 * (times(1) >= 1800)
    assert episodes_of(level_uv, [1800]) == [pytest.approx((1500, 2100), abs=60)]


def test_an_electrode_put_back_elsewhere_is_no_episode():
    level_uv = np.select([times(2) < 3000, times(2) > 4200], [0, 160], np.nan)
    assert episodes_of(level_uv) == []


def test_a_lead_upside_down_gives_the_opposite_deviation():
    level_uv = hump(times(1), 1500, 2100, -200)
    assert deviation_of(-level_uv)[800:1000].mean() == pytest.approx(
        -deviation_of(level_uv)[800:1000].mean(), abs=8
    )


def test_crowded_episodes_stay_apart_and_their_recoveries_are_no_elevation():
    level_uv = sum(
        hump(times(0.25), start_s, start_s + 70, -300, rise_s=10) for start_s in range(50, 900, 150)
    )
    assert len(episodes_of(level_uv)) == 6
    assert deviation_of(level_uv).max() < 40


def test_a_quiet_level_between_episodes_of_both_signs_is_no_episode():
    spans_s = [(3000, 4200), (7000, 7900), (9000, 9900)]
    level_uv = sum(
        hump(times(4), *span_s, size) for span_s, size in zip(spans_s, (-300, 150, -300), strict=True)
    )
    assert episodes_of(level_uv) == [pytest.approx(span_s, abs=60) for span_s in spans_s]


def test_a_lasting_step_with_no_shift_is_followed():
    assert episodes_of(120.0 * (times(6) > 9000)) == []


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("stiffness", [0.1, 10])
def test_any_level_gets_a_reference_wherever_it_is_measured(seed, stiffness):
    random = np.random.default_rng(seed)
    count = [1, 17, 500, 500, 12_000, 12_000][seed]
    level_uv = random.normal(0, 5000, count // 20 + 1).repeat(20)[:count]
    level_uv[(random.random(count // 50 + 1) < 0.19 * seed).repeat(50)[:count]] = np.nan
    measured = steady_qrs(level_uv, hr_bpm=random.choice([25, 250, np.nan], count))
    reference_uv = slow_paths(measured, (), Drift(stiffness))[:, 0]
    assert np.isfinite(reference_uv[np.isfinite(level_uv)]).all()


def weights_of(*steps_and_levels):
    off_uv = np.concatenate([np.full(steps, level_uv, np.float32) for steps, level_uv in steps_and_levels])
    return quiet_weights(off_uv[:, None])[:, 0]


def test_a_moment_is_quiet_under_35_uv_for_half_a_minute_and_counts_less_the_further_it_lies():
    weight = weights_of((10, 0), (10, 25), (10, 40), (3, 0), (10, -40))
    assert weight[[5, 15, 25, 31, 38]] == pytest.approx([1, 0.25, 0, 0, 0])


def test_the_flanks_of_an_excursion_hardly_count():
    weight = weights_of((60, 0), (10, -25), (20, -120), (10, -25), (60, 0))
    assert weight[[30, 130]] == pytest.approx(1)
    assert 0 < weight[[45, 65, 95, 115]].min() <= weight[[45, 65, 95, 115]].max() <= 0.02


def test_the_path_is_the_one_that_its_numbers_were_fitted_with():
    """A restless day with effort, steps, QRS changes, a gap and a shift. A changed cue needs a new fit."""
    random, time_s = np.random.default_rng(1), times(12)

    def wandering(size, seconds):
        return np.interp(
            time_s, time_s[:: seconds // 2], random.normal(0, size, len(time_s[:: seconds // 2]))
        )

    effort = np.maximum(wandering(1, 600), 0)
    level_uv = wandering(60, 5400) - 70 * effort + wandering(12, 30) + 90 * (time_s // 7000 % 2)
    level_uv[(time_s > 20_000) & (time_s < 20_600)] = level_uv[(time_s > 9000) & (time_s < 9100)] = np.nan
    qrs_uv = np.repeat(random.normal(0, 30, (90, 1, 11)) * np.geomspace(0.2, 5, 90)[:, None, None], 60, 0)
    measured = measurements_of(level_uv, 65 + 25 * effort + wandering(3, 40), Outlines(8, qrs_uv.astype("f")))
    path_uv = slow_paths(measured, (Shift(30_000, ShiftKind.AXIS, (40,)),), Drift())[200::700, 0]
    expected_uv = """
        -25.75 -18.62 6.43 15.86 44.84 118.98 120.65 113.69 118.18 106.22 53.68
        57.15 53.52 28.97 36.77 72.86 58.23 44.71 20.74 9.92 10.56 8.79
        -13.66 4.24 45.98 78.20 72.72 67.99 64.81 67.13 25.13
    """
    assert path_uv == pytest.approx(np.array(expected_uv.split(), float), abs=0.1)
