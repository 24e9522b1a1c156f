from dataclasses import fields, replace
from itertools import pairwise

import numpy as np
import pytest

from stcore.beats.delineation_network import features, probabilities, shipped_network
from stcore.measure.delineation import REACH_S
from tests.support.altered import HeldRecording
from tests.support.ecg_front import EQUAL_R_AND_S, NARROW, ST_STEP, WIDE, Front, hiss, lead_of, steady

QS = ((-44, 0), (0, -1100), (48, 0), (150, 40), (250, 300), (330, 0))
NOTCHED = ((-60, 0), (-30, 900), (-5, 500), (25, 1000), (64, 0), (160, -40), (260, -250), (340, 0))
DELTA = ((-220, 0), (-185, 100), (-150, 0), (-84, 0), (-30, 260), (0, 1200), (24, -200), (44, 0))


def from_beat_ms(front, beat_s, point_ms):
    return (front.beats.time_s - beat_s) * 1000 + point_ms


@pytest.fixture(scope="module")
def mixed():
    """Ten minutes of two noisy leads with ventricular beats and a gap."""
    beat_s = steady(600)
    early_s, normal_s = beat_s[5::9] - 0.3, np.delete(beat_s, slice(5, None, 9))
    lead_uv = lead_of(600, normal_s) + lead_of(600, early_s, WIDE)
    leads_uv = np.outer([1, -0.5], lead_uv) + hiss((2, 150_000), 25)
    leads_uv[:, 100_000:101_000] = np.nan
    return Front.of(leads_uv, gaps=((400, 404),))


@pytest.mark.parametrize(
    ("shape", "onset_ms", "j_ms"),
    [
        (NARROW, -40, 44),
        (EQUAL_R_AND_S, -44, 44),
        (QS, -44, 48),
        (NOTCHED, -60, 64),
        (WIDE, -76, 76),
        (DELTA, -84, 44),
    ],
    ids=["qRs", "RS", "QS", "notched", "wide", "delta"],
)
@pytest.mark.parametrize(("lead_count", "rate_hz"), [(1, 250), (12, 500), (1, 50)])
def test_the_points_lie_at_the_ends_of_the_complex_in_ten_seconds(shape, onset_ms, j_ms, lead_count, rate_hz):
    beat_s = steady(10)
    lead_uv = lead_of(10, beat_s, shape, rate_hz=1000).reshape(-1, 1000 // rate_hz).mean(axis=1)
    leads_uv = np.outer(np.linspace(1, -0.7, lead_count), lead_uv)
    front = Front.of(leads_uv + hiss(leads_uv.shape, 4), rate_hz)
    points, beat_s = front.points(), beat_s - 0.5 / rate_hz
    assert from_beat_ms(front, beat_s, points.j_ms) == pytest.approx(j_ms, abs=12 if rate_hz > 50 else 16)
    # At 50 Hz, the first hump of a notched complex passes for a tall P wave.
    if (shape, rate_hz) != (NOTCHED, 50):
        assert from_beat_ms(front, beat_s, points.irp_ms[:, 0]) == pytest.approx(onset_ms - 16, abs=14)


@pytest.mark.parametrize("st_uv", [-400, 600])
def test_the_points_do_not_drift_with_the_st_level(st_uv):
    beat_s = steady(300, 110)
    change_uv = lead_of(300, beat_s, ST_STEP, np.interp(beat_s, (100, 200), (0, st_uv)))
    front = Front.of(lead_of(300, beat_s) + change_uv + hiss(75_000))
    points = front.points()
    for point_ms in (points.j_ms, points.irp_ms[:, 0]):
        at_ms = from_beat_ms(front, beat_s, point_ms)
        assert at_ms[beat_s > 220].mean() == pytest.approx(at_ms[beat_s < 80].mean(), abs=6)


@pytest.mark.parametrize(
    ("name", "start_s"),
    [("edb/e1304x", 2480), ("edb-excerpts/sele0409", 300), ("edb-excerpts/sele0110", 280)],
)
def test_j_stays_off_the_t_wave_of_a_small_fast_heart(data_dir, name, start_s):
    leads_uv = HeldRecording.of(data_dir / f"{name}.hea", start_s + 40).leads_uv[:, start_s * 250 :]
    adult, infant = (Front.of(leads_uv, rate_hz).points() for rate_hz in (250, 450))
    assert np.nanmedian(infant.j_ms) == pytest.approx(np.nanmedian(adult.j_ms) / 1.8, abs=14)


def test_the_points_follow_a_change_of_width_within_a_minute():
    beat_s = steady(240)
    shapes = [[(ms * np.interp(at_s, (100, 130), (1, 1.4)), uv) for ms, uv in QS] for at_s in beat_s]
    lead_uv = sum(lead_of(240, [at_s], shape) for at_s, shape in zip(beat_s, shapes, strict=True))
    front = Front.of(lead_uv + hiss(60_000))
    j_ms = from_beat_ms(front, beat_s, front.points().j_ms)
    assert j_ms[front.between(135, 175)].min() > j_ms[front.between(60, 98)].max() + 12


def test_a_ventricular_beat_has_its_own_j_point_and_no_irp(mixed):
    points, ventricular = mixed.points(), (mixed.beats.label == "V") & ~mixed.between(399, 405)
    assert points.j_ms[ventricular].min() > np.nanmax(points.j_ms[mixed.beats.is_normal]) + 10
    assert np.isnan(points.irp_ms[ventricular]).all()


def test_the_points_do_not_depend_on_how_the_beats_are_cut(mixed):
    whole, count = mixed.points(), len(mixed.beats)
    cuts = sorted({0, 1, 2, count - 1, count, *np.random.default_rng(0).integers(count, size=25).tolist()})
    parts = [mixed.points(range(start, stop)) for start, stop in pairwise(cuts)]
    for each in fields(whole):
        joined = np.concatenate([getattr(part, each.name) for part in parts])
        np.testing.assert_array_equal(joined, getattr(whole, each.name))


def test_a_change_of_weight_reaches_no_further_than_stated(mixed):
    weight = mixed.averager.weight * ~mixed.between(150, 230)[:, None]
    before, after = mixed.points(), Front(replace(mixed.averager, weight=weight)).points()
    far = ~mixed.between(142 - REACH_S, 238 + REACH_S)
    np.testing.assert_array_equal(after.j_ms[far], before.j_ms[far])
    assert np.isnan(after.irp_ms[mixed.between(160, 220)]).all()


def test_a_lead_without_an_average_has_no_say(mixed):
    waves_uv = mixed.averager.averages(np.array([30]))
    padded_uv = np.concatenate([waves_uv, np.full_like(waves_uv, np.nan)], axis=1)
    alone, padded = (probabilities(shipped_network(), *features(each, 250)) for each in (waves_uv, padded_uv))
    np.testing.assert_allclose(padded, alone, atol=1e-5)
